//! Symmetric trees, random thresholds, and ordered target statistics.

use tablab_format::metric::Metric;
use tablab_format::model::Predictor;

use super::*;

/// The target depends on a number, on whether another is missing, and on a category.
fn rows(n_classes: usize) -> Vec<Record> {
    records(800, |index, [a, b, c, noise]| {
        let is_missing = index % 5 == 0;
        let amount = a + f64::from(is_missing) + f64::from(c < 0.25) + 0.05 * noise;
        let class = (amount / 2.0 * n_classes as f64).min(n_classes as f64 - 1.0) as u8;
        json!({
            "a": a,
            "b": (!is_missing).then_some(b),
            "c": (c < 0.9).then(|| format!("kind {}", (c * 4.0) as u8)),
            "y": if n_classes == 0 { json!(amount) } else { json!(format!("class {class}")) },
        })
    })
}

fn trained(learner: &str, params: &Value, n_classes: usize) -> FinishedRun {
    let experiment = json!({ "learner": learner, "params": params });
    let recipe = recipe(json!({ "split": { "folds": 0 }, "experiments": [experiment] }));
    run(&csv(&rows(n_classes)), &recipe)
}

#[test]
fn each_option_learns_changes_the_model_and_gives_one_answer_on_any_threads() {
    for (learner, params) in [
        ("boosting", json!({ "grow_policy": "symmetric" })),
        (
            "boosting",
            json!({ "grow_policy": "symmetric", "max_depth": 8, "random_strength": 1 }),
        ),
        (
            "boosting",
            json!({ "grow_policy": "symmetric", "splitter": "random", "subsample": 0.7 }),
        ),
        ("boosting", json!({ "feature_fraction": 0.4 })),
        ("boosting", json!({ "splitter": "random" })),
        ("forest", json!({ "splitter": "random", "sample": "all" })),
        ("forest", json!({ "sample": "all" })),
    ] {
        for n_classes in [0, 2, 6] {
            let on = |n_threads| {
                let pool = rayon::ThreadPoolBuilder::new()
                    .num_threads(n_threads)
                    .build();
                pool.unwrap()
                    .install(|| trained(learner, &params, n_classes))
            };
            let ran = on(1);
            assert!(ran.models == on(3).models);
            let metric = if n_classes == 0 {
                Metric::R2
            } else {
                Metric::Accuracy
            };
            assert!(
                ran.first().test[&metric] > 0.88,
                "{params} {:?}",
                ran.first().test
            );
            let plain = trained(learner, &json!({}), n_classes).scorer();
            assert!(ran.scorer().model().predictor != plain.model().predictor);
        }
    }
}

/// The training scores come from the grower's own bins, and the SHAP values from spelt-out trees.
#[test]
fn a_symmetric_model_predicts_the_same_by_its_bins_its_file_and_its_spelt_out_trees() {
    let params = json!({ "grow_policy": "symmetric", "trees": 20 });
    let all = rows(0);
    let experiment = json!({ "learner": "boosting", "params": params });
    let recipe =
        recipe(json!({ "split": { "train": 1, "folds": 0 }, "experiments": [experiment] }));
    let ran = run(&csv(&all), &recipe);
    let scored = ran.scorer().score_records(&all).unwrap();
    let predicted = |row: usize| scored[row].prediction.as_f64().unwrap();
    let error = |row: usize| (predicted(row) - all[row]["y"].as_f64().unwrap()).abs();
    let mae = (0..all.len()).map(error).sum::<f64>() / all.len() as f64;
    assert!((mae - ran.first().train[&Metric::Mae]).abs() < 1e-12);
    for row in 0..10 {
        let ExplanationResult::Why(why) =
            explained(&ran, &ExplanationRequest::Why { row, class: None })
        else {
            panic!("They are no SHAP values.");
        };
        assert!((why.output - predicted(row)).abs() < 1e-9);
    }
    let ExplanationResult::Tree { trees, nodes } =
        explained(&ran, &ExplanationRequest::Tree { index: 0, depth: 2 })
    else {
        panic!("It is no tree.");
    };
    assert_eq!((trees, &nodes[1].question), (20, &nodes[2].question));
}

#[test]
fn a_symmetric_stump_is_the_leaf_wise_one() {
    let stump = |policy: &str| {
        let params = json!({ "grow_policy": policy, "max_depth": 1, "trees": 1, "min_leaf": 1 });
        let file = csv(&records(
            200,
            |_, [a, b, ..]| json!({ "a": a, "b": b, "y": a * a + 0.1 * b }),
        ));
        run(
            &file,
            &one(json!({ "learner": "boosting", "params": params })),
        )
        .scorer()
    };
    let [symmetric, leaf_wise] = ["symmetric", "leaf_wise"].map(stump);
    let (Predictor::Symmetric(symmetric), Predictor::Boosting(leaf_wise)) =
        (&symmetric.model().predictor, &leaf_wise.model().predictor)
    else {
        panic!("They are of the wrong kinds.");
    };
    assert_eq!(
        symmetric.trees[0].to_tree(0..1, &[false; 2]),
        leaf_wise.trees[0]
    );
}

#[test]
fn a_symmetric_tree_that_is_too_deep_is_refused() {
    let ran = trained(
        "boosting",
        &json!({ "grow_policy": "symmetric", "max_depth": 9 }),
        0,
    );
    assert!(
        ran.report.failures[0]
            .message
            .contains("over the limit of 8")
    );
}

#[test]
fn a_pair_of_categories_tells_what_neither_does_alone() {
    let file = csv(&records(3000, |_, [a, b, ..]| {
        let [a, b] = [a, b].map(|draw| (draw * 12.0) as u32);
        json!({ "a": format!("a{a}"), "b": format!("b{b}"), "y": (a + b) % 2 == 0 })
    }));
    let auc = |preprocess: Value| {
        let ran = run(
            &file,
            &one(json!({ "learner": "logistic", "preprocess": preprocess })),
        );
        ran.first().test[&Metric::Auc]
    };
    assert!(auc(json!({ "categories": "ordered_target" })) < 0.6);
    assert!(auc(json!({ "categories": "ordered_target", "category_pairs": 1 })) > 0.99);
}

/// With its own target in it, the statistic of a level of one row would give that target away.
#[test]
fn an_ordered_statistic_holds_no_row_s_own_target() {
    let file = csv(&records(
        600,
        |index, [a, ..]| json!({ "id": format!("r{index}"), "y": a }),
    ));
    let preprocess = json!({ "categories": "ordered_target" });
    let ran = run(
        &file,
        &one(json!({ "learner": "tree", "features": ["id"], "preprocess": preprocess })),
    );
    assert!(ran.first().train[&Metric::R2].abs() < 1e-9);
}
