//! The target and the split.

use super::*;

#[test]
fn rows_without_a_target() {
    check(
        "missing_target",
        "40 rows",
        &logistic(),
        |has_mistake, index, [a, b, ..]| {
            json!({
                "a": a,
                "y": (!has_mistake || index % 10 > 0).then_some(a + b > 1.0),
            })
        },
    );
}

#[test]
fn a_class_too_rare_for_the_folds() {
    for rare in [1, 4] {
        check(
            "rare_class",
            "`rare` has",
            &logistic(),
            |has_mistake, index, [a, b, ..]| {
                let n_rare = if has_mistake { rare } else { 8 };
                let common = if a > b { "high" } else { "low" };
                json!({ "a": a, "y": if index < n_rare { "rare" } else { common } })
            },
        );
    }
}

#[test]
fn an_imbalanced_target() {
    let rows = |has_mistake, _, [a, b, ..]: [f64; 4]| {
        json!({
            "a": a,
            "y": a + b > if has_mistake { 1.65 } else { 1.2 },
        })
    };
    check("lopsided", "always predicting that", &logistic(), rows);
    let by_accuracy =
        one(json!({ "learner": "logistic", "metric": "accuracy", "class_weight": "balanced" }));
    check("lopsided", "Ranking models by accuracy", &by_accuracy, rows);
}

#[test]
fn a_few_whole_numbers_may_be_classes() {
    let linear = one(json!({ "learner": "linear" }));
    check(
        "maybe_classes",
        "only 3 different whole numbers, from 1 to 3",
        &linear,
        |has_mistake, index, [a, ..]| {
            let y = 1 + index % if has_mistake { 3 } else { 30 };
            json!({ "a": a + (index % 3) as f64, "y": y })
        },
    );
    let file = csv(&records(
        99,
        |index, [a, ..]| json!({ "a": a, "y": index % 3 }),
    ));
    let told = one(json!({ "learner": "linear", "task": "regression" }));
    assert_eq!(note(&file, &told, "maybe_classes"), None);
}

#[test]
fn classes_that_are_one_number() {
    let recipe = one(json!({ "learner": "tree", "task": "classification" }));
    check(
        "merged_classes",
        "`1.1` and `1.10`",
        &recipe,
        |has_mistake, index, [a, ..]| {
            let last = if has_mistake { "1.10" } else { "1.11" };
            json!({ "a": a, "y": (["1.1", "1.2", last][index % 3]) })
        },
    );
}

#[test]
fn rows_without_a_group() {
    let recipe =
        recipe(json!({ "split": { "group": "g" }, "experiments": [{ "learner": "logistic" }] }));
    check(
        "missing_group",
        "`g` is missing in 40 rows",
        &recipe,
        |has_mistake, index, [a, b, ..]| {
            let group = (!has_mistake || index % 10 > 0).then_some(index / 4);
            json!({ "g": group, "a": a, "y": a > b })
        },
    );
}
