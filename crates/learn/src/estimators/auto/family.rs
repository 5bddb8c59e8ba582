//! Each family's parameters for one table, by rules that keep a fit within its work.

use std::sync::Arc;

use serde_json::{Value, json};
use tablab_format::learner::Learner;
use tablab_format::model::Trial;

use super::shape::{MANY_ROWS, Shape};
use super::text_linear::TextLinear;
use crate::base::{Estimator, Hyperparameters};
use crate::estimators::{boosting, forest, linear, mlp};
use crate::math::round_to_digits;

const MIN_ROUNDS: f64 = 60.0;
const MAX_ROUNDS: f64 = 1500.0;
/// A candidate whose fewest rounds take this many budgets is left out.
const MAX_OVERRUN: f64 = 4.0;
/// A node's search of its bins costs as much as this many more rows would.
const ROWS_OF_BINS: f64 = 1000.0;
/// From this many classes, each has few rows, and a text's terms need a weaker penalty.
const MANY_CLASSES: usize = 11;

#[derive(Debug, Clone, Copy)]
pub enum Family {
    /// `alpha` is scikit-learn's, or its `1 / C`.
    Linear {
        alpha: f64,
    },
    TextLinear {
        c: f64,
    },
    LeafWise {
        max_leaves: usize,
    },
    RandomLeafWise {
        max_leaves: usize,
    },
    Symmetric {
        depth: usize,
        random_strength: f64,
    },
    ExtraTrees {
        n_trees: usize,
    },
    Network {
        n_layers: usize,
        n_units: usize,
    },
}

impl Family {
    /// `None` if it would take too much work.
    pub fn trial(self, sizes: &Sizes) -> Option<Trial> {
        let linear = match sizes.shape.n_classes {
            0 => Learner::Linear,
            _ => Learner::Logistic,
        };
        let (title, learner, params) = match self {
            Self::Linear { alpha } => {
                let title = format!("{}, penalty {alpha} / rows", linear.title());
                (title, linear, sizes.linear(alpha))
            }
            Self::TextLinear { c } => {
                let c = text_cost(c, sizes.shape);
                let title = format!("{} on the words, C = {c}", linear.title());
                let params = json!({ "penalty": short(1.0 / (c * sizes.n_rows())) });
                (title, linear, params)
            }
            Self::LeafWise { max_leaves } => {
                let title = format!("Leaf-wise boosting, {max_leaves} leaves");
                let mut params = sizes.leaf_wise(max_leaves, 8)?;
                params["subsample"] = json!(0.8);
                (title, Learner::Boosting, params)
            }
            Self::RandomLeafWise { max_leaves } => {
                let title = format!("Leaf-wise boosting, {max_leaves} leaves, random thresholds");
                let mut params = sizes.leaf_wise(max_leaves, 3)?;
                params["splitter"] = json!("random");
                (title, Learner::Boosting, params)
            }
            Self::Symmetric {
                depth,
                random_strength,
            } => {
                let title = format!("Symmetric boosting, depth {depth}");
                (
                    title,
                    Learner::Boosting,
                    sizes.symmetric(depth, random_strength)?,
                )
            }
            Self::ExtraTrees { n_trees } => {
                let title = format!("Extremely randomised trees, {n_trees} to a fold");
                (title, Learner::Forest, sizes.extra_trees(n_trees))
            }
            Self::Network { n_layers, n_units } => {
                let title = format!("Neural network, {n_layers} × {n_units} units");
                (title, Learner::Mlp, sizes.network(n_layers, n_units)?)
            }
        };
        let params = params.as_object()?.clone().into_iter().collect();
        Some(Trial::new(title, learner, params))
    }

    pub fn estimator(self, trial: &Trial, shape: &Shape) -> Arc<dyn Estimator> {
        let params = &Hyperparameters::new(trial.learner, &trial.params);
        match self {
            Self::Linear { .. } if shape.n_classes == 0 => {
                Arc::new(linear::LinearRegression::new(params))
            }
            Self::Linear { .. } => Arc::new(linear::LogisticRegression::new(params)),
            Self::TextLinear { c } => Arc::new(TextLinear {
                c: text_cost(c, shape),
            }),
            Self::ExtraTrees { .. } => forest::estimator(params),
            Self::Network { .. } => Arc::new(mlp::MultilayerPerceptron::new(params)),
            _ => boosting::estimator(params),
        }
    }
}

/// The squared error pulls harder on the weights than the log loss does.
fn text_cost(c: f64, shape: &Shape) -> f64 {
    match shape.n_classes {
        0 => c / 10.0,
        MANY_CLASSES.. => c * 5.0,
        _ => c,
    }
}

