//! Explanations of models whose workings are known.

use tablab_engine::EngineError;
use tablab_format::explain::{DependenceGrid, Explanation, ExplanationRequest, ExplanationResult};
use tablab_format::learner::Learner;
use tablab_format::metric::Metric;
use tablab_format::recipe::Task;

use super::*;

/// `y` is 3 `a`, plus 1 for the level `up`. `idle` plays no part.
fn rows(target: impl Fn(f64) -> Value) -> Vec<Record> {
    records(400, |_, [a, b, idle, _]| {
        json!({
            "idle": idle,
            "a": a,
            "kind": if b < 0.4 { "up" } else { "flat" },
            "y": target(3.0 * a + f64::from(b < 0.4)),
        })
    })
}

fn trained(experiment: Value) -> FinishedRun {
    run(&csv(&rows(|y| json!(y))), &one(experiment))
}

fn ask(ran: &FinishedRun, request: ExplanationRequest) -> Result<Explanation, EngineError> {
    let FinishedRun {
        prepared, recipe, ..
    } = ran;
    with_control(
        |_, _| {},
        |control| {
            tablab_engine::explain(
                prepared,
                recipe,
                &recipe.experiments[0],
                &ran.scorer(),
                &request,
                control,
            )
        },
    )
}

#[test]
fn importance_ranks_the_columns_that_matter() {
    let Explanation { basis, answer } = ask(
        &trained(json!({ "learner": "linear" })),
        ExplanationRequest::Importance,
    )
    .unwrap();
    let ExplanationResult::Importance {
        metric: Metric::Rmse,
        columns,
    } = answer
    else {
        panic!()
    };
    assert_eq!(
        Vec::from_iter(columns.iter().map(|each| each.column.as_str())),
        ["a", "kind", "idle"]
    );
    // The root of twice the variance of 3 a.
    assert!(
        (columns[0].mean - 1.5f64.sqrt()).abs() < 0.15 && columns[2].mean.abs() < 1e-6,
        "{columns:?}"
    );
    assert!(basis.contains("the 100 test rows"), "{basis}");
    let refitted = ask(
        &trained(json!({ "learner": "linear", "refit_all": true })),
        ExplanationRequest::Importance,
    )
    .unwrap();
    assert!(
        refitted.basis.contains("training rows"),
        "{}",
        refitted.basis
    );
}

#[test]
fn dependence_follows_the_true_effect() {
    let ran = trained(json!({ "learner": "linear" }));
    let curve = |column: &str| match ask(
        &ran,
        ExplanationRequest::Dependence {
            column: column.to_owned(),
        },
    )
    .unwrap()
    .answer
    {
        ExplanationResult::Dependence(mut dependence) => {
            (dependence.grid, dependence.curves.remove(0).1)
        }
        _ => panic!(),
    };
    let (DependenceGrid::Numbers(grid), means) = curve("a") else {
        panic!()
    };
    assert!(
        grid.len() > 20
            && grid
                .iter()
                .zip(&means)
                .all(|(a, mean)| (mean - means[0] - 3.0 * (a - grid[0])).abs() < 1e-6)
    );
    let (grid, means) = curve("kind");
    assert!(
        grid == DependenceGrid::Levels(vec!["flat".to_owned(), "up".to_owned()])
            && (means[1] - means[0] - 1.0).abs() < 1e-6
    );
}

#[test]
fn shap_values_add_up_to_the_prediction() {
    for (classes, learner) in [0, 2, 3]
        .into_iter()
        .flat_map(|classes| Learner::ALL.map(|learner| (classes, learner)))
    {
        let rows = rows(|y| {
            if classes == 0 {
                json!(y)
            } else {
                json!(format!("c{}", (y / 4.0 * f64::from(classes)) as u8))
            }
        });
        let ran = run(
            &csv(&rows),
            &recipe(json!({ "split": { "folds": 0 }, "experiments": [{ "learner": learner }] })),
        );
        if !learner.suits(if classes == 0 {
            Task::Regression
        } else {
            Task::Classification
        }) {
            continue;
        }
        for (row, predicted) in ran
            .scorer()
            .score_records(&rows[..4])
            .unwrap()
            .into_iter()
            .enumerate()
        {
            let total = |class: Option<&String>| match ask(
                &ran,
                ExplanationRequest::Why {
                    row,
                    class: class.cloned(),
                },
            )
            .unwrap()
            .answer
            {
                ExplanationResult::Why(why) => (
                    why.base
                        + why
                            .contributions
                            .iter()
                            .map(|each| each.effect)
                            .sum::<f64>(),
                    why.unit,
                ),
                _ => panic!(),
            };
            let totals: Vec<(f64, String)> =
                ran.first().classes.iter().map(Some).map(total).collect();
            for ((total, unit), probability) in totals.iter().zip(&predicted.probabilities) {
                let implied = match unit.split(' ').next().unwrap() {
                    "log-odds" => 1.0 / (1.0 + (-total).exp()),
                    "score" => {
                        1.0 / totals
                            .iter()
                            .map(|(other, _)| (other - total).exp())
                            .sum::<f64>()
                    }
                    _ => *total,
                };
                assert!(
                    (implied - probability).abs() < 1e-9,
                    "{learner:?} {unit}: {implied} is not {probability}"
                );
            }
            if classes == 0 {
                let (total, unit) = total(None);
                let implied = if unit == "log of y" {
                    total.exp()
                } else {
                    total
                };
                let predicted = predicted.prediction.as_f64().unwrap();
                assert!((implied - predicted).abs() < 1e-9, "{learner:?}");
            }
        }
    }
}

