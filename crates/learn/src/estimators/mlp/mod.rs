//! A multilayer perceptron of ReLU units. It is trained in `f32`, and predicts in `f64`.

mod adam;
mod backprop;
mod examples;
mod fitted;
mod products;

use tablab_format::model::{Predictor, outputs};

use self::adam::Adam;
use self::backprop::Backprop;
use self::examples::Examples;
use crate::base::{BATCH_ROWS, Estimator, FitResult, FoldData, Hyperparameters, Tags};
use crate::dataset::n_columns;
use crate::error::FitError;
use crate::limits;
use crate::progress::Progress;
use crate::random::{Purpose, Random};

/// Most fits stop early, at about this many passes.
const TYPICAL_PASSES: usize = 50;

#[derive(Debug, Clone, PartialEq)]
pub struct MultilayerPerceptron {
    hidden_layer_sizes: Vec<usize>,
    penalty: f64,
    learning_rate: f64,
    /// `None` depends on the rows of each fit.
    batch_size: Option<usize>,
    max_iter: usize,
    /// 0 is off.
    early_stopping_passes: usize,
    tolerance: f64,
}

impl MultilayerPerceptron {
    pub fn new(params: &Hyperparameters) -> Self {
        let n_layers = params.integer("hidden_layers");
        Self {
            hidden_layer_sizes: vec![params.integer("hidden_units"); n_layers],
            penalty: params.real("penalty"),
            learning_rate: params.real("learning_rate"),
            batch_size: params.optional_integer("batch_size"),
            max_iter: params.integer("max_iter"),
            early_stopping_passes: params.integer("early_stopping"),
            tolerance: params.real("tolerance"),
        }
    }

    fn n_weights(&self, n_terms: usize, n_outputs: usize) -> usize {
        let sizes = [&[n_terms], &self.hidden_layer_sizes[..], &[n_outputs]].concat();
        let of_layers = sizes.windows(2).map(|pair| pair[0].saturating_mul(pair[1]));
        of_layers.fold(0, usize::saturating_add)
    }

    /// The positions of the rows to train on, and of those to stop by.
    fn split(&self, data: &FoldData) -> (Vec<usize>, Vec<usize>) {
        let mut train = Vec::from_iter(0..data.rows.len());
        if self.early_stopping_passes == 0 {
            return (train, Vec::new());
        }
        let validation = data.validation_positions();
        train.retain(|position| validation.binary_search(position).is_err());
        (train, validation)
    }

    /// The best parameters, and whether it stopped before it had to.
    fn train(
        &self,
        network: &mut Backprop,
        data: &FoldData,
        progress: &Progress,
    ) -> Result<(Vec<f32>, bool), FitError> {
        let (mut train, validation) = self.split(data);
        let mut random = Random::new(data.seed, Purpose::Batches);
        let output_biases = match data.target.n_classes() {
            0 => vec![0.0],
            _ => data.target.prior_log_odds(data.rows),
        };
        let mut params = network.initial_params(&output_biases, &mut random);
        let mut penalties = vec![self.penalty as f32; network.n_weights];
        penalties.resize(params.len(), 0.0);
        let mut adam = Adam::new(self.learning_rate, penalties);
        let batch_size = self.batch_size.unwrap_or((train.len() / 16).clamp(8, 200));
        let n_batches = train.len().div_ceil(batch_size);

        let mut gradient = vec![0.0; params.len()];
        let mut best = Vec::new();
        let mut best_loss = f64::INFINITY;
        let mut n_stale_passes = 0;
        for pass in 0..self.max_iter {
            let share = self.progress_share(pass) / n_batches as f64;
            random.shuffle(&mut train);
            // The mean over a pass has little of the batches' noise, so the rate need not decay.
            let mut mean = vec![0.0; params.len()];
            for batch in train.chunks(batch_size) {
                network.forward(&params, batch);
                network.backward(&params, batch, &mut gradient);
                adam.step(&mut params, &gradient);
                for (mean, &param) in mean.iter_mut().zip(&params) {
                    *mean += f64::from(param);
                }
                progress.advance(share)?;
            }
            if !mean.iter().all(|sum| sum.is_finite()) {
                return Err(FitError::NetworkDiverged);
            }
            let mean = Vec::from_iter(mean.iter().map(|sum| (sum / n_batches as f64) as f32));
            if validation.is_empty() {
                best = mean;
                continue;
            }
            let batches = validation.chunks(BATCH_ROWS);
            let loss: f64 = batches.map(|batch| network.forward(&mean, batch)).sum();
            let loss = loss / validation.len() as f64;
            let has_improved = loss < best_loss - self.tolerance;
            n_stale_passes = if has_improved { 0 } else { n_stale_passes + 1 };
            if loss < best_loss || pass == 0 {
                best_loss = loss;
                best = mean;
            }
            if n_stale_passes >= self.early_stopping_passes {
                return Ok((best, true));
            }
        }
        Ok((best, validation.is_empty()))
    }

    /// With early stopping the end is not known, so each pass takes a share of what is left.
    fn progress_share(&self, pass: usize) -> f64 {
        if self.early_stopping_passes == 0 || self.max_iter <= TYPICAL_PASSES {
            return 1.0 / self.max_iter as f64;
        }
        let rate = 1.0 / TYPICAL_PASSES as f64;
        rate * libm::pow(1.0 - rate, pass as f64)
    }
}

impl Estimator for MultilayerPerceptron {
    fn tags(&self) -> Tags {
        Tags::NUMERIC
    }

    fn cost(&self) -> f64 {
        (self.max_iter.min(TYPICAL_PASSES) * self.n_weights(20, 1)) as f64 / 100.0
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let n_terms = n_columns(data.features());
        let n_weights = self.n_weights(n_terms, outputs(data.target.n_classes()));
        if n_weights > limits::NETWORK_WEIGHTS {
            return Err(FitError::TooManyWeights(n_weights));
        }
        let examples = Examples::new(data);
        let mut network = Backprop::new(&examples, &self.hidden_layer_sizes);
        let (params, converged) = self.train(&mut network, data, progress)?;
        Ok(FitResult {
            converged,
            ..Predictor::Network(network.to_model(&params, n_terms)).into()
        })
    }
}

#[cfg(test)]
mod tests;
