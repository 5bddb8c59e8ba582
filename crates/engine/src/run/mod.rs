//! Running a recipe's experiments. Those with one learning task share its folds; among them, those
//! with one learner share a search. Sharing saves work and changes no model.

mod bootstrap;
mod checkpoints;
pub(crate) mod coefficients;
mod inference;
mod model_file;
pub(crate) mod profile;
mod refit;
mod repeats;
mod report;
mod search;
mod task_data;

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use tablab_format::note::InputError;
use tablab_format::recipe::{Experiment, Folds, Recipe};
use tablab_format::report::{ExperimentReport, Failure, Report, RowCounts, StageTime, VERSION};
use tablab_format::short_sort::ShortSort;
use tablab_learn::pipeline::total_cost;
use tablab_learn::progress::Progress;

pub(crate) use self::model_file::ModelParts;
use self::repeats::LaterSeeds;
use self::task_data::TaskData;
use crate::control::{Control, Event, ExperimentResult, add_stage};
use crate::error::{EngineError, bail};
use crate::plan::{ExperimentPlan, LearningTask, check_split};
use crate::prepare::PreparedTable;
use crate::{guards, limits, unsupervised};

/// A failing experiment is reported in `failures` and does not stop the others.
pub fn run(
    prepared: &PreparedTable,
    recipe: &Recipe,
    control: &Control,
) -> Result<Report, EngineError> {
    run_recipe(prepared, recipe, control, false)
}

/// As [`run`], with the same report and models. On its way, an experiment with an `effort` also
/// sends [`Event::Finished`] for each lower one.
pub fn run_with_checkpoints(
    prepared: &PreparedTable,
    recipe: &Recipe,
    control: &Control,
) -> Result<Report, EngineError> {
    run_recipe(prepared, recipe, control, true)
}

fn run_recipe(
    prepared: &PreparedTable,
    recipe: &Recipe,
    control: &Control,
    sends_checkpoints: bool,
) -> Result<Report, EngineError> {
    if recipe.experiments.len() > limits::EXPERIMENTS {
        bail!(
            "The recipe has more experiments than the limit of {}.",
            limits::EXPERIMENTS
        );
    }
    prepared.check()?;
    check_split(&prepared.table, recipe)?;
    let mut results = control.with_progress(|progress| {
        let silent = Control {
            on_event: &|_| {},
            ..*control
        };
        let run_silently = |recipe: &Recipe, progress: &Progress| {
            run_once(
                prepared,
                recipe,
                &silent,
                &LaterSeeds::default(),
                false,
                progress,
            )
            .reports
        };
        let later_seeds = LaterSeeds::run(recipe, progress, &run_silently);
        let own_share = progress.subtask(later_seeds.share_left());
        let results = run_once(
            prepared,
            recipe,
            control,
            &later_seeds,
            sends_checkpoints,
            &own_share,
        );
        progress.check_cancelled().map(|()| results)
    })?;
    let position = |name: &str| {
        recipe
            .experiments
            .iter()
            .position(|experiment| experiment.name == name)
    };
    results
        .reports
        .sort_short_by_key(|report| position(&report.name));
    results
        .failures
        .sort_short_by_key(|failure| position(&failure.name));
    let mut notes = prepared.reading_notes.clone();
    notes.retain(|note| !note.is_answered_by(&recipe.steps));
    notes.extend(guards::close_leaders(&results.reports));
    Ok(Report {
        format: "tablab-report".to_owned(),
        version: VERSION,
        rows: RowCounts {
            read: prepared.rows_read(),
            cleaned: prepared.table.rows(),
        },
        steps: prepared.steps.clone(),
        notes,
        experiments: results.reports,
        failures: results.failures,
        stages: results.stages,
    })
}

/// With the recipe's own seed.
fn run_once(
    prepared: &PreparedTable,
    recipe: &Recipe,
    control: &Control,
    later_seeds: &LaterSeeds,
    sends_checkpoints: bool,
    progress: &Progress,
) -> RunResults {
    let run = RecipeRun {
        prepared,
        recipe,
        control,
        later_seeds,
        sends_checkpoints,
        results: Mutex::default(),
    };
    run.run_all(progress);
    std::mem::take(&mut *run.results())
}

#[derive(Default)]
struct RunResults {
    reports: Vec<ExperimentReport>,
    failures: Vec<Failure>,
    stages: Vec<StageTime>,
}

struct RecipeRun<'a> {
    prepared: &'a PreparedTable,
    recipe: &'a Recipe,
    control: &'a Control<'a>,
    later_seeds: &'a LaterSeeds,
    sends_checkpoints: bool,
    results: Mutex<RunResults>,
}

struct PlannedTask<'a> {
    task: LearningTask,
    /// Its experiments, in groups that are cross-validated together.
    searches: Vec<Vec<ExperimentPlan<'a>>>,
}

impl<'a> RecipeRun<'a> {
    fn run_all(&self, progress: &Progress) {
        let needs_target = |own: &&Experiment| own.learner.capabilities().needs_target;
        let (supervised, others): (Vec<_>, Vec<_>) =
            self.recipe.experiments.iter().partition(needs_target);
        let share = 1.0 / self.recipe.experiments.len() as f64;
        for experiment in others {
            self.run_unsupervised(experiment, &progress.subtask(share));
        }
        let progress = progress.subtask(share * supervised.len() as f64);
        self.run_supervised(supervised, &progress);
    }

