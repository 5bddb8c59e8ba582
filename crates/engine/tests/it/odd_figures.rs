//! Any learner on any table gives figures that can be sent and drawn, or an error.

use tablab_charts::{LayoutOptions, Theme, annotated_table, lay_out_annotated};
use tablab_engine::EngineError;
use tablab_format::figure::{AnnotatedFigure, ModelFigure};
use tablab_format::learner::Learner;

use super::*;

/// Few rows, repeated rows, an exact fit, missing values, and numbers of extreme sizes.
fn tables() -> Vec<Vec<u8>> {
    let table = |count: usize, scale: f64, noise: f64| {
        csv(&records(count, |index, [a, b, c, _]| {
            let x = (index % 5) as f64 + noise * a;
            let z = (index % 11 != 10).then_some((index % 2) as f64 + noise * b);
            let kind = ["p", "q", "r"][index % 3];
            json!({ "x": x * scale, "z": z, "y": (2.0 * x + noise * c) * scale, "kind": kind })
        }))
    };
    vec![
        table(3, 1.0, 1.0),
        table(30, 1.0, 0.0),
        table(30, 1e100, 1.0),
        table(30, 1e-100, 1.0),
    ]
}

/// Returns how many figures there were.
fn check(figures: Result<Vec<AnnotatedFigure>, EngineError>, case: &str) -> usize {
    let figures = figures.unwrap_or_default();
    for figure in &figures {
        // JSON has no NaN and no infinity.
        let sent = serde_json::to_string(figure).unwrap();
        assert!(
            serde_json::from_str::<AnnotatedFigure>(&sent).is_ok(),
            "{case}"
        );
        let options = LayoutOptions {
            width: 330.0,
            theme: Theme::Dark,
            titled: true,
        };
        assert!(
            lay_out_annotated(figure, options).height.is_finite(),
            "{case}"
        );
        let table = annotated_table(figure);
        assert!(
            table.rows.iter().all(|row| row.len() == table.head.len()),
            "{case}"
        );
    }
    figures.len()
}

#[test]
fn every_learner_can_be_drawn_over_one_feature_or_two() {
    let learners = Learner::ALL
        .into_iter()
        .filter(|own| own.capabilities().needs_target);
    for learner in learners.filter(|own| own.member_param().is_none()) {
        let mut params = json!({ "trees": 3, "hidden_units": 3, "max_iter": 20 });
        params
            .as_object_mut()
            .unwrap()
            .retain(|name, _| learner.param(name).is_some());
        let mut n_drawn = 0;
        for file in tables() {
            for (target, features) in [("y", 1), ("y", 2), ("kind", 1), ("kind", 2)] {
                let features = &["x", "z"][..features];
                let recipe = one(json!({
                    "learner": learner, "target": target, "features": features, "params": params,
                }));
                let prepared = prepare(&file, &recipe);
                let draw =
                    |control: &Control| tablab_engine::draw_fit(&prepared, &recipe, 1.0, control);
                n_drawn += check(with_control(|_, _| {}, draw), learner.name());
            }
        }
        assert!(n_drawn >= 4, "{} was drawn {n_drawn} times", learner.name());
    }
}

#[test]
fn any_figure_can_be_asked_of_any_model() {
    use ModelFigure::*;
    let mut experiments = vec![
        json!({ "learner": "linear", "inference": true, "features": ["x", "z", "kind"] }),
        json!({ "learner": "linear", "params": { "penalty": [0, 0.001, 1] } }),
        json!({ "learner": "tree", "params": { "max_depth": [1, 9] } }),
        json!({ "learner": "logistic", "target": "kind", "inference": true }),
    ];
    let without_target = Learner::ALL
        .into_iter()
        .filter(|own| !own.capabilities().needs_target);
    for learner in without_target {
        for features in [json!(["x"]), json!(["x", "z", "kind"])] {
            experiments.push(json!({ "learner": learner, "target": "", "features": features }));
        }
    }
    let tree = Tree { index: 0, depth: 3 };
    let kinds = [
        tree,
        Residuals,
        Sweep,
        TermsAlone,
        Biplot,
        Dendrogram { k: 99 },
        ChoiceOfK,
        Clusters,
    ];
    let mut n_drawn = 0;
    for file in tables() {
        for experiment in &experiments {
            let ran = run(&file, &one(experiment.clone()));
            let Some(report) = ran.report.experiments.first() else {
                continue;
            };
            let scorer = ran.scorer();
            n_drawn += check(Ok(tablab_charts::model::figures(report)), "the report's");
            for kind in kinds {
                let draw = |control: &Control| {
                    tablab_engine::draw_model(
                        &ran.prepared,
                        &ran.recipe,
                        report,
                        &scorer,
                        kind,
                        control,
                    )
                };
                n_drawn += check(
                    with_control(|_, _| {}, draw),
                    &format!("{kind:?} {experiment}"),
                );
            }
        }
    }
    assert!(n_drawn > 100, "{n_drawn}");
}
