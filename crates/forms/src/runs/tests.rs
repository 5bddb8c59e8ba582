use tablab_format::learner::Learner;
use tablab_format::recipe::Experiment;

use super::*;
use crate::results::Results;

fn run(folds: [f64; 3], edit: impl Fn(&mut Recipe)) -> Run {
    let mut recipe = Recipe::default();
    recipe
        .experiments
        .push(Experiment::new("m", "y", Learner::Tree));
    edit(&mut recipe);
    let cv = CrossValidation {
        metric: Metric::Rmse,
        mean: folds.iter().sum::<f64>() / 3.0,
        spread: 1.0,
        folds: folds.into(),
        pooled: None,
        small_folds: false,
    };
    let score = ModelScore {
        name: "m".into(),
        target: "y".into(),
        metric: Metric::Rmse,
        cv: Some(cv),
        test: None,
        train_rows: 90,
        features: recipe
            .features
            .clone()
            .unwrap_or(vec!["a".into(), "b".into()]),
    };
    Run {
        scores: vec![score],
        ..Run::new(&recipe, &[], &[])
    }
}

fn latest(later: Run) -> HistoryEntry {
    let mut results = Results::default();
    results.record(run([10.0, 20.0, 30.0], |_| {}));
    results.record(later);
    history(&results.runs, "y", Metric::Rmse).remove(0)
}

#[test]
fn a_gain_in_every_fold_is_more_than_noise() {
    // The gaps have a standard error of 1 / sqrt(3), which 4.303 * sqrt(1 + 3 / 2) multiplies.
    let entry = latest(run([6.0, 15.0, 24.0], |recipe| {
        recipe.features = Some(vec!["a".into()]);
        recipe.experiments[0]
            .params
            .insert("max_depth".into(), 3.into());
    }));
    assert_eq!(entry.number, 2);
    assert_eq!(entry.changes, ["Columns left out: b", "m: max depth 3"]);
    assert_eq!(
        entry.outcomes,
        [
            "Best: m, CV RMSE 15.00. Better by 5, which is more than the noise between folds \
          (± 3.928)."
        ]
    );
}

#[test]
fn folds_that_disagree_are_noise_and_other_rows_do_not_compare() {
    let noisy = latest(run([15.0, 16.0, 32.0], |recipe| {
        recipe.features = Some(Vec::new())
    }));
    assert!(noisy.outcomes[0].contains("Worse by 1, which is within the noise"));

    let filter = |recipe: &mut Recipe| recipe.steps.push(Action::Filter("y < 9".into()).into());
    let filtered = latest(run([1.0, 2.0, 3.0], filter));
    assert_eq!(filtered.changes, ["Step added: Keep rows where y < 9"]);
    assert!(filtered.outcomes[0].contains("do not compare fairly"));
}

#[test]
fn running_again_adds_no_run_and_going_back_keeps_the_words() {
    assert_eq!(latest(run([10.0, 20.0, 30.0], |_| {})).number, 1);

    let mut recipe = Recipe {
        comments: "Mine".into(),
        features: Some(Vec::new()),
        ..Recipe::default()
    };
    recipe.data.source = Some("a.csv".into());
    run([1.0; 3], |_| {}).restore(&mut recipe);
    assert_eq!(recipe.features, None);
    assert_eq!(recipe.experiments.len(), 1);
    assert_eq!(recipe.comments, "Mine");
    assert_eq!(recipe.data.source.as_deref(), Some("a.csv"));
}

#[test]
fn results_survive_their_text_and_damaged_ones_are_empty() {
    let mut results = Results::default();
    assert_eq!(results.to_json(), None);
    results.record(run([1.0, 2.0, 4.0], |_| {}));
    assert_eq!(Results::from_json(results.to_json().as_deref()), results);
    assert_eq!(Results::from_json(Some("{")), Results::default());
}

#[test]
fn the_margin_follows_the_t_distribution() {
    // scipy.stats.t.ppf(0.975, df).
    for (n_folds, quantile) in [(5, 2.7764), (6, 2.5706), (10, 2.2622), (100, 1.9842)] {
        let correction = (1.0 + n_folds as f64 / (n_folds - 1) as f64).sqrt();
        assert!((noise_margin(1.0, n_folds) / correction - quantile).abs() < 0.01);
    }
}

#[test]
fn a_split_by_time_is_named() {
    let entry = latest(run([1.0; 3], |recipe| {
        recipe.split.time = Some("day".into())
    }));
    assert!(entry.changes[0].contains("the earliest 75% by day train, in 5 folds"));
}
