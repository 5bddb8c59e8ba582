//! A family's parameters for one table, by rules that keep each fit within its work.

use std::sync::Arc;

use serde_json::{Value, json};
use tablab_format::learner::Learner;
use tablab_format::model::Trial;
use tablab_format::recipe::Params;

use super::shape::Shape;
use super::text_linear::TextLinear;
use crate::base::{Estimator, FeatureKind, Hyperparameters};
use crate::estimators::{boosting, forest, linear, mlp};
use crate::math::round_to_digits;

/// The efforts past the default give each of their fits this many times the work.
const THOROUGH: f64 = 3.0;
pub const DEFAULT_EFFORT: usize = 3;
const MAX_ROUNDS: f64 = 1500.0;
const MIN_ROUNDS: f64 = 60.0;
const MIN_STEPS: f64 = 20.0;
const MIN_PASSES: f64 = 8.0;
/// A candidate whose fewest rounds take this many budgets is left out.
const MAX_OVERRUN: f64 = 4.0;
/// A symmetric tree chooses from about this many features at most.
const MAX_DRAWN_FEATURES: f64 = 24.0;
/// From this many rows, finer bins pay for their search.
const MANY_ROWS: usize = 5000;
/// From this many classes, each has few rows, and a text's terms need a weaker penalty.
const MANY_CLASSES: usize = 11;

#[derive(Debug, Clone, Copy)]
pub enum Family {
    /// The penalty is that of scikit-learn's `alpha`, or `1 / C`.
    Linear {
        rows_of_penalty: f64,
    },
    TextLinear {
        c: f64,
    },
    LeafWise {
        max_leaves: usize,
        min_leaf: usize,
        is_random: bool,
    },
    Symmetric {
        depth: usize,
        random_strength: f64,
    },
    ExtraTrees {
        n_trees: usize,
    },
    Network {
        n_units: usize,
        n_layers: usize,
    },
}

/// The forms of the columns that a candidate takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Inputs {
    Plain,
    Clipped,
    ForTrees,
    /// They split off one level at a time, so they lean on the target statistics.
    ForSymmetricTrees,
    Terms,
}

