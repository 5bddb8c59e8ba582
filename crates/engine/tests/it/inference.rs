//! What `inference` says of awkward data. Its figures are checked in `tests/reference/`.

use tablab_format::report::Inference;

use super::*;

fn inferred(rows: &[Record], learner: &str, more: Value) -> FinishedRun {
    let mut experiment = json!({ "learner": learner, "inference": true });
    let keys = experiment.as_object_mut().unwrap();
    keys.extend(more.as_object().unwrap().clone());
    let split = json!({ "train": 1, "folds": 0 });
    run(
        &csv(rows),
        &recipe(json!({ "split": split, "experiments": [experiment] })),
    )
}

fn table(ran: &FinishedRun) -> Inference {
    ran.first().details().inference.unwrap()
}

fn terms(table: &Inference) -> Vec<&str> {
    table.terms.iter().map(|own| &own.term[..]).collect()
}

fn has_warning(ran: &FinishedRun, word: &str) -> bool {
    let says = |note: &Note| note.code == word && note.message.contains(word);
    ran.first().notes.iter().any(says)
}

#[test]
fn aliased_terms_are_named_and_left_out() {
    let rows = records(60, |index, [a, b, noise, _]| {
        let [a, b] = [a, b].map(|value| (value * 100.0).round() / 10.0);
        let side = ["left", "right"][index % 2];
        let twin = ["even", "odd"][index % 2];
        json!({ "a": a, "b": b, "sum": a + b, "side": side, "twin": twin, "y": a + noise })
    });
    let ran = inferred(&rows, "linear", json!({}));
    let table = table(&ran);
    assert_eq!(terms(&table), ["(intercept)", "a", "b", "side=right"]);
    assert_eq!(table.aliased, ["sum", "twin=odd"]);
    assert_eq!(table.df_residual, 56);
    assert!(has_warning(&ran, "aliased"));
}

#[test]
fn complete_separation_gives_a_warning_and_no_estimates() {
    let rows = records(80, |_, [a, b, ..]| json!({ "a": a, "b": b, "y": a > 0.4 }));
    let ran = inferred(&rows, "logistic", json!({}));
    assert!(has_warning(&ran, "separation"));
    assert_eq!(table(&ran).separated, ["(intercept)", "a", "b"]);
    assert!(table(&ran).terms.is_empty() && ran.first().coefficients.is_empty());
    let answers = ran.scorer().score_records_in_full(&rows).unwrap();
    assert!(answers.iter().all(|own| own.interval.is_none()));
}

/// The other terms' estimates are those of the rows that are not separated.
#[test]
fn a_level_with_one_outcome_loses_its_own_estimate_alone() {
    for learner in ["logistic", "poisson"] {
        let rows = records(300, |index, [a, noise, ..]| {
            let kind = ["p", "q", "r"][index % 3];
            let y = u8::from(kind != "r" && noise < 0.2 + 0.6 * a);
            json!({ "a": a, "kind": kind, "y": y })
        });
        let ran = inferred(&rows, learner, json!({}));
        assert!(has_warning(&ran, "separation"));
        assert_eq!(table(&ran).separated, ["kind=r"]);
        let others = Vec::from_iter(rows.iter().filter(|row| row["kind"] != "r").cloned());
        let right = table(&inferred(&others, learner, json!({})));
        assert_eq!(terms(&table(&ran)), terms(&right));
        for (own, right) in table(&ran).terms.iter().zip(&right.terms) {
            assert!((own.estimate - right.estimate).abs() < 1e-6);
            assert!((own.std_error - right.std_error).abs() < 1e-6);
        }
    }
}

#[test]
fn an_exact_fit_has_no_statistics_and_its_report_survives_saving() {
    let rows = records(
        20,
        |index, _| json!({ "a": index % 7, "y": 3 * (index % 7) + 1 }),
    );
    let ran = inferred(&rows, "linear", json!({}));
    let slope = &table(&ran).terms[1];
    assert!((slope.estimate - 3.0).abs() < 1e-12);
    assert_eq!((slope.std_error, slope.p), (0.0, None));
    let saved = serde_json::to_value(ran.first()).unwrap();
    assert_eq!(saved["params"], json!({ "inference": true }));
    assert_eq!(saved["inference"]["r2"], 1.0);
    assert_eq!(
        serde_json::from_value::<ExperimentReport>(saved).unwrap(),
        *ran.first()
    );
}

#[test]
fn selection_by_cross_validation_finds_the_columns_that_matter() {
    let rows = records(200, |index, [a, b, c, noise]| {
        let kind = ["p", "q", "r"][index % 3];
        let y = 3.0 * a + f64::from(kind == "q") + 0.5 * noise;
        json!({ "b": b, "kind": kind, "a": a, "c": c, "y": y })
    });
    let selection = json!({ "selection": { "direction": "forward", "criterion": "cv" } });
    let steps = table(&inferred(&rows, "linear", selection)).steps;
    let changes = Vec::from_iter(steps.iter().map(|step| &step.change[..]));
    assert_eq!(changes[..3], ["no features", "add a", "add kind"]);
    assert!(steps.is_sorted_by(|a, b| a.score > b.score));
    // The variance of the noise.
    assert!((steps[2].score - 0.25 / 12.0).abs() < 0.004);
}

#[test]
fn a_mistake_is_refused_by_name() {
    let rows = records(
        40,
        |index, [a, noise, ..]| json!({ "a": a, "kind": (["p", "q"][index % 2]), "id": format!("n{index}"), "y": a + noise }),
    );
    for (learner, more, words) in [
        ("forest", json!({}), "not `forest`"),
        (
            "logistic",
            json!({ "target": "kind", "class_weight": "balanced" }),
            "`class_weight`",
        ),
        (
            "linear",
            json!({ "params": { "penalty": 1 } }),
            "no penalty",
        ),
        (
            "linear",
            json!({ "reference": { "kind": "z" } }),
            "level `z`",
        ),
        ("linear", json!({ "reference": { "a": 1 } }), "no levels"),
        (
            "linear",
            json!({ "features": ["id"] }),
            "more rows than coefficients",
        ),
        (
            "linear",
            json!({ "inference": false, "selection": { "direction": "forward" } }),
            "needs `inference`",
        ),
    ] {
        let failures = inferred(&rows, learner, more).report.failures;
        assert!(failures[0].message.contains(words), "{failures:?}");
    }
}
