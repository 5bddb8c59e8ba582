//! The tables of an evaluation, as text. The page and the printed report show the same ones.

use tablab_format::metric::Metric;
use tablab_format::note::{self, Note};
use tablab_format::recipe::Task;
use tablab_format::report::{CrossValidation, ExperimentReport, Metrics};
use tablab_format::short_sort::ShortSort;

pub use crate::settings::{all_params_text, param_text, param_words, params_text, split_text};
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
    let words = Vec::from_iter(names.iter().map(|name| param_words(name)));
    let head = ["Candidate"]
        .into_iter()
        .chain(words.iter().map(String::as_str));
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
