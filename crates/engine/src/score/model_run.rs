//! One model's pass over a file: each batch's predictions, and the totals for the notes at the end.

use tablab_format::model::RawColumn;
use tablab_format::note::Note;
use tablab_format::schema::ColumnSpec;
use tablab_format::scoring::ModelEvaluation;
use tablab_learn::progress::Progress;
use tablab_table::{Column, ScanBatch};

use super::batch::{NamedColumns, ScoredBatch};
use super::evaluation::EvaluationSample;
use super::scorer::Scorer;
use super::unusual::UnusualCounts;
use crate::error::EngineError;
use crate::guards::drift;
use crate::output_columns::NamedColumn;
use crate::text;

pub struct ModelRun<'a> {
    scorer: &'a Scorer,
    prefix: String,
    /// For each of the model's columns, the rows in each bucket of its profile.
    buckets: Vec<Vec<usize>>,
    unusual_values: UnusualCounts,
    /// The filters that could not be applied, each with the columns that it lacks.
    skipped: Vec<(usize, Vec<String>)>,
    n_filtered: usize,
    evaluation: EvaluationSample,
}

impl<'a> ModelRun<'a> {
    pub fn new(scorer: &'a Scorer, prefix: String) -> Self {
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
        Self {
            scorer,
            prefix,
            buckets,
            unusual_values: UnusualCounts::default(),
            skipped: Vec::new(),
            n_filtered: 0,
            evaluation: EvaluationSample::default(),
        }
    }

    pub fn score(
        &mut self,
        batch: &ScanBatch,
        wanted: &[ColumnSpec],
    ) -> Result<ScoredBatch, EngineError> {
        let mut columns = NamedColumns {
            rows: batch.written.rows(),
            ..NamedColumns::default()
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
            columns.insert(&spec.name, column, unreadable);
        }
        self.scorer
            .require(&columns, batch.written.names().iter().map(String::as_str))?;
        let scored = self.scorer.score_batch(columns, |features, rows| {
            let pipeline = &self.scorer.pipeline;
            Ok(pipeline.predict(features, rows, &Progress::silent())?)
        })?;
        let absent = |step: usize| {
            self.scorer
                .step_columns(step)
                .into_iter()
                .filter(|name| batch.typed.find(name).is_none())
        };
        self.skipped = scored
            .skipped
            .iter()
            .map(|&step| (step, absent(step).map(str::to_owned).collect()))
            .collect();
        self.unusual_values.extend(&scored.unusual_values);
        self.n_filtered += scored.passes.iter().filter(|&&passes| !passes).count();
        self.evaluation.add(self.scorer, &scored);
        Ok(scored)
    }

    pub fn columns(&self, scored: &ScoredBatch) -> Vec<NamedColumn> {
        let unless_empty = scored
            .notes
            .iter()
            .map(|note| (!note.is_empty()).then_some(note));
        let notes = Column::from_texts(unless_empty);
        let scorer = self.scorer;
        let mut columns = scorer.prediction_columns(&scored.predictions, "prediction");
        columns.extend(scorer.interval_columns(&scored.intervals));
        columns.push(("note".to_owned(), notes));
        columns
            .into_iter()
            .map(|(name, column)| (format!("{}{name}", self.prefix), column))
            .collect()
    }

    pub fn evaluate(&self) -> Option<ModelEvaluation> {
        self.evaluation.evaluate(self.scorer)
    }

    pub fn notes(&self, apply_filters: bool) -> Vec<Note> {
        let model = &self.scorer.model;
        let mut notes = Vec::from_iter(self.evaluation.unseen_labels_note(&model.target.name));
        notes.extend(self.unusual_values.notes());
        for (step, absent) in self.skipped.iter().filter(|_| apply_filters) {
            let sql = &model.steps[*step].sql;
            let absent = text::names(absent);
            notes.push(Note::info(
                "skipped_filter",
                format!("The filter `{sql}` is skipped, as the data lacks {absent}."),
            ));
        }
        if self.n_filtered > 0 {
            let fate = if apply_filters {
                "dropped"
            } else {
                "scored all the same, and marked in `note`"
            };
            notes.push(Note::info(
                "filtered_rows",
                format!(
                    "Outside the training filters: {}, {fate}.",
                    text::count(self.n_filtered, "row")
                ),
            ));
        }
        let profiled = model.columns.iter().zip(&self.buckets);
        notes.extend(profiled.filter_map(|(raw, counts)| {
            drift::drift_note(
                &raw.spec.name,
                raw.profile.as_ref()?,
                counts,
                model.train_rows,
            )
        }));
        notes
    }
}
