//! Bagging: the mean of one learner's fits on many bootstrap samples.

use tablab_format::model::{Predictor, outputs};

use super::member::{Members, combine, fit_all};
use crate::base::{
    Estimator, FitResult, FoldData, Hyperparameters, OutOfBag, OutOfBagSums, Tags, downcast_all,
};
use crate::dataset::RowKeys;
use crate::error::FitError;
use crate::progress::Progress;
use crate::random::{Purpose, Random, derive_seed};

#[derive(Debug, Clone, PartialEq)]
pub struct Bagging {
    /// One, for either kind of target.
    members: Members,
    n_estimators: usize,
    max_samples: f64,
}

impl Bagging {
    pub(crate) fn new(params: &Hyperparameters, members: Members) -> Self {
        Self {
            members,
            n_estimators: params.integer("n_estimators"),
            max_samples: params.real("max_samples"),
        }
    }

    /// How often each training row is in the sample numbered `index`.
    fn counts(&self, data: &FoldData, index: usize) -> Vec<u32> {
        let mut random = Random::new(derive_seed(data.seed, index as u64), Purpose::Subsample);
        let n_rows = data.rows.len();
        let n_draws = (n_rows as f64 * self.max_samples).round().max(1.0) as usize;
        let mut counts = vec![0; n_rows];
        (0..n_draws).for_each(|_| counts[random.below(n_rows)] += 1);
        counts
    }
}

impl Estimator for Bagging {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn cost(&self) -> f64 {
        // Each sample is binned or scaled afresh.
        self.n_estimators as f64 * (self.members.cost() + 2.0)
    }

    fn max_training_rows(&self) -> Option<usize> {
        self.members.max_training_rows()
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        Ok(self.fit_many(&[self], data, progress)?.swap_remove(0))
    }

    /// Fewer fits are a prefix of more.
    fn shares_fit_with(&self, other: &dyn Estimator) -> bool {
        let shares =
            |other: &Self| self.members == other.members && self.max_samples == other.max_samples;
        other.downcast().is_some_and(shares)
    }

    fn fit_many(
        &self,
        candidates: &[&dyn Estimator],
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Vec<FitResult>, FitError> {
        let candidates: Vec<&Self> = downcast_all(candidates);
        let most = candidates.iter().map(|one| one.n_estimators).max();
        let member = &self.members.for_target(data)[0];
        // A member that holds rows out must keep the copies of a row on one side.
        let keys = match data.keys {
            RowKeys::None => RowKeys::Groups((0..data.target.values().len() as u64).collect()),
            keys => keys.clone(),
        };
        let fit = |index: usize, progress: &Progress| {
            let mut rows = Vec::new();
            for (&row, count) in data.rows.iter().zip(self.counts(data, index)) {
                rows.extend(std::iter::repeat_n(row, count as usize));
            }
            let mut sample = data.with_rows(&rows);
            sample.keys = &keys;
            sample.seed = derive_seed(!data.seed, index as u64);
            member.fit(&sample, progress)
        };
        let fits = fit_all(&vec![member; most.unwrap_or(0)], progress, &fit)?;
        if candidates.len() == 1 {
            return Ok(vec![combine(fits, None)]);
        }
        let result = |candidate: &&Self| combine(fits[..candidate.n_estimators].to_vec(), None);
        Ok(candidates.iter().map(result).collect())
    }

    fn out_of_bag(
        &self,
        predictor: &Predictor,
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Option<OutOfBag>, FitError> {
        let Predictor::Combination(model) = predictor else {
            return Ok(None);
        };
        let n_classes = data.target.n_classes();
        let n_columns = n_classes.max(1);
        let mut sums = OutOfBagSums::new(data);
        let features = sums.features(data);
        for (index, stored) in model.members.iter().enumerate() {
            let counts = self.counts(data, index);
            let mut rows = Vec::from_iter(0..sums.positions.len() as u32);
            rows.retain(|&row| counts[sums.positions[row as usize]] == 0);
            let compiled = self.members.for_target(data)[0].compile(stored, data);
            let values = compiled.predict_parallel(&features, &rows, n_columns, progress)?;
            for (&row, values) in rows.iter().zip(values.chunks(n_columns)) {
                sums.add(row as usize, &values[n_columns - outputs(n_classes)..]);
            }
            progress.advance(1.0 / model.members.len() as f64)?;
        }
        Ok(Some(sums.finish(data)))
    }
}
