//! `preprocess` is fitted in the fold, swept, stored, and explained in the user's own columns.

use tablab_format::metric::Metric;

use super::*;

/// The first 150 rows are the earliest. `y` is positive.
fn rows() -> Vec<Record> {
    records(200, |index, [a, b, c, noise]| {
        json!({
            "order": index,
            "x": (index % 13 > 0).then_some(4.0 * a),
            "b": (b * 10.0).floor(),
            "c": (index % 11 > 0).then(|| format!("kind {}", (c * 4.0) as u8)),
            "y": 1.0 + 4.0 * a * a + 2.0 * a * b + f64::from(c < 0.25) + 0.2 * noise,
        })
    })
}

fn with(learner: &str, preprocess: &Value) -> Recipe {
    recipe(json!({
        "split": { "time": "order", "folds": 2 },
        "features": ["x", "b", "c"],
        "experiments": [{ "learner": learner, "preprocess": preprocess }],
    }))
}

fn for_every_key(check: impl Fn(&Recipe)) {
    let keys = json!([
        { "impute": "median", "missing_indicator": true },
        { "impute": "most_frequent", "missing_indicator": true, "categories": "one_hot" },
        { "categories": "ordinal", "scale": "min_max" },
        { "categories": "target", "scale": "quantile" },
        { "degree": 3, "scale": "none" },
        { "splines": 4, "interactions": "all" },
        { "pca": 4 },
        { "select": 2, "interactions": [["x", "c"], ["x", "b"]] },
        { "log_target": true },
    ]);
    for preprocess in keys.as_array().unwrap() {
        for learner in ["linear", "boosting", "knn"] {
            println!("{learner} with {preprocess}");
            check(&with(learner, preprocess));
        }
    }
}

#[test]
fn a_stored_model_predicts_as_it_did_when_it_was_tested() {
    for_every_key(|recipe| {
        let rows = rows();
        let ran = run(&csv(&rows), recipe);
        let scorer = ran.scorer();
        assert_eq!(scorer.model().version, 2);
        let predictions = scorer.score_records(&rows[150..]).unwrap();
        let error = |(row, own): (&Record, tablab_format::scoring::Prediction)| {
            (row["y"].as_f64().unwrap() - own.prediction.as_f64().unwrap()).abs()
        };
        let total: f64 = rows[150..].iter().zip(predictions).map(error).sum();
        assert!((total / 50.0 - ran.first().test[&Metric::Mae]).abs() < 1e-12);
        assert!(ran.first().test[&Metric::R2] > 0.3);
        let odd = json!({ "x": 1e300, "b": null, "c": "never seen" });
        let odd = scorer.score_records(&[odd.as_object().unwrap().clone()]);
        assert!(odd.unwrap()[0].note.contains("unseen"));
    });
}

