//! The checks that every learner must pass, for each kind of target that it takes.

use tablab_format::learner::Learner;
use tablab_format::metric::Metric;
use tablab_format::protocol::ExportTarget;
use tablab_format::recipe::Task;
use tablab_learn::registry;

use super::*;

/// Numbers and a category with missing values, a datetime and a constant. The first 225 rows are
/// the earliest.
fn rows(classes: usize) -> Vec<Record> {
    records(300, |index, [a, b, c, noise]| {
        let amount = 2.0 * a + f64::from(c < 0.25) + 0.2 * noise;
        let class = (amount / 2.5 * classes as f64).min(classes as f64 - 1.0) as u8;
        json!({
            "order": index,
            "a": a,
            "b": (index % 9 > 0).then_some(b * 1000.0),
            "c": (index % 11 > 0).then(|| format!("kind {}", (c * 4.0) as u8)),
            "when": format!("2024-03-04 {:02}:00:00", index * 7 % 24),
            "same": 1,
            "y": if classes == 0 { json!(amount) } else { json!(format!("class {class}")) },
        })
    })
}

fn for_every_learner(check: impl Fn(&Recipe, usize)) {
    for (learner, classes) in Learner::ALL
        .into_iter()
        .flat_map(|learner| [0, 2, 4].map(|classes| (learner, classes)))
    {
        if learner.suits(if classes == 0 {
            Task::Regression
        } else {
            Task::Classification
        }) {
            println!("{learner:?} with {classes} classes");
            let recipe = recipe(json!({
                "split": { "time": "order", "folds": 2 },
                "features": ["a", "b", "c", "when", "same"],
                "experiments": [{ "learner": learner }],
            }));
            check(&recipe, classes);
        }
    }
}

#[test]
fn it_beats_the_baseline() {
    for_every_learner(|recipe, classes| {
        let ran = run(&csv(&rows(classes)), recipe);
        let metric = if classes == 0 {
            Metric::R2
        } else {
            Metric::Accuracy
        };
        assert!(
            ran.first().test[&metric] > ran.first().baseline.test[&metric] + 0.2,
            "{:?}",
            ran.first().test
        );
    });
}

#[test]
fn one_seed_gives_the_same_bytes_on_any_threads() {
    for_every_learner(|recipe, classes| {
        let pool = |threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
        };
        let [lone, many] =
            [1, 3].map(|threads| pool(threads).install(|| run(&csv(&rows(classes)), recipe)));
        assert!(lone.models == many.models && lone.first() == many.first());
    });
}

/// The report's scores are taken before the model is written, so they are the predictions of the
/// unsaved model.
#[test]
fn saving_and_loading_changes_no_prediction() {
    for_every_learner(|recipe, classes| {
        let rows = rows(classes);
        let ran = run(&csv(&rows), recipe);
        let scorer = ran.scorer();
        let test_rows = &rows[225..];
        assert!(scorer.model().to_json().unwrap() == ran.models[0]);
        let loss = |(row, predicted): (&Record, tablab_format::scoring::Prediction)| match row["y"]
            .as_str()
        {
            Some(label) => {
                let class = ran
                    .first()
                    .classes
                    .iter()
                    .position(|class| class == label)
                    .unwrap();
                -predicted.probabilities[class]
                    .clamp(f64::EPSILON, 1.0 - f64::EPSILON)
                    .ln()
            }
            None => (row["y"].as_f64().unwrap() - predicted.prediction.as_f64().unwrap()).abs(),
        };
        let mean = test_rows
            .iter()
            .zip(scorer.score_records(test_rows).unwrap())
            .map(loss)
            .sum::<f64>()
            / 75.0;
        assert!(
            (mean
                - ran.first().test[if classes == 0 {
                    &Metric::Mae
                } else {
                    &Metric::LogLoss
                }])
            .abs()
                < 1e-13
        );
    });
}

#[test]
fn a_row_scores_the_same_alone_and_its_probabilities_sum_to_one() {
    for_every_learner(|recipe, classes| {
        let mut rows = rows(classes);
        let scorer = run(&csv(&rows), recipe).scorer();
        rows[0].extend([
            ("a".to_owned(), json!(1e300)),
            ("c".to_owned(), json!("never seen")),
        ]);
        rows[1].values_mut().for_each(|value| *value = Value::Null);
        for (row, together) in rows.chunks(1).zip(scorer.score_records(&rows).unwrap()) {
            assert_eq!(together.probabilities.len(), classes);
            assert!(
                classes == 0 || (together.probabilities.iter().sum::<f64>() - 1.0).abs() < 1e-12
            );
            assert!(
                together
                    .probabilities
                    .iter()
                    .all(|share| (0.0..=1.0).contains(share))
            );
            assert_eq!(scorer.score_records(row).unwrap(), [together]);
        }
    });
}

