//! Fitting one candidate on each inner fold.

use std::sync::OnceLock;

use rayon::prelude::*;
use tablab_format::model::{FittedMember, Predictor};

use super::MemberFn;
use super::candidate::{Candidate, Fitting};
use super::file_size::{json_bytes, shorten};
use crate::base::FoldData;
use crate::base::inner_folds::inner_folds;
use crate::dataset::Target;
use crate::error::FitError;
use crate::estimators::ensemble::MemberEstimator;
use crate::progress::Progress;
use crate::random::derive_seed;

struct Fold {
    train: Vec<u32>,
    held_out: Vec<u32>,
    /// The two together, and the positions of the held-out rows among them.
    both: Vec<u32>,
    validation: Vec<usize>,
}

/// There are none with one row, group or time.
pub struct InnerFolds(Vec<Fold>);

impl InnerFolds {
    /// The last `n_fitted` of `n_folds`. In time order, those have the most training rows.
    pub fn new(data: &FoldData, n_folds: usize, n_fitted: usize) -> Self {
        let rows_at =
            |positions: &[usize]| Vec::from_iter(positions.iter().map(|&at| data.rows[at]));
        let mut folds = Vec::new();
        for fold in inner_folds(data, data.rows, n_folds)
            .iter()
            .rev()
            .take(n_fitted)
        {
            let train = rows_at(&fold.train);
            let held_out = rows_at(&fold.held_out);
            folds.push(Fold {
                both: [&train[..], &held_out].concat(),
                validation: (train.len()..train.len() + held_out.len()).collect(),
                train,
                held_out,
            });
        }
        Self(folds)
    }

    /// One fold's after another.
    pub fn held_out_rows(&self) -> Vec<u32> {
        self.0
            .iter()
            .flat_map(|fold| fold.held_out.clone())
            .collect()
    }
}

/// A candidate's fits, whose mean is its model.
pub struct Bag {
    pub fits: Vec<FittedMember>,
    /// Its predictions for [`InnerFolds::held_out_rows`], one row after another.
    pub out_of_fold: Vec<f64>,
    n_bytes: OnceLock<usize>,
}

struct BagFitter<'a> {
    candidate: &'a Candidate,
    member: MemberEstimator,
    data: &'a FoldData<'a>,
    logarithms: Option<Target>,
}

impl Bag {
    pub fn fit(
        candidate: &Candidate,
        member: MemberFn,
        data: &FoldData,
        InnerFolds(folds): &InnerFolds,
        progress: &Progress,
    ) -> Result<Self, FitError> {
        let logarithms = data.target.values().iter().map(|&y| libm::log(y));
        let fitter = BagFitter {
            candidate,
            member: member(candidate.estimator.clone()),
            data,
            logarithms: (candidate.takes_logarithm).then(|| Target::Numeric(logarithms.collect())),
        };
        let is_refitted = candidate.fitting == Fitting::Refitted || folds.is_empty();
        let share = 1.0 / (folds.len() + usize::from(is_refitted)) as f64;
        let fit_fold = |(index, fold): (usize, &Fold)| {
            let progress = progress.subtask(share);
            let fit = match candidate.fitting {
                Fitting::StoppedEarly => fitter.fit(&fold.both, &fold.validation, index, &progress),
                _ => fitter.fit(&fold.train, &[], index, &progress),
            }?;
            let predictions = fitter.predict(&fit, &fold.held_out, &progress)?;
            Ok(((!is_refitted).then_some(fit), predictions))
        };
        let tasks = folds.par_iter().enumerate().with_max_len(1);
        let by_fold: Vec<_> = tasks.map(fit_fold).collect::<Result<_, FitError>>()?;
        let mut bag = Self {
            fits: Vec::new(),
            out_of_fold: Vec::new(),
            n_bytes: OnceLock::new(),
        };
        for (fit, predictions) in by_fold {
            bag.fits.extend(fit);
            bag.out_of_fold.extend(predictions);
        }
        if is_refitted {
            let progress = progress.subtask(share);
            bag.fits
                .push(fitter.fit(data.rows, &[], folds.len(), &progress)?);
        }
        Ok(bag)
    }

    /// Of its fits in a model file.
    pub fn n_bytes(&self) -> usize {
        *self.n_bytes.get_or_init(|| json_bytes(&self.fits))
    }
}

impl BagFitter<'_> {
    /// Each `index` has a seed of its own.
    fn fit(
        &self,
        rows: &[u32],
        validation: &[usize],
        index: usize,
        progress: &Progress,
    ) -> Result<FittedMember, FitError> {
        let inputs = &self.candidate.inputs;
        let features = inputs
            .iter()
            .map(|&input| self.data.features()[input].clone());
        let mut data = self
            .data
            .with_features(features.collect(), rows, validation);
        data.seed = derive_seed(derive_seed(data.seed, self.candidate.seed), index as u64);
        data.target = self.logarithms.as_ref().unwrap_or(data.target);
        let mut fit = self.member.fit(&data, progress)?.stored;
        fit.inputs = Some(inputs.clone());
        shorten(&mut fit.predictor);
        if self.logarithms.is_some() {
            fit.predictor = Predictor::Exp(Box::new(fit.predictor));
        }
        Ok(fit)
    }

    fn predict(
        &self,
        fit: &FittedMember,
        rows: &[u32],
        progress: &Progress,
    ) -> Result<Vec<f64>, FitError> {
        let n_columns = self.data.target.n_classes().max(1);
        let compiled = self.member.compile(fit, self.data);
        compiled.predict_parallel(self.data.features(), rows, n_columns, progress)
    }
}
