//! A fitted pipeline's out-of-bag predictions.

use super::steps::Pipeline;
use super::stored::PipelineFit;
use crate::base::OutOfBag;
use crate::error::FitError;
use crate::progress::Progress;

impl Pipeline {
    /// `fit` is its own. `None` unless its estimator averages fits on bootstrap samples.
    pub fn out_of_bag(
        &self,
        fit: &PipelineFit,
        progress: &Progress,
    ) -> Result<Option<OutOfBag>, FitError> {
        let predictor = &fit.result.predictor;
        let data = fit.transformed.with_kept_rows();
        let found = self.estimator.out_of_bag(predictor, &data, progress)?;
        Ok(found.filter(|found| !found.rows.is_empty()))
    }
}