#[test]
fn the_order_of_the_columns_is_irrelevant() {
    for_every_learner(|recipe, classes| {
        let rows = rows(classes);
        let reversed: Vec<Record> = rows
            .iter()
            .map(|row| row.clone().into_iter().rev().collect())
            .collect();
        let [forward, backward] = [&rows, &reversed].map(|rows| run(&csv(rows), recipe).scorer());
        assert!(forward.model().predictor == backward.model().predictor);
        assert_eq!(
            forward.score_records(&rows).unwrap(),
            forward.score_records(&reversed).unwrap()
        );
    });
}

#[test]
fn changing_the_test_rows_changes_no_model() {
    for_every_learner(|recipe, classes| {
        let rows = rows(classes);
        let mut changed = rows.clone();
        for row in &mut changed[225..] {
            row.extend(
                [
                    ("a", json!(-50)),
                    ("c", json!("new")),
                    ("y", rows[0]["y"].clone()),
                ]
                .map(|(key, value)| (key.to_owned(), value)),
            );
        }
        let [before, after] = [rows, changed].map(|rows| run(&csv(&rows), recipe));
        assert!(before.models == after.models && before.first().cv == after.first().cv);
        assert_ne!(before.first().test, after.first().test);
    });
}

#[test]
fn huge_and_close_numbers_and_thousands_of_levels_are_learned_from() {
    for_every_learner(|recipe, classes| {
        let kinds_of_value: [&dyn Fn(usize, f64) -> Value; 4] = [
            &|_, a| json!(a * 1e300),
            &|_, a| json!(a * 1e-200),
            &|_, a| json!(1e15 + (a * 40.0).floor()),
            &|index, a| {
                json!(format!(
                    "level {}",
                    if index % 3 == 0 {
                        index + 100
                    } else {
                        (a * 20.0) as usize
                    }
                ))
            },
        ];
        for (case, make_value) in kinds_of_value.into_iter().enumerate() {
            let rows = records(if case == 3 { 3300 } else { 300 }, |index, [a, ..]| {
                let y = if classes == 0 {
                    json!(a)
                } else {
                    json!(format!("class {}", (a * classes as f64) as u8))
                };
                json!({ "a": make_value(index, a), "y": y })
            });
            let mut recipe = Recipe {
                features: Some(vec!["a".to_owned()]),
                ..recipe.clone()
            };
            recipe.split.time = None;
            recipe.split.folds = 0;
            let ran = run(&csv(&rows), &recipe);
            let (metric, floor) = if classes == 0 {
                (Metric::R2, 0.4)
            } else {
                (Metric::Auc, 0.8)
            };
            assert!(
                ran.first().test[&metric] > floor,
                "case {case}: {:?}",
                ran.first().test
            );
            assert_eq!(ran.scorer().score_records(&rows[..3]).unwrap().len(), 3);
        }
    });
}

/// The page links no engine, and trusts what a learner's entry says of it.
#[test]
fn its_models_have_the_capabilities_that_its_entry_declares() {
    for_every_learner(|recipe, classes| {
        let learner = recipe.experiments[0].learner;
        let declared = learner.capabilities();
        let scorer = run(&csv(&rows(classes)), recipe).scorer();
        let estimator = registry::fitted_estimator(&scorer.model().predictor);
        assert_eq!(declared.has_trees, !estimator.trees().is_empty());
        let has_members = learner.member_param().is_some() || declared.chooses_members;
        assert_eq!(
            declared.is_ensemble,
            has_members || estimator.trees().len() > 1
        );
        assert_eq!(declared.has_rounds, estimator.n_rounds().is_some());
        assert_eq!(declared.holds_training_rows, estimator.n_stored_rows() > 0);
        let onnx = tablab_engine::export_model(scorer.model(), ExportTarget::Onnx);
        assert_eq!(declared.exports_model, onnx.is_ok());
        if let Some(sweep) = learner.regularisation() {
            let param = learner.param(sweep.param).unwrap();
            for value in sweep.to_value().as_array().unwrap() {
                param.check(value).unwrap();
            }
        }
    });
}

#[test]
fn its_held_out_predictions_give_the_scores_in_its_report() {
    for_every_learner(|recipe, classes| {
        let ran = run(&csv(&rows(classes)), recipe);
        let loss = match classes {
            0 => "ABS(actual - predicted)",
            _ => "CASE WHEN actual = predicted THEN 1 ELSE 0 END",
        };
        let sql = format!("SELECT AVG({loss}) FROM data WHERE fold = 'test'");
        let metric = if classes == 0 {
            Metric::Mae
        } else {
            Metric::Accuracy
        };
        let found = held_out::numbers(&held_out::predictions(&ran).unwrap(), &sql)[0];
        assert!((found - ran.first().test[&metric]).abs() < 1e-12);
    });
}
