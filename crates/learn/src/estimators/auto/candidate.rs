//! A model to try: as the portfolio plans it, and as it is set up for one table.

use std::sync::Arc;

use tablab_format::model::Trial;

use super::family::{Family, Sizes};
use super::inputs::Inputs;
use super::shape::Shape;
use crate::base::Estimator;

pub const DEFAULT_EFFORT: usize = 3;
/// The efforts past the default give each of their fits this many times the work.
const THOROUGH: f64 = 3.0;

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
        let forms = match self.inputs {
            Inputs::Clipped if !shape.has_all_forms => Inputs::Plain,
            forms => forms,
        };
        inputs.retain(|&input| forms.takes(shape.kinds[input]));
        if inputs.is_empty() || (self.inputs == Inputs::Terms && !shape.has_text()) {
            return None;
        }
        let thoroughness = if self.effort > DEFAULT_EFFORT {
            THOROUGH
        } else {
            1.0
        };
        let mut trial = self.family.trial(&Sizes {
            shape,
            n_features: inputs.len() as f64,
            budget: shape.budget(inputs.len()) * thoroughness,
        })?;
        let takes_logarithm = self.on_logarithm && shape.has_long_tail;
        if takes_logarithm {
            trial.title += ", on the logarithm";
        }
        let (fitting, work) = match self.family {
            Family::Linear { .. } => (Fitting::Refitted, 0.1),
            Family::TextLinear { .. } => (Fitting::Refitted, 1.0),
            Family::ExtraTrees { .. } => (Fitting::Bagged, 0.5),
            _ => (Fitting::StoppedEarly, 1.0),
        };
        Some(Candidate {
            estimator: self.family.estimator(&trial, shape),
            trial,
            inputs,
            fitting,
            takes_logarithm,
            work: work * thoroughness,
            seed,
        })
    }
}
