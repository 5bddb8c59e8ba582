//! The tables of an evaluation, as text. The page and the printed report show the same ones.

use serde_json::Value;
use tablab_format::learner::{Param, ParamDefault};
use tablab_format::metric::Metric;
use tablab_format::note::{self, Note};
use tablab_format::recipe::options;
use tablab_format::recipe::preprocess::{self, Interactions};
use tablab_format::recipe::{Folds, Params, SplitKeys, Task};
use tablab_format::report::DETAILS_KEY;
use tablab_format::report::{CrossValidation, ExperimentReport, Metrics};
use tablab_format::short_sort::ShortSort;

use crate::{TextTable, meaning, text};

/// Models that can be compared: they share a target and a metric.
#[derive(Debug, Clone, PartialEq)]
pub struct Leaderboard<'a> {
    pub target: &'a str,
    pub metric: Metric,
    /// Best first by cross-validation. Test scores never rank, so without folds the order is the
    /// recipe's.
    pub ranked: Vec<&'a ExperimentReport>,
}

pub fn leaderboards<'a>(
    reports: impl IntoIterator<Item = &'a ExperimentReport>,
) -> Vec<Leaderboard<'a>> {
    let mut boards: Vec<Leaderboard> = Vec::new();
    for report in reports.into_iter().filter(|report| report.has_target()) {
        match boards
            .iter_mut()
            .find(|board| board.target == report.target && board.metric == report.metric)
        {
            Some(board) => board.ranked.push(report),
            None => boards.push(Leaderboard {
                target: &report.target,
                metric: report.metric,
                ranked: vec![report],
            }),
        }
    }
    for board in &mut boards {
        let loss = |report: &ExperimentReport| {
            let cv = report.cv.as_ref();
            cv.map_or(f64::INFINITY, CrossValidation::loss)
        };
        board
            .ranked
            .sort_short_by(|a, b| loss(a).total_cmp(&loss(b)));
    }
    boards
}

impl Leaderboard<'_> {
    /// The metric that ranks, and one that is easier to read beside it.
    pub fn test_metrics(&self) -> [Metric; 2] {
        let task = self
            .ranked
            .first()
            .map_or(Task::Regression, |report| report.task);
        let second = match (task, self.metric) {
            (Task::Classification, Metric::Accuracy) => Metric::LogLoss,
            (Task::Classification, _) => Metric::Accuracy,
            (Task::Regression, Metric::R2) => Metric::Rmse,
            (Task::Regression, _) => Metric::R2,
        };
        [self.metric, second]
    }

    pub fn notes(&self) -> Vec<(Note, Vec<String>)> {
        note::gather(
            self.ranked
                .iter()
                .map(|report| (report.name.clone(), report.notes.clone())),
        )
    }

    /// How it is ranked, what its metric means, and which thresholds its scores rest on.
    pub fn caption(&self) -> String {
        let best = self.ranked.first();
        let mut sentences = vec![match best.and_then(|best| best.cv.as_ref()) {
            Some(_) => "Ranked by cross-validation (CV).".to_owned(),
            None => "Not ranked, since there are no folds.".to_owned(),
        }];
        sentences.push(format!(
            "{}: {}",
            self.metric.title(),
            self.metric.meaning()
        ));
        let positive = best.and_then(|best| best.positive.as_ref());
        sentences.extend(positive.map(|class| format!("The positive class is {class}.")));
        let own_threshold = |report: &&ExperimentReport| {
            Some(format!(
                "{} for {}",
                text::number(report.threshold?),
                report.name
            ))
        };
        let thresholds = Vec::from_iter(self.ranked.iter().filter_map(own_threshold));
        if !thresholds.is_empty() {
            let is_mixed = thresholds.len() < self.ranked.len();
            let rest = if is_mixed {
                ", and 0.5 for the rest"
            } else {
                ""
            };
            sentences.push(format!("The threshold is {}{rest}.", thresholds.join(", ")));
        }
        sentences.join(" ")
    }

    /// A row for each model, then one for the baseline.
    pub fn table(&self) -> TextTable {
        let tests = self.test_metrics();
        let row = |name: &str, kind: &str, cv: Option<&CrossValidation>, test: &Metrics| {
            let [mean, std] = cv_cells(cv);
            let [first, second] = tests.map(|metric| cell(test, metric));
            vec![name.to_owned(), kind.to_owned(), mean, std, first, second]
        };
        let models = self
            .ranked
            .iter()
            .map(|one| row(&one.name, one.learner.title(), one.cv.as_ref(), &one.test));
        let baseline = self.ranked.first().map(|best| {
            let rule = if best.task == Task::Regression {
                "Always the mean"
            } else {
                "Always the most frequent class"
            };
            row(
                "baseline",
                rule,
                best.baseline.cv.as_ref(),
                &best.baseline.test,
            )
        });
        let [first, second] = tests.map(|metric| format!("Test {}", metric.title()));
        let head = [
            "Model",
            "Learner",
            &cv_heading(self.ranked.first().copied(), self.metric),
            "Standard deviation",
            &first,
            &second,
        ];
        TextTable::new(head, models.chain(baseline))
    }
}

