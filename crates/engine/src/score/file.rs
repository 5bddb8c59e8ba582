//! Scoring files with one or more models, a batch at a time.

use std::io;

use tablab_format::model::RawColumn;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::DataOptions;
use tablab_format::schema::ColumnSpec;
use tablab_format::scoring::ScoreSummary;
use tablab_learn::watch::Watch;
use tablab_table::{Batch, Column, Source, Table};

use super::answer::{Answers, Cells};
use super::quality::Marks;
use super::{Scorer, drift};
use crate::error::refuse;
use crate::{EngineError, words};

#[derive(Debug, Clone, Copy, Default)]
pub struct ScoreOptions {
    /// Drop the rows that any model's training filters would have dropped.
    pub apply_filters: bool,
}

/// Hands `each` the input's cells as they were written, followed by each model's `prediction`, `p_LABEL` and `note`.
/// With several models, those names start with the model's name and an underscore.
pub fn score(
    scorers: &[&Scorer],
    sources: &[&dyn Source],
    data: &DataOptions,
    options: &ScoreOptions,
    each: &mut dyn FnMut(Table) -> io::Result<()>,
) -> Result<ScoreSummary, EngineError> {
    let data = DataOptions {
        missing: missing_marks(scorers, data)?,
        ..data.clone()
    };
    let mut wanted: Vec<ColumnSpec> = Vec::new();
    for RawColumn { spec, .. } in scorers.iter().flat_map(|scorer| &scorer.model.columns) {
        if !wanted.iter().any(|known| known.name == spec.name) {
            wanted.push(spec.clone());
        }
    }
    let mut tallies: Vec<Tally> = scorers
        .iter()
        .zip(prefixes(scorers))
        .map(|(scorer, prefix)| Tally::new(scorer, prefix))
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
        for tally in &mut tallies {
            let answers = tally.score(&batch, &wanted)?;
            kept.retain(|&row| !options.apply_filters || answers.passes[row as usize]);
            added.extend(tally.columns(&answers));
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
        .chain(tallies.iter().flat_map(|tally| tally.notes(options)))
    {
        if !summary.notes.contains(&note) {
            summary.notes.push(note);
        }
    }
    summary.quality = tallies
        .iter()
        .filter_map(|tally| tally.marks.quality(tally.scorer))
        .collect();
    Ok(summary)
}

fn missing_marks(
    scorers: &[&Scorer],
    data: &DataOptions,
) -> Result<Option<Vec<String>>, InputError> {
    let Some(first) = scorers.first() else {
        refuse!("There is no model to score with.")
    };
    if data.missing.is_none()
        && scorers
            .iter()
            .any(|other| other.model.missing != first.model.missing)
    {
        refuse!(
            "These models were trained with different marks for a missing value. Score with one at a time."
        );
    }
    Ok(data.missing.clone().or_else(|| first.model.missing.clone()))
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
            namesakes => format!("{name}_{}_", namesakes + 1),
        }
    };
    scorers.iter().enumerate().map(prefix).collect()
}

/// An input column gives way to a result of the same name.
fn join(
    written: &Table,
    added: Vec<(String, Column)>,
    renamed: &mut Vec<Note>,
) -> Result<Table, InputError> {
    let is_added = |name: &String| added.iter().any(|(own, _)| own == name);
    let mut names = written.names().to_vec();
    renamed.clear();
    for (index, name) in written
        .names()
        .iter()
        .enumerate()
        .filter(|(_, name)| is_added(name))
    {
        let mut fresh = format!("input_{name}");
        while names.contains(&fresh) || is_added(&fresh) {
            fresh.insert_str(0, "input_");
        }
        renamed.push(Note::info(
            "renamed_column",
            format!("The input's own column `{name}` is written as `{fresh}`."),
        ));
        names[index] = fresh;
    }
    Table::new(
        names
            .into_iter()
            .zip(written.columns().iter().cloned())
            .chain(added)
            .collect(),
    )
    .map_err(InputError::new)
}

/// One model's running account of a file.
struct Tally<'a> {
    scorer: &'a Scorer,
    prefix: String,
    /// For each of the model's columns, the rows in each bucket of its profile.
    buckets: Vec<Vec<usize>>,
    surprises: Vec<(usize, usize)>,
    skipped: Vec<(usize, Vec<String>)>,
    filtered: usize,
    marks: Marks,
}

impl<'a> Tally<'a> {
    fn new(scorer: &'a Scorer, prefix: String) -> Self {
        let empty = |column: &RawColumn| {
            vec![
                0;
                column
                    .profile
                    .as_ref()
                    .map_or(0, |profile| profile.shares.len())
            ]
        };
        let buckets = scorer.model.columns.iter().map(empty).collect();
        let surprises = vec![(0, 0); scorer.encodings.len()];
        Self {
            scorer,
            prefix,
            buckets,
            surprises,
            skipped: Vec::new(),
            filtered: 0,
            marks: Marks::default(),
        }
    }