#[test]
fn nothing_is_learned_from_the_test_rows_on_any_threads() {
    for_every_key(|recipe| {
        let mut changed = rows();
        for row in &mut changed[150..] {
            row["x"] = json!(-50);
            row["c"] = json!("new");
            row["y"] = json!(99);
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build();
        let after = pool.unwrap().install(|| run(&csv(&changed), recipe));
        let before = run(&csv(&rows()), recipe);
        assert!(before.models == after.models && before.first().cv == after.first().cv);
    });
}

#[test]
fn explanations_name_the_columns_and_add_up() {
    for_every_key(|recipe| {
        let ran = run(&csv(&rows()), recipe);
        let request = ExplanationRequest::Why {
            row: 7,
            class: None,
        };
        let ExplanationResult::Why(shap) = explained(&ran, &request) else {
            panic!("another kind of answer")
        };
        let mut columns = Vec::from_iter(shap.contributions.iter().map(|own| &own.column[..]));
        columns.sort_unstable();
        assert_eq!(columns, ["b", "c", "x"]);
        let predicted = &ran.scorer().score_records(&rows()[7..8]).unwrap()[0];
        let output = match &shap.unit[..] {
            "log of y" => shap.output.exp(),
            _ => shap.output,
        };
        assert!((output - predicted.prediction.as_f64().unwrap()).abs() < 1e-9);
        if let Some((strongest, _)) = ran.first().importances.first() {
            assert_eq!(strongest, "x");
        }
    });
}

#[test]
fn each_candidate_of_a_sweep_scores_as_it_does_alone() {
    let file = csv(&rows());
    let swept = json!({
        "degree": [1, 2], "log_target": [false, true], "impute": ["median", "drop_rows"],
    });
    for learner in ["linear", "boosting"] {
        let ran = run(&file, &with(learner, &swept));
        let candidates = &ran.first().candidates;
        let means = Vec::from_iter(candidates.iter().map(|own| own.cv.as_ref().unwrap().mean));
        assert_eq!(means.len(), 8);
        assert!(means[0] != means[1] && means[0] != means[2]);
        // Alone, `drop_rows` would drop held-out rows too.
        for (candidate, mean) in candidates.iter().zip(means).step_by(2) {
            let mut alone = with(learner, &json!({}));
            alone.experiments[0].params.clone_from(&candidate.params);
            assert_eq!(run(&file, &alone).first().cv.as_ref().unwrap().mean, mean);
        }
    }
}

#[test]
fn dropped_rows_are_counted_and_neither_train_nor_test() {
    let ran = run(
        &csv(&rows()),
        &with("tree", &json!({ "impute": "drop_rows" })),
    );
    let n_complete = (0..200).filter(|at| at % 13 > 0 && at % 11 > 0).count();
    assert_eq!(ran.first().train_rows + ran.first().test_rows, n_complete);
    let is_counted = |note: &Note| note.message.contains("`x` and `c`: 33 of 200 rows");
    assert!(ran.first().notes.iter().any(is_counted));
}

/// Least squares gives one answer whatever the scaling, and with all the components.
#[test]
fn coefficients_are_in_the_columns_own_units() {
    let file = csv(&rows());
    let coefficients = |preprocess: Value| {
        let mut recipe = with("linear", &preprocess);
        recipe.features = Some(vec!["x".to_owned(), "b".to_owned()]);
        run(&file, &recipe).first().coefficients.clone()
    };
    let plain = coefficients(json!({}));
    assert_eq!(plain.len(), 3);
    for preprocess in [
        json!({ "scale": "min_max" }),
        json!({ "scale": "none" }),
        json!({ "pca": 2 }),
    ] {
        let found = coefficients(preprocess);
        assert_eq!(found.len(), 3);
        for (own, right) in found.iter().zip(&plain) {
            assert_eq!(own.term, right.term);
            assert!((own.original - right.original).abs() < 1e-9, "{own:?}");
            assert!((own.scaled - right.scaled).abs() < 1e-9, "{own:?}");
        }
    }
}

#[test]
fn a_mistake_is_refused_by_name() {
    let file = csv(&rows());
    for (learner, preprocess, words) in [
        ("linear", json!({ "degre": 2 }), "`degree`"),
        ("linear", json!({ "degree": 0 }), "whole number"),
        ("linear", json!({ "degree": [] }), "is empty"),
        ("linear", json!({ "log_target": "yes" }), "true or false"),
        ("linear", json!({ "interactions": ["x", "b"] }), "pairs"),
        ("linear", json!({ "interactions": [["x", "X"]] }), "itself"),
        (
            "linear",
            json!({ "interactions": [["x", "y"]] }),
            "not one of the features",
        ),
        ("voting", json!({ "scale": "none" }), "members"),
    ] {
        let failures = run(&file, &with(learner, &preprocess)).report.failures;
        assert!(failures[0].message.contains(words), "{failures:?}");
    }
    let mut recipe = with("linear", &json!({ "log_target": true }));
    recipe.experiments[0].target = "b".to_owned();
    let failures = run(&file, &recipe).report.failures;
    assert!(failures[0].message.contains("`b` is 0 or less"));
}

#[test]
fn quantiles_of_a_target_encoding_tell_levels_apart_and_not_folds() {
    let preprocess = json!({ "select": 2, "categories": "target", "scale": "quantile", "pca": 2 });
    let recipe = recipe(json!({
        "steps": [{ "filter": "year = 2007" }],
        "features": ["bill_length_mm", "island"],
        "experiments": [{ "target": "species", "learner": "tree", "preprocess": preprocess }],
    }));
    let accuracy = run(&sample("penguins.csv"), &recipe).first().test[&Metric::Accuracy];
    assert!(accuracy > 0.85, "{accuracy}");
}
