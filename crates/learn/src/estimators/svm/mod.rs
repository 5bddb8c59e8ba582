//! Support vector machines, with the objective and the parameters of LIBSVM.

mod calibration;
mod dual;
mod fitted;
mod machine;
mod points;
mod solver;
mod sparse;

use rayon::prelude::*;
use tablab_format::model::{
    Kernel, Linear, MAX_SVM_CLASSES, Predictor, SupportGroup, SupportVectors,
};

use self::machine::Machine;
use self::points::Points;
use self::solver::Solver;
use crate::base::inner_folds::inner_folds;
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, Tags, TextForm};
use crate::dataset::for_each_term;
use crate::dataset::{FeatureBlock, n_columns};
use crate::error::FitError;
use crate::limits;
use crate::math::MeanStd;
use crate::progress::Progress;
use crate::random::{Purpose, Random};

const TAGS: Tags = Tags {
    allows_categorical: true,
    ..Tags::NUMERIC
};
const MIN_CALIBRATION_FOLDS: usize = 5;
/// The fewer rows are held out, the nearer that fit is to the whole one, which starts from it.
const MAX_FOLD_ROWS: usize = 1000;
/// The log-odds of a class that has training rows against one that has none.
const LOG_ODDS_AGAINST_ABSENT: f64 = 10.0;

/// A `None` depends on the rows of each fit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SupportVectorMachine {
    /// Its `gamma` is not yet set.
    kernel: Kernel,
    /// The kernel is linear, or is left to the default, which for a text is linear.
    is_linear_on_text: bool,
    gamma: Option<f64>,
    c: Option<f64>,
    epsilon: Option<f64>,
    max_iter: usize,
}

/// Before the rows with no coefficient are dropped, and with a group of rows for each class.
struct DualModel {
    /// For each group, and each group that it is set against, a coefficient for each of its rows.
    coefficients: Vec<Vec<Vec<f64>>>,
    intercepts: Vec<Vec<f64>>,
    /// If there is one machine, what it gives each group's rows, from the last group to the first.
    outputs: Vec<f64>,
    converged: bool,
}

impl SupportVectorMachine {
    pub fn new(params: &Hyperparameters) -> Self {
        let kernel = match params.choice("kernel") {
            Some("linear") => Kernel::Linear,
            Some("poly") => Kernel::Poly {
                gamma: 0.0,
                coef0: params.real("coef0"),
                degree: params.integer("degree") as u32,
            },
            _ => Kernel::Rbf { gamma: 0.0 },
        };
        Self {
            kernel,
            is_linear_on_text: kernel == Kernel::Linear || !params.is_given("kernel"),
            gamma: params.optional_real("gamma"),
            c: params.optional_real("c"),
            epsilon: params.optional_real("epsilon"),
            max_iter: params.integer("max_iter"),
        }
    }

    fn kernel(&self, features: &[FeatureBlock], rows: &[u32]) -> Kernel {
        let mut kernel = self.kernel;
        if let Kernel::Poly { gamma, .. } | Kernel::Rbf { gamma } = &mut kernel {
            *gamma = self.gamma.unwrap_or_else(|| scale_gamma(features, rows));
        }
        kernel
    }

    /// In standard deviations of a target that is a number.
    fn c_and_epsilon(&self, target_std: f64) -> [f64; 2] {
        let in_stds = |value: f64| (value / target_std.max(1e-300)).min(1e15);
        [
            self.c.map_or(1.0, in_stds),
            self.epsilon.map_or(0.1, in_stds),
        ]
    }

    fn fit_numbers(
        &self,
        data: &FoldData,
        rows: &[u32],
        kernel: Kernel,
        progress: &Progress,
    ) -> Result<DualModel, FitError> {
        let y = data.target.gather(rows);
        let scaling = MeanStd::of(&y);
        let [c, epsilon] = self.c_and_epsilon(scaling.std);
        let solver = Solver {
            points: &points(data.features(), rows, kernel),
            epsilon,
            max_rounds: self.max_iter,
        };
        let machine = Machine::for_numbers(&solver, &y, scaling, c, progress)?;
        Ok(DualModel {
            coefficients: vec![vec![machine.coefficients]],
            intercepts: vec![vec![machine.intercept]],
            outputs: machine.outputs,
            converged: machine.converged,
        })
    }

