//! The checks that every learner without a target must pass.

use std::sync::atomic::Ordering::Relaxed;

use tablab_engine::EngineError;
use tablab_format::learner::Learner;
use tablab_learn::registry;

use super::*;

/// Three far groups of 60, 40 and 20 rows.
fn rows() -> Vec<Record> {
    records(120, |index, [a, b, c, _]| {
        let group = [0, 1, 0, 2, 1, 0][index % 6];
        let shift = 6.0 * group as f64;
        json!({
            "a": a + shift,
            "b": 1000.0 * (b + f64::from(group == 1) * 6.0),
            "c": c - shift,
            "group": (["large", "middle", "small"][group]),
        })
    })
}

fn without_target(experiment: Value) -> Recipe {
    let mut recipe = one(experiment);
    recipe.experiments[0].target.clear();
    recipe
}

fn learners() -> impl Iterator<Item = Learner> {
    let all = Learner::ALL.into_iter();
    all.filter(|learner| !learner.capabilities().needs_target)
}

fn clusterings() -> impl Iterator<Item = Learner> {
    learners().filter(|learner| learner.capabilities().finds_clusters)
}

#[test]
fn clusters_are_found_numbered_by_size_and_set_against_a_label() {
    for learner in clusterings() {
        let params = json!({ "k": [2, 3, 4] });
        let experiment = json!({ "learner": learner, "params": params, "compare_with": "GROUP" });
        let ran = run(&csv(&rows()), &without_target(experiment));
        assert_eq!(ran.first().params["k"], 3, "{learner:?}");
        let clusters = ran.first().details().clusters.unwrap();
        assert_eq!(clusters.sizes, [60, 40, 20]);
        assert_eq!(clusters.candidates.len(), 3);
        assert!((clusters.means["a"][2].unwrap() - 12.5).abs() < 0.2);
        let comparison = clusters.comparison.unwrap();
        assert_eq!(comparison.counts["middle"], [0, 40, 0]);
        assert_eq!(comparison.adjusted_rand, 1.0);
        let new = json!({ "a": 12.9, "b": 100, "c": -11.2 });
        let answers = ran
            .scorer()
            .score_records(&[new.as_object().unwrap().clone()]);
        assert_eq!(answers.unwrap()[0].prediction, "3");
    }
}

#[test]
fn the_table_gains_what_the_model_file_gives_each_row() {
    for learner in learners() {
        let rows = rows();
        let ran = run(&csv(&rows), &without_target(json!({ "learner": learner })));
        let table = held_out::predictions(&ran).unwrap();
        assert_eq!(table.names()[..4], ["a", "b", "c", "group"]);
        let added = &table.columns()[4];
        let answers = ran.scorer().score_records_in_full(&rows).unwrap();
        for (row, answer) in answers.iter().enumerate() {
            match answer.prediction.as_str() {
                Some(cluster) => assert_eq!(added.text_at(row).unwrap(), cluster),
                None => assert_eq!(added.number_at(row), Some(answer.components[0])),
            }
        }
    }
}

#[test]
fn one_seed_gives_the_same_bytes_on_any_threads() {
    let rows = records(
        5500,
        |_, [a, b, c, _]| json!({ "a": a, "b": a * b, "c": c }),
    );
    for learner in learners() {
        let recipe = without_target(json!({ "learner": learner }));
        let [lone, many] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            pool.unwrap().install(|| run(&csv(&rows), &recipe))
        });
        assert!(lone.models == many.models && lone.first() == many.first());
        let scorer = lone.scorer();
        let n_stored = registry::fitted_estimator(&scorer.model().predictor).n_stored_rows();
        let holds_rows = learner.capabilities().holds_training_rows;
        assert_eq!(n_stored, if holds_rows { 5000 } else { 0 });
        let says_so = |note: &Note| note.code == "sampled_rows";
        assert_eq!(lone.first().notes.iter().any(says_so), holds_rows);
    }
}

#[test]
fn missing_huge_and_constant_values_and_categories_are_taken() {
    let mut rows = rows();
    for (index, row) in rows.iter_mut().enumerate() {
        row["a"] = json!(row["a"].as_f64().unwrap() * 1e300);
        row.insert("same".to_owned(), json!(1));
        if index % 17 == 0 {
            row["b"] = Value::Null;
        }
    }
    for learner in learners() {
        for scale in ["standard", "none"] {
            let features = ["a", "b", "same", "group"];
            let preprocess = json!({ "scale": scale });
            let experiment =
                json!({ "learner": learner, "features": features, "preprocess": preprocess });
            let ran = run(&csv(&rows), &without_target(experiment));
            assert_eq!(ran.scorer().score_records(&rows).unwrap().len(), 120);
            assert_ne!(ran.first().details(), Default::default());
        }
    }
}

#[test]
fn it_reports_progress_and_can_be_cancelled() {
    for learner in learners() {
        let recipe = without_target(json!({ "learner": learner }));
        let prepared = prepare(&csv(&rows()), &recipe);
        let cancel_midway = |event, cancel: &AtomicBool| {
            if matches!(event, Event::Progress { done, .. } if done > 0.0) {
                cancel.store(true, Relaxed);
            }
        };
        let train = |control: &Control| tablab_engine::run(&prepared, &recipe, control);
        let result = with_control(cancel_midway, train);
        assert!(matches!(result, Err(EngineError::Cancelled)), "{learner:?}");
    }
}

#[test]
fn a_mistake_is_refused_by_name() {
    let file = csv(&rows());
    for (experiment, words) in [
        (json!({ "learner": "forest" }), "needs a `target`"),
        (
            json!({ "learner": "kmeans", "params": { "k": 200 } }),
            "Lower `k`",
        ),
        (
            json!({ "learner": "hierarchical", "features": ["group"], "params": { "k": 4 } }),
            "Lower `k`",
        ),
        (
            json!({ "learner": "pca", "params": { "components": [1, 2] } }),
            "no score can choose",
        ),
        (
            json!({ "learner": "pca", "compare_with": "group" }),
            "for a clustering",
        ),
        (
            json!({ "learner": "kmeans", "preprocess": { "select": 1 } }),
            "needs a target",
        ),
        (
            json!({ "learner": "kmeans", "features": ["a", "group"], "compare_with": "group" }),
            "both",
        ),
    ] {
        let failures = run(&file, &without_target(experiment)).report.failures;
        assert!(failures[0].message.contains(words), "{failures:?}");
    }
    let with_target = one(json!({ "learner": "kmeans", "target": "group" }));
    assert!(
        run(&file, &with_target).report.failures[0]
            .message
            .contains("`compare_with`")
    );
}
