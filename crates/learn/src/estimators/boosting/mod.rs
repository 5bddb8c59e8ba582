//! Histogram-based gradient boosting, as in LightGBM and CatBoost: the rounds, and early stopping.

mod booster;
mod fitted;
mod fitted_symmetric;
mod leaf_wise;
mod loss;
mod params;
mod symmetric;

use std::sync::Arc;

use tablab_format::model::Predictor;

use self::booster::Booster;
use self::leaf_wise::LeafWiseRounds;
pub use self::params::GradientBoosting;
use self::params::Growth;
use self::symmetric::SymmetricRounds;
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, Tags, downcast_all};
use crate::error::FitError;
use crate::limits;
use crate::progress::Progress;
use crate::tree::binning::BinnedData;
use crate::tree::histogram::FeatureGroup;

const DEFAULT_SYMMETRIC_DEPTH: usize = 6;

/// One way to grow a round's trees.
trait Rounds {
    /// Grows and keeps the trees of one round. Returns how many numbers they add to the model.
    fn boost(&mut self, booster: &mut Booster, progress: &Progress) -> Result<usize, FitError>;

    /// The model of the first rounds, and the gain from each feature's splits.
    fn model(&self, base: Vec<f64>, n_rounds: usize) -> (Predictor, Vec<f64>);
}

/// Boosting whose trees are symmetric, or have random splits.
#[derive(Debug, Clone, Copy, PartialEq)]
struct BoostingWithGrowth(GradientBoosting, Growth);

/// The estimator for all of the learner's parameters.
pub fn estimator(params: &Hyperparameters) -> Arc<dyn Estimator> {
    let mut boosting = GradientBoosting::new(params);
    let growth = Growth::new(params);
    if growth == Growth::PLAIN {
        return Arc::new(boosting);
    }
    if growth.is_symmetric && params.optional_integer("max_depth").is_none() {
        boosting.max_depth = DEFAULT_SYMMETRIC_DEPTH;
    }
    Arc::new(BoostingWithGrowth(boosting, growth))
}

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
        let wanted_rounds = Vec::from_iter(candidates.iter().map(|own| own.n_rounds));
        fit_rounds(self, &Growth::PLAIN, &wanted_rounds, data, progress)
    }
}

impl Estimator for BoostingWithGrowth {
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
        let shares = |other: &Self| self.1 == other.1 && self.0.shares_fit_with(&other.0);
        other.downcast().is_some_and(shares)
    }

    fn fit_many(
        &self,
        candidates: &[&dyn Estimator],
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Vec<FitResult>, FitError> {
        let candidates: Vec<&Self> = downcast_all(candidates);
        let wanted_rounds = Vec::from_iter(candidates.iter().map(|own| own.0.n_rounds));
        fit_rounds(&self.0, &self.1, &wanted_rounds, data, progress)
    }
}

/// Gives a model for each of `wanted_rounds`.
fn fit_rounds(
    params: &GradientBoosting,
    growth: &Growth,
    wanted_rounds: &[usize],
    data: &FoldData,
    progress: &Progress,
) -> Result<Vec<FitResult>, FitError> {
    let max_rounds = wanted_rounds.iter().copied().max().unwrap_or(1);
    let binned = BinnedData::cached(data, params.max_bins);
    let mut booster = Booster::new(params, data);
    let groups;
    let mut rounds: Box<dyn Rounds> = match booster.baseline.len() {
        _ if !growth.is_symmetric => {
            groups = FeatureGroup::all(&binned);
            Box::new(LeafWiseRounds::new(&booster, growth, &binned, &groups))
        }
        1 => Box::new(SymmetricRounds::<2>::new(&booster, growth, &binned)?),
        _ => Box::new(SymmetricRounds::<4>::new(&booster, growth, &binned)?),
    };
    let mut validation_losses = Vec::new();
    let mut n_numbers = 0;
    let mut n_done = 0;
    while n_done < max_rounds {
        n_numbers += rounds.boost(&mut booster, progress)?;
        n_done += 1;
        if n_numbers > limits::MODEL_NUMBERS {
            return Err(FitError::TooLarge);
        }
        if let Some(loss) = booster.validation_loss() {
            validation_losses.push(loss);
            if n_done - best_round(&validation_losses) >= params.early_stopping_rounds {
                break;
            }
        }
        progress.advance(1.0 / max_rounds as f64)?;
    }
    let kept_rounds = |&n_rounds: &usize| match validation_losses.len() {
        0 => n_rounds,
        done => best_round(&validation_losses[..n_rounds.min(done)]),
    };
    let model = |n_rounds| (rounds.model(booster.baseline.clone(), n_rounds), n_rounds);
    let models = Vec::from_iter(wanted_rounds.iter().map(kept_rounds).map(model));
    // Its buffers make room for the predictions.
    drop(rounds);
    let result = |((predictor, gains), n_rounds): ((Predictor, _), usize)| {
        let raw_predictions = if n_rounds == n_done {
            booster.raw_predictions(data.target.n_classes() == 0)
        } else {
            Vec::new()
        };
        FitResult {
            gains,
            raw_predictions,
            ..predictor.into()
        }
    };
    Ok(models.into_iter().map(result).collect())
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
