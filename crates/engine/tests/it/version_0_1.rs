//! A program written against version 0.1. It must keep compiling and passing, so it is never
//! updated.
#![allow(deprecated)]

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use tablab_engine::{Control, EngineError, Event, Outcome, Prepared, ScoreOptions, Scorer, limits};
use tablab_format::explain::{Answer, Question};
use tablab_format::protocol::ExportTarget;
use tablab_format::recipe::Recipe;
use tablab_learn::LearnError;
use tablab_table::{Loaded, Memory};

#[test]
fn a_table_is_read_trained_on_explained_scored_and_exported() {
    let bytes = include_bytes!("../../../../web/static/samples/penguins.csv").to_vec();
    let file = Memory {
        name: "penguins.csv".to_owned(),
        bytes,
    };
    let mut recipe = Recipe::default();
    let loaded: Loaded = tablab_table::read(&[&file], &recipe.data).unwrap();
    let prepared: Prepared = tablab_engine::prepare(&loaded, &recipe.steps);
    assert_eq!(
        tablab_engine::project(&prepared.table)
            .unwrap()
            .points
            .len(),
        prepared.rows_read()
    );

    recipe.experiments = tablab_engine::default_experiments(&prepared, "species", None).unwrap();
    recipe.experiments.truncate(limits::EXPERIMENTS.min(1));
    let experiment = &recipe.experiments[0];
    assert_eq!(
        tablab_engine::plan(&prepared, &recipe, experiment)
            .unwrap()
            .fits,
        6
    );
    let model = Mutex::new(String::new());
    let on_event = |event| match event {
        Event::Finished(outcome) => {
            let Outcome {
                report: _,
                model_json,
            } = *outcome;
            *model.lock().unwrap() = model_json;
        }
        Event::Progress { .. } | Event::Failed(_) => {}
    };
    let control = Control {
        cancel: &AtomicBool::new(false),
        clock: &|| 0.0,
        on_event: &on_event,
    };
    assert_eq!(
        tablab_engine::run(&prepared, &recipe, &control)
            .unwrap()
            .failures,
        []
    );

    let scorer = Scorer::from_json(&model.lock().unwrap()).unwrap();
    assert!(std::panic::catch_unwind(|| scorer.info()).is_ok());
    let explanation = tablab_engine::explain(
        &prepared,
        &recipe,
        experiment,
        &scorer,
        &Question::Importance,
        &control,
    );
    assert!(matches!(
        explanation.unwrap().answer,
        Answer::Importance { .. }
    ));
    let options = ScoreOptions {
        apply_filters: false,
    };
    let summary =
        tablab_engine::score(
            &[&scorer],
            &[&file],
            &recipe.data,
            &options,
            &mut |_| Ok(()),
        );
    assert_eq!(summary.unwrap().rows_written, 344);
    assert!(tablab_engine::export_model(scorer.model(), ExportTarget::Onnx).is_ok());
    let error = tablab_engine::export_recipe(&recipe, &prepared, ExportTarget::Onnx).unwrap_err();
    assert!(matches!(error, EngineError::Problem(_)));
    assert!(matches!(
        LearnError::Cancelled.into(),
        EngineError::Cancelled
    ));
}
