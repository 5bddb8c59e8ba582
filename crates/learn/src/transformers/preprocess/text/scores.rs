//! A text as the scores of a linear model of its terms.

use std::sync::Arc;

use rayon::prelude::*;
use tablab_format::model::Derivation;

use super::project;
use crate::base::inner_folds::folds_by_keys;
use crate::dataset::{CsrMatrix, FeatureBlock, SparseFeatures};
use crate::dual_descent::{DualDescent, DualLoss, SparseRows};
use crate::error::FitError;
use crate::math::round_to_digits;
use crate::transformers::preprocess::builder::Builder;

const N_FOLDS: usize = 5;
const N_PASSES: usize = 5;
const COST_FOR_CLASSES: f64 = 2.0;
const COST_FOR_NUMBERS: f64 = 0.3;
const WEIGHT_DIGITS: i32 = 4;

/// A training row is scored by a fit on the other folds, so that its own target is not in its
/// feature. Returns the new values.
pub fn add_scores(
    builder: &mut Builder,
    input: usize,
    matrix: &Arc<CsrMatrix>,
) -> Result<Vec<usize>, FitError> {
    let training = builder.training;
    let progress = builder.progress;
    let block = FeatureBlock::Sparse(SparseFeatures::Csr(Arc::clone(matrix)));
    let x = SparseRows::new(&[block], training.rows, 1.0);
    let solver = DualDescent {
        loss: DualLoss::Smooth,
        c: match training.target.n_classes() {
            0 => COST_FOR_NUMBERS,
            _ => COST_FOR_CLASSES,
        },
        n_passes: N_PASSES,
    };
    let fit = |positions: &[usize]| {
        let progress = progress.subtask(0.0);
        solver.fit(&x, positions, training.target, training.seed, &progress)
    };
    let folds = folds_by_keys(training, builder.keys, N_FOLDS);
    let of_folds = folds.par_iter().map(|fold| fit(&fold.train));
    let of_folds: Vec<_> = of_folds.collect::<Result<_, _>>()?;
    let whole = fit(&Vec::from_iter(0..training.rows.len()))?;

    let n_outputs = whole.intercepts.len();
    builder.check_room(n_outputs)?;
    let mut values = Vec::new();
    for (output, mut weights) in whole.weights.into_iter().enumerate() {
        round_to_digits(&mut weights, WEIGHT_DIGITS);
        let offset = whole.intercepts[output];
        let rows = 0..matrix.n_rows() as u32;
        let mut scores = Vec::from_iter(rows.map(|row| project(matrix, row, &weights, offset)));
        if let Some(first) = of_folds.first() {
            // In time order the earliest rows are never held out, and have no past to be scored by.
            for &row in training.rows {
                scores[row as usize] = first.intercepts[output];
            }
        }
        for (fold, model) in folds.iter().zip(&of_folds) {
            for row in fold.held_out.iter().map(|&at| training.rows[at]) {
                let weights = &model.weights[output];
                scores[row as usize] = project(matrix, row, weights, model.intercepts[output]);
            }
        }
        let name = match n_outputs {
            1 => "text score".to_owned(),
            _ => format!("text score {}", output + 1),
        };
        let projection = Derivation::Projection {
            input,
            weights,
            offset,
            name,
        };
        values.push(builder.add_computed(projection, FeatureBlock::dense(scores)));
    }
    Ok(values)
}
