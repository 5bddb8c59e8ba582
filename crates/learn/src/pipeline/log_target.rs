//! Fitting the target's logarithm, as scikit-learn's `TransformedTargetRegressor` does.

use std::sync::Arc;

use tablab_format::model::Predictor;

use super::exp::exponentiate;
use crate::base::{Cache, Estimator, FitResult, FoldData, OutOfBag, Tags, downcast_all};
use crate::dataset::Target;
use crate::error::FitError;
use crate::progress::Progress;

#[derive(Debug, Clone)]
pub struct LogTargetRegressor(pub Arc<dyn Estimator>);

impl PartialEq for LogTargetRegressor {
    fn eq(&self, other: &Self) -> bool {
        *self.0 == *other.0
    }
}

/// What a sweep shares: the logarithms, and a cache for whatever is made from them.
pub struct Logarithms {
    target: Target,
    cache: Arc<Cache>,
}

impl Logarithms {
    pub fn of(data: &FoldData) -> Result<Arc<Self>, FitError> {
        data.sweep_cache().get_or_compute((), || {
            if data.target.gather(data.rows).iter().any(|&y| y <= 0.0) {
                return Err(FitError::NoLogarithm);
            }
            let values = data.target.values().iter().map(|&y| libm::log(y));
            Ok(Self {
                target: Target::Numeric(values.collect()),
                cache: Arc::default(),
            })
        })
    }

    pub fn in_place_of<'a>(&'a self, data: &FoldData<'a>) -> FoldData<'a> {
        data.with_target(&self.target, Arc::clone(&self.cache))
    }
}

impl Estimator for LogTargetRegressor {
    fn tags(&self) -> Tags {
        self.0.tags()
    }

    fn cost(&self) -> f64 {
        self.0.cost()
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        Ok(self.fit_many(&[self], data, progress)?.swap_remove(0))
    }

    fn shares_fit_with(&self, other: &dyn Estimator) -> bool {
        let shares = |Self(other): &Self| self.0.shares_fit_with(other.as_ref());
        other.downcast().is_some_and(shares)
    }

    fn fit_many(
        &self,
        candidates: &[&dyn Estimator],
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Vec<FitResult>, FitError> {
        let candidates: Vec<&Self> = downcast_all(candidates);
        let inner: Vec<_> = candidates.iter().map(|own| own.0.as_ref()).collect();
        let logarithms = Logarithms::of(data)?;
        let results = self
            .0
            .fit_many(&inner, &logarithms.in_place_of(data), progress)?;
        let in_own_units = |mut result: FitResult| {
            for output in &mut result.raw_predictions {
                exponentiate(output);
            }
            FitResult {
                predictor: Predictor::Exp(Box::new(result.predictor)),
                ..result
            }
        };
        Ok(results.into_iter().map(in_own_units).collect())
    }

    fn precompute(&self, data: &FoldData, progress: &Progress) -> Result<(), FitError> {
        let logarithms = Logarithms::of(data)?;
        self.0.precompute(&logarithms.in_place_of(data), progress)
    }

    fn out_of_bag(
        &self,
        predictor: &Predictor,
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Option<OutOfBag>, FitError> {
        let Predictor::Exp(inner) = predictor else {
            return Ok(None);
        };
        let logarithms = Logarithms::of(data)?;
        let data = logarithms.in_place_of(data);
        let mut found = self.0.out_of_bag(inner, &data, progress)?;
        if let Some(found) = &mut found {
            exponentiate(found.predictions.as_mut_slice());
        }
        Ok(found)
    }

    fn is_lazy(&self) -> bool {
        self.0.is_lazy()
    }

    fn max_training_rows(&self) -> Option<usize> {
        self.0.max_training_rows()
    }
}
