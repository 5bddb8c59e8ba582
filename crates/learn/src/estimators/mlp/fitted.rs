//! Predicting with a network, one row at a time, so that the units that are off cost nothing.

use tablab_format::model::{Linear, Network};

use crate::base::{BATCH_ROWS, BatchFn, BatchPredictor, FittedEstimator, Tags, inverse_link};
use crate::dataset::FeatureBlock;
use crate::dataset::for_each_term;
use crate::math::add_scaled;

/// This many weights take as long as a typical model's prediction.
const WEIGHTS_PER_PREDICTION: f64 = 5000.0;

impl FittedEstimator for Network {
    fn tags(&self) -> Tags {
        Tags::NUMERIC
    }

    fn compile(&self, _: &[bool], n_classes: usize) -> Box<dyn BatchPredictor> {
        Box::new(NetworkPredictor {
            layers: self.layers.iter().map(Layer::new).collect(),
            n_classes,
        })
    }

    fn prediction_cost(&self) -> f64 {
        (self.n_numbers() as f64 / WEIGHTS_PER_PREDICTION).max(1.0)
    }

    fn n_numbers(&self) -> usize {
        let units = self.layers.iter().flat_map(|layer| &layer.weights);
        units.map(Vec::len).sum()
    }
}

struct Layer {
    biases: Vec<f64>,
    /// A row for each input.
    weights: Vec<f64>,
}

impl Layer {
    fn new(stored: &Linear) -> Self {
        let of_input = |input: usize| stored.weights.iter().map(move |of_unit| of_unit[input]);
        Self {
            biases: stored.intercepts.clone(),
            weights: (0..stored.weights[0].len()).flat_map(of_input).collect(),
        }
    }

    fn add_input(&self, input: usize, value: f64, outputs: &mut [f64]) {
        add_scaled(outputs, value, &self.weights[input * outputs.len()..]);
    }
}

struct NetworkPredictor {
    layers: Vec<Layer>,
    n_classes: usize,
}

impl BatchPredictor for NetworkPredictor {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let mut inputs = Vec::new();
        let mut outputs = Vec::new();
        let mut raw = vec![0.0; tablab_format::model::outputs(self.n_classes) * BATCH_ROWS];
        Box::new(move |rows, into| {
            for (place, &row) in rows.iter().enumerate() {
                let first = &self.layers[0];
                outputs.clone_from(&first.biases);
                let add_term = |term, value| first.add_input(term, value, &mut outputs);
                for_each_term(features, row, add_term);
                for layer in &self.layers[1..] {
                    std::mem::swap(&mut inputs, &mut outputs);
                    outputs.clone_from(&layer.biases);
                    for (input, &value) in inputs.iter().enumerate() {
                        if value > 0.0 {
                            layer.add_input(input, value, &mut outputs);
                        }
                    }
                }
                for (of_output, &score) in raw.chunks_mut(BATCH_ROWS).zip(&outputs) {
                    of_output[place] = score;
                }
            }
            inverse_link(&raw, self.n_classes, into);
        })
    }

    fn rows_per_task(&self) -> usize {
        BATCH_ROWS
    }
}