impl Inputs {
    fn takes(self, kind: FeatureKind) -> bool {
        let is_for_trees = matches!(self, Self::ForTrees | Self::ForSymmetricTrees);
        match (kind, self) {
            (FeatureKind::Number, _) => is_for_trees || self == Self::Plain,
            (FeatureKind::ClippedNumber, _) => matches!(self, Self::Clipped | Self::Terms),
            (FeatureKind::Category { .. } | FeatureKind::TextTerms, Self::Terms) => true,
            (FeatureKind::TextTerms, _) | (_, Self::Terms) => false,
            (FeatureKind::Category { n_levels }, Self::ForTrees) => n_levels <= 255,
            (FeatureKind::Category { n_levels }, _) => n_levels <= 50,
            (FeatureKind::TargetStatistic { .. }, Self::ForSymmetricTrees) => true,
            (FeatureKind::TargetStatistic { n_levels }, _) => n_levels >= 20,
            (FeatureKind::Frequency, _) => is_for_trees,
            (FeatureKind::PairStatistic | FeatureKind::ReducedText, _) => true,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Plan {
    /// The lowest that tries it.
    pub effort: usize,
    family: Family,
    inputs: Inputs,
    on_logarithm: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fitting {
    /// Each fold's fit stops early by its held-out rows, and all are kept.
    StoppedEarly,
    /// Each fold's fit is kept.
    Bagged,
    /// The folds only score it, and one more fit on all the rows is kept.
    Refitted,
}

pub struct Candidate {
    pub trial: Trial,
    pub estimator: Arc<dyn Estimator>,
    /// The indices of its features.
    pub inputs: Vec<usize>,
    pub fitting: Fitting,
    pub takes_logarithm: bool,
    /// Beside the other candidates', to weigh progress by.
    pub work: f64,
    pub seed: u64,
}

/// One candidate's table.
struct Sizes<'a> {
    shape: &'a Shape,
    n_features: f64,
    budget: f64,
    /// It is tried whatever its work, so that every table gets a model.
    is_needed: bool,
}

impl Plan {
    pub const fn new(effort: usize, family: Family, inputs: Inputs) -> Self {
        Self {
            effort,
            family,
            inputs,
            on_logarithm: false,
        }
    }

    /// It fits the target's logarithm, if the target has a long tail.
    pub const fn on_logarithm(self) -> Self {
        Self {
            on_logarithm: true,
            ..self
        }
    }

    /// `None` if it does not suit the table.
    pub fn candidate(self, shape: &Shape, seed: u64) -> Option<Candidate> {
        let mut inputs = Vec::from_iter(0..shape.kinds.len());
        inputs.retain(|&input| self.inputs.takes(shape.kinds[input]));
        if inputs.is_empty() || (self.inputs == Inputs::Terms && !shape.has_text()) {
            return None;
        }
        let thoroughness = if self.effort > DEFAULT_EFFORT {
            THOROUGH
        } else {
            1.0
        };
        let sizes = Sizes {
            shape,
            n_features: inputs.len() as f64,
            budget: shape.budget() * thoroughness,
            is_needed: self.inputs == Inputs::Plain,
        };
        let (mut title, learner, params) = self.family.describe(&sizes)?;
        let params = Params::from_iter(params.as_object()?.clone());
        let takes_logarithm = self.on_logarithm && shape.has_long_tail;
        if takes_logarithm {
            title += ", on the logarithm";
        }
        let (fitting, work) = match self.family {
            Family::Linear { .. } => (Fitting::Refitted, 0.1),
            Family::TextLinear { .. } => (Fitting::Refitted, 1.0),
            Family::ExtraTrees { .. } => (Fitting::Bagged, 0.5),
            _ => (Fitting::StoppedEarly, 1.0),
        };
        Some(Candidate {
            estimator: self.family.estimator(learner, &params, shape),
            trial: Trial::new(title, learner, params),
            inputs,
            fitting,
            takes_logarithm,
            work: work * thoroughness,
            seed,
        })
    }
}

impl Family {
    /// Its title, its learner and its parameters. `None` if it would take too much work.
    fn describe(self, sizes: &Sizes) -> Option<(String, Learner, Value)> {
        let shape = sizes.shape;
        let n_rows = shape.n_rows as f64;
        let n_outputs = shape.n_outputs() as f64;
        // A node's search of its bins costs as much as many rows do.
        let rows_and_bins = n_rows + 1000.0;
        let linear = if shape.n_classes == 0 {
            Learner::Linear
        } else {
            Learner::Logistic
        };
        Some(match self {
            Self::Linear { rows_of_penalty } => {
                let title = format!("{}, penalty {rows_of_penalty} / rows", linear.title());
                let n_steps =
                    sizes.repeats(n_rows * (sizes.n_features + 10.0) * n_outputs, MIN_STEPS)?;
                let penalty = short(rows_of_penalty / n_rows);
                let params = json!({ "penalty": penalty, "max_iter": n_steps.min(100.0) as u64 });
                (title, linear, params)
            }
            Self::TextLinear { c } => {
                let c = text_cost(c, shape);
                let title = format!("{} on the words, C = {c}", linear.title());
                (
                    title,
                    linear,
                    json!({ "penalty": short(1.0 / (c * n_rows)) }),
                )
            }
            Self::LeafWise {
                max_leaves,
                min_leaf,
                is_random,
            } => {
                let mut params =
                    sizes.rounds(rows_and_bins * (sizes.n_features + 8.0) * n_outputs)?;
                params["max_leaves"] = json!(max_leaves);
                params["min_leaf"] = json!(min_leaf.min(shape.n_rows.div_ceil(30)));
                params["max_bins"] = json!(if shape.n_rows < MANY_ROWS { 128 } else { 255 });
                params["feature_fraction"] = json!(0.5);
                params["subsample"] = json!(if is_random { 1.0 } else { 0.8 });
                params["splitter"] = json!(if is_random { "random" } else { "best" });
                let thresholds = if is_random { ", random thresholds" } else { "" };
                let title = format!("Leaf-wise boosting, {max_leaves} leaves{thresholds}");
                (title, Learner::Boosting, params)
            }
            Self::Symmetric {
                depth,
                random_strength,
            } => {
                let fraction = short((MAX_DRAWN_FEATURES / sizes.n_features).min(0.5));
                let of_features = 2.5 * fraction * sizes.n_features * n_outputs.min(1.6);
                let mut params =
                    sizes.rounds(rows_and_bins * (of_features + 12.0 + 6.0 * n_outputs))?;
                params["grow_policy"] = json!("symmetric");
                params["max_depth"] = json!(depth);
                params["max_bins"] = json!(if shape.n_rows < MANY_ROWS { 64 } else { 128 });
                params["feature_fraction"] = json!(fraction);
                params["subsample"] = json!(0.8);
                params["l2"] = json!(3);
                params["random_strength"] = json!(random_strength);
                (
                    format!("Symmetric boosting, depth {depth}"),
                    Learner::Boosting,
                    params,
                )
            }
            Self::ExtraTrees { n_trees } => {
                // Each leaf holds a number for every output.
                let min_leaf = (n_rows * n_outputs.sqrt() / 1000.0).ceil().max(2.0);
                let params = json!({
                    "trees": n_trees,
                    "splitter": "random",
                    "sample": "all",
                    "min_leaf": min_leaf as u64,
                    "feature_fraction": short((12.0 / sizes.n_features).min(0.5)),
                    "max_bins": 64,
                });
                (
                    format!("Extremely randomised trees, {n_trees} to a fold"),
                    Learner::Forest,
                    params,
                )
            }
            Self::Network { n_units, n_layers } => {
                let inner_weights = ((n_layers - 1) * n_units) as f64;
                let n_weights = n_units as f64 * (sizes.n_features + inner_weights + n_outputs);
                let n_passes = sizes.repeats(0.2 * n_rows * (n_weights + 1000.0), MIN_PASSES)?;
                let params = json!({
                    "hidden_units": n_units,
                    "hidden_layers": n_layers,
                    "learning_rate": if n_layers * n_units > 100 { 0.003 } else { 0.01 },
                    "max_iter": n_passes.min(100.0) as u64,
                    "early_stopping": 6,
                });
                (
                    format!("Neural network, {n_layers} × {n_units} units"),
                    Learner::Mlp,
                    params,
                )
            }
        })
    }

    fn estimator(self, learner: Learner, params: &Params, shape: &Shape) -> Arc<dyn Estimator> {
        let params = &Hyperparameters::new(learner, params);
        match self {
            Self::Linear { .. } if shape.n_classes == 0 => {
                Arc::new(linear::LinearRegression::new(params))
            }
            Self::Linear { .. } => Arc::new(linear::LogisticRegression::new(params)),
            Self::TextLinear { c } => Arc::new(TextLinear {
                c: text_cost(c, shape),
            }),
            Self::LeafWise { .. } | Self::Symmetric { .. } => boosting::estimator(params),
            Self::ExtraTrees { .. } => forest::estimator(params),
            Self::Network { .. } => Arc::new(mlp::MultilayerPerceptron::new(params)),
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

impl Sizes<'_> {
    /// How often the budget pays for `work`, and at least `least`.
    fn repeats(&self, work: f64, least: f64) -> Option<f64> {
        let affordable = (self.budget / work).floor();
        (self.is_needed || affordable * MAX_OVERRUN >= least).then_some(affordable.max(least))
    }

    /// Boosting's rounds. The fewer there is room for, the higher its learning rate.
    fn rounds(&self, work_of_round: f64) -> Option<Value> {
        let n_rounds = self.repeats(work_of_round, MIN_ROUNDS)?.min(MAX_ROUNDS);
        let learning_rate = short((25.0 / n_rounds).clamp(0.07, 0.25));
        Some(json!({
            "trees": n_rounds as u64,
            "learning_rate": learning_rate,
            "early_stopping": (2.5 / learning_rate).ceil() as u64,
        }))
    }
}

fn short(number: f64) -> f64 {
    let mut rounded = [number];
    round_to_digits(&mut rounded, 2);
    rounded[0]
}