#[test]
fn a_tree_is_drawn_in_words_down_to_the_depth_asked() {
    let Explanation { basis, answer } = ask(
        &trained(json!({ "learner": "tree" })),
        ExplanationRequest::Tree { index: 0, depth: 2 },
    )
    .unwrap();
    let ExplanationResult::Tree { trees: 1, nodes } = answer else {
        panic!()
    };
    assert_eq!(
        (nodes.len(), nodes[0].rows, nodes[1].rows + nodes[2].rows),
        (7, 300.0, 300.0)
    );
    assert!(
        nodes[0].question.as_ref().unwrap().starts_with("a ≤ 0.")
            && nodes[1].question.as_deref() == Some("kind is up")
    );
    assert!(basis.contains("cut off after 2 splits"), "{basis}");
}

#[test]
fn learning_curves_end_at_the_model_itself() {
    let ran = trained(json!({ "learner": "boosting" }));
    for (request, last) in [
        (ExplanationRequest::LearningByRound, 100.0),
        (ExplanationRequest::LearningBySize, 300.0),
    ] {
        let ExplanationResult::Learning {
            x, train, held_out, ..
        } = ask(&ran, request).unwrap().answer
        else {
            panic!()
        };
        let end = x.len() - 1;
        assert!(
            x.is_sorted()
                && x[end] == last
                && held_out[0] > 3.0 * held_out[end]
                && train[end] < held_out[end]
        );
        assert!((held_out[end] - ran.first().test[&Metric::Rmse]).abs() < 1e-6);
    }
}

#[test]
fn a_request_that_has_no_answer_is_refused_with_the_reason() {
    let mut ran = trained(json!({ "learner": "linear", "features": ["a", "kind"] }));
    for (request, says) in [
        (
            ExplanationRequest::Dependence {
                column: "idle".to_owned(),
            },
            "not one of this model's features",
        ),
        (
            ExplanationRequest::Dependence {
                column: "knid".to_owned(),
            },
            "`kind`",
        ),
        (
            ExplanationRequest::Why {
                row: 400,
                class: None,
            },
            "400 rows",
        ),
        (
            ExplanationRequest::Why {
                row: 0,
                class: Some("yes".to_owned()),
            },
            "not a class",
        ),
        (ExplanationRequest::Tree { index: 0, depth: 3 }, "no trees"),
        (
            ExplanationRequest::LearningByRound,
            "is not built in rounds",
        ),
    ] {
        let error = ask(&ran, request).unwrap_err().to_string();
        assert!(error.contains(says), "{error}");
    }
    ran.recipe.experiments[0].target = "idle".to_owned();
    assert!(
        ask(&ran, ExplanationRequest::Importance)
            .unwrap_err()
            .to_string()
            .contains("Train it again")
    );
}

#[test]
fn dependence_on_a_date_does_not_zigzag_with_the_hour() {
    // `y` swings with the hour, and has nothing to do with the day.
    let rows = records(2000, |index, [noise, ..]| {
        let day = index / 24;
        let hour = index % 24;
        let date = format!(
            "2021-{:02}-{:02} {hour:02}:00:00",
            1 + day / 28,
            1 + day % 28
        );
        json!({ "when": date, "y": if hour < 12 { 0.0 } else { 100.0 } + noise })
    });
    let ran = run(&csv(&rows), &one(json!({ "learner": "boosting" })));
    let column = "when".to_owned();
    let explanation = ask(&ran, ExplanationRequest::Dependence { column }).unwrap();
    let ExplanationResult::Dependence(dependence) = explanation.answer else {
        panic!()
    };
    let means = &dependence.curves[0].1;
    assert!(
        means.iter().all(|mean| (mean - means[0]).abs() < 1.0),
        "{means:?}"
    );
    assert!(
        explanation
            .basis
            .ends_with("its own weekday and time of day.")
    );
}
