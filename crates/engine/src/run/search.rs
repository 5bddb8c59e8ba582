//! Cross-validating the candidates of some experiments together, and picking each one's winner.

use tablab_format::report::CrossValidation;
use tablab_learn::FitError;
use tablab_learn::dataset::Predictions;
use tablab_learn::model_selection::{CrossValidator, ValidationResult, best_candidate};
use tablab_learn::pipeline::Pipeline;
use tablab_learn::progress::Progress;

use super::task_data::TaskData;
use crate::error::{EngineError, bail};
use crate::plan::ExperimentPlan;

/// Out-of-fold predictions are kept for every candidate up to this many numbers. Past it, the
/// winner's are made again.
const MAX_KEPT_PREDICTIONS: usize = 8_000_000;

/// An experiment after cross-validation.
pub struct SearchResult<'a> {
    pub plan: &'a ExperimentPlan<'a>,
    /// One for each candidate.
    pub scores: Vec<Result<Option<CrossValidation>, FitError>>,
    pub best_index: usize,
    /// The winner's predictions for one fold's held-out rows after another, if they are needed.
    pub out_of_fold: Option<Predictions>,
}

pub fn all_candidates(plans: &[ExperimentPlan]) -> Vec<Pipeline> {
    plans
        .iter()
        .flat_map(|plan| plan.pipelines.clone())
        .collect()
}

/// `plans` share a search. It gives a result for each.
pub fn search<'a>(
    data: &TaskData,
    plans: &'a [ExperimentPlan<'a>],
    progress: &Progress,
) -> Vec<Result<SearchResult<'a>, EngineError>> {
    let validator = CrossValidator {
        folds: &data.folds,
        evaluator: plans[0].evaluator,
        metric: plans[0].metric,
        threshold_metric: plans[0].threshold_metric,
    };
    let candidates = all_candidates(plans);
    let n_columns = data.dataset().target.n_classes().max(1);
    let per_candidate = data.task.partition.train.len().saturating_mul(n_columns);
    let n_with_room = (MAX_KEPT_PREDICTIONS / per_candidate).max(1);
    let scorer = validator.scorer();
    let are_needed =
        !scorer.pools_from_scores() || plans.iter().any(|plan| needs_predictions(data, plan));
    let keep_predictions = are_needed && candidates.len() <= n_with_room;
    let n_at_once = if scorer.ranks_by_all_predictions() {
        n_with_room
    } else {
        candidates.len()
    };
    let mut results = candidates.chunks(n_at_once).flat_map(|some| {
        let progress = progress.subtask(some.len() as f64 / candidates.len() as f64);
        validator.cross_validate(some, keep_predictions, &progress)
    });
    let conclude = |plan: &'a ExperimentPlan| {
        let of_plan = results.by_ref().take(plan.pipelines.len()).collect();
        SearchResult::new(data, plan, &validator, of_plan, progress)
    };
    plans.iter().map(conclude).collect()
}

fn needs_predictions(data: &TaskData, plan: &ExperimentPlan) -> bool {
    plan.threshold_metric.is_some() || data.task.partition.test.is_empty()
}

impl<'a> SearchResult<'a> {
    fn new(
        data: &TaskData,
        plan: &'a ExperimentPlan<'a>,
        validator: &CrossValidator,
        mut results: Vec<Result<ValidationResult, FitError>>,
        progress: &Progress,
    ) -> Result<Self, EngineError> {
        progress.check_cancelled()?;
        // If every candidate failed, the first one's error is the experiment's.
        let best_index = best_candidate(&results).unwrap_or(0);
        let best = results[best_index]
            .as_mut()
            .map_err(|error| error.clone())?;
        if best.cv.is_none() && plan.pipelines.len() > 1 {
            bail!(
                "No fold has rows varied enough to compute `{}`, so the sweep has no winner. Use \
                 fewer folds or another `metric`.",
                plan.metric.name()
            );
        }
        let mut by_fold = std::mem::take(&mut best.predictions);
        let unpooled = best.cv.as_mut().filter(|cv| cv.pooled.is_none());
        let is_needed = needs_predictions(data, plan);
        if by_fold.is_empty() && (is_needed || unpooled.is_some()) {
            by_fold =
                validator.cross_val_predict(&plan.pipelines[best_index], &progress.subtask(0.0))?;
        }
        if let Some(cv) = unpooled {
            cv.pooled = validator.scorer().pooled(&by_fold);
        }
        by_fold.retain(|_| is_needed);
        let scores = results.into_iter().map(|result| Ok(result?.cv));
        Ok(Self {
            plan,
            scores: scores.collect(),
            best_index,
            out_of_fold: Predictions::concat(&by_fold),
        })
    }

    pub fn best_pipeline(&self) -> &'a Pipeline {
        &self.plan.pipelines[self.best_index]
    }
}
