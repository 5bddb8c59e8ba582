//! A model that is all but perfect, though no one column gives the target away.

use tablab_format::metric::Metric;
use tablab_format::note::Note;
use tablab_format::report::ExperimentReport;
use tablab_format::short_sort::ShortSort;

use super::columns::leave_out;
use super::probe::{LinearFit, LinearTerm, Probe};
use crate::text;

/// The R² or AUC from which a model is all but perfect.
const ALL_BUT_PERFECT: f64 = 0.995;
/// A real total seldom adds up in every row. So this R² is enough for a model that takes one column
/// from another, each of which varies this many times as much as the target.
const DIFFERENCE_R2: f64 = 0.9;
const DIFFERENCE_WEIGHT: f64 = 1.5;
/// Noise in the other parts shrinks the two coefficients from 1.
const DIFFERENCE_COEFFICIENTS: std::ops::Range<f64> = 0.6..1.2;
const MIN_ROWS: usize = 30;
/// A model rests on the columns that weigh at least this share of the heaviest.
const MIN_WEIGHT_SHARE: f64 = 0.03;
/// Classes are often well apart. It is odd only when a sum of this few columns parts them, of which
/// none alone reaches [`WEAK_AUC`].
const MAX_COLUMNS_FOR_CLASSES: usize = 3;
const WEAK_AUC: f64 = 0.75;

/// What the columns tell of the target before any model is trained.
#[derive(Default)]
pub struct LeakFindings {
    pub notes: Vec<Note>,
    /// Each column's score alone, the best first. Empty if there are too few rows.
    pub(super) alone: Vec<(String, f64)>,
    /// A warning, or the passing of time, already accounts for a perfect score.
    pub(super) is_explained: bool,
}

impl LeakFindings {
    pub fn too_good(&self, report: &ExperimentReport) -> Option<Note> {
        let metric = match report.classes.len() {
            0 => Metric::R2,
            2 if !report.coefficients.is_empty() => Metric::Auc,
            _ => return None,
        };
        let score = held_out_score(report, metric)?;
        if self.is_explained || score < ALL_BUT_PERFECT || report.train_rows < MIN_ROWS {
            return None;
        }
        let columns = resting_on(column_weights(report));
        let is_weak = |column: &String| self.is_weak_alone(column);
        let is_odd = metric == Metric::R2
            || (columns.len() <= MAX_COLUMNS_FOR_CLASSES && columns.iter().all(is_weak));
        let evidence = format!("The model has {} {score:.3}", metric.title());
        note(&evidence, &report.target, &columns, &report.features).filter(|_| is_odd)
    }

    fn is_weak_alone(&self, column: &str) -> bool {
        let is_weak = |(name, score): &(String, f64)| name == column && *score < WEAK_AUC;
        self.alone.iter().any(is_weak)
    }
}

/// A sum or a product of columns leaks to every learner, though only a linear model makes it plain.
pub fn too_good_together(probe: &Probe, target: &str, features: &[String]) -> Option<Note> {
    let is_perfect = |fit: &LinearFit| fit.r2 >= ALL_BUT_PERFECT;
    let is_sum =
        |fit: &LinearFit| is_perfect(fit) || (fit.r2 >= DIFFERENCE_R2 && is_difference(fit));
    let (fit, model) = match probe.linear_fit(|value| value).filter(is_sum) {
        Some(fit) => (fit, "A linear model"),
        None => (
            probe.linear_fit(libm::log).filter(is_perfect)?,
            "A linear model of the logarithms",
        ),
    };
    let weight = |term: &LinearTerm| (term.column.clone(), term.standardised.abs());
    let columns = resting_on(fit.terms.iter().map(weight).collect());
    let evidence = format!("{model} has {} {:.3}", Metric::R2.title(), fit.r2);
    note(&evidence, target, &columns, features)
}

/// The columns that weigh most, the heaviest first.
fn resting_on(mut weights: Vec<(String, f64)>) -> Vec<String> {
    weights.sort_short_by(|(_, a), (_, b)| b.total_cmp(a));
    let heaviest = weights.first().map_or(0.0, |(_, weight)| *weight);
    let mut columns = Vec::new();
    for (name, weight) in weights {
        if weight >= MIN_WEIGHT_SHARE * heaviest && !columns.contains(&name) {
            columns.push(name);
        }
    }
    columns
}

fn is_difference(fit: &LinearFit) -> bool {
    let is_part = |term: &&LinearTerm| {
        term.standardised.abs() >= DIFFERENCE_WEIGHT
            && DIFFERENCE_COEFFICIENTS.contains(&term.per_unit.abs())
    };
    let mut parts = fit.terms.iter().filter(is_part);
    parts.clone().any(|term| term.per_unit > 0.0) && parts.any(|term| term.per_unit < 0.0)
}

/// The fix leaves out the first of `names`, as a total varies more than its parts.
fn note(evidence: &str, target: &str, names: &[String], features: &[String]) -> Option<Note> {
    let fix = leave_out(names.get(..1)?, features);
    let message = format!(
        "{evidence} on rows it has not seen, which is too good for most real data. It rests on {}. \
         Check whether `{target}` can be worked out from columns that new rows will not have, as a \
         part can from a total and its other parts.",
        text::names(names)
    );
    Some(Note {
        fix,
        ..Note::warning("too_good", message)
    })
}

fn held_out_score(report: &ExperimentReport, metric: Metric) -> Option<f64> {
    let cv = report.cv.as_ref();
    match (cv, &report.baseline.cv) {
        (Some(cv), _) if cv.metric == metric => Some(cv.score()),
        (Some(cv), Some(baseline)) if cv.metric == Metric::Rmse => {
            Some(1.0 - (cv.score() / baseline.score()).powi(2))
        }
        _ => report.test.get(&metric).copied(),
    }
}

/// The trees' gain, or each column's largest standardised coefficient.
fn column_weights(report: &ExperimentReport) -> Vec<(String, f64)> {
    if !report.importances.is_empty() {
        return report.importances.clone();
    }
    let weight = |name: &String| {
        let is_own = |term: &str| {
            let rest = term.strip_prefix(name.as_str());
            rest.is_some_and(|rest| {
                rest.is_empty() || rest.starts_with(" = ") || rest.starts_with(" (")
            })
        };
        let terms = report.coefficients.iter().filter(|each| is_own(&each.term));
        (
            name.clone(),
            terms.map(|each| each.scaled.abs()).fold(0.0, f64::max),
        )
    };
    report.features.iter().map(weight).collect()
}
