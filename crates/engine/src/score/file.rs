//! Scoring files with one or more models, a batch at a time.

use std::io;

use tablab_format::model::RawColumn;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{DataOptions, MissingMarks};
use tablab_format::schema::ColumnSpec;
use tablab_format::scoring::ScoreSummary;
use tablab_table::{Source, Table};

use super::model_run::ModelRun;
use super::scorer::Scorer;
use crate::error::{EngineError, bail};
use crate::output_columns::{NamedColumn, input_columns};

#[derive(Debug, Clone, Copy, Default)]
pub struct ScoreOptions {
    /// Drop the rows that any model's training filters would have dropped.
    pub apply_filters: bool,
}

/// Hands `each` the input's cells as they were written, followed by each model's `prediction`,
/// `p_LABEL` and `note`. With several models, those names start with the model's name and an
/// underscore.
pub fn score(
    scorers: &[&Scorer],
    sources: &[&dyn Source],
    data: &DataOptions,
    options: &ScoreOptions,
    each: &mut dyn FnMut(Table) -> io::Result<()>,
) -> Result<ScoreSummary, EngineError> {
    let data = DataOptions {
        missing: na_values(scorers, data)?,
        ..data.clone()
    };
    let mut wanted: Vec<ColumnSpec> = Vec::new();
    for RawColumn { spec, .. } in scorers.iter().flat_map(|scorer| &scorer.model.columns) {
        if !wanted.iter().any(|known| known.name == spec.name) {
            wanted.push(spec.clone());
        }
    }
    let mut runs: Vec<ModelRun> = scorers
        .iter()
        .zip(prefixes(scorers))
        .map(|(scorer, prefix)| ModelRun::new(scorer, prefix))
        .collect();
    let mut summary = ScoreSummary {
        rows_read: 0,
        rows_written: 0,
        quality: Vec::new(),
        notes: Vec::new(),
    };
    let mut renamed = Vec::new();
    let reading_notes = tablab_table::scan::<EngineError>(sources, &data, &wanted, &mut |batch| {
        let mut added = Vec::new();
        let mut kept = Vec::from_iter(0..batch.written.rows() as u32);
        for run in &mut runs {
            let scored = run.score(&batch, &wanted)?;
            kept.retain(|&row| !options.apply_filters || scored.passes[row as usize]);
            added.extend(run.columns(&scored));
        }
        let table = join(&batch.written, added, &mut renamed)?;
        summary.rows_read += table.rows();
        summary.rows_written += kept.len();
        Ok(each(if kept.len() == table.rows() {
            table
        } else {
            table.take(&kept)
        })?)
    })?;
    for note in reading_notes
        .into_iter()
        .chain(renamed)
        .chain(runs.iter().flat_map(|run| run.notes(options.apply_filters)))
    {
        if !summary.notes.contains(&note) {
            summary.notes.push(note);
        }
    }
    summary.quality = runs.iter().filter_map(|run| run.evaluate()).collect();
    Ok(summary)
}

/// The models' marks for a missing value. Those in `data` replace theirs, and its `also_missing`
/// adds to theirs.
fn na_values(scorers: &[&Scorer], data: &DataOptions) -> Result<Option<Vec<String>>, InputError> {
    let Some(first) = scorers.first() else {
        bail!("There is no model to score with.")
    };
    let given = data.missing_marks();
    let is_different = |other: &&Scorer| other.model.missing != first.model.missing;
    if given.instead.is_none() && scorers.iter().any(is_different) {
        bail!(
            "These models were trained with different marks for a missing value. Score with one at \
             a time."
        );
    }
    let trained = MissingMarks::from_field(first.model.missing.as_deref());
    let marks = MissingMarks {
        instead: given.instead.or(trained.instead),
        also: &[trained.also, given.also].concat(),
    };
    Ok(marks.to_field())
}

fn prefixes(scorers: &[&Scorer]) -> Vec<String> {
    let prefix = |(index, scorer): (usize, &&Scorer)| {
        let name = &scorer.model.name;
        match scorers[..index]
            .iter()
            .filter(|earlier| earlier.model.name == *name)
            .count()
        {
            _ if scorers.len() == 1 => String::new(),
            0 => format!("{name}_"),
            n_with_same_name => format!("{name}_{}_", n_with_same_name + 1),
        }
    };
    scorers.iter().enumerate().map(prefix).collect()
}

/// The input's columns, and then those `added`. `renamed` gets a note for each input column that
/// gave way.
fn join(
    input: &Table,
    added: Vec<NamedColumn>,
    renamed: &mut Vec<Note>,
) -> Result<Table, InputError> {
    let mut columns = input_columns(input, &added);
    renamed.clear();
    for (name, (written_as, _)) in input.names().iter().zip(&columns) {
        if name != written_as {
            let message = format!("The input's own column `{name}` is written as `{written_as}`.");
            renamed.push(Note::info("renamed_column", message));
        }
    }
    columns.extend(added);
    Table::new(columns).map_err(InputError::new)
}