const NONE: &str = "–";

pub fn cell(metrics: &Metrics, metric: Metric) -> String {
    // Only errors in the target's units can be tiny and still matter.
    let has_units = matches!(metric, Metric::Rmse | Metric::Mae);
    let shown = |&value: &f64| {
        text::score(if has_units || value.abs() >= 1e-4 {
            value
        } else {
            0.0
        })
    };
    metrics.get(&metric).map_or_else(|| NONE.to_owned(), shown)
}

fn cv_cells(cv: Option<&CrossValidation>) -> [String; 2] {
    cv.map_or([NONE; 2].map(str::to_owned), |cv| {
        let spread = if cv.small_folds {
            NONE.to_owned()
        } else {
            text::score(cv.spread)
        };
        [text::score(cv.score()), spread]
    })
}

/// The heading over the scores that rank.
fn cv_heading(report: Option<&ExperimentReport>, metric: Metric) -> String {
    let cv = report.and_then(|report| report.cv.as_ref());
    let is_pooled = cv.is_some_and(|cv| cv.small_folds);
    let kind = if is_pooled { "Pooled CV" } else { "CV" };
    format!("{kind} {}", metric.title())
}

pub fn param_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(values) => values.iter().map(param_text).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

pub fn params_text(params: &Params) -> String {
    let shown = params.iter().filter(|(name, _)| *name != DETAILS_KEY);
    let texts: Vec<String> = shown.map(|(name, value)| setting(name, value)).collect();
    texts.join(", ")
}

/// One parameter or option, such as `degree 1 or 2` or `interactions TV:Radio`.
fn setting(name: &str, value: &Value) -> String {
    let name = name.strip_prefix(preprocess::PREFIX).unwrap_or(name);
    let words = name.replace('_', " ");
    let text = match (value, Interactions::from_value(value)) {
        (Value::Bool(true), _) if name != "early_stopping" => return words,
        (_, Ok(Interactions::Pairs(pairs))) if name == preprocess::INTERACTIONS => {
            let products: Vec<String> = pairs.iter().map(|pair| pair.join(":")).collect();
            products.join(" ")
        }
        (Value::Object(entries), _) if options::is_option(name) => {
            let entry = |(key, value)| format!("{key}={}", param_text(value));
            entries.iter().map(entry).collect::<Vec<_>>().join(" ")
        }
        (Value::Array(values), _) if values.len() > 8 && values[0].is_number() => {
            let last = &values[values.len() - 1];
            format!("at {} values from {} to {last}", values.len(), values[0])
        }
        _ => param_text(value).replace(", ", " or "),
    };
    format!("{words} {text}")
}

