//! Histogram-based gradient boosting, as in LightGBM: the rounds, and early stopping.

mod booster;
mod fitted;
mod loss;
mod params;

use tablab_format::model::{BoostedTrees, Predictor};

use self::booster::Booster;
pub use self::params::GradientBoosting;
use crate::base::{Estimator, FitResult, FoldData, Tags, downcast_all};
use crate::error::FitError;
use crate::limits;
use crate::progress::Progress;
use crate::tree::binning::BinnedData;
use crate::tree::histogram::FeatureGroup;
use crate::tree::nodes::{StoredTree, collect_trees};

impl Estimator for GradientBoosting {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn cost(&self) -> f64 {
        self.n_rounds as f64 * 3.0
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        Ok(self.fit_many(&[self], data, progress)?.swap_remove(0))
    }

    /// Fewer rounds are a prefix of more.
    fn shares_fit_with(&self, other: &dyn Estimator) -> bool {
        let resized = |other: &Self| Self {
            n_rounds: self.n_rounds,
            ..*other
        };
        other.downcast().map(resized) == Some(*self)
    }

    fn fit_many(
        &self,
        candidates: &[&dyn Estimator],
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Vec<FitResult>, FitError> {
        let candidates: Vec<&Self> = downcast_all(candidates);
        let wanted_rounds = candidates.iter().map(|candidate| candidate.n_rounds);
        let max_rounds = wanted_rounds.clone().max().unwrap_or(1);
        let binned = BinnedData::cached(data, self.max_bins);
        let groups = FeatureGroup::all(&binned);
        let mut booster = Booster::new(self, data, &binned, &groups);
        let mut stored = Vec::new();
        let mut validation_losses = Vec::new();
        let mut n_numbers = 0;
        for round in 1..=max_rounds {
            let trees = booster.boost_one_round(progress)?;
            n_numbers += trees.iter().map(StoredTree::n_numbers).sum::<usize>();
            if n_numbers > limits::MODEL_NUMBERS {
                return Err(FitError::TooLarge);
            }
            stored.extend(trees);
            if let Some(loss) = booster.validation_loss() {
                validation_losses.push(loss);
                if round - best_round(&validation_losses) >= self.early_stopping_rounds {
                    break;
                }
            }
            progress.advance(1.0 / max_rounds as f64)?;
        }
        let result = |n_rounds: usize| {
            let kept_rounds = match validation_losses.len() {
                0 => n_rounds,
                done => best_round(&validation_losses[..n_rounds.min(done)]),
            };
            let base = booster.baseline.clone();
            let kept = stored[..kept_rounds * base.len()].iter().cloned();
            let (trees, gains) = collect_trees(kept, binned.features.len());
            let raw_predictions = if trees.len() == stored.len() {
                booster.raw_predictions(data.target.n_classes() == 0)
            } else {
                Vec::new()
            };
            FitResult {
                gains,
                raw_predictions,
                ..Predictor::Boosting(BoostedTrees { base, trees }).into()
            }
        };
        Ok(wanted_rounds.map(result).collect())
    }
}

/// The first round with the lowest loss, counted from 1.
fn best_round(losses: &[f64]) -> usize {
    let lower = |best: usize, round: usize| {
        if losses[round] < losses[best] {
            round
        } else {
            best
        }
    };
    1 + (0..losses.len()).fold(0, lower)
}
