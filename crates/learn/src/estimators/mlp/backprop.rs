//! The network's loss on a batch, and its gradient. All the parameters lie in one vector.

use std::ops::Range;

use tablab_format::model::{Linear, Network, outputs};

use super::examples::Examples;
use super::products::{COLUMNS, multiply, multiply_transposed, sum};
use crate::math::softmax;
use crate::random::Random;

/// Where a layer's parameters are. Its weights have a row for each unit.
struct Layer {
    n_inputs: usize,
    n_units: usize,
    weights: Range<usize>,
    biases: Range<usize>,
}

pub struct Backprop<'a> {
    examples: &'a Examples,
    layers: Vec<Layer>,
    /// The first layer's weights of the indicators, with a row for each. They are looked up, not
    /// multiplied.
    embeddings: Range<usize>,
    /// The weights come first, and then the biases, which have no penalty.
    pub n_weights: usize,
    pub n_params: usize,
    /// The inputs and then each layer's outputs, with a row for each unit.
    activations: Vec<Vec<f32>>,
    /// The gradient in one layer's outputs, and room for that in its inputs.
    deltas: [Vec<f32>; 2],
    /// One example's values for the first layer's units.
    of_example: Vec<f32>,
}

impl<'a> Backprop<'a> {
    pub fn new(examples: &'a Examples, hidden: &[usize]) -> Self {
        let n_outputs = outputs(examples.class_weights.len());
        let sizes = [&[examples.dense_terms.len()], hidden, &[n_outputs]].concat();
        let mut end = 0;
        let mut next = |length: usize| {
            end += length;
            end - length..end
        };
        let embeddings = next(examples.indicator_terms.len() * hidden[0]);
        let layer = |pair: &[usize]| Layer {
            n_inputs: pair[0],
            n_units: pair[1],
            weights: next(pair[0] * pair[1]),
            biases: 0..0,
        };
        let mut layers: Vec<Layer> = sizes.windows(2).map(layer).collect();
        let n_weights = next(0).end;
        layers
            .iter_mut()
            .for_each(|one| one.biases = next(one.n_units));
        Self {
            examples,
            layers,
            embeddings,
            n_weights,
            n_params: end,
            activations: vec![Vec::new(); sizes.len()],
            deltas: Default::default(),
            of_example: vec![0.0; hidden[0]],
        }
    }

    /// Glorot's uniform draw, as in scikit-learn. The outputs start from `output_biases`.
    pub fn initial_params(&self, output_biases: &[f64], random: &mut Random) -> Vec<f32> {
        let mut params = vec![0.0; self.n_params];
        for (index, layer) in self.layers.iter().enumerate() {
            let embeddings = if index == 0 {
                self.embeddings.clone()
            } else {
                0..0
            };
            let n_inputs = layer.n_inputs + embeddings.len() / layer.n_units;
            let bound = (6.0 / (n_inputs + layer.n_units) as f64).sqrt();
            for at in embeddings
                .chain(layer.weights.clone())
                .chain(layer.biases.clone())
            {
                params[at] = (bound * (2.0 * random.unit() - 1.0)) as f32;
            }
        }
        for (param, &bias) in params.iter_mut().rev().zip(output_biases.iter().rev()) {
            *param = bias as f32;
        }
        params
    }

    /// The summed loss of `batch`. It leaves what [`Self::backward`] needs.
    pub fn forward(&mut self, params: &[f32], batch: &[usize]) -> f64 {
        let width = batch.len().next_multiple_of(COLUMNS);
        let inputs = &mut self.activations[0];
        inputs.resize(self.layers[0].n_inputs * width, 0.0);
        for (column, &example) in batch.iter().enumerate() {
            for (input, &value) in self.examples.numbers(example).iter().enumerate() {
                inputs[input * width + column] = value;
            }
        }
        for (index, layer) in self.layers.iter().enumerate() {
            let (before, after) = self.activations.split_at_mut(index + 1);
            let outputs = &mut after[0];
            outputs.resize(layer.n_units * width, 0.0);
            let weights = &params[layer.weights.clone()];
            let weight = |unit: usize, input: usize| weights[unit * layer.n_inputs + input];
            multiply(weight, &before[index], width, outputs);
            if index == 0 && !self.embeddings.is_empty() {
                for (column, &example) in batch.iter().enumerate() {
                    self.of_example.fill(0.0);
                    for &indicator in self.examples.indicators(example) {
                        add(
                            &mut self.of_example,
                            &params[indicator as usize * layer.n_units..],
                        );
                    }
                    for (unit, value) in self.of_example.iter().enumerate() {
                        outputs[unit * width + column] += value;
                    }
                }
            }
            let floor = if index + 1 < self.layers.len() {
                0.0
            } else {
                f32::MIN
            };
            for (of_unit, &bias) in outputs.chunks_mut(width).zip(&params[layer.biases.clone()]) {
                for value in of_unit {
                    *value = if *value + bias < floor {
                        floor
                    } else {
                        *value + bias
                    };
                }
            }
        }
        self.loss(batch, width)
    }