/// One candidate's table, and the work that each of its fits may take. The formulas for the work of
/// a round or a pass follow measured times.
pub struct Sizes<'a> {
    pub shape: &'a Shape,
    pub n_features: f64,
    pub budget: f64,
}

impl Sizes<'_> {
    fn n_rows(&self) -> f64 {
        self.shape.n_rows as f64
    }

    fn n_outputs(&self) -> f64 {
        self.shape.n_outputs() as f64
    }

    /// How often the budget pays for `work`, and at least `least`.
    fn repeats(&self, work: f64, least: f64) -> Option<f64> {
        let affordable = (self.budget / work).floor();
        (affordable * MAX_OVERRUN >= least).then_some(affordable.max(least))
    }

    /// It is tried whatever its work, so that every table gets a model.
    fn linear(&self, alpha: f64) -> Value {
        let work_of_step = self.n_rows() * (self.n_features + 10.0) * self.n_outputs();
        json!({
            "penalty": short(alpha / self.n_rows()),
            "max_iter": (self.budget / work_of_step).clamp(20.0, 40.0) as u64,
        })
    }

    /// The fewer rounds there is room for, the higher the learning rate.
    fn boosting(&self, work_of_row: f64) -> Option<Value> {
        let work_of_round = (self.n_rows() + ROWS_OF_BINS) * work_of_row;
        let n_rounds = self.repeats(work_of_round, MIN_ROUNDS)?.min(MAX_ROUNDS);
        let learning_rate = short((25.0 / n_rounds).clamp(0.07, 0.25));
        Some(json!({
            "trees": n_rounds as u64,
            "learning_rate": learning_rate,
            "early_stopping": (2.0 / learning_rate).ceil() as u64,
        }))
    }

    fn leaf_wise(&self, max_leaves: usize, min_leaf: usize) -> Option<Value> {
        let n_rows = self.shape.n_rows;
        let mut params = self.boosting((self.n_features + 8.0) * self.n_outputs())?;
        params["max_leaves"] = json!(max_leaves);
        params["min_leaf"] = json!(min_leaf.min(n_rows.div_ceil(30)));
        params["max_bins"] = json!(if n_rows < MANY_ROWS { 128 } else { 255 });
        params["feature_fraction"] = json!(0.5);
        Some(params)
    }

    fn symmetric(&self, depth: usize, random_strength: f64) -> Option<Value> {
        let fraction = self.share_of_features(24.0);
        let of_features = 2.5 * fraction * self.n_features * self.n_outputs().min(1.6);
        let mut params = self.boosting(of_features + 12.0 + 6.0 * self.n_outputs())?;
        params["grow_policy"] = json!("symmetric");
        params["max_depth"] = json!(depth);
        params["max_bins"] = json!(if self.shape.n_rows < MANY_ROWS {
            64
        } else {
            128
        });
        params["feature_fraction"] = json!(fraction);
        params["subsample"] = json!(0.8);
        params["l2"] = json!(3);
        params["random_strength"] = json!(random_strength);
        Some(params)
    }

    /// The leaves grow with the rows and the outputs, so that the model's size does not.
    fn extra_trees(&self, n_trees: usize) -> Value {
        let min_leaf = (self.n_rows() * self.n_outputs().sqrt() / 1000.0).ceil();
        json!({
            "trees": n_trees,
            "splitter": "random",
            "sample": "all",
            "min_leaf": min_leaf.max(2.0) as u64,
            "feature_fraction": self.share_of_features(12.0),
            "max_bins": 64,
        })
    }

    fn network(&self, n_layers: usize, n_units: usize) -> Option<Value> {
        let inner_weights = ((n_layers - 1) * n_units) as f64;
        let n_weights = n_units as f64 * (self.n_features + inner_weights + self.n_outputs());
        let n_passes = self.repeats(0.2 * self.n_rows() * (n_weights + 1000.0), 8.0)?;
        Some(json!({
            "hidden_units": n_units,
            "hidden_layers": n_layers,
            "learning_rate": if n_layers * n_units > 100 { 0.003 } else { 0.01 },
            "max_iter": n_passes.min(100.0) as u64,
            "early_stopping": 5,
        }))
    }

    /// About `count` of them. But a wide table's few useful features must come up often enough.
    fn share_of_features(&self, count: f64) -> f64 {
        short((count / self.n_features).clamp(0.15, 0.5))
    }
}

/// With two digits, so that the report's parameters can be read.
fn short(number: f64) -> f64 {
    let mut rounded = [number];
    round_to_digits(&mut rounded, 2);
    rounded[0]
}
