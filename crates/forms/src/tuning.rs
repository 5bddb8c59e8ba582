//! Which parameters of a learner are worth moving, and over which values.

use serde_json::{Value, json};
use tablab_format::learner::{Domain, Learner, Param, ParamDefault};
use tablab_format::metric::Metric;
use tablab_format::recipe::{Experiment, Params, Task, preprocess};
use tablab_format::report::ExperimentReport;

const DEGREE: &str = "preprocess.degree";
const PENALTY: &str = "penalty";
const L1_RATIO: &str = "l1_ratio";
const COUNTS: &[f64] = &[1., 2., 5., 10., 20., 50., 100., 200.];
const DECADES: &[f64] = &[0.01, 0.03, 0.1, 0.3, 1., 3., 10., 30., 100.];

/// The parameters that shape a model, the most telling first. The others steer its optimiser.
const RANGES: &[(&str, &str, &[f64])] = &[
    (DEGREE, "degree", &[1., 2., 3., 4., 5., 6., 7., 8., 9., 10.]),
    (
        "k",
        "neighbours",
        &[1., 2., 3., 5., 7., 10., 15., 20., 30., 50., 100.],
    ),
    (
        "max_depth",
        "depth",
        &[1., 2., 3., 4., 5., 6., 8., 10., 15., 20.],
    ),
    ("trees", "trees", COUNTS),
    ("n_estimators", "fits", COUNTS),
    ("hidden_units", "hidden units", COUNTS),
    ("hidden_layers", "hidden layers", &[1., 2., 3., 4.]),
    (
        "learning_rate",
        "learning rate",
        &[0.003, 0.01, 0.03, 0.1, 0.3, 1.],
    ),
    (
        "min_leaf",
        "rows in a leaf",
        &[1., 2., 5., 10., 20., 50., 100.],
    ),
    (
        "c",
        "cost c",
        &[0.01, 0.1, 0.3, 1., 3., 10., 30., 100., 1000.],
    ),
    ("gamma", "gamma", DECADES),
    (
        PENALTY,
        "penalty",
        &[0.0001, 0.001, 0.01, 0.03, 0.1, 0.3, 1., 3., 10., 100.],
    ),
    (
        "components",
        "components",
        &[1., 2., 3., 4., 5., 6., 7., 8., 9., 10.],
    ),
    (
        "reg_param",
        "regularisation",
        &[0., 0.01, 0.03, 0.1, 0.3, 0.6, 1.],
    ),
    ("alpha", "smoothing", DECADES),
];

#[derive(Debug, Clone, PartialEq)]
pub struct ParamRange {
    /// Its name among an experiment's parameters.
    pub name: &'static str,
    pub label: &'static str,
    pub values: Vec<Value>,
    /// `None` if the default depends on the data.
    pub default: Option<Value>,
}

/// A whole number is written as one.
fn written(number: f64) -> Value {
    if number.fract() == 0.0 {
        json!(number as u64)
    } else {
        json!(number)
    }
}

fn find(learner: Learner, name: &str) -> Option<&'static Param> {
    match name.strip_prefix(preprocess::PREFIX) {
        // Powers are how a linear model bends. Other learners bend by themselves.
        Some(key) if learner.capabilities().has_inference => {
            preprocess::PARAMS.iter().find(|param| param.name == key)
        }
        _ => learner.param(name),
    }
}

/// The numbers first, and then any choice of kind, such as a kernel.
pub fn ranges(learner: Learner) -> Vec<ParamRange> {
    let of_numbers = |&(name, label, numbers): &(&'static str, &'static str, &[f64])| {
        let param = find(learner, name)?;
        let values = numbers.iter().copied().map(written);
        let values = Vec::from_iter(values.filter(|value| param.check(value).is_ok()));
        let default = match param.default {
            ParamDefault::Number(number) => Some(written(number)),
            _ => (name == DEGREE).then(|| json!(1)),
        };
        let default = default.filter(|own| values.contains(own));
        Some(ParamRange {
            name,
            label,
            values,
            default,
        })
    };
    let of_choices = |param: &Param| match (param.domain, param.default) {
        (Domain::Choice(choices), ParamDefault::Choice(default)) => Some(ParamRange {
            name: param.name,
            label: param.name,
            values: choices.iter().map(|&choice| json!(choice)).collect(),
            default: Some(json!(default)),
        }),
        _ => None,
    };
    let numbers = RANGES.iter().filter_map(of_numbers);
    numbers
        .chain(learner.params().iter().filter_map(of_choices))
        .collect()
}

/// A sweep that one click sets up.
#[derive(Debug, Clone, PartialEq)]
pub struct Sweep {
    pub label: &'static str,
    pub params: Params,
}

