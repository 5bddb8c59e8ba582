//! Leave-one-out predictions from one fit, where that gives what a fit for each row would.

use super::exp::exponentiate;
use super::log_target::LogTargetRegressor;
use super::steps::Pipeline;
use crate::base::FoldData;
use crate::dataset::FeatureBlock;
use crate::error::FitError;
use crate::estimators::glm;
use crate::progress::Progress;

impl Pipeline {
    /// Whether it is least squares on terms that owe nothing to the rows that it is fitted on. A
    /// missing number would, as it takes their mean.
    pub fn leaves_one_out_in_one_fit(&self, data: &FoldData) -> bool {
        let is_incomplete = |block: &FeatureBlock| {
            let can_be_a_level = block.is_categorical() && self.preprocessor.is_none();
            matches!(block, FeatureBlock::Sparse(_))
                || (!can_be_a_level && data.rows.iter().any(|&row| block.is_missing(row)))
        };
        let estimator = self.log_target().map_or(self.estimator(), |own| &*own.0);
        estimator.is_least_squares()
            && self.preprocessor.iter().all(|own| own.has_fixed_span())
            && !data.features().iter().any(is_incomplete)
    }

    /// Each of the training rows' prediction from a fit on the others. It is `None` where one fit
    /// cannot give them, and a row's entry is `None` if that row needs a fit of its own.
    pub fn leave_one_out(
        &self,
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Option<Vec<Option<f64>>>, FitError> {
        if !self.leaves_one_out_in_one_fit(data) {
            return Ok(None);
        }
        let data = data.fit_transform(&self.transformers, progress)?;
        if self.log_target().is_none() {
            return glm::leave_one_out(&data, progress);
        }
        let logarithms = super::log_target::Logarithms::of(&data)?;
        let mut predictions = glm::leave_one_out(&logarithms.in_place_of(&data), progress)?;
        for prediction in predictions.iter_mut().flatten() {
            exponentiate(prediction.as_mut_slice());
        }
        Ok(predictions)
    }

    fn log_target(&self) -> Option<&LogTargetRegressor> {
        self.estimator().downcast()
    }
}
