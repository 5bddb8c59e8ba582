//! A linear machine on the terms of a text, as in LIBLINEAR. Past two classes, each is set against
//! the rest.

use tablab_format::model::{Linear, Predictor};

use super::calibration::{Margin, slope};
use crate::base::inner_folds::inner_folds;
use crate::base::{FitResult, FoldData};
use crate::dataset::for_each_term;
use crate::dual_descent::{DualDescent, DualLoss, SparseRows};
use crate::error::FitError;
use crate::math::softmax;
use crate::progress::Progress;

const N_PASSES: usize = 20;
/// The first of this many folds is held out to calibrate on.
const N_FOLDS: usize = 5;
const SLOPE_STEP: f64 = 1.1;
const N_SLOPES: i32 = 40;

/// For a number, `c` and `epsilon` are in standard deviations of the target.
pub fn fit(
    data: &FoldData,
    c: f64,
    epsilon: f64,
    progress: &Progress,
) -> Result<FitResult, FitError> {
    let x = SparseRows::new(data.features(), data.rows, 1.0);
    let solver = DualDescent {
        loss: DualLoss::Hinge { epsilon },
        c,
        n_passes: N_PASSES,
    };
    let fit = |positions: &[usize]| {
        solver.fit(
            &x,
            positions,
            data.target,
            data.seed,
            &progress.subtask(0.5),
        )
    };
    let mut model = fit(&Vec::from_iter(0..data.rows.len()))?;
    let folds = inner_folds(data, data.rows, N_FOLDS);
    if let Some(fold) = folds.first().filter(|_| data.target.n_classes() > 0) {
        let held_out = Vec::from_iter(fold.held_out.iter().map(|&at| data.rows[at]));
        let factor = log_odds_factor(&fit(&fold.train)?, data, &held_out);
        let weights = model.weights.iter_mut().flatten();
        (weights.chain(&mut model.intercepts)).for_each(|weight| *weight *= factor);
    }
    Ok(Predictor::Linear(model).into())
}

/// The factor of the decision values that minimises the log loss of `held_out`.
fn log_odds_factor(model: &Linear, data: &FoldData, held_out: &[u32]) -> f64 {
    let class_weights = data.target.compute_class_weights(data.rows);
    let mut rows = Vec::new();
    for &row in held_out {
        let mut scores = model.intercepts.clone();
        for_each_term(data.features(), row, |term, value| {
            for (score, weights) in scores.iter_mut().zip(&model.weights) {
                *score += value * weights[term];
            }
        });
        let class = data.target.values()[row as usize] as usize;
        let weight = class_weights.as_ref().map_or(1.0, |all| all[class]);
        rows.push((class, weight, scores));
    }
    if model.intercepts.len() == 1 {
        let margin = |(class, weight, scores): &(usize, f64, Vec<f64>)| Margin {
            margin: if *class == 1 { scores[0] } else { -scores[0] },
            weight: *weight,
        };
        return slope(&Vec::from_iter(rows.iter().map(margin)));
    }
    let loss_at = |factor: f64| {
        let loss = |(class, weight, scores): &(usize, f64, Vec<f64>)| {
            let mut scaled = Vec::from_iter(scores.iter().map(|score| factor * score));
            weight * (softmax(&mut scaled) - factor * scores[*class])
        };
        (rows.iter().map(loss).sum::<f64>(), factor)
    };
    let factors = (0..N_SLOPES).map(|step| 0.25 * libm::pow(SLOPE_STEP, f64::from(step)));
    let best = factors.map(loss_at).min_by(|a, b| a.0.total_cmp(&b.0));
    best.map_or(1.0, |(_, factor)| factor)
}