/// Those that suit a trained model.
pub fn sweeps(report: &ExperimentReport) -> Vec<Sweep> {
    let has_lasso = report.learner.param(L1_RATIO).is_some();
    let mut sweeps = Vec::new();
    for mut range in ranges(report.learner) {
        let most = match range.name {
            PENALTY if has_lasso => {
                sweeps.push(penalties(
                    "lasso penalty",
                    1,
                    largest_lasso_penalty(report),
                    6.0,
                ));
                sweeps.push(penalties("ridge penalty", 0, 100.0, 4.0));
                continue;
            }
            "k" => report.train_rows / 2,
            DEGREE if report.features.len() > 3 => 4,
            "components" => report.features.len().max(2),
            _ => usize::MAX,
        };
        range
            .values
            .retain(|value| value.as_f64().is_none_or(|own| own <= most as f64));
        let params = Params::from_iter([(range.name.to_owned(), range.values.into())]);
        sweeps.push(Sweep {
            label: range.label,
            params,
        });
    }
    sweeps
}

/// From the target's standard deviation on, the lasso sets every coefficient to 0.
fn largest_lasso_penalty(report: &ExperimentReport) -> f64 {
    let on_own_scale =
        preprocess::get(&report.params, preprocess::LOG_TARGET) != Some(&json!(true));
    let variance_left = 1.0 - report.train.get(&Metric::R2).unwrap_or(&0.0);
    match report
        .train
        .get(&Metric::Rmse)
        .map(|error| error / variance_left.sqrt())
    {
        _ if report.task == Task::Classification => 0.5,
        Some(deviation) if on_own_scale && deviation.is_normal() => deviation.min(1e12),
        _ => 1.0,
    }
}

/// Rising to `largest` in equal steps of the logarithm, with two digits each.
fn penalties(label: &'static str, l1_ratio: u64, largest: f64, per_decade: f64) -> Sweep {
    const STEPS: i32 = 22;
    let penalty = |step: i32| {
        let exact = largest / 10f64.powf(f64::from(step) / per_decade);
        written(format!("{exact:.1e}").parse().unwrap_or(exact))
    };
    let values = (0..STEPS).rev().map(penalty).collect();
    let params = [
        (L1_RATIO.to_owned(), json!(l1_ratio)),
        (PENALTY.to_owned(), values),
    ];
    Sweep {
        label,
        params: Params::from_iter(params),
    }
}

impl Sweep {
    /// Other swept parameters are fixed at their `best` values, unless they are kept to make a
    /// grid. A long list is then thinned, as a grid's cost is the product of its sides.
    pub fn apply(&self, experiment: &mut Experiment, best: &Params, keeps_others: bool) {
        const MAX_SIDE: usize = 11;
        if self
            .params
            .keys()
            .any(|name| experiment.learner.param(name).is_some())
        {
            experiment.set_inference(false);
        }
        experiment.search = None;
        experiment.params.extend(self.params.clone());
        for (name, value) in &mut experiment.params {
            // A list of members or of pairs is one value.
            let is_swept = self.params.contains_key(name) || best.get(name) != Some(value);
            let Some(values) = value.as_array().filter(|_| is_swept) else {
                continue;
            };
            if keeps_others {
                let stride = values.len().div_ceil(MAX_SIDE).max(1);
                *value = values.iter().step_by(stride).cloned().collect();
            } else if let Some(best) = best.get(name).filter(|_| !self.params.contains_key(name)) {
                *value = best.clone();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_learner_offers_the_parameters_that_shape_it() {
        let labels = |learner| Vec::from_iter(ranges(learner).iter().map(|range| range.label));
        assert_eq!(labels(Learner::Linear), ["degree", "penalty"]);
        assert_eq!(labels(Learner::Svm), ["cost c", "gamma", "kernel"]);
        assert_eq!(labels(Learner::Tree), ["depth", "rows in a leaf"]);
        assert!(labels(Learner::Lda).is_empty());
    }

    #[test]
    fn a_sweep_replaces_another_or_makes_a_grid_with_it() {
        let lasso = penalties("", 1, 450.0, 6.0);
        let values = lasso.params[PENALTY].as_array().unwrap();
        assert_eq!(
            [&values[0], &values[20], &values[21]],
            [&json!(0.14), &json!(310), &json!(450)]
        );

        let mut start = Experiment::new("m", "y", Learner::Linear);
        start.params.insert(DEGREE.to_owned(), json!([1, 2]));
        start.set_inference(true);
        let best = Params::from_iter([(DEGREE.to_owned(), json!(2))]);
        for (keeps_others, degree, n_penalties) in
            [(false, json!(2), 22), (true, json!([1, 2]), 11)]
        {
            let mut experiment = start.clone();
            lasso.apply(&mut experiment, &best, keeps_others);
            assert!(!experiment.has_inference());
            assert_eq!(experiment.params[DEGREE], degree);
            assert_eq!(
                experiment.params[PENALTY].as_array().unwrap().len(),
                n_penalties
            );
        }
    }
}