    /// One against one.
    fn fit_classes(
        &self,
        data: &FoldData,
        groups: &[Vec<u32>],
        kernel: Kernel,
        progress: &Progress,
    ) -> Result<DualModel, FitError> {
        let n_classes = groups.len();
        let weights = data.target.compute_class_weights(&groups.concat());
        let weight = |class: usize| weights.as_ref().map_or(1.0, |weights| weights[class]);
        let c = self.c.unwrap_or(match kernel {
            // The loss is a sum over the rows, so on few of them a cost of 1 blurs the boundary.
            Kernel::Rbf { .. } => (3000.0 / data.rows.len() as f64).clamp(1.0, 5.0),
            _ => 1.0,
        });
        let cost = |class: usize| (c * weight(class)).max(f64::MIN_POSITIVE);
        let pairs = (0..n_classes).flat_map(|i| (0..i).map(move |j| (i, j)));
        let pairs = Vec::from_iter(pairs);
        let fit_pair = |&(i, j): &(usize, usize)| {
            let rows = [&groups[i][..], &groups[j]].concat();
            let [has_i, has_j] = [i, j].map(|class| f64::from(!groups[class].is_empty()));
            if has_i * has_j == 0.0 {
                return Ok(Machine {
                    coefficients: vec![0.0; rows.len()],
                    intercept: (has_i - has_j) * LOG_ODDS_AGAINST_ABSENT,
                    outputs: Vec::new(),
                    converged: true,
                });
            }
            let mut costs = vec![cost(i); groups[i].len()];
            costs.resize(rows.len(), -cost(j));
            let solver = Solver {
                points: &points(data.features(), &rows, kernel),
                epsilon: 0.0,
                max_rounds: self.max_iter,
            };
            let n_folds = (rows.len() / MAX_FOLD_ROWS).max(MIN_CALIBRATION_FOLDS);
            let folds = inner_folds(data, &rows, n_folds);
            let progress = progress.subtask(1.0 / pairs.len() as f64);
            Machine::for_classes(&solver, &costs, &folds, &progress)
        };
        let machines: Vec<Machine> = pairs.par_iter().map(fit_pair).collect::<Result<_, _>>()?;

        let zeros = |rows: &Vec<u32>| vec![vec![0.0; rows.len()]; n_classes];
        let mut model = DualModel {
            coefficients: groups.iter().map(zeros).collect(),
            intercepts: vec![vec![0.0; n_classes]; n_classes],
            outputs: Vec::new(),
            converged: machines.iter().all(|machine| machine.converged),
        };
        for ((i, j), machine) in pairs.into_iter().zip(machines) {
            let (of_i, of_j) = machine.coefficients.split_at(groups[i].len());
            model.coefficients[i][j] = of_i.to_vec();
            model.coefficients[j][i] = of_j.iter().map(|value| value.abs()).collect();
            model.intercepts[i][j] = machine.intercept;
            model.intercepts[j][i] = -machine.intercept;
            if n_classes == 2 {
                model.outputs = machine.outputs;
            }
        }
        Ok(model)
    }
}

/// `outputs` has those of any second class's rows before the first's.
fn in_order_of_rows(outputs: &[f64], data: &FoldData) -> Vec<f64> {
    let Some(&n_second) = data.target.class_counts(data.rows).get(1) else {
        return outputs.to_vec();
    };
    let (of_second, of_first) = outputs.split_at(n_second);
    let mut by_class = [of_first.iter(), of_second.iter()];
    let classes = data.target.gather(data.rows).into_iter();
    let next = |class: f64| by_class[class as usize].next().copied();
    classes.filter_map(next).collect()
}

fn points(features: &[FeatureBlock], rows: &[u32], kernel: Kernel) -> Points<f32> {
    let is_categorical = Vec::from_iter(features.iter().map(FeatureBlock::is_categorical));
    let value = |point: usize, feature: usize| features[feature].value(rows[point]);
    Points::new(kernel, &is_categorical, rows.len(), value)
}

/// scikit-learn's `gamma="scale"`: 1 over the number of terms times the variance of all their values.
fn scale_gamma(features: &[FeatureBlock], rows: &[u32]) -> f64 {
    let mut is_used = vec![false; n_columns(features)];
    let mut sum = 0.0;
    let mut sum_of_squares = 0.0;
    for &row in rows {
        for_each_term(features, row, |term, value| {
            is_used[term] = true;
            sum += value;
            sum_of_squares += value * value;
        });
    }
    let n_rows = rows.len() as f64;
    let n_terms = is_used.iter().filter(|&&is| is).count() as f64;
    let spread = (sum_of_squares - sum * sum / (n_rows * n_terms)) / n_rows;
    if spread > 1e-30 { 1.0 / spread } else { 1.0 }
}

