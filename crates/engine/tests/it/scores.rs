//! Scores that would look right and be wrong.

use tablab_format::metric::Metric;
use tablab_format::recipe::{RandomSearch, SplitOptions};
use tablab_learn::math::MeanStd;

use super::*;

fn split(split: Value, experiment: Value) -> Recipe {
    recipe(json!({ "split": split, "experiments": [experiment] }))
}

fn cv_score(ran: &FinishedRun) -> f64 {
    ran.first().cv.as_ref().unwrap().score()
}

fn codes(ran: &FinishedRun) -> Vec<&str> {
    Vec::from_iter(ran.first().notes.iter().map(|note| note.code.as_str()))
}

#[test]
fn folds_are_scored_at_a_threshold_that_they_did_not_choose() {
    let tuned = json!({ "learner": "logistic", "metric": "f1", "threshold": "f1" });
    let rare = records(4000, |_, [a, b, ..]| json!({ "a": a, "y": b < 0.25 * a }));
    let ran = run(&csv(&rare), &one(tuned.clone()));
    assert!((cv_score(&ran) - ran.first().train[&Metric::F1]).abs() < 0.03);

    // On noise, a threshold chosen on the scored rows themselves would beat a coin by far.
    let noise = records(400, |_, [a, b, ..]| json!({ "a": a, "y": b < 0.5 }));
    let by_accuracy =
        json!({ "learner": "logistic", "metric": "accuracy", "threshold": "accuracy" });
    let ran = run(
        &csv(&noise),
        &split(json!({ "folds": 20, "train": 1 }), by_accuracy),
    );
    assert!(cv_score(&ran) < 0.56, "{}", cv_score(&ran));
}

#[test]
fn the_held_out_table_agrees_with_the_tuned_folds() {
    let rows = records(600, |_, [a, b, ..]| json!({ "a": a, "y": b < 0.4 * a }));
    let tuned = json!({ "learner": "logistic", "metric": "accuracy", "threshold": "f1" });
    let ran = run(&csv(&rows), &split(json!({ "train": 1 }), tuned));
    let table = held_out::predictions(&ran).unwrap();
    let [actual, predicted] =
        ["actual", "predicted"].map(|name| &table.columns()[table.find(name).unwrap()]);
    let n_right = (0..600).filter(|&row| actual.text_at(row) == predicted.text_at(row));
    let pooled = ran.first().cv.as_ref().unwrap().pooled;
    assert_eq!(Some(n_right.count() as f64 / 600.0), pooled);
}

#[test]
fn training_scores_are_of_all_the_training_rows() {
    let rows = records(8000, |_, [a, b, ..]| json!({ "a": a, "y": a + b }));
    let ran = run(
        &csv(&rows),
        &split(
            json!({ "train": 1, "folds": 0 }),
            json!({ "learner": "linear" }),
        ),
    );
    let predictions = ran.scorer().score_records(&rows).unwrap();
    let error = |(row, predicted): (&Record, tablab_format::scoring::Prediction)| {
        (row["y"].as_f64().unwrap() - predicted.prediction.as_f64().unwrap()).abs()
    };
    let mean_error = rows.iter().zip(predictions).map(error).sum::<f64>() / 8000.0;
    assert!((ran.first().train[&Metric::Mae] - mean_error).abs() < 1e-12);
}

#[test]
fn the_initial_sweep_tames_a_wide_linear_model_and_needs_no_folds() {
    let rows = records(120, |index, [a, b, c, noise]| {
        let level = |draw: f64| format!("l{}", (draw * 40.0) as u8);
        json!({ "a": a, "b": level(b), "c": level(c), "d": index % 7, "y": 3.0 * a + noise })
    });
    let plain = one(json!({ "learner": "linear" }));
    let mut swept = plain.clone();
    swept.experiments[0].add_initial_sweep(&SplitOptions::default());
    let [plain, ran] = [&plain, &swept].map(|recipe| run(&csv(&rows), recipe));
    assert!(ran.first().params["penalty"].as_f64().unwrap() > 0.0);
    assert!(cv_score(&ran) < 0.9 * cv_score(&plain));
    assert!(!codes(&ran).contains(&"close_winner"));
    swept.experiments[0].search = Some(RandomSearch { budget: 1 });
    assert_eq!(run(&csv(&rows), &swept).models, ran.models);
    swept.split.folds = 0;
    assert_eq!(run(&csv(&rows), &swept).models, plain.models);
}

