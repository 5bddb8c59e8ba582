//! Naive Bayes: a normal distribution for each number and smoothed counts for each category.

mod bernoulli;
mod multinomial;

use tablab_format::model::{Likelihood, NaiveBayes, Predictor};

use self::bernoulli::TwoValues;
use crate::base::{
    BatchFn, BatchPredictor, Estimator, FitResult, FittedEstimator, FoldData, Hyperparameters,
    Tags, TextForm,
};
use crate::dataset::{CategoricalFeature, DenseFeature, FeatureBlock, n_columns};
use crate::error::FitError;
use crate::limits;
use crate::math::{MeanStd, add_scaled, softmax};
use crate::progress::Progress;

/// Scaling lets one `var_smoothing` suit every feature.
const TAGS: Tags = Tags {
    requires_scaling: true,
    ..Tags::RAW
};

/// A class is nearly constant in a feature if another class has this many times its variance.
const VARIANCE_RATIO: f64 = 10.0;

/// scikit-learn's `GaussianNB` and `CategoricalNB` in one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MixedNaiveBayes {
    pub alpha: f64,
    pub var_smoothing: f64,
}

impl MixedNaiveBayes {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            alpha: params.real("alpha"),
            var_smoothing: params.real("var_smoothing"),
        }
    }

    fn gaussian(&self, feature: &DenseFeature, by_class: &[Vec<u32>]) -> Likelihood {
        let is_constant = feature.scaling().is_some_and(|scaling| scaling.std == 0.0);
        let known_values = |rows: &Vec<u32>| {
            let values = rows.iter().map(|&row| feature.value(row));
            Vec::from_iter(values.filter(|value| !value.is_nan()))
        };
        let values: Vec<Vec<f64>> = by_class.iter().map(known_values).collect();
        let moments = |known: &Vec<f64>| match known[..] {
            // With nothing to go on, a class is taken to be like the whole.
            [] => (0.0, 1.0),
            _ if is_constant => (0.0, 1.0),
            [first, ..] if known.iter().all(|&value| value == first) => (first, 0.0),
            _ => {
                let MeanStd { mean, std } = MeanStd::of(known);
                (mean, std * std)
            }
        };
        let (means, mut variances): (Vec<f64>, Vec<f64>) = values.iter().map(moments).unzip();

        // The density of a class that is constant has no bound, and would outvote all else.
        let largest = variances.iter().copied().fold(0.0, f64::max);
        let is_narrow = |variance: &f64| variance * VARIANCE_RATIO <= largest;
        if variances.iter().any(is_narrow)
            && let Some(two_values) = TwoValues::of(&values)
        {
            return two_values.likelihood(&values, self.alpha);
        }
        let positive = variances.iter().copied().filter(|&variance| variance > 0.0);
        let smallest = positive.reduce(f64::min).unwrap_or(0.0);
        for variance in &mut variances {
            *variance = variance.max(smallest) + self.var_smoothing.max(1e-100);
        }
        Likelihood::Normal { means, variances }
    }

    fn categorical(&self, feature: &CategoricalFeature, by_class: &[Vec<u32>]) -> Likelihood {
        let n_levels = feature.levels().len();
        let counts: Vec<Vec<u32>> = by_class.iter().map(|rows| feature.counts(rows)).collect();
        // A missing value is a level only if training had one.
        let has_missing = counts.iter().any(|of_class| of_class[n_levels] > 0);
        let n_seen = n_levels + usize::from(has_missing);
        let mut log_likelihoods = vec![vec![0.0; by_class.len()]; n_levels + 1];
        for (class, rows) in by_class.iter().enumerate() {
            let log_total = libm::log(rows.len() as f64 + self.alpha * n_seen as f64);
            for (level, &count) in log_likelihoods[..n_seen].iter_mut().zip(&counts[class]) {
                level[class] = libm::log(f64::from(count) + self.alpha) - log_total;
            }
        }
        Likelihood::Levels(log_likelihoods)
    }
}

impl Estimator for MixedNaiveBayes {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn text_form(&self) -> TextForm {
        TextForm::Terms
    }

    fn cost(&self) -> f64 {
        2.0
    }

    fn fit(&self, data: &FoldData, _: &Progress) -> Result<FitResult, FitError> {
        let n_numbers = n_columns(data.features()).saturating_mul(data.target.n_classes());
        if n_numbers > limits::MODEL_NUMBERS {
            return Err(FitError::TooLarge);
        }
        let by_class = data.target.strata(data.rows);
        let likelihood = |block: &FeatureBlock| match block {
            FeatureBlock::Dense(feature) => self.gaussian(feature, &by_class),
            FeatureBlock::Categorical(feature) => self.categorical(feature, &by_class),
            FeatureBlock::Sparse(terms) => multinomial::likelihood(terms, &by_class, self.alpha),
        };
        let priors = data.target.priors(data.rows);
        let model = NaiveBayes {
            log_priors: priors.into_iter().map(libm::log).collect(),
            evidence: data.features().iter().map(likelihood).collect(),
        };
        Ok(Predictor::NaiveBayes(model).into())
    }
}

impl FittedEstimator for NaiveBayes {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn compile(&self, _: &[bool], _: usize) -> Box<dyn BatchPredictor> {
        Box::new(self.clone())
    }
}

impl BatchPredictor for NaiveBayes {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let n_classes = self.log_priors.len();
        Box::new(move |rows, joint_log_likelihood| {
            for of_row in joint_log_likelihood.chunks_exact_mut(n_classes) {
                of_row.copy_from_slice(&self.log_priors);
            }
            for (likelihood, block) in self.evidence.iter().zip(features) {
                add_log_likelihood(likelihood, block, rows, n_classes, joint_log_likelihood);
            }
            for of_row in joint_log_likelihood.chunks_exact_mut(n_classes) {
                softmax(of_row);
            }
        })
    }
}

/// A missing number and an unseen level add nothing. Nor does the normal density's constant, which
/// the softmax would cancel.
fn add_log_likelihood(
    likelihood: &Likelihood,
    block: &FeatureBlock,
    rows: &[u32],
    n_classes: usize,
    into: &mut [f64],
) {
    match likelihood {
        Likelihood::Normal { means, variances } => {
            for (class, (mean, variance)) in means.iter().zip(variances).enumerate() {
                let log_variance = libm::log(*variance);
                for (&row, of_row) in rows.iter().zip(into.chunks_exact_mut(n_classes)) {
                    if !block.is_missing(row) {
                        let deviation = block.value(row) - mean;
                        of_row[class] -= 0.5 * (log_variance + deviation * deviation / variance);
                    }
                }
            }
        }
        Likelihood::Levels(log_likelihoods) => {
            for (&row, of_row) in rows.iter().zip(into.chunks_exact_mut(n_classes)) {
                if let FeatureBlock::Sparse(terms) = block {
                    multinomial::add_row(log_likelihoods, terms, row, of_row);
                } else if let Some(level) = log_likelihoods.get(block.value(row) as usize) {
                    add_scaled(of_row, 1.0, level);
                }
            }
        }
    }
}