    fn run_unsupervised(&self, experiment: &Experiment, progress: &Progress) {
        let Self {
            prepared,
            recipe,
            control,
            ..
        } = self;
        let result = unsupervised::run(prepared, recipe, experiment, control, progress);
        if let Ok(result) = &result {
            self.add_stages(&result.report.stages);
        }
        self.record(experiment, result);
    }

    fn run_supervised(&self, experiments: Vec<&'a Experiment>, progress: &Progress) {
        let by_task = group(experiments.into_iter(), |a, b| {
            LearningTask::is_shared(a, b)
        });
        let plan = |experiments: &Vec<_>| self.plan(experiments);
        let planned: Vec<PlannedTask> = by_task.par_iter().flat_map_iter(plan).collect();
        let searches = planned.iter().flat_map(|planned| &planned.searches);
        let total: f64 = searches.map(|plans| cost(plans)).sum();
        let width = |planned: &PlannedTask| {
            let features = &planned.task.features;
            features.inputs().count() + limits::FEATURES_PER_TEXT * features.texts.len()
        };
        let fits_in_memory = limits::folds_fit_in_memory(
            self.prepared.table.rows(),
            planned.iter().map(width).sum(),
            match self.recipe.split.keys().folds {
                Folds::Count(count) => count as usize,
                // No fold is kept.
                Folds::Rule(_) => 0,
            },
        );
        for_each(
            &planned,
            fits_in_memory,
            |PlannedTask { task, searches }| {
                let mut stages = Vec::new();
                let dataset = self.control.timed("prepare", &mut stages, || {
                    task.dataset(self.recipe.split.seed)
                });
                let data = self.control.timed("prepare", &mut stages, || {
                    TaskData::new(
                        self.prepared,
                        self.recipe,
                        task,
                        &dataset,
                        fits_in_memory,
                        progress,
                    )
                });
                self.add_stages(&stages);
                for_each(searches, fits_in_memory, |plans| {
                    let progress = progress.subtask(cost(plans) / total);
                    let share_left = match self.sends_checkpoints {
                        true => {
                            checkpoints::send_lower_efforts(&data, plans, self.control, &progress)
                        }
                        false => 1.0,
                    };
                    let progress = progress.subtask(share_left);
                    let record =
                        |plan: &ExperimentPlan, result| self.record(plan.experiment, result);
                    let stages =
                        refit::search_and_refit(&data, plans, self.control, &progress, &record);
                    self.add_stages(&stages);
                });
            },
        );
    }

    /// `experiments` share a task, unless it depends on their learners.
    fn plan(&self, experiments: &[&'a Experiment]) -> Vec<PlannedTask<'a>> {
        let Some(first) = experiments.first() else {
            return Vec::new();
        };
        let task = LearningTask::new(self.prepared, self.recipe, first);
        let (suited, others): (Vec<_>, Vec<_>) = experiments.iter().partition(|other| {
            let suits = |task: &LearningTask| task.also_suits(first, other);
            // An error may be of the first one's learner alone.
            task.as_ref().map_or(other.learner == first.learner, suits)
        });
        let mut planned = Vec::from_iter(self.plan_task(task, &suited));
        planned.extend(self.plan(&others));
        planned
    }

    /// Experiments that cannot run are recorded as failures.
    fn plan_task(
        &self,
        task: Result<LearningTask, InputError>,
        experiments: &[&'a Experiment],
    ) -> Option<PlannedTask<'a>> {
        let mut plans = Vec::new();
        for experiment in experiments {
            let task = task.as_ref().map_err(Clone::clone);
            match task.and_then(|task| ExperimentPlan::new(task, self.recipe, experiment)) {
                Ok(plan) => plans.push(plan),
                Err(error) => self.record(experiment, Err(error.into())),
            }
        }
        let searches = group(plans.into_iter(), ExperimentPlan::shares_search_with);
        let task = task.ok().filter(|_| !searches.is_empty())?;
        Some(PlannedTask { task, searches })
    }

    fn results(&self) -> MutexGuard<'_, RunResults> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn record(&self, experiment: &Experiment, result: Result<ExperimentResult, EngineError>) {
        match result {
            Ok(mut result) => {
                self.later_seeds.add_to(&mut result.report);
                self.results().reports.push(result.report.clone());
                (self.control.on_event)(Event::Finished(Box::new(result)));
            }
            Err(EngineError::Cancelled) => {}
            Err(error) => {
                let failure = Failure {
                    name: experiment.name.clone(),
                    message: error.to_string(),
                };
                self.results().failures.push(failure.clone());
                (self.control.on_event)(Event::Failed(failure));
            }
        }
    }

    fn add_stages(&self, stages: &[StageTime]) {
        let mut results = self.results();
        for stage in stages {
            add_stage(&mut results.stages, &stage.name, stage.seconds);
        }
    }
}

fn cost(plans: &[ExperimentPlan]) -> f64 {
    total_cost(&search::all_candidates(plans))
}

fn group<T>(
    items: impl Iterator<Item = T>,
    belong_together: impl Fn(&T, &T) -> bool,
) -> Vec<Vec<T>> {
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        match groups
            .iter_mut()
            .find(|group| belong_together(&group[0], &item))
        {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
}

fn for_each<T: Sync>(items: &[T], in_parallel: bool, work: impl Fn(&T) + Sync + Send) {
    if in_parallel {
        items.par_iter().with_max_len(1).for_each(work)
    } else {
        items.iter().for_each(work)
    }
}
