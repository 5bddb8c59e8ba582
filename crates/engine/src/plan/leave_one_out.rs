//! What leave-one-out can afford.

use tablab_format::note::InputError;
use tablab_format::recipe::{Experiment, Params, SplitOptions, Threshold};

use super::candidates;
use crate::error::bail;
use crate::{limits, text};

/// The candidates of an experiment in which each of `n_rows` rows is a fold.
pub fn candidates(
    experiment: &Experiment,
    split: &SplitOptions,
    n_rows: usize,
) -> Result<Vec<Params>, InputError> {
    if let Some(Threshold::BestFor(_)) = experiment.threshold {
        bail!(
            "With leave-one-out, a `threshold` would be chosen again for every row. Give it a \
             probability, or give `split.folds` a number."
        );
    }
    if n_rows > limits::FITS {
        bail!(
            "Leave-one-out fits `{}` once for each of {}, which is over the limit of {} fits. Use \
             10 folds, or lower `split.sample`.",
            experiment.learner.name(),
            text::count(n_rows, "training row"),
            limits::FITS
        );
    }
    let as_folds = SplitOptions {
        folds: n_rows as u32,
        ..split.clone()
    };
    candidates::expand(experiment, &as_folds)
}
