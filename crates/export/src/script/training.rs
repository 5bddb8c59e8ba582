//! What the two training scripts have in common.

use tablab_format::metric::Metric;
use tablab_format::model::DatePart;
use tablab_format::note::InputError;
use tablab_format::schema::ColumnType;
use tablab_table::format_number;

use super::expression::ScriptDialect;
use super::python::{listing, quoted, quoted_all};
use super::{CleaningStep, ResolvedExperiment, ResolvedRecipe, cleaning};

impl ResolvedRecipe<'_> {
    /// `DATA`, `COLUMNS`, `SPLIT` and `clean`.
    pub(super) fn preamble(&self, dialect: ScriptDialect) -> Result<String, InputError> {
        let source = self.recipe.data.source.as_deref();
        Ok(format!(
            "DATA = {}\n{}\n{}\n\n{}",
            source.map_or_else(|| "None".to_owned(), quoted),
            self.columns_constant(),
            self.split_constant(dialect)?,
            self.clean_function(dialect)?
        ))
    }

    pub(super) fn columns_constant(&self) -> String {
        cleaning::columns(self.columns.iter(), self.recipe.data.missing.as_ref())
    }

    pub(super) fn clean_function(&self, dialect: ScriptDialect) -> Result<String, InputError> {
        let mut steps = self.steps.clone();
        for (column, _, part) in self
            .experiments
            .iter()
            .flat_map(|planned| &planned.features)
        {
            let step = part.map(|part| CleaningStep::Step(cleaning::date_part(column, part)));
            steps.extend(step.filter(|step| !steps.contains(step)));
        }
        cleaning::function(&steps, dialect)
    }

    /// The statement that compares the rows with Tablab's, given code that counts them.
    pub(super) fn print_rows_kept(&self, kept: &str, read: &str) -> String {
        format!(
            "print(f\"Kept {{{kept}}} of {{{read}}} rows. Of the recipe's file, Tablab kept {} of \
             {}.\")",
            self.rows_kept, self.rows_read
        )
    }

    /// The end of `main` and of the script, given code that counts the rows kept and read, and the
    /// arguments of each experiment's function.
    pub(super) fn epilogue(&self, kept: &str, read: &str, arguments: &[&str]) -> String {
        let calls: String = (1..)
            .zip(arguments)
            .map(|(number, arguments)| format!("    experiment_{number}({arguments})\n"))
            .collect();
        format!(
            "    {}\n{calls}\n\nif __name__ == \"__main__\":\n    main()\n",
            self.print_rows_kept(kept, read)
        )
    }
}

impl ResolvedExperiment<'_> {
    /// The lists `numeric` and `categorical`.
    pub(super) fn feature_lists(&self) -> String {
        let list = |start: &str, of_categories: bool| {
            let wanted = self.features.iter().filter(|(_, kind, part)| {
                (*kind == ColumnType::Category || *part == Some(DatePart::Weekday)) == of_categories
            });
            let names: Vec<String> = wanted
                .map(|(column, _, part)| cleaning::part_name(column, *part))
                .collect();
            listing(start, &quoted_all(&names), "]")
        };
        list("    numeric: list[str] = [", false) + &list("    categorical: list[str] = [", true)
    }

    /// The experiment's own metric, and then the usual ones.
    pub(super) fn metrics(&self) -> Vec<Metric> {
        let usual = match self.classes.len() {
            0 => [Metric::Rmse, Metric::R2],
            2 => [Metric::Auc, Metric::Accuracy],
            _ => [Metric::LogLoss, Metric::Accuracy],
        };
        [self.metric]
            .into_iter()
            .chain(usual.into_iter().filter(|&metric| metric != self.metric))
            .collect()
    }

    /// The weights that the recipe gives by name, as a dictionary or `None`. Of two classes, the
    /// positive one is `True`.
    pub(super) fn weights_by_class(&self) -> String {
        let Some(weights) = &self.class_weights else {
            return "None".to_owned();
        };
        let entry = |(at, weight): (usize, &f64)| {
            let key = self.positive.map_or_else(
                || quoted(&self.classes[at]),
                |positive| super::python::literal(&(at == positive).into()),
            );
            format!("{key}: {}", format_number(*weight))
        };
        format!(
            "{{{}}}",
            weights
                .iter()
                .enumerate()
                .map(entry)
                .collect::<Vec<_>>()
                .join(", ")
        )
    }
}