/// Every parameter of the learner: those that were set, and then the defaults.
pub fn all_params_text(report: &ExperimentReport) -> String {
    let is_fixed_by_inference = options::has_inference(&report.params);
    let default = |param: &Param| {
        let value = match param.default {
            _ if is_fixed_by_inference || report.params.contains_key(param.name) => return None,
            ParamDefault::Number(number) => text::number(number),
            ParamDefault::Choice(choice) => choice.to_owned(),
            ParamDefault::Auto(words) => format!("({words})"),
        };
        Some(format!("{} {value}", param.name.replace('_', " ")))
    };
    let defaults = Vec::from_iter(report.learner.params().iter().filter_map(default)).join(", ");
    match (params_text(&report.params), defaults) {
        (given, defaults) if given.is_empty() && defaults.is_empty() => "None".to_owned(),
        (given, defaults) if defaults.is_empty() => given,
        (given, defaults) if given.is_empty() => format!("By default: {defaults}"),
        (given, defaults) => format!("{given}. By default: {defaults}"),
    }
}

/// How the rows are held out, as a sentence.
pub fn split_text(split: &SplitKeys) -> String {
    let sample = text::percent(split.sample);
    let training = match (&split.test, &split.test_file) {
        (Some(condition), _) => format!("those where {condition} test, and the rest train"),
        (_, Some(file)) => format!("those of {file} test, and the rest train"),
        _ => format!("{} of those train", text::percent(split.train)),
    };
    let folds = match split.folds {
        Folds::Count(count) => format!("in {}", text::counted(count as usize, "fold")),
        Folds::Rule(_) => "leaving one out at a time".to_owned(),
    };
    format!(
        "{sample} of the rows are used; {training}, {folds}. Seed {}.",
        split.seed
    )
}

pub fn metrics(report: &ExperimentReport) -> TextTable {
    let rows = Metric::of_task(report.task).iter().map(|&metric| {
        let [test, baseline, train] =
            [&report.test, &report.baseline.test, &report.train].map(|of| cell(of, metric));
        vec![
            metric.title().to_owned(),
            test,
            baseline,
            train,
            match report.test.get(&metric) {
                Some(&score) => meaning::in_data_terms(report, metric, score),
                None => metric.meaning().to_owned(),
            },
        ]
    });
    TextTable::new(["Metric", "Test", "Baseline", "Training", "Meaning"], rows)
}

pub fn candidates(report: &ExperimentReport) -> TextTable {
    let names: Vec<&String> = report
        .candidates
        .first()
        .map(|first| first.params.keys().collect())
        .unwrap_or_default();
    let rows = report
        .candidates
        .iter()
        .enumerate()
        .map(|(index, candidate)| {
            let values = names.iter().map(|name| {
                candidate
                    .params
                    .get(*name)
                    .map(param_text)
                    .unwrap_or_default()
            });
            let outcome = if index == report.winner {
                "winner".to_owned()
            } else {
                candidate.failure.clone().unwrap_or_default()
            };
            [(index + 1).to_string()]
                .into_iter()
                .chain(values)
                .chain(cv_cells(candidate.cv.as_ref()))
                .chain([outcome])
                .collect()
        });
    let score = cv_heading(Some(report), report.metric);
    let head = ["Candidate"]
        .into_iter()
        .chain(names.iter().map(|name| name.as_str()));
    TextTable::new(
        head.chain([score.as_str(), "Standard deviation", "Outcome"]),
        rows,
    )
}

pub fn coefficients(report: &ExperimentReport) -> TextTable {
    let by_class = report.coefficients.iter().any(|one| one.class.is_some());
    let rows = report.coefficients.iter().map(|one| {
        let class = by_class.then(|| one.class.clone().unwrap_or_default());
        class
            .into_iter()
            .chain([
                one.term.clone(),
                text::number(one.scaled),
                text::number(one.original),
            ])
            .collect()
    });
    TextTable::new(
        by_class.then_some("Class").into_iter().chain([
            "Term",
            "Per standard deviation",
            "Per unit",
        ]),
        rows,
    )
}

pub fn stages(report: &ExperimentReport) -> TextTable {
    let rows = report
        .stages
        .iter()
        .map(|stage| vec![stage.name.clone(), text::fixed(stage.seconds, 3)]);
    TextTable::new(["Stage", "Seconds"], rows)
}