#[test]
fn small_folds_are_pooled() {
    let cube = |index: usize| ((index * 7 % 5) as f64 - 2.0).powi(3);
    let file = csv(&records(
        40,
        |index, _| json!({ "x": index, "y": index as f64 + cube(index) }),
    ));
    let with = |folds: u32, metric: &str| {
        let experiment = json!({ "learner": "linear", "metric": metric });
        run(
            &file,
            &split(json!({ "train": 1, "folds": folds }), experiment),
        )
    };
    let pairs = with(20, "r2");
    assert!((0.78..0.87).contains(&cv_score(&pairs)));
    assert!(codes(&pairs).contains(&"small_folds"));
    assert!(
        !codes(&pairs)
            .iter()
            .any(|code| ["no_skill", "overfit"].contains(code))
    );

    // With one row to a fold, the mean of the folds' RMSE is the MAE.
    let [rmse, mae, r2] = ["rmse", "mae", "r2"].map(|metric| with(40, metric));
    assert!((rmse.first().cv.as_ref().unwrap().mean - cv_score(&mae)).abs() < 1e-12);
    assert!(cv_score(&rmse) > 1.2 * cv_score(&mae));
    let variance = MeanStd::of(&Vec::from_iter(
        (0..40).map(|index| index as f64 + cube(index)),
    ))
    .std
    .powi(2);
    assert!((cv_score(&r2) - (1.0 - cv_score(&rmse).powi(2) / variance)).abs() < 1e-12);
}

#[test]
fn leaving_one_out_ranks_a_sweep_by_auc() {
    let rows = records(
        60,
        |_, [a, b, c, _]| json!({ "a": a, "b": b, "y": a + 0.3 * c > 0.65 }),
    );
    let sweep = json!({ "learner": "knn", "params": { "k": [59, 9] } });
    let ran = run(
        &csv(&rows),
        &split(json!({ "train": 1, "folds": 60 }), sweep),
    );
    assert_eq!(ran.first().params["k"], 9);
    assert_eq!(ran.first().baseline.cv.as_ref().unwrap().score(), 0.5);
    assert!(
        !codes(&ran)
            .iter()
            .any(|code| ["rare_class", "unscored_folds"].contains(code))
    );
}

fn patients(n_ill: usize) -> Vec<u8> {
    csv(&records(600, |index, [a, ..]| {
        let is_ill = index / 10 < n_ill;
        json!({ "p": format!("p{}", index / 10), "x": a + f64::from(is_ill) / 2.0, "y": is_ill })
    }))
}

#[test]
fn a_split_by_group_keeps_the_classes_shares() {
    for seed in 1..=10 {
        let recipe = split(
            json!({ "group": "p", "seed": seed }),
            json!({ "learner": "logistic" }),
        );
        let ran = run(&patients(8), &recipe);
        let curves = &ran.first().diagnostics.as_ref().unwrap().curves[0];
        assert_eq!((curves.positives, curves.negatives), (20, 130));
        assert_eq!(ran.first().cv.as_ref().unwrap().folds.len(), 5);
        assert!(!codes(&ran).contains(&"absent_class"));
    }
    let recipe = split(json!({ "group": "p" }), json!({ "learner": "logistic" }));
    assert!(codes(&run(&patients(1), &recipe)).contains(&"absent_class"));
}

#[test]
fn a_few_groups_still_fill_the_folds_and_keep_to_their_share() {
    for (n_groups, n_classes, train, n_train_rows) in [(7, 3, 0.75, 50), (20, 10, 0.9, 170)] {
        let rows = records(10 * n_groups, |index, [a, ..]| {
            let group = index / 10;
            json!({ "p": group, "x": a, "y": format!("c{}", group % n_classes) })
        });
        let recipe = split(
            json!({ "group": "p", "train": train }),
            json!({ "learner": "tree" }),
        );
        assert_eq!(run(&csv(&rows), &recipe).first().train_rows, n_train_rows);
    }
}

