//! Finds what a name stands for: a column, an alias or, in double quotes, text.

use sqlparser::ast::Ident;
use tablab_format::expr::Node;
use tablab_format::note::{InputError, Note};
use tablab_format::suggest::{hint, nearest};

use super::{Binder, BoundExpr, Clause};
use crate::parse::{Span, error_at, join, unsupported};

impl Binder<'_> {
    pub(super) fn name(&mut self, ident: &Ident) -> Result<BoundExpr, InputError> {
        let name = ident.value.as_str();
        let span = self.sql.span(ident.span);
        let alias = self
            .aliases
            .iter()
            .find(|(alias, _)| alias.to_lowercase() == name.to_lowercase());
        let alias = alias.map(|&(_, bound)| BoundExpr { span, ..bound });
        let column = self.table.find(name).map(|at| self.column(at, span));
        let found = match self.clause {
            Clause::OrderBy => alias.or(column),
            Clause::Having => column
                .filter(|column| self.keys.contains(&column.node))
                .or(alias)
                .or(column),
            Clause::Where if column.is_none() && alias.is_some() => {
                let message = format!(
                    "`{name}` is named in SELECT, which comes after WHERE. Repeat its expression \
                     here, or use HAVING for an aggregate."
                );
                return Err(error_at(message, span));
            }
            _ => column.or(alias),
        };
        match found {
            Some(bound) => Ok(bound),
            None if ident.quote_style == Some('"') && !self.is_near_miss(name) => {
                let message = format!(
                    "No column is called `{name}`, so \"{name}\" was read as text. Single quotes \
                     say so for certain."
                );
                self.note(Note::info("quoted_text", message));
                Ok(BoundExpr {
                    quoted: span,
                    ..self.leaf(Node::Text(name.to_owned()), span)
                })
            }
            None => Err(self.unknown_column(name, span)),
        }
    }

    pub(super) fn qualified_name(&mut self, parts: &[Ident]) -> Result<BoundExpr, InputError> {
        let span = parts
            .iter()
            .fold(None, |span, part| join(span, self.sql.span(part.span)));
        let words: Vec<&str> = parts.iter().map(|part| part.value.as_str()).collect();
        let name = match words[..] {
            [table, ..]
                if table.eq_ignore_ascii_case(self.table_name)
                    && self.table.find(&words.join(".")).is_none() =>
            {
                words[1..].join(".")
            }
            // R's `Sepal.Length`, or a field of nested JSON.
            _ => words.join("."),
        };
        self.table
            .find(&name)
            .map(|at| self.column(at, span))
            .ok_or_else(|| self.unknown_column(&name, span))
    }

    /// Refuses text in double quotes where text makes no sense, as it was surely meant for a
    /// column.
    pub fn forbid_quoted(&self, bound: BoundExpr) -> Result<(), InputError> {
        match self.literal_text(bound).filter(|_| bound.quoted.is_some()) {
            Some(name) => Err(self.unknown_column(name, bound.quoted)),
            None => Ok(()),
        }
    }

    /// Stricter than a suggestion, since `"male"` is no typo for `name`.
    fn is_near_miss(&self, name: &str) -> bool {
        let bare = |text: &str| text.to_lowercase().replace([' ', '_'], "");
        let max_edits = match name.chars().count() {
            0..4 => 0,
            4..9 => 1,
            _ => 2,
        };
        let is_near = |column: &String| {
            column.len() <= 4 * name.len() + 8
                && name.len() <= 4 * column.len() + 8
                && strsim::osa_distance(&bare(column), &bare(name)) <= max_edits
        };
        self.table.names().iter().any(is_near) && !self.is_level(name)
    }

    fn is_level(&self, text: &str) -> bool {
        self.table
            .columns()
            .iter()
            .any(|column| column.levels().contains(&text))
    }

    fn unknown_column(&self, name: &str, span: Span) -> InputError {
        if matches!(
            name.to_lowercase().as_str(),
            "current_date" | "current_timestamp"
        ) {
            return unsupported(
                "the current date, as a recipe must give the same answer every day",
                span,
            );
        }
        let columns = self
            .table
            .names()
            .iter()
            .chain(self.aliases.iter().map(|(alias, _)| alias))
            .map(String::as_str);
        let advice = match self.sql.unquoted_column(span, self.table.names()) {
            Some(column) => format!("To use the column `{column}`, put its name in backticks."),
            None if self.is_level(name) => {
                format!("If you mean the text, put it in single quotes: '{name}'.")
            }
            None => {
                let holds = |column: &&str| {
                    name.len() > 2 && column.to_lowercase().contains(&name.to_lowercase())
                };
                let near = nearest(name, columns.clone()).or_else(|| columns.clone().find(holds));
                near.map_or_else(
                    || hint(name, columns),
                    |column| format!("Did you mean `{column}`?"),
                )
            }
        };
        error_at(format!("There is no column `{name}`. {advice}"), span)
    }
}
