//! Voting: the mean of several learners' numbers or probabilities.

use super::member::{Members, combine, fit_each};
use crate::base::{Estimator, FitResult, FoldData, Tags};
use crate::error::FitError;
use crate::progress::Progress;

#[derive(Debug, Clone, PartialEq)]
pub struct Voting(pub(crate) Members);

impl Estimator for Voting {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn cost(&self) -> f64 {
        self.0.cost()
    }

    fn max_training_rows(&self) -> Option<usize> {
        self.0.max_training_rows()
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let fits = fit_each(self.0.for_target(data), data, progress)?;
        Ok(combine(fits, None))
    }
}
