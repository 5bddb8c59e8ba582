//! AdaBoost for numbers: AdaBoost.R2 with a linear loss (Drucker, 1997).

use tablab_format::model::{Predictor, Tree, WeightedMedian};

use super::{AdaBoost, MIN_ERROR, Rounds, normalise};
use crate::base::FoldData;
use crate::error::FitError;
use crate::estimators::forest::samples::fixed_point_scale;
use crate::math::{dot, exp_negative, max_abs};
use crate::progress::Progress;
use crate::random::{Purpose, Random};
use crate::tree::binning::BinnedData;
use crate::tree::criterion::{Criterion, SquaredError, Subtraction};
use crate::tree::depth_first::DepthFirstTreeBuilder;
use crate::tree::fixed_point::Sample;

pub fn boost(
    params: &AdaBoost,
    data: &FoldData,
    binned: &BinnedData,
    progress: &Progress,
) -> Result<Rounds, FitError> {
    let y = data.target.gather(data.rows);
    let (offset, unit) = fixed_point_scale(&y);
    let targets = Vec::from_iter(y.iter().map(|y| ((y - offset) / unit).round() as i64));
    let tree_params = params.tree_params(data);
    let criterion = SquaredError::new(offset, unit, Subtraction::new(binned, &tree_params));
    let mut builder = DepthFirstTreeBuilder::<_>::new(binned, tree_params, criterion);
    let mut random = Random::new(data.seed, Purpose::Subsample);
    let mut weights = vec![1.0; y.len()];
    let mut rounds = Rounds::default();
    for round in 0..params.n_estimators {
        normalise(&mut weights);
        let counts = weighted_bootstrap(&weights, &mut random);
        let sample = |row: usize| SquaredError::sample(targets[row], counts[row], row as u32);
        let fill = |samples: &mut Vec<Sample>| {
            samples.clear();
            samples.extend((0..y.len()).filter(|&row| counts[row] > 0).map(sample));
        };
        let tree = builder.build(fill, data.seed, progress)?;
        let error = |row: usize| (tree.values[tree.leaf(binned, row)] - y[row]).abs();
        let mut losses: Vec<f64> = (0..y.len()).map(error).collect();
        let max_loss = max_abs(&losses).max(f64::MIN_POSITIVE);
        losses.iter_mut().for_each(|loss| *loss /= max_loss);
        let error = dot(&weights, &losses);

        let odds = (1.0 - error) / error.max(MIN_ERROR);
        let is_useful = odds > 1.0 + MIN_ERROR;
        let weight = if is_useful {
            params.learning_rate * libm::log(odds)
        } else {
            1.0
        };
        if is_useful || round == 0 {
            let stored = tree.store(binned, tree_params.max_depth);
            rounds.push(stored, weight.max(f64::MIN_POSITIVE), 1)?;
        }
        if !is_useful || error == 0.0 {
            break;
        }
        for (of_row, loss) in weights.iter_mut().zip(losses) {
            *of_row *= exp_negative(weight * (loss - 1.0));
        }
        progress.advance(1.0 / params.n_estimators as f64)?;
    }
    Ok(rounds)
}

/// Draws as many rows as there are, in proportion to `weights`, and counts how often each comes up.
/// Sums of exponential gaps give the draws already sorted, so one pass places them all.
fn weighted_bootstrap(weights: &[f64], random: &mut Random) -> Vec<u32> {
    let mut total = 0.0;
    let mut next_draw = || {
        total -= libm::log(1.0 - random.unit());
        total
    };
    let draws: Vec<f64> = weights.iter().map(|_| next_draw()).collect();
    let span = next_draw();
    let mut counts = vec![0; weights.len()];
    let mut row = 0;
    let mut reach = weights[0] * span;
    for draw in draws {
        while draw > reach && row + 1 < weights.len() {
            row += 1;
            reach += weights[row] * span;
        }
        counts[row] += 1;
    }
    counts
}

pub fn predictor(trees: Vec<Tree>, weights: &[f64]) -> Predictor {
    let mut model = WeightedMedian::default();
    model.trees = trees;
    model.weights = weights.to_vec();
    Predictor::WeightedMedian(model)
}
