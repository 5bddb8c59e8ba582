//! The recipe's `split.repeats`: the whole run again with other seeds, for the spread of its scores.

use tablab_format::recipe::Recipe;
use tablab_format::report::{CrossValidation, ExperimentReport, RepeatedScore, Repeats};
use tablab_learn::math::MeanStd;
use tablab_learn::model_selection::sample_std;
use tablab_learn::progress::Progress;

#[derive(Clone, Copy, Default)]
struct Scores {
    test: Option<f64>,
    cv: Option<f64>,
}

impl Scores {
    fn of(report: &ExperimentReport) -> Self {
        Self {
            test: report.test.get(&report.metric).copied(),
            cv: report.cv.as_ref().map(CrossValidation::score),
        }
    }
}

/// The runs with every seed but the recipe's own. They come first, so that each experiment is
/// whole when it is handed over.
#[derive(Default)]
pub struct LaterSeeds {
    /// The recipe's own first.
    seeds: Vec<u64>,
    /// For each later seed, each experiment's name and scores.
    scores: Vec<Vec<(String, Scores)>>,
}

impl LaterSeeds {
    /// Takes its share of `progress`. `run_once` gives the reports of a recipe.
    pub fn run(
        recipe: &Recipe,
        progress: &Progress,
        run_once: &dyn Fn(&Recipe, &Progress) -> Vec<ExperimentReport>,
    ) -> Self {
        let count = recipe.split.keys().repeats.unwrap_or(1);
        let seeds =
            Vec::from_iter((0..count).map(|step| recipe.split.seed.wrapping_add(step.into())));
        let mut again = recipe.clone();
        again.split.edit(|keys| keys.bootstrap = None);
        again
            .experiments
            .retain(|experiment| experiment.learner.capabilities().needs_target);
        again
            .experiments
            .iter_mut()
            .for_each(|experiment| experiment.refit_all = false);
        let mut scores = Vec::new();
        for &seed in seeds.iter().skip(1) {
            if progress.check_cancelled().is_err() {
                break;
            }
            again.split.seed = seed;
            let reports = run_once(&again, &progress.subtask(1.0 / f64::from(count)));
            scores.push(
                reports
                    .iter()
                    .map(|own| (own.name.clone(), Scores::of(own)))
                    .collect(),
            );
        }
        Self { seeds, scores }
    }

    /// The share of the work that is left for the recipe's own seed.
    pub fn share_left(&self) -> f64 {
        1.0 / self.seeds.len() as f64
    }

    pub fn add_to(&self, report: &mut ExperimentReport) {
        if self.scores.is_empty() || !report.has_target() {
            return;
        }
        let of_seed = |scores: &Vec<(String, Scores)>| {
            let own = scores.iter().find(|(name, _)| *name == report.name);
            own.map(|&(_, scores)| scores).unwrap_or_default()
        };
        let mut by_seed = vec![Scores::of(report)];
        by_seed.extend(self.scores.iter().map(of_seed));
        let mut repeats = Repeats::default();
        repeats.seeds.clone_from(&self.seeds);
        repeats.test = summary(by_seed.iter().map(|scores| scores.test).collect());
        repeats.cv = summary(by_seed.iter().map(|scores| scores.cv).collect());
        report.update_details(|details| details.repeats = Some(repeats));
    }
}

fn summary(scores: Vec<Option<f64>>) -> Option<RepeatedScore> {
    let known: Vec<f64> = scores.iter().flatten().copied().collect();
    let mut summary = RepeatedScore::default();
    summary.mean = MeanStd::of(&known).mean;
    summary.std = sample_std(&known);
    summary.scores = scores;
    (!known.is_empty()).then_some(summary)
}
