//! What leave-one-out can afford.

use tablab_format::note::InputError;
use tablab_format::recipe::{Experiment, Params, SplitOptions, Threshold};
use tablab_learn::base::FoldData;
use tablab_learn::pipeline::Pipeline;

use super::candidates;
use super::task::LearningTask;
use crate::error::bail;
use crate::{limits, text};

/// The candidates of an experiment in which each row is a fold. The learner's initial sweep is
/// passed over: it would turn the one fit of least squares into thousands.
pub fn candidates(
    experiment: &Experiment,
    split: &SplitOptions,
) -> Result<Vec<Params>, InputError> {
    if let Some(Threshold::BestFor(_)) = experiment.threshold {
        bail!(
            "With leave-one-out, a `threshold` would be chosen again for every row. Give it a \
             probability, or give `split.folds` a number."
        );
    }
    let mut experiment = experiment.clone();
    if let Some(param) = experiment.initial_sweep_param() {
        experiment.params.shift_remove(param);
    }
    let as_one_fold = SplitOptions {
        folds: 1,
        ..split.clone()
    };
    candidates::expand(&experiment, &as_one_fold)
}

/// The fits that cross-validating `pipelines` takes, if they are within the limit.
pub fn n_fits(task: &LearningTask, pipelines: &[Pipeline]) -> Result<usize, InputError> {
    let rows = &task.partition.train;
    let dataset = task.dataset(0);
    let data = FoldData::new(&dataset, rows);
    let takes_one_fit = |pipeline: &&Pipeline| pipeline.leaves_one_out_in_one_fit(&data);
    let n_quick = pipelines.iter().filter(takes_one_fit).count();
    let n_slow = pipelines.len() - n_quick;
    let n_refits = n_slow.saturating_mul(rows.len());
    if n_refits > limits::FITS {
        bail!(
            "Leave-one-out would fit {} once for each of {}, which is over the limit of {} fits. \
             Only least squares with no missing values takes one fit. Use 10 folds, or lower \
             `split.sample`.",
            text::count(n_slow, "candidate"),
            text::count(rows.len(), "training row"),
            limits::FITS
        );
    }
    Ok(n_quick + n_refits)
}