    fn score(&mut self, batch: &Batch, wanted: &[ColumnSpec]) -> Result<Answers, EngineError> {
        let mut cells = Cells {
            rows: batch.written.rows(),
            ..Cells::default()
        };
        for (RawColumn { spec, profile }, counts) in
            self.scorer.model.columns.iter().zip(&mut self.buckets)
        {
            let Some(index) = batch
                .typed
                .names()
                .iter()
                .position(|name| *name == spec.name)
            else {
                continue;
            };
            let (column, unreadable) = match batch.written.find(&spec.name) {
                // An earlier model reads this column in another way.
                Some(written) if !wanted.contains(spec) => {
                    tablab_table::convert(&batch.written.columns()[written], spec)
                }
                _ => {
                    let unreadable = batch
                        .unreadable
                        .iter()
                        .filter(|&&(_, column)| column == index);
                    (
                        batch.typed.columns()[index].clone(),
                        unreadable.map(|&(row, _)| row).collect(),
                    )
                }
            };
            profile
                .iter()
                .for_each(|profile| drift::count_buckets(profile, &column, counts));
            cells.insert(&spec.name, column, unreadable);
        }
        self.scorer
            .require(&cells, batch.written.names().iter().map(String::as_str))?;
        let answers = self.scorer.answer(cells, |compiled, columns, rows| {
            compiled.predict(columns, rows, &Watch::idle())
        })?;
        let absent = |step: usize| {
            self.scorer
                .step_columns(step)
                .into_iter()
                .filter(|name| batch.typed.find(name).is_none())
        };
        self.skipped = answers
            .skipped
            .iter()
            .map(|&step| (step, absent(step).map(str::to_owned).collect()))
            .collect();
        for (total, (unseen, blank)) in self.surprises.iter_mut().zip(&answers.surprises) {
            *total = (total.0 + unseen, total.1 + blank);
        }
        self.filtered += answers.passes.iter().filter(|&&passes| !passes).count();
        self.marks.add(self.scorer, &answers);
        Ok(answers)
    }

    fn columns(&self, answers: &Answers) -> Vec<(String, Column)> {
        let judge = self.scorer.judge();
        let classes = &self.scorer.model.target.classes;
        let predictions = &answers.predictions;
        let numbers = |index: usize| Column::from_numbers(predictions.column(index).map(Some));
        let labels = || {
            Column::from_texts(
                predictions
                    .rows()
                    .map(|row| Some(&classes[judge.decide(row)])),
            )
        };
        let notes = Column::from_texts(
            answers
                .notes
                .iter()
                .map(|note| Some(note).filter(|note| !note.is_empty())),
        );
        let mut columns = vec![(
            "prediction".to_owned(),
            if classes.is_empty() {
                numbers(0)
            } else {
                labels()
            },
        )];
        columns.extend(
            classes
                .iter()
                .enumerate()
                .map(|(index, class)| (format!("p_{class}"), numbers(index))),
        );
        columns.push(("note".to_owned(), notes));
        columns
            .into_iter()
            .map(|(name, column)| (format!("{}{name}", self.prefix), column))
            .collect()
    }

    fn notes(&self, options: &ScoreOptions) -> Vec<Note> {
        let model = &self.scorer.model;
        let mut notes = Vec::new();
        for (feature, &(unseen, blank)) in model.features.iter().zip(&self.surprises) {
            for (code, rows, what) in [
                ("unseen_level", unseen, "has a level"),
                ("unexpected_blank", blank, "is blank,"),
            ] {
                if rows > 0 {
                    let name = feature.label();
                    let rows = words::count(rows, "row");
                    notes.push(Note::info(
                        code,
                        format!("In {rows}, `{name}` {what} which training never saw."),
                    ));
                }
            }
        }
        for (step, absent) in self.skipped.iter().filter(|_| options.apply_filters) {
            let sql = &model.steps[*step].sql;
            let absent = words::names(absent);
            notes.push(Note::info(
                "skipped_filter",
                format!("The filter `{sql}` is skipped, as the data lacks {absent}."),
            ));
        }
        if self.filtered > 0 {
            let fate = if options.apply_filters {
                "dropped"
            } else {
                "scored all the same, and marked in `note`"
            };
            notes.push(Note::info(
                "filtered_rows",
                format!(
                    "Outside the training filters: {}, {fate}.",
                    words::count(self.filtered, "row")
                ),
            ));
        }
        let profiled = model.columns.iter().zip(&self.buckets);
        notes.extend(profiled.filter_map(|(raw, counts)| {
            drift::note(
                &raw.spec.name,
                raw.profile.as_ref()?,
                counts,
                model.train_rows,
            )
        }));
        notes
    }
}