    /// Also writes the gradient of the mean loss in the raw scores. The padding gets none.
    fn loss(&mut self, batch: &[usize], width: usize) -> f64 {
        let raw = &self.activations[self.layers.len()];
        let class_weights = &self.examples.class_weights;
        let n_outputs = raw.len() / width;
        let deltas = &mut self.deltas[0];
        deltas.clear();
        deltas.resize(raw.len(), 0.0);
        // Of two classes, the first has a fixed score of 0.
        let mut scores = vec![0.0; class_weights.len().max(1)];
        let first = scores.len() - n_outputs;
        let mut total = 0.0;
        for (column, &example) in batch.iter().enumerate() {
            let y = self.examples.y[example];
            scores[0] = 0.0;
            for (output, score) in scores[first..].iter_mut().enumerate() {
                *score = f64::from(raw[output * width + column]);
            }
            let mut weight = 1.0;
            if class_weights.is_empty() {
                scores[0] -= y;
                total += 0.5 * scores[0] * scores[0];
            } else {
                weight = class_weights[y as usize];
                let of_true_class = scores[y as usize];
                total += weight * (softmax(&mut scores) - of_true_class);
                scores[y as usize] -= 1.0;
            }
            for (output, score) in scores[first..].iter().enumerate() {
                // Subnormal numbers would slow every product that they enter.
                let delta = if score.abs() < 1e-12 {
                    0.0
                } else {
                    weight * score
                };
                deltas[output * width + column] = (delta / batch.len() as f64) as f32;
            }
        }
        total
    }

    /// Writes the gradient of the mean loss of the batch that last went forward.
    pub fn backward(&mut self, params: &[f32], batch: &[usize], gradient: &mut [f32]) {
        let width = batch.len().next_multiple_of(COLUMNS);
        for (index, layer) in self.layers.iter().enumerate().rev() {
            let inputs = &self.activations[index];
            let [deltas, earlier] = &mut self.deltas;
            multiply_transposed(deltas, inputs, width, &mut gradient[layer.weights.clone()]);
            for (bias, of_unit) in gradient[layer.biases.clone()]
                .iter_mut()
                .zip(deltas.chunks(width))
            {
                *bias = sum(of_unit);
            }
            if index > 0 {
                let weights = &params[layer.weights.clone()];
                let weight = |input: usize, unit: usize| weights[unit * layer.n_inputs + input];
                earlier.resize(inputs.len(), 0.0);
                multiply(weight, deltas, width, earlier);
                for (delta, &input) in earlier.iter_mut().zip(inputs) {
                    *delta = if input > 0.0 { *delta } else { 0.0 };
                }
                std::mem::swap(deltas, earlier);
            }
        }
        if self.embeddings.is_empty() {
            return;
        }
        gradient[self.embeddings.clone()].fill(0.0);
        let n_units = self.of_example.len();
        for (column, &example) in batch.iter().enumerate() {
            for (unit, value) in self.of_example.iter_mut().enumerate() {
                *value = self.deltas[0][unit * width + column];
            }
            for &indicator in self.examples.indicators(example) {
                add(
                    &mut gradient[indicator as usize * n_units..],
                    &self.of_example,
                );
            }
        }
    }

    /// In the target's own units. An indicator that no example set has no weight.
    pub fn to_model(&self, params: &[f32], n_terms: usize) -> Network {
        let widen = |values: &[f32]| Vec::from_iter(values.iter().copied().map(f64::from));
        let mut model = Network::default();
        for layer in &self.layers {
            let weights = &params[layer.weights.clone()];
            let of_unit = |unit: usize| widen(&weights[unit * layer.n_inputs..][..layer.n_inputs]);
            model.layers.push(Linear {
                intercepts: widen(&params[layer.biases.clone()]),
                weights: (0..layer.n_units).map(of_unit).collect(),
            });
        }
        for (unit, weights) in model.layers[0].weights.iter_mut().enumerate() {
            let of_numbers = std::mem::replace(weights, vec![0.0; n_terms]);
            for (&term, weight) in self.examples.dense_terms.iter().zip(of_numbers) {
                weights[term] = weight;
            }
            for (indicator, &term) in self.examples.indicator_terms.iter().enumerate() {
                weights[term] = f64::from(params[indicator * self.of_example.len() + unit]);
            }
        }
        let scaling = self.examples.target_scaling;
        let last = &mut model.layers[self.layers.len() - 1];
        for (intercept, weights) in last.intercepts.iter_mut().zip(&mut last.weights) {
            *intercept = *intercept * scaling.std + scaling.mean;
            weights.iter_mut().for_each(|weight| *weight *= scaling.std);
        }
        model
    }
}

fn add(into: &mut [f32], values: &[f32]) {
    into.iter_mut()
        .zip(values)
        .for_each(|(into, value)| *into += value);
}
