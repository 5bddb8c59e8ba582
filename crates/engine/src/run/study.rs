//! What the experiments on one subject share: the data, each fold's encodings and bins, and the guards on the data.

use rayon::prelude::*;
use tablab_format::model::RawColumn;
use tablab_format::note::Note;
use tablab_format::recipe::Recipe;
use tablab_learn::data::Dataset;
use tablab_learn::fit::Training;
use tablab_learn::math::Moments;
use tablab_learn::predict::Predictions;
use tablab_learn::watch::Watch;

use super::profile;
use crate::plan::Subject;
use crate::{Prepared, guards};

pub struct Study<'a> {
    pub prepared: &'a Prepared,
    pub recipe: &'a Recipe,
    pub subject: &'a Subject,
    pub data: &'a Dataset,
    /// Whether there is memory to work on all folds together.
    pub at_once: bool,
    /// If so, one for each fold and last one for all the training rows.
    trainings: Vec<Training<'a>>,
    pub columns: Vec<RawColumn>,
    pub notes: Vec<Note>,
}

pub fn dataset(prepared: &Prepared, recipe: &Recipe, subject: &Subject) -> Dataset {
    let features = subject.features.values(&prepared.table);
    Dataset {
        features,
        target: subject.goal.target.clone(),
        seed: recipe.split.seed,
    }
}

impl<'a> Study<'a> {
    pub fn new(
        prepared: &'a Prepared,
        recipe: &'a Recipe,
        subject: &'a Subject,
        data: &'a Dataset,
        at_once: bool,
        watch: &Watch,
    ) -> Self {
        let partition = &subject.partition;
        let row_sets: Vec<&[u32]> = partition
            .folds
            .iter()
            .map(|fold| &fold.train[..])
            .chain([&partition.train[..]])
            .filter(|_| at_once)
            .collect();
        let guard = || {
            let mut notes = guards::leaks(prepared, subject, data, watch);
            notes.extend(guards::repeated_rows(&prepared.table, partition, data.seed));
            (notes, profile::raw_columns(prepared, subject, data.seed))
        };
        let (trainings, (notes, columns)) = rayon::join(
            || {
                row_sets
                    .into_par_iter()
                    .map(|rows| Training::new(data, rows))
                    .collect()
            },
            guard,
        );
        Self {
            prepared,
            recipe,
            subject,
            data,
            at_once,
            trainings,
            columns,
            notes,
        }
    }

    /// Lends the training rows of a fold, or of no fold, which is all of them.
    pub fn with_training<T>(&self, fold: Option<usize>, work: impl FnOnce(&Training) -> T) -> T {
        let partition = &self.subject.partition;
        let rows = fold.map_or(&partition.train, |fold| &partition.folds[fold].train);
        match self.trainings.get(fold.unwrap_or(partition.folds.len())) {
            Some(training) => work(training),
            None => work(&Training::new(self.data, rows)),
        }
    }

    /// What knowing only the target of the `train` rows predicts for `rows` others: the classes' shares, or the mean.
    pub fn baseline(&self, train: &[u32], rows: usize) -> Predictions {
        let target = &self.data.target;
        let mut answer: Vec<f64> = target
            .counts(train)
            .iter()
            .map(|&count| count as f64 / train.len() as f64)
            .collect();
        if answer.is_empty() {
            answer.push(Moments::of(&target.at(train)).mean);
        }
        Predictions::constant(&answer, rows)
    }
}
