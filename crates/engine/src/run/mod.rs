//! Running a recipe's experiments. Those with one subject share a study; within it, those with one learner share a
//! sweep. Sharing saves work and changes no model.

mod describe;
mod finish;
mod profile;
mod study;
mod sweep;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use tablab_format::recipe::{Experiment, Recipe};
use tablab_format::report::{self, ExperimentReport, Failure, Report, RowCounts, StageTime};
use tablab_learn::fit::shared_cost;
use tablab_learn::watch::Watch;

use self::study::Study;
use crate::control::add_stage;
use crate::error::refuse;
use crate::plan::{Subject, Trial, check_split};
use crate::{Control, EngineError, Event, Outcome, Prepared, guards, limits};

/// With more cells than this in all its folds, a study takes its sweeps and folds one at a time, to bound its memory.
/// Each fit then has rows enough to keep the threads busy.
const CELLS_AT_ONCE: usize = 40_000_000;

/// A failing experiment is reported in `failures` and does not stop the others.
pub fn run(prepared: &Prepared, recipe: &Recipe, control: &Control) -> Result<Report, EngineError> {
    if recipe.experiments.len() > limits::EXPERIMENTS {
        refuse!(
            "The recipe has more experiments than the limit of {}.",
            limits::EXPERIMENTS
        );
    }
    prepared.check()?;
    check_split(&prepared.table, &recipe.split)?;
    let job = Job {
        prepared,
        recipe,
        control,
        results: Mutex::default(),
    };
    control.watching(|watch| job.run(watch))?;
    let mut results = job
        .results
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner);
    let place = |name: &str| {
        recipe
            .experiments
            .iter()
            .position(|experiment| experiment.name == name)
    };
    results.reports.sort_by_key(|report| place(&report.name));
    results.failures.sort_by_key(|failure| place(&failure.name));
    Ok(Report {
        format: "tablab-report".to_owned(),
        version: report::VERSION,
        rows: RowCounts {
            read: prepared.rows_read(),
            cleaned: prepared.table.rows(),
        },
        steps: prepared.steps.clone(),
        notes: [
            prepared.reading_notes.clone(),
            guards::close_leaders(&results.reports),
        ]
        .concat(),
        experiments: results.reports,
        failures: results.failures,
        stages: results.stages,
    })
}

#[derive(Default)]
struct Results {
    reports: Vec<ExperimentReport>,
    failures: Vec<Failure>,
    stages: Vec<StageTime>,
}

struct Job<'a> {
    prepared: &'a Prepared,
    recipe: &'a Recipe,
    control: &'a Control<'a>,
    results: Mutex<Results>,
}

/// A subject with its trials, grouped into sweeps.
type Planned<'a> = (Subject, Vec<Vec<Trial<'a>>>);

impl<'a> Job<'a> {
    fn run(&self, watch: &Watch) -> Result<(), tablab_learn::LearnError> {
        let table = &self.prepared.table;
        let folds = self.recipe.split.folds as usize;
        let groups = group(self.recipe.experiments.iter(), |a, b| {
            Subject::is_shared(a, b)
        });
        let planned: Vec<Planned> = groups
            .par_iter()
            .filter_map(|experiments| self.plan(experiments))
            .collect();
        let total: f64 = planned
            .iter()
            .flat_map(|(_, sweeps)| sweeps)
            .map(|trials| cost(trials))
            .sum();
        let inputs: usize = planned
            .iter()
            .map(|(subject, _)| subject.features.inputs.len())
            .sum();
        let at_once = table
            .rows()
            .saturating_mul(inputs)
            .saturating_mul(folds + 1)
            <= CELLS_AT_ONCE;
        each(&planned, at_once, |(subject, sweeps)| {
            let mut stages = Vec::new();
            let data = self.control.timed("prepare", &mut stages, || {
                study::dataset(self.prepared, self.recipe, subject)
            });
            let study = self.control.timed("prepare", &mut stages, || {
                Study::new(self.prepared, self.recipe, subject, &data, at_once, watch)
            });
            self.add_stages(&stages);
            each(sweeps, at_once, |trials| {
                let stages = sweep::run(
                    &study,
                    trials,
                    self.control,
                    &watch.part(cost(trials) / total),
                    &|trial, outcome| {
                        self.record(trial.experiment, outcome);
                    },
                );
                self.add_stages(&stages);
            });
        });
        watch.check()
    }

    fn plan(&self, experiments: &[&'a Experiment]) -> Option<Planned<'a>> {
        let subject = Subject::new(self.prepared, self.recipe, experiments[0]);
        let trials = experiments.iter().filter_map(|experiment| {
            let trial = subject
                .as_ref()
                .map_err(Clone::clone)
                .and_then(|subject| Trial::new(subject, self.recipe, experiment));
            trial
                .map_err(|problem| self.record(experiment, Err(problem.into())))
                .ok()
        });
        let sweeps = group(trials, Trial::sweeps_with);
        subject
            .ok()
            .filter(|_| !sweeps.is_empty())
            .map(|subject| (subject, sweeps))
    }

    fn record(&self, experiment: &Experiment, outcome: Result<Outcome, EngineError>) {
        let results = || self.results.lock().unwrap_or_else(PoisonError::into_inner);
        match outcome {
            Ok(outcome) => {
                results().reports.push(outcome.report.clone());
                (self.control.on_event)(Event::Finished(Box::new(outcome)));
            }
            Err(EngineError::Cancelled) => {}
            Err(error) => {
                let failure = Failure {
                    name: experiment.name.clone(),
                    message: error.to_string(),
                };
                results().failures.push(failure.clone());
                (self.control.on_event)(Event::Failed(failure));
            }
        }
    }

    fn add_stages(&self, stages: &[StageTime]) {
        let mut results = self.results.lock().unwrap_or_else(PoisonError::into_inner);
        stages
            .iter()
            .for_each(|stage| add_stage(&mut results.stages, &stage.name, stage.seconds));
    }
}

fn cost(trials: &[Trial]) -> f64 {
    shared_cost(
        &trials
            .iter()
            .flat_map(|trial| trial.settings.clone())
            .collect::<Vec<_>>(),
    )
}

fn group<T>(items: impl Iterator<Item = T>, together: impl Fn(&T, &T) -> bool) -> Vec<Vec<T>> {
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        match groups.iter_mut().find(|group| together(&group[0], &item)) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
}

/// Maps `items` in order, all at once or one at a time.
fn each<T: Sync, R: Send>(
    items: &[T],
    at_once: bool,
    work: impl Fn(&T) -> R + Sync + Send,
) -> Vec<R> {
    if at_once {
        items.par_iter().with_max_len(1).map(work).collect()
    } else {
        items.iter().map(work).collect()
    }
}
