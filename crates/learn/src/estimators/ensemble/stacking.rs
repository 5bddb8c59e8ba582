//! Stacking: a linear model of several learners' out-of-fold predictions (Wolpert, 1992).

use tablab_format::model::{Linear, Predictor, outputs};

use super::member::{MemberEstimator, Members, combine, fit_each};
use crate::base::inner_folds::inner_folds;
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, Tags};
use crate::dataset::{Dataset, DenseFeature, FeatureBlock};
use crate::error::FitError;
use crate::estimators::linear::{ElasticNetParams, LinearRegression, LogisticRegression};
use crate::limits;
use crate::math::MeanStd;
use crate::progress::Progress;

const FINAL_PARAMS: ElasticNetParams = ElasticNetParams {
    penalty: None,
    l1_ratio: 0.0,
    max_iter: 500,
    tolerance: 1e-6,
};

#[derive(Debug, Clone, PartialEq)]
pub struct Stacking {
    members: Members,
    n_folds: usize,
}

/// The members' predictions for rows that they were not fitted on.
struct OutOfFold {
    rows: Vec<u32>,
    /// One for each output of each member.
    columns: Vec<Vec<f64>>,
}

impl Stacking {
    pub(crate) fn new(params: &Hyperparameters, members: Members) -> Self {
        Self {
            members,
            n_folds: params.integer("folds"),
        }
    }

    /// One fold at a time, so that only one set of fits is held.
    fn out_of_fold(&self, data: &FoldData, progress: &Progress) -> Result<OutOfFold, FitError> {
        let members = self.members.for_target(data);
        let n_outputs = outputs(data.target.n_classes());
        if (members.len() * n_outputs).saturating_mul(data.rows.len()) > limits::DENSIFIED_CELLS {
            return Err(FitError::TooLarge);
        }
        let mut all = OutOfFold {
            rows: Vec::new(),
            columns: vec![Vec::new(); members.len() * n_outputs],
        };
        let rows_at =
            |positions: &[usize]| Vec::from_iter(positions.iter().map(|&at| data.rows[at]));
        let folds = inner_folds(data, data.rows, self.n_folds);
        for fold in &folds {
            let train = rows_at(&fold.train);
            let held_out = rows_at(&fold.held_out);
            let progress = progress.subtask(1.0 / folds.len() as f64);
            let by_member =
                fit_and_predict(members, &data.with_rows(&train), &held_out, &progress)?;
            for (columns, values) in all.columns.chunks_mut(n_outputs).zip(by_member) {
                for row in values.chunks(values.len() / held_out.len()) {
                    // Of two classes, only the second has a column.
                    let outputs = columns.iter_mut().rev().zip(row.iter().rev());
                    outputs.for_each(|(column, &value)| column.push(value));
                }
            }
            all.rows.extend(held_out);
        }
        Ok(all)
    }
}

/// Each member's predictions for `held_out`, one row after another.
fn fit_and_predict(
    members: &[MemberEstimator],
    train: &FoldData,
    held_out: &[u32],
    progress: &Progress,
) -> Result<Vec<Vec<f64>>, FitError> {
    let features = Vec::from_iter(train.features().iter().map(|block| block.take(held_out)));
    let rows = Vec::from_iter(0..held_out.len() as u32);
    let n_columns = train.target.n_classes().max(1);
    let mut by_member = Vec::new();
    for (member, fit) in members.iter().zip(fit_each(members, train, progress)?) {
        let compiled = member.compile(&fit.stored, train);
        by_member.push(compiled.predict_parallel(&features, &rows, n_columns, progress)?);
    }
    Ok(by_member)
}

/// `None` without rows, which leaves the members' mean.
fn fit_final(
    out_of_fold: OutOfFold,
    data: &FoldData,
    progress: &Progress,
) -> Result<Option<Linear>, FitError> {
    if out_of_fold.rows.is_empty() {
        return Ok(None);
    }
    let has_classes = data.target.n_classes() > 0;
    let mut scalings = Vec::new();
    let mut features = Vec::new();
    for column in out_of_fold.columns {
        let mut scaling = MeanStd::of(&column);
        if has_classes {
            // Probabilities keep their units, so that the penalty is scikit-learn's.
            scaling.std = 1.0;
        }
        features.push(FeatureBlock::Dense(
            DenseFeature::new(column).scaled(scaling),
        ));
        scalings.push(scaling);
    }
    let dataset = Dataset::new(features, data.target.take(&out_of_fold.rows), data.seed);
    let rows = Vec::from_iter(0..out_of_fold.rows.len() as u32);
    let estimator: &dyn Estimator = if has_classes {
        &LogisticRegression(FINAL_PARAMS)
    } else {
        &LinearRegression(FINAL_PARAMS)
    };
    let fit = estimator.fit(&FoldData::new(&dataset, &rows), progress)?;
    let Predictor::Linear(mut linear) = fit.predictor else {
        return Err(FitError::NoStoredForm);
    };
    for (intercept, weights) in linear.intercepts.iter_mut().zip(&mut linear.weights) {
        for (weight, &MeanStd { mean, std }) in weights.iter_mut().zip(&scalings) {
            *weight = if std > 0.0 { *weight / std } else { 0.0 };
            *intercept -= *weight * mean;
        }
    }
    Ok(Some(linear))
}

impl Estimator for Stacking {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn cost(&self) -> f64 {
        self.n_folds as f64 * self.members.cost()
    }

    fn max_training_rows(&self) -> Option<usize> {
        self.members.max_training_rows()
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let last_share = 1.0 / self.n_folds as f64;
        let out_of_fold = self.out_of_fold(data, &progress.subtask(1.0 - last_share))?;
        let final_estimator = fit_final(out_of_fold, data, &progress.subtask(0.0))?;
        let members = self.members.for_target(data);
        let fits = fit_each(members, data, &progress.subtask(last_share))?;
        Ok(combine(fits, final_estimator))
    }
}
