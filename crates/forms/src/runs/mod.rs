//! The history of runs: what each one changed, and whether the score moved by more than noise.

mod changes;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};
use tablab_charts::{tables, text};
use tablab_format::metric::Metric;
use tablab_format::project::FileRef;
use tablab_format::recipe::{Action, DataOptions, Recipe};
use tablab_format::report::{CrossValidation, ExperimentReport};

pub use self::changes::changes;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Run {
    /// From 1.
    pub number: u32,
    /// Only what training reads.
    pub recipe: Recipe,
    pub file_ids: Vec<String>,
    /// Leaderboard by leaderboard, the best first.
    pub scores: Vec<ModelScore>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ModelScore {
    pub name: String,
    pub target: String,
    pub metric: Metric,
    pub cv: Option<CrossValidation>,
    pub test: Option<f64>,
    pub train_rows: usize,
    pub features: Vec<String>,
}

impl ModelScore {
    fn of(report: &ExperimentReport) -> Self {
        Self {
            name: report.name.clone(),
            target: report.target.clone(),
            metric: report.metric,
            cv: report.cv.clone(),
            test: report.test.get(&report.metric).copied(),
            train_rows: report.train_rows,
            features: report.features.clone(),
        }
    }

    /// Such as "CV AUC 0.8123".
    pub fn text(&self) -> String {
        let title = self.metric.title();
        match (&self.cv, self.test) {
            (Some(cv), _) => format!("CV {title} {}", text::score(cv.score())),
            (None, Some(test)) => format!("test {title} {}", text::score(test)),
            (None, None) => "no held-out score".to_owned(),
        }
    }
}

impl Run {
    /// `reports` are those that the recipe gives on the files.
    pub fn new(recipe: &Recipe, files: &[FileRef], reports: &[&ExperimentReport]) -> Self {
        let mut trained_by = Recipe::default();
        restore_training(&mut trained_by, recipe);
        let leaderboards = tables::leaderboards(reports.iter().copied());
        let ranked = leaderboards.iter().flat_map(|board| &board.ranked);
        Self {
            number: 0,
            recipe: trained_by,
            file_ids: files.iter().map(|file| file.id.clone()).collect(),
            scores: ranked.map(|report| ModelScore::of(report)).collect(),
        }
    }

    pub fn is_of_same_inputs(&self, other: &Self) -> bool {
        self.recipe == other.recipe && self.file_ids == other.file_ids
    }

    /// The best model of a leaderboard.
    pub fn best(&self, target: &str, metric: Metric) -> Option<&ModelScore> {
        let is_on_it = |score: &&ModelScore| score.target == target && score.metric == metric;
        self.scores.iter().find(is_on_it)
    }

    /// Gives the recipe this run's reading, steps, split and experiments. Its title, charts, lesson
    /// and answers stay.
    pub fn restore(&self, recipe: &mut Recipe) {
        restore_training(recipe, &self.recipe);
    }

    /// Whether both dealt the same rows into the same folds.
    fn has_same_folds(&self, other: &Self) -> bool {
        let row_steps = |run: &Self| {
            let steps = run.recipe.steps.iter().filter(|step| !step.off);
            let actions = steps.map(|step| step.action.clone());
            Vec::from_iter(
                actions.filter(|own| matches!(own, Action::Filter(_) | Action::Distinct)),
            )
        };
        self.file_ids == other.file_ids
            && self.recipe.split == other.recipe.split
            && row_steps(self) == row_steps(other)
    }
}

fn restore_training(recipe: &mut Recipe, from: &Recipe) {
    recipe.data = DataOptions {
        source: recipe.data.source.take(),
        fingerprint: recipe.data.fingerprint.take(),
        ..from.data.clone()
    };
    recipe.steps.clone_from(&from.steps);
    recipe.split = from.split.clone();
    recipe.features.clone_from(&from.features);
    recipe.experiments.clone_from(&from.experiments);
}

/// How a score moved from one run to another, and whether that is noise, as a sentence.
pub fn movement(before: (&Run, &ModelScore), after: (&Run, &ModelScore)) -> String {
    let (earlier_run, earlier) = before;
    let (later_run, later) = after;
    let Some((from, to)) = earlier.cv.as_ref().zip(later.cv.as_ref()) else {
        return "Without folds, there is no telling a change from noise.".to_owned();
    };
    let gap = text::number((to.score() - from.score()).abs());
    let moved = match to.loss() < from.loss() {
        _ if earlier.text() == later.text() => return "That score did not change.".to_owned(),
        true => format!("Better by {gap}"),
        false => format!("Worse by {gap}"),
    };
    if earlier.train_rows != later.train_rows || !earlier_run.has_same_folds(later_run) {
        return format!("{moved}, but on other rows or folds, so the two do not compare fairly.");
    }
    let Some(std_error) = to.paired_std_error(from) else {
        return format!("{moved}. The folds are too small to tell whether that is noise.");
    };
    let margin = noise_margin(std_error, to.folds.len());
    let is_noise = (to.mean - from.mean).abs() <= margin;
    let judgement = if is_noise { "within" } else { "more than" };
    let margin = text::number(margin);
    format!("{moved}, which is {judgement} the noise between folds (± {margin}).")
}

/// Half the 95% interval of a mean difference over folds. The folds share training rows, so their
/// standard error is too small, and takes Nadeau and Bengio's correction.
fn noise_margin(std_error: f64, n_folds: usize) -> f64 {
    const T_QUANTILES: [f64; 4] = [12.706, 4.303, 3.182, 2.776];
    let df = (n_folds - 1) as f64;
    // Within 0.01 of the t distribution's 97.5% quantile, from 5 degrees of freedom up.
    let approximation = 1.96 + 2.37 / df + 3.3 / (df * df);
    let quantile = T_QUANTILES.get(n_folds - 2).unwrap_or(&approximation);
    quantile * std_error * (1.0 + n_folds as f64 / df).sqrt()
}

/// One run, as one leaderboard's history tells it.
#[derive(Debug, Clone, PartialEq)]
pub struct HistoryEntry {
    pub number: u32,
    /// Since the entry before.
    pub changes: Vec<String>,
    /// For the best model, and then for each other that moved.
    pub outcomes: Vec<String>,
}

/// The runs that have this leaderboard, the newest first.
pub fn history(runs: &[Run], target: &str, metric: Metric) -> Vec<HistoryEntry> {
    let mut entries = Vec::new();
    let mut previous: Option<(&Run, &ModelScore)> = None;
    for run in runs {
        let Some(best) = run.best(target, metric) else {
            continue;
        };
        let mut entry = HistoryEntry {
            number: run.number,
            changes: vec!["The first run".to_owned()],
            outcomes: vec![format!("Best: {}, {}.", best.name, best.text())],
        };
        if let Some(before) = previous {
            entry.changes = changes(before, (run, best));
            entry.outcomes[0] += &format!(" {}", movement(before, (run, best)));
            entry.outcomes.extend(own_movements(before, (run, best)));
        }
        entries.insert(0, entry);
        previous = Some((run, best));
    }
    entries
}

/// Each model against its own earlier score, but for the pair that the two best are.
fn own_movements(before: (&Run, &ModelScore), after: (&Run, &ModelScore)) -> Vec<String> {
    let (earlier_run, earlier_best) = before;
    let (run, best) = after;
    let is_ranked = |own: &&ModelScore| own.target == best.target && own.metric == best.metric;
    let moved = |later: &ModelScore| {
        let mut earlier = earlier_run.scores.iter().filter(is_ranked);
        let earlier = earlier.find(|own| own.name == later.name)?;
        let is_told = earlier == earlier_best && later == best;
        (!is_told && earlier.text() != later.text()).then(|| {
            let movement = movement((earlier_run, earlier), (run, later));
            format!("{}: {}. {movement}", later.name, later.text())
        })
    };
    run.scores
        .iter()
        .filter(is_ranked)
        .filter_map(moved)
        .collect()
}