impl DualModel {
    /// One machine with a linear kernel is a linear model, which holds no training rows.
    fn to_linear(&self, features: &[FeatureBlock], groups: &[Vec<u32>]) -> Linear {
        let last = groups.len() - 1;
        let mut weights = vec![0.0; n_columns(features)];
        for (group, rows) in groups.iter().enumerate() {
            let sign = if group == last { 1.0 } else { -1.0 };
            for (&row, coefficient) in rows.iter().zip(&self.coefficients[group][last - group]) {
                let add = |term: usize, value: f64| weights[term] += sign * coefficient * value;
                for_each_term(features, row, add);
            }
        }
        Linear {
            intercepts: vec![self.intercepts[last][0]],
            weights: vec![weights],
        }
    }

    fn into_support_vectors(
        self,
        features: &[FeatureBlock],
        groups: &[Vec<u32>],
        kernel: Kernel,
    ) -> SupportVectors {
        let mut model = SupportVectors::default();
        model.kernel = kernel;
        model.intercepts = self.intercepts;
        for (rows, coefficients) in groups.iter().zip(self.coefficients) {
            let mut kept = Vec::from_iter(0..rows.len());
            kept.retain(|&at| coefficients.iter().any(|of_rows| of_rows[at] != 0.0));
            let vector = |&at: &usize| features.iter().map(move |block| block.value(rows[at]));
            let of_kept = |of_rows: &Vec<f64>| kept.iter().map(|&at| of_rows[at]).collect();
            let mut group = SupportGroup::default();
            group.vectors = kept.iter().flat_map(vector).collect();
            group.coefficients = coefficients.iter().map(of_kept).collect();
            model.groups.push(group);
        }
        model
    }
}

impl Estimator for SupportVectorMachine {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn text_form(&self) -> TextForm {
        match self.is_linear_on_text {
            true => TextForm::Terms,
            false => TextForm::Reduced,
        }
    }

    fn cost(&self) -> f64 {
        2000.0
    }

    fn depends_on_origin(&self) -> bool {
        match self.kernel {
            Kernel::Linear => false,
            Kernel::Poly { .. } => true,
            // The default comes from the variance of all the terms together.
            Kernel::Rbf { .. } => self.gamma.is_none(),
        }
    }

    fn max_training_rows(&self) -> Option<usize> {
        Some(limits::SVM_ROWS)
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let features = data.features();
        let n_classes = data.target.n_classes();
        if features.iter().any(FeatureBlock::is_csr) {
            let [c, epsilon] = self.c_and_epsilon(match n_classes {
                0 => MeanStd::of(&data.target.gather(data.rows)).std,
                _ => 1.0,
            });
            return sparse::fit(data, c, epsilon, progress);
        }
        if n_classes > MAX_SVM_CLASSES {
            return Err(FitError::TooManyClasses {
                found: n_classes,
                limit: MAX_SVM_CLASSES,
            });
        }
        let rows = Random::new(data.seed, Purpose::Sample).sample(data.rows, limits::SVM_ROWS);
        if rows.len().saturating_mul(features.len() + n_classes) > limits::MODEL_NUMBERS {
            return Err(FitError::TooLarge);
        }
        let kernel = self.kernel(features, &rows);
        let groups = data.target.strata(&rows);
        let model = match n_classes {
            0 => self.fit_numbers(data, &rows, kernel, progress)?,
            _ => self.fit_classes(data, &groups, kernel, progress)?,
        };
        let converged = model.converged;
        let is_whole = model.outputs.len() == data.rows.len();
        let raw_predictions = is_whole.then(|| in_order_of_rows(&model.outputs, data));
        let predictor = if kernel == Kernel::Linear && n_classes <= 2 {
            Predictor::Linear(model.to_linear(features, &groups))
        } else {
            Predictor::Svm(model.into_support_vectors(features, &groups, kernel))
        };
        Ok(FitResult {
            converged,
            raw_predictions: Vec::from_iter(raw_predictions),
            ..predictor.into()
        })
    }
}
