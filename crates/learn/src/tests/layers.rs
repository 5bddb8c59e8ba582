//! Each module uses only those on earlier lines of the list in the crate's documentation.

use std::fs;
use std::path::{Path, PathBuf};

fn source_files(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else {
        return vec![path.to_owned()];
    };
    entries
        .flat_map(|entry| source_files(&entry.unwrap().path()))
        .collect()
}

fn leading_name(text: &str) -> &str {
    let mut words = text
        .trim()
        .split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.next().unwrap()
}

/// The modules that follow `crate::`, alone or in braces.
fn used_modules(source: &str) -> Vec<&str> {
    let code = source
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let paths = code.flat_map(|line| line.split("crate::").skip(1));
    let modules = |path| match str::strip_prefix(path, '{') {
        Some(group) => group.split(',').map(leading_name).collect(),
        None => vec![leading_name(path)],
    };
    paths.flat_map(modules).collect()
}

#[test]
fn a_module_uses_only_the_layers_below_it() {
    let is_numbered =
        |line: &&str| line.starts_with("//!   ") && line.as_bytes()[6].is_ascii_digit();
    let layers: Vec<&str> = include_str!("../lib.rs")
        .lines()
        .filter(is_numbered)
        .collect();
    let layer = |module: &str| {
        let position = layers
            .iter()
            .position(|line| line.contains(&format!("`{module}`")));
        position.unwrap_or_else(|| panic!("`{module}` is in no layer"))
    };
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut n_checked = 0;
    for file in source_files(&root) {
        let module = leading_name(file.strip_prefix(&root).unwrap().to_str().unwrap());
        if ["lib", "compat", "tests"].contains(&module) {
            continue;
        }
        // A module re-exports its own former names from `compat`.
        let source = fs::read_to_string(&file)
            .unwrap()
            .replace("pub use crate::compat", "");
        for used in used_modules(&source) {
            assert!(
                used == module || layer(used) < layer(module),
                "{file:?} uses `{used}`"
            );
            n_checked += 1;
        }
    }
    assert!(n_checked > 100);
}
