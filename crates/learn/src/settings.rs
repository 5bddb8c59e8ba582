//! One candidate's parameters as types, with the defaults of the parameter list filled in. A `None` depends on the
//! rows of each fit.

use tablab_format::learner::{Learner, MAX_DEPTH, ParamDefault};
use tablab_format::recipe::Params;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Settings {
    Logistic(Penalised),
    Linear(Penalised),
    Sgd(Sgd),
    Forest(Forest),
    Boosting(Boosting),
    Knn { k: usize, by_distance: bool },
    NaiveBayes { alpha: f64, var_smoothing: f64 },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Penalised {
    pub penalty: Option<f64>,
    pub l1_ratio: f64,
    pub max_iter: usize,
    pub tolerance: f64,
}

impl Penalised {
    /// The factors of the sum of sizes and of half the sum of squares.
    pub(crate) fn l1_l2(&self, rows: usize) -> (f64, f64) {
        let penalty = self.penalty.unwrap_or(1.0 / rows as f64);
        (penalty * self.l1_ratio, penalty * (1.0 - self.l1_ratio))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sgd {
    pub penalised: Penalised,
    pub step: f64,
    pub batch_size: Option<usize>,
}

/// A lone decision tree is a forest of one, without the bootstrap.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Forest {
    pub trees: usize,
    pub bootstrap: bool,
    pub max_depth: usize,
    pub max_bins: usize,
    pub min_leaf: Option<usize>,
    pub feature_fraction: Option<f64>,
    pub entropy: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Boosting {
    pub rounds: usize,
    pub learning_rate: f64,
    pub max_depth: usize,
    pub max_leaves: usize,
    pub max_bins: usize,
    pub min_leaf: Option<usize>,
    pub l2: f64,
    pub subsample: f64,
    /// Rounds without gain before stopping; 0 is off.
    pub patience: usize,
}

struct Reader<'a>(Learner, &'a Params);

impl Reader<'_> {
    fn optional(&self, name: &str) -> Option<f64> {
        let param = self.0.params().iter().find(|param| param.name == name)?;
        match (self.1.get(name), param.default) {
            (Some(value), _) => param.number(value),
            (None, ParamDefault::Number(number)) => Some(number),
            (None, _) => None,
        }
    }

    fn real(&self, name: &str) -> f64 {
        self.optional(name).unwrap_or_default()
    }

    fn count(&self, name: &str) -> Option<usize> {
        self.optional(name).map(|number| number as usize)
    }

    fn whole(&self, name: &str) -> usize {
        self.real(name) as usize
    }

    fn is(&self, name: &str, choice: &str) -> bool {
        self.1.get(name).and_then(serde_json::Value::as_str) == Some(choice)
    }

    fn max_depth(&self) -> usize {
        self.count("max_depth").unwrap_or(MAX_DEPTH as usize)
    }

    fn penalised(&self) -> Penalised {
        Penalised {
            penalty: self.optional("penalty"),
            l1_ratio: self.real("l1_ratio"),
            max_iter: self.whole("max_iter"),
            tolerance: self.real("tolerance"),
        }
    }

    fn forest(&self) -> Forest {
        Forest {
            trees: self.whole("trees"),
            bootstrap: true,
            max_depth: self.max_depth(),
            max_bins: self.whole("max_bins"),
            min_leaf: self.count("min_leaf"),
            feature_fraction: self.optional("feature_fraction"),
            entropy: self.is("impurity", "entropy"),
        }
    }
}

impl Settings {
    /// `params` holds single values that have passed `Param::check`.
    pub fn new(learner: Learner, params: &Params) -> Self {
        let read = Reader(learner, params);
        match learner {
            Learner::Logistic => Self::Logistic(read.penalised()),
            Learner::Linear => Self::Linear(read.penalised()),
            Learner::LinearSgd => Self::Sgd(Sgd {
                penalised: read.penalised(),
                step: read.real("step"),
                batch_size: read.count("batch_size"),
            }),
            Learner::Tree => Self::Forest(Forest {
                trees: 1,
                bootstrap: false,
                feature_fraction: Some(1.0),
                ..read.forest()
            }),
            Learner::Forest => Self::Forest(read.forest()),
            Learner::Boosting => Self::Boosting(Boosting {
                rounds: read.whole("trees"),
                learning_rate: read.real("learning_rate"),
                max_depth: read.max_depth(),
                max_leaves: read.whole("max_leaves"),
                max_bins: read.whole("max_bins"),
                min_leaf: read.count("min_leaf"),
                l2: read.real("l2"),
                subsample: read.real("subsample"),
                patience: read.whole("early_stopping"),
            }),
            Learner::Knn => Self::Knn {
                k: read.whole("k"),
                by_distance: read.is("weights", "distance"),
            },
            Learner::NaiveBayes => Self::NaiveBayes {
                alpha: read.real("alpha"),
                var_smoothing: read.real("var_smoothing"),
            },
        }
    }

    /// The settings less those that only say where to stop. Candidates of one family come from one fit: fewer trees
    /// are a prefix of more, a shallow tree is a cut of a deep one, and an early stop is a checkpoint of a late one.
    pub(crate) fn family(self) -> Self {
        match self {
            Self::Logistic(own) => Self::Logistic(Penalised {
                max_iter: 0,
                tolerance: 0.0,
                ..own
            }),
            Self::Forest(own) => Self::Forest(Forest {
                trees: 0,
                max_depth: 0,
                ..own
            }),
            Self::Boosting(own) => Self::Boosting(Boosting { rounds: 0, ..own }),
            Self::Linear(_) | Self::Sgd(_) | Self::Knn { .. } | Self::NaiveBayes { .. } => self,
        }
    }

    /// A rough count of passes over the table, to weigh progress by.
    pub fn cost(&self) -> f64 {
        match self {
            Self::Logistic(own) => own.max_iter.min(40) as f64,
            Self::Linear(_) | Self::NaiveBayes { .. } => 2.0,
            Self::Sgd(own) => own.penalised.max_iter.min(20) as f64,
            Self::Forest(own) => (own.trees * own.max_depth.min(20)) as f64 * 0.4,
            Self::Boosting(own) => own.rounds as f64 * 3.0,
            Self::Knn { .. } => 2000.0,
        }
    }
}