#[test]
fn early_stopping_holds_out_whole_groups_and_the_latest_rows() {
    let draws = records(
        200,
        |_, [a, b, luck, _]| json!({ "a": a, "b": b, "luck": luck }),
    );
    let rows = records(4000, |index, [noise, ..]| {
        let group = &draws[index / 20];
        let y = group["luck"].as_f64().unwrap() + 0.05 * noise;
        json!({ "g": index / 20, "a": group["a"], "b": group["b"], "y": y })
    });
    let boosting = json!({
        "learner": "boosting",
        "features": ["a", "b"],
        "params": { "early_stopping": 10, "trees": 300 },
    });
    for by in [json!({ "group": "g" }), json!({ "time": "g" })] {
        let ran = run(&csv(&rows), &split(by, boosting.clone()));
        let baseline = ran.first().baseline.cv.as_ref().unwrap().score();
        assert!(
            cv_score(&ran) < 1.08 * baseline,
            "{} against {baseline}",
            cv_score(&ran)
        );
    }
}

fn probabilities(ran: &FinishedRun, case: Value) -> Vec<f64> {
    let cases = [case.as_object().unwrap().clone()];
    ran.scorer()
        .score_records(&cases)
        .unwrap()
        .remove(0)
        .probabilities
}

#[test]
fn tied_neighbours_owe_nothing_to_the_order_of_the_file() {
    let mut rows = records(200, |index, _| {
        let is_a = !(20..100).contains(&index) && index < 180;
        json!({ "c": if is_a { "a" } else { "b" }, "y": if index < 100 { "no" } else { "yes" } })
    });
    let recipe = split(
        json!({ "train": 1, "folds": 0 }),
        json!({ "learner": "knn", "params": { "k": 15 } }),
    );
    let sorted = run(&csv(&rows), &recipe);
    assert_eq!(probabilities(&sorted, json!({ "c": "a" })), [0.2, 0.8]);
    assert_eq!(probabilities(&sorted, json!({ "c": "b" })), [0.8, 0.2]);
    rows.reverse();
    assert_eq!(run(&csv(&rows), &recipe).models, sorted.models);
}

#[test]
fn naive_bayes_survives_a_column_that_is_constant_in_a_class() {
    let rows = |flag: &dyn Fn(usize) -> Value| {
        csv(&records(1000, |index, [a, ..]| {
            let is_yes = index % 2 == 0;
            let flag = flag(if is_yes && index % 20 == 0 { index } else { 1 });
            json!({ "x": a + 0.7 * f64::from(is_yes), "flag": flag, "y": is_yes })
        }))
    };
    let recipe = one(json!({ "learner": "naive_bayes" }));
    let as_number = run(&rows(&|index| json!(u8::from(index != 1))), &recipe);
    let as_level = run(
        &rows(&|index| json!(if index != 1 { "on" } else { "off" })),
        &recipe,
    );
    for (number, level) in [(0, "off"), (1, "on")] {
        let by_number = probabilities(&as_number, json!({ "x": 0.8, "flag": number }));
        let by_level = probabilities(&as_level, json!({ "x": 0.8, "flag": level }));
        assert!(
            (by_number[1] - by_level[1]).abs() < 1e-9,
            "{by_number:?} {by_level:?}"
        );
    }
    let as_count = run(&rows(&|index| json!(index / 100)), &recipe);
    assert!(as_count.first().test[&Metric::Accuracy] > 0.8);
}

#[test]
fn dependence_covers_a_mostly_zero_column() {
    let rows = records(20_100, |index, _| {
        let x = index.saturating_sub(20_000);
        json!({ "x": x, "y": x.min(100 - x) })
    });
    let ran = run(
        &csv(&rows),
        &one(json!({ "learner": "tree", "params": { "min_leaf": 1 } })),
    );
    let (grid, _) = dependence_on_x(&ran);
    assert!(
        grid.len() >= 20 && grid.is_sorted() && grid[0] == 0.0 && grid[grid.len() - 1] > 90.0,
        "{grid:?}"
    );
}

#[test]
fn a_learner_of_numbers_takes_two_numbers_as_a_quantity_and_says_so() {
    let file = csv(&records(
        200,
        |_, [a, b, ..]| json!({ "a": a, "y": u8::from(a > b) }),
    ));
    let experiments = json!([{ "learner": "linear" }, { "name": "n", "learner": "tree" }]);
    let ran = run(&file, &recipe(json!({ "experiments": experiments })));
    assert!(ran.first().classes.is_empty() && codes(&ran).contains(&"maybe_classes"));
    assert_eq!(ran.report.experiments[1].classes, ["0", "1"]);
}
