//! A recipe as a Jupyter notebook, with the code of its scikit-learn script.

use serde_json::{Value, json};
use tablab_format::note::InputError;

use super::expression::ScriptDialect;
use super::python::quoted;
use super::{ResolvedRecipe, library, reading, sklearn};

const INTRODUCTION: &str = "\
A Tablab recipe in pandas and scikit-learn 1.6 or later. The test rows and the folds are Tablab's \
own, unless the split is by group.

Run the cells in order. The first holds helpers that read and split as Tablab does, and needs no \
change.";

const CLEANING: &str = "\
## Clean

`COLUMNS` has each column's type, and `clean` has the recipe's steps.";

const SPLITTING: &str = "\
## Split

Each experiment below leaves its `model`, and its `train` and `test` rows, for you to look into.";

/// The JSON of an `.ipynb` file, in nbformat 4.
pub fn sklearn_notebook(resolved: &ResolvedRecipe) -> Result<String, InputError> {
    let source = resolved.recipe.data.source.as_deref().unwrap_or("data");
    let reading = format!(
        "DATA = {}\n\npath = existing(nearby(DATA))\ncells = {}\ncells.head()",
        quoted(source),
        reading::pandas_reader(resolved.layout)
    );
    let cleaning = format!(
        "{}\n\n{}\n\ndata = clean(typed(cells, COLUMNS))\n{}\ndata.head()",
        resolved.columns_constant(),
        resolved.clean_function(ScriptDialect::Pandas)?,
        resolved.print_rows_kept("len(data)", "len(cells)")
    );
    let splitting = format!(
        "{}\n{}",
        resolved.split_constant(ScriptDialect::Pandas)?,
        dedented(sklearn::WARNING_FILTERS)
    );
    let mut sections = vec![
        (format!("## Read\n\n{}", advice(source)), reading),
        (CLEANING.to_owned(), cleaning),
        (SPLITTING.to_owned(), splitting),
    ];
    for planned in &resolved.experiments {
        let purpose = match planned.experiment.learner.capabilities().needs_target {
            true => format!(", to predict {}", code_span(&planned.target.0)),
            false => String::new(),
        };
        let words = format!(
            "## {}\n\n{}{purpose}.",
            inert(&planned.experiment.name),
            planned.experiment.learner.title(),
        );
        sections.push((words, dedented(&sklearn::experiment(resolved, planned))));
    }

    let all_code: String = sections
        .iter()
        .map(|(_, code)| format!("{code}\n"))
        .collect();
    let helpers = library::helpers(&sklearn::FILES, &sklearn::imports(resolved), &all_code);
    let title = resolved
        .recipe
        .title
        .as_deref()
        .filter(|title| !title.is_empty());
    let opening = format!(
        "# {}\n\n{INTRODUCTION}",
        inert(title.unwrap_or("Tablab recipe"))
    );
    sections.insert(0, (opening, format!("# @title Helpers{helpers}")));
    Ok(format!("{:#}\n", notebook(&sections)))
}

/// Markdown on where the data goes.
fn advice(source: &str) -> String {
    if source.contains("://") {
        return "The data is downloaded from `DATA`, which may be a file's path too.".to_owned();
    }
    format!(
        "The data is not in this notebook. Put {} beside it, or set `DATA` to the file's path.\n\n\
         **On Colab**, open the Files pane on the left and upload the file. Colab deletes it when \
         the runtime ends.",
        code_span(source.rsplit(['/', '\\']).next().unwrap_or(source))
    )
}

/// Each section is a cell of Markdown and one of code. The first one's code is folded away.
fn notebook(sections: &[(String, String)]) -> Value {
    let mut cells = Vec::new();
    for (at, (words, code)) in sections.iter().enumerate() {
        cells.push(cell("markdown", cells.len(), words));
        let mut code = cell("code", cells.len(), code);
        code["execution_count"] = Value::Null;
        code["outputs"] = json!([]);
        if at == 0 {
            code["metadata"] = json!({"cellView": "form", "jupyter": {"source_hidden": true}});
        }
        cells.push(code);
    }
    json!({
        "cells": cells,
        "metadata": {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python"},
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    })
}

fn cell(kind: &str, number: usize, text: &str) -> Value {
    let lines: Vec<&str> = text.trim_end().split_inclusive('\n').collect();
    json!({"cell_type": kind, "id": format!("cell-{number}"), "metadata": {}, "source": lines})
}

/// A function's body as top-level code.
fn dedented(body: &str) -> String {
    body.split_inclusive('\n')
        .map(|line| line.strip_prefix("    ").unwrap_or(line))
        .collect()
}

/// Users' text as Markdown that shows it as written.
fn inert(text: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || " -,'".contains(letter);
    if text.chars().all(is_plain) {
        text.to_owned()
    } else {
        code_span(text)
    }
}

/// Escapes would not do, as MathJax reads the text after Markdown has removed them.
fn code_span(text: &str) -> String {
    let text = text.replace(
        |letter: char| letter.is_whitespace() || letter.is_control(),
        " ",
    );
    let longest_run = text
        .split(|letter| letter != '`')
        .map(str::len)
        .max()
        .unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    let padding = if longest_run > 0 { " " } else { "" };
    format!("{fence}{padding}{text}{padding}{fence}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_in_a_title_stays_text() {
        assert_eq!(inert("Palmer's penguins, 2009"), "Palmer's penguins, 2009");
        assert_eq!(inert("<b>$x$\n\n# y"), "`<b>$x$  # y`");
        assert_eq!(inert("``a` [b](c)"), "``` ``a` [b](c) ```");
    }

    #[test]
    fn only_a_local_file_is_to_be_uploaded() {
        assert!(advice(r"C:\mine\rain.csv").contains("Put `rain.csv` beside it"));
        assert!(!advice("https://example.org/rain.csv").contains("upload"));
    }
}
