//! A model that is all but perfect, though no one column gives the target away.

use tablab_format::metric::Metric;
use tablab_format::note::Note;
use tablab_format::report::ExperimentReport;

use super::columns::leave_out;
use crate::text;

/// The R² or AUC from which a model is all but perfect.
pub const ALL_BUT_PERFECT: f64 = 0.995;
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
        let columns = self.resting_on(&column_weights(report));
        let is_weak = |(_, alone): &&(String, f64)| *alone < WEAK_AUC;
        let is_odd = metric == Metric::R2
            || (columns.len() <= MAX_COLUMNS_FOR_CLASSES && columns.iter().all(is_weak));
        let evidence = format!("The model has {} {score:.3}", metric.title());
        note(&evidence, &report.target, &columns, &report.features).filter(|_| is_odd)
    }

    /// The columns that weigh most, with their scores alone, the best of those first.
    pub(super) fn resting_on(&self, weights: &[(String, f64)]) -> Vec<&(String, f64)> {
        let heaviest = weights
            .iter()
            .map(|(_, weight)| *weight)
            .fold(0.0, f64::max);
        let is_heavy = |name: &String| {
            let weighs = |(own, weight): &(String, f64)| {
                own == name && *weight >= MIN_WEIGHT_SHARE * heaviest
            };
            weights.iter().any(weighs)
        };
        self.alone
            .iter()
            .filter(|(name, _)| is_heavy(name))
            .collect()
    }
}

/// The fix leaves out the first of `columns`, which alone is most like the target.
pub(super) fn note(
    evidence: &str,
    target: &str,
    columns: &[&(String, f64)],
    features: &[String],
) -> Option<Note> {
    let names: Vec<String> = columns.iter().map(|(name, _)| name.clone()).collect();
    let fix = leave_out(names.get(..1)?, features);
    let message = format!(
        "{evidence} on rows it has not seen, which is too good for most real data. It rests on {}. \
         Check whether `{target}` can be worked out from columns that new rows will not have, as a \
         part can from a total and its other parts.",
        text::names(&names)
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
