//! Columns that nearly give the target away.

use tablab_format::metric::Metric;
use tablab_format::model::Lineage;
use tablab_format::note::Note;
use tablab_learn::dataset::Dataset;
use tablab_learn::progress::Progress;

use super::columns::leave_out;
use super::probe::{Probe, stratified_sample};
use super::too_good::{LeakFindings, too_good_together};
use crate::prepare::PreparedTable;
use crate::target::TargetSpec;
use crate::text;

/// If this many columns each predict the target well, it is easy to predict.
const MANY_COLUMNS: usize = 4;
/// A column stands out from another if it leaves this many times less of the way to a perfect
/// score.
const LEAK_RATIO: f64 = 10.0;
const DOMINANT_RATIO: f64 = 3.0;

/// The scores from which a lone column dominates, and from which it leaks.
struct ScoreLimits {
    metric: Metric,
    dominant: f64,
    leak: f64,
}

impl ScoreLimits {
    fn new(n_classes: usize) -> Self {
        let (metric, dominant, leak) = match n_classes {
            0 => (Metric::R2, 0.95, 0.98),
            2 => (Metric::Auc, 0.93, 0.99),
            _ => (Metric::BalancedAccuracy, 0.97, 0.99),
        };
        Self {
            metric,
            dominant,
            leak,
        }
    }
}

pub struct LeakCheck<'a> {
    pub prepared: &'a PreparedTable,
    pub target_spec: &'a TargetSpec,
    pub dataset: &'a Dataset,
    pub train: &'a [u32],
    /// The columns that are used.
    pub columns: &'a [String],
    /// The column that each of the dataset's features comes from.
    pub sources: Vec<&'a String>,
    /// The column along which the rows are a series. A trend in it is no leak.
    pub time: Option<&'a String>,
}

impl LeakCheck<'_> {
    pub fn run(&self, progress: &Progress) -> LeakFindings {
        let limits = ScoreLimits::new(self.dataset.target.n_classes());
        let probe = stratified_sample(self.dataset, self.train).map(|rows| Probe {
            dataset: self.dataset,
            sources: &self.sources,
            evaluator: self.target_spec.evaluator(),
            rows,
            progress,
        });
        let mut findings = LeakFindings::default();
        if let Some(probe) = &probe {
            findings.alone = probe.scores_alone(limits.metric);
        }
        let is_time = |(name, _): &&(String, f64)| Some(name) == self.time;
        let (of_time, scored): (Vec<_>, Vec<_>) = findings.alone.iter().partition(is_time);
        let (leaking, honest) = scored.split_at(n_leaking(&scored, &limits));
        let leak = self.leak_note(leaking, &limits);
        let dominant = self.dominant_note(honest, &limits);
        findings.is_explained =
            leak.is_some() || of_time.iter().any(|(_, score)| *score >= limits.dominant);
        let target = &self.target_spec.name;
        let too_good = probe
            .filter(|_| !findings.is_explained)
            .and_then(|probe| too_good_together(&probe, target, self.columns));
        findings.is_explained |= too_good.is_some();
        findings.notes.extend(leak);
        findings.notes.extend(too_good.or(dominant));
        findings
    }

    /// One note for the columns that score as a leak does, and those derived from the target.
    fn leak_note(&self, leaking: &[&(String, f64)], limits: &ScoreLimits) -> Option<Note> {
        let target = &self.target_spec.name;
        let mut names = self.columns.to_vec();
        names.retain(|name| self.is_derived_from_target(name));
        let mut sentences = Vec::new();
        if !names.is_empty() {
            let verb = if names.len() == 1 { "is" } else { "are" };
            sentences.push(format!(
                "{} {verb} derived from the target `{target}`, which new rows will not have.",
                text::names(&names)
            ));
        }
        let mut others = leaking.to_vec();
        others.retain(|(name, _)| !names.contains(name));
        if let [(name, score), rest @ ..] = &others[..] {
            let evidence = self.evidence(*score, limits);
            sentences.push(format!("`{name}` nearly gives the target away: {evidence}"));
            let rest = Vec::from_iter(rest.iter().map(|(name, _)| name));
            if !rest.is_empty() {
                sentences.push(format!("The same holds for {}.", text::names(&rest)));
            }
        }
        names.extend(others.into_iter().map(|(name, _)| name.clone()));
        (!names.is_empty()).then(|| Note {
            fix: leave_out(&names, self.columns),
            ..Note::warning("leak", sentences.join(" "))
        })
    }

    /// Of several strong columns, none dominates.
    fn dominant_note(&self, scored: &[&(String, f64)], limits: &ScoreLimits) -> Option<Note> {
        let [(name, score), (_, next), ..] = scored else {
            return None;
        };
        let dominates = *score >= limits.dominant
            && stands_out(*score, *next, DOMINANT_RATIO)
            && !self.is_derived_from_target(name);
        let message = format!("Much rests on `{name}`: {}", self.evidence(*score, limits));
        dominates.then(|| Note {
            fix: leave_out(std::slice::from_ref(name), self.columns),
            ..Note::info("dominant_column", message)
        })
    }

    fn evidence(&self, score: f64, limits: &ScoreLimits) -> String {
        format!(
            "alone, it predicts `{}` with {} {score:.3} on rows it has not seen. If it is known \
             only once the answer is, the scores are too good to be true.",
            self.target_spec.name,
            limits.metric.title()
        )
    }

    /// Whether the column needs the raw target, or the step that derives the target.
    fn is_derived_from_target(&self, column: &str) -> bool {
        let steps = &self.prepared.resolved;
        let target = self.target_spec.name.as_str();
        let lineage = Lineage::of(steps, [column]);
        match Lineage::of(steps, [target]).steps.last() {
            Some(step) => lineage.steps.contains(step),
            None => lineage.columns.contains(&target),
        }
    }
}

fn stands_out(score: f64, other: f64, ratio: f64) -> bool {
    (1.0 - score) * ratio <= 1.0 - other
}

/// How many of the best columns leak. Among many strong columns, a leak must stand out.
fn n_leaking(scored: &[&(String, f64)], limits: &ScoreLimits) -> usize {
    let crowd = scored.get(MANY_COLUMNS - 1).map(|(_, score)| *score);
    let crowd = crowd.filter(|&score| score >= limits.dominant);
    let leaks = |(_, score): &&&(String, f64)| {
        *score >= limits.leak && crowd.is_none_or(|other| stands_out(*score, other, LEAK_RATIO))
    };
    scored.iter().take_while(leaks).count()
}
