//! What the scores give away.

use super::*;

#[test]
fn a_model_that_overfits() {
    let rows = |has_mistake, _, [a, b, c, noise]: [f64; 4]| {
        let y = a + noise * if has_mistake { 1.2 } else { 0.2 };
        json!({ "a": a, "b": b, "c": c, "y": y })
    };
    let deep_tree = one(json!({ "learner": "tree", "params": { "min_leaf": 1 } }));
    check("overfit", "overfitting", &deep_tree, rows);

    // Both fit their training rows far better than others, but only the hasty one is harmed by it.
    let noisy = csv(&records(400, |index, draws| rows(true, index, draws)));
    assert_eq!(
        note(&noisy, &one(json!({ "learner": "forest" })), "overfit"),
        None
    );
    let boosting =
        |rate| one(json!({ "learner": "boosting", "params": { "learning_rate": rate } }));
    assert_eq!(note(&noisy, &boosting(0.1), "overfit"), None);
    assert!(note(&noisy, &boosting(1.0), "overfit").is_some());
}

#[test]
fn poor_probabilities_are_no_lack_of_skill() {
    let rows = records(900, |_, [a, b, c, _]| {
        let y = format!("c{}", ((a + b + c) * 1.3) as u8);
        json!({ "a": (a * 300.0) as u16, "y": y })
    });
    let ran = run(&csv(&rows), &one(json!({ "learner": "forest" })));
    let codes = Vec::from_iter(ran.first().notes.iter().map(|note| note.code.as_str()));
    assert_eq!(codes, ["overconfident"]);
}

#[test]
fn a_model_no_better_than_the_baseline() {
    check(
        "no_skill",
        "the most frequent class",
        &logistic(),
        |has_mistake, _, [a, b, ..]| {
            json!({
                "a": a,
                "b": b,
                "y": (a > 0.5) == (!has_mistake || b > 0.5),
            })
        },
    );
}

#[test]
fn an_optimiser_that_did_not_converge() {
    let file = csv(&records(
        400,
        |_, [a, b, c, _]| json!({ "a": a, "b": a + b, "y": a + c > 1.0 }),
    ));
    let hasty = one(json!({ "learner": "logistic", "params": { "max_iter": 1 } }));
    assert_fires_until_fixed(&file, &hasty, "not_converged", "limit of 1 iteration");
}

#[test]
fn a_winner_within_the_noise() {
    let file = csv(&records(
        400,
        |_, [a, b, c, _]| json!({ "a": a, "b": b, "y": a + c }),
    ));
    let linear = |name, penalty: Value| {
        json!({
            "name": name,
            "learner": "linear",
            "params": { "penalty": penalty },
        })
    };
    for (rival, is_close) in [(0.001, true), (10.0, false)] {
        let swept = json!([linear("m", json!([0, rival]))]);
        let apart = json!([linear("m", json!(0)), linear("n", json!(rival))]);
        for experiments in [swept, apart] {
            assert_eq!(
                note(
                    &file,
                    &recipe(json!({ "experiments": experiments })),
                    "close_winner"
                )
                .is_some(),
                is_close
            );
        }
    }
}

#[test]
fn a_model_that_holds_its_rows() {
    let file = csv(&records(100, |_, [a, b, ..]| json!({ "a": a, "y": a + b })));
    assert!(
        note(&file, &one(json!({ "learner": "knn" })), "holds_rows")
            .unwrap()
            .message
            .contains("75 training rows")
    );
    assert_eq!(
        note(&file, &one(json!({ "learner": "tree" })), "holds_rows"),
        None
    );
}
