//! Putting a script together from the definitions that it needs of the files in `python/`.

use std::collections::{BTreeMap, BTreeSet};

const STANDARD_MODULES: [&str; 22] = [
    "argparse",
    "atexit",
    "base64",
    "calendar",
    "collections.abc",
    "dataclasses",
    "decimal",
    "gzip",
    "io",
    "itertools",
    "json",
    "math",
    "os",
    "re",
    "shutil",
    "sys",
    "tempfile",
    "typing",
    "urllib.request",
    "warnings",
    "zipfile",
    "zlib",
];

/// The names in some code, leaving out its comments, its strings and its attributes.
fn names_in(code: &str) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    let mut rest = code;
    let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
    while let Some(start) =
        rest.find(|letter| is_letter(letter) || matches!(letter, '#' | '"' | '\''))
    {
        let is_attribute = rest[..start].ends_with('.');
        let from = &rest[start..];
        let length = if from.starts_with('#') {
            from.find('\n')
        } else if let Some(quote @ ('"' | '\'')) = from.chars().next() {
            let mut escaped = true;
            from.find(|letter| {
                let was_escaped = std::mem::take(&mut escaped);
                escaped = letter == '\\' && !was_escaped;
                letter == quote && !was_escaped
            })
            .map(|end| end + 1)
        } else {
            let end = from.find(|letter| !is_letter(letter)).unwrap_or(from.len());
            names.extend((!is_attribute).then_some(&from[..end]));
            Some(end)
        };
        rest = &from[length.unwrap_or(from.len())..];
    }
    names
}

/// The top-level definitions of the files in `python/`, and the imports that they or a script may
/// need.
#[derive(Default)]
struct Library<'a> {
    /// The names that each defines, and its text.
    definitions: Vec<(Vec<&'a str>, &'a str)>,
    /// For each name, the start of its import statement, and whether more names may follow that.
    imports: BTreeMap<&'a str, (&'a str, bool)>,
}

impl<'a> Library<'a> {
    fn add(&mut self, file: &'a str) {
        let mut end = 0;
        for line in file
            .lines()
            .filter(|line| line.starts_with("import ") || line.starts_with("from "))
        {
            self.add_import(line);
            end = line.as_ptr().addr() - file.as_ptr().addr() + line.len();
        }
        for text in file[end..].trim().split("\n\n\n") {
            let head = text
                .lines()
                .find(|line| !line.starts_with('@'))
                .unwrap_or_default();
            let head = head.trim_start_matches("def ").trim_start_matches("class ");
            let names = head.split(['(', ':', '=']).next().unwrap_or_default();
            self.definitions
                .push((names.split(',').map(str::trim).collect(), text));
        }
    }

    fn add_import(&mut self, line: &'a str) {
        match line
            .split_once(" import ")
            .filter(|_| !line.contains(" as "))
        {
            Some((start, names)) => self
                .imports
                .extend(names.split(", ").map(|name| (name, (start, true)))),
            None => {
                let name = line
                    .rsplit(' ')
                    .next()
                    .and_then(|path| path.split('.').next());
                self.imports.insert(name.unwrap_or_default(), (line, false));
            }
        }
    }
}

/// A whole script: its docstring, and `body` with what it needs of `files` above it. `imports` are
/// for `body`.
pub fn script(docstring: &str, files: &[&str], imports: &[String], body: &str) -> String {
    let helpers = helpers(files, imports, body);
    format!("\"\"\"{docstring}\"\"\"\n{helpers}\n\n{body}")
}

/// The imports and the definitions that `body` needs, after a line break.
pub fn helpers(files: &[&str], imports: &[String], body: &str) -> String {
    // Git may check the files out with CRLF, which `include_str!` keeps.
    let files: Vec<String> = files
        .iter()
        .map(|file| file.replace("\r\n", "\n"))
        .collect();
    let mut library = Library::default();
    files.iter().for_each(|file| library.add(file));
    imports.iter().for_each(|line| library.add_import(line));
    let mut used = names_in(body);
    let mut taken = vec![false; library.definitions.len()];
    while let Some(at) = (0..taken.len()).find(|&at| {
        !taken[at]
            && library.definitions[at]
                .0
                .iter()
                .any(|name| used.contains(name))
    }) {
        taken[at] = true;
        used.extend(names_in(library.definitions[at].1));
    }
    let mut statements: BTreeMap<(bool, bool, &str), Vec<&str>> = BTreeMap::new();
    library
        .definitions
        .iter()
        .flat_map(|(names, _)| names)
        .for_each(|name| _ = library.imports.remove(name));
    for (name, &(start, takes_names)) in library
        .imports
        .iter()
        .filter(|(name, _)| used.contains(*name))
    {
        let is_installed = !start
            .split(' ')
            .nth(1)
            .is_some_and(|module| STANDARD_MODULES.contains(&module));
        statements
            .entry((is_installed, start.starts_with("from"), start))
            .or_default()
            .extend(takes_names.then_some(name));
    }
    let mut text = String::new();
    let mut group = None;
    for ((is_installed, _, start), names) in statements {
        text += if group.replace(is_installed) == Some(is_installed) {
            ""
        } else {
            "\n"
        };
        text += &if names.is_empty() {
            format!("{start}\n")
        } else {
            format!("{start} import {}\n", names.join(", "))
        };
    }
    for ((_, definition), _) in library
        .definitions
        .iter()
        .zip(taken)
        .filter(|(_, taken)| *taken)
    {
        text += &format!("\n\n{definition}\n");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_gets_only_the_parts_that_it_names() {
        let file = "import re\nimport numpy as np\nfrom math import e, pi\n\n\n\
            def a():\n    return pi\n\n\n\
            def b():\n    return np.c(a())\n\n\n\
            def c():\n    return re, e\n";
        let whole = script("Hi.", &[file], &[], "b(\"c \\\" c\")  # c\n");
        let start = "\"\"\"Hi.\"\"\"\n\nfrom math import pi\n\nimport numpy as np\n\n\ndef a():";
        assert!(
            whole.starts_with(start) && whole.contains("def b") && !whole.contains("def c"),
            "{whole}"
        );
    }

    #[test]
    fn line_endings_change_no_script() {
        let file =
            "import re\n\n\ndef a():\n    return re\n\n\ndef b():\n    return a()\n\n\nc = 1\n";
        let expected = "\nimport re\n\n\ndef a():\n    return re\n\n\ndef b():\n    return a()\n";
        for file in [file, &file.replace('\n', "\r\n")] {
            assert_eq!(helpers(&[file], &[], "b()"), expected);
        }
    }
}
