//! A program written against version 0.1. It must keep compiling and passing, so it is never
//! updated.
#![allow(deprecated, clippy::unwrap_used)]

use serde_json::{from_value, json, to_value};
use tablab_format::explain::{Answer, Dependence, Grid, Importance, Question, Why};
use tablab_format::figure::{Axis, Heights, Scale, Spread};
use tablab_format::learner::Preset::{Auto, Number};
use tablab_format::learner::{Domain, Learner, MAX_DEPTH, MAX_TREES, Param};
use tablab_format::model::{Ensemble, Evidence, Model, ModelError, Predictor, Step, Target};
use tablab_format::note::{Level, Note, Problem};
use tablab_format::project::{Basis, Trained};
use tablab_format::protocol::{Call, Cells, Event, Fault, Open, Opened, Ran, ScoreFile, Scored};
use tablab_format::recipe::{Experiment, Prompt, Recipe, Search, Split, Task};
use tablab_format::report::{Rows, Stage};
use tablab_format::scoring::{Judged, Quality};

#[test]
fn a_recipe_is_built() {
    let experiment = Experiment {
        search: Some(Search { budget: 3 }),
        task: Some(Task::Regression),
        ..Experiment::new("m", "y", Learner::Forest)
    };
    let recipe = Recipe {
        split: Split {
            sample: 1.0,
            train: 0.8,
            folds: 3,
            seed: 2,
            group: None,
            time: None,
        },
        ..Recipe::default()
    };
    let Basis { recipe, .. } = Basis::of(&[], &recipe, &experiment);
    assert_eq!(Recipe::from_json(&recipe.to_json()).unwrap().split.folds, 3);
    let prompt: Prompt = from_value(json!({ "ask": "Why?" })).unwrap();
    assert_eq!(prompt.ask, "Why?");
    assert!(from_value::<Trained>(json!({})).is_err());
}

#[test]
fn parameters_are_listed() {
    let [trees, depth, ..]: &[Param] = Learner::Forest.params() else {
        unreachable!()
    };
    assert_eq!(trees.default, Number(100.0));
    assert!(matches!(depth.default, Auto(_)));
    assert_eq!(
        trees.domain,
        Domain::Whole {
            min: 1,
            max: MAX_TREES
        }
    );
    assert!(depth.check(&json!(MAX_DEPTH + 1)).is_err());
    assert_eq!(Learner::ALL.map(Learner::name)[..2], ["logistic", "linear"]);
}

#[test]
fn a_model_is_taken_apart() {
    let read = |name: &str| {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/fixtures/v1");
        Model::from_json(&std::fs::read_to_string(format!("{folder}/{name}.model.json")).unwrap())
    };
    let model = read("boosting").unwrap();
    let Target { name, .. } = &model.target;
    assert!(model.features[0].encoding.blanks() < model.train_rows as u32);
    let steps: &[Step] = &model.steps;
    assert!(!name.is_empty() && steps.iter().all(|step| !step.sql.is_empty()));
    assert!(
        matches!(&model.predictor, Predictor::Boosting(Ensemble { base, .. }) if !base.is_empty())
    );
    let Predictor::NaiveBayes(bayes) = read("naive_bayes").unwrap().predictor else {
        unreachable!()
    };
    assert!(
        bayes
            .evidence
            .iter()
            .any(|each| matches!(each, Evidence::Normal { .. }))
    );
    assert!(matches!(
        Model::from_json("{"),
        Err(ModelError::Document(_))
    ));
}

#[test]
fn messages_keep_their_json() {
    let fault: Fault = Problem {
        message: "No.".to_owned(),
        span: None,
    }
    .into();
    assert_eq!(fault, Fault::refused("No."));
    assert_eq!(
        to_value(fault).unwrap(),
        json!({ "Refused": { "message": "No." } })
    );
    assert_eq!(
        to_value(Event::Progress(0.5)).unwrap(),
        json!({ "Progress": 0.5 })
    );
    assert_eq!(to_value(Question::Importance).unwrap(), json!("importance"));
    assert_eq!(
        to_value(Ran { threads: 2 }).unwrap(),
        json!({ "threads": 2 })
    );
    assert_eq!(Note::info("code", "Text.").level, Level::Info);
    assert_eq!(Cells::default().first_row, 0);
    let table = json!({ "files": [], "options": {}, "steps": [{ "distinct": true }] });
    let open: Open = from_value(json!({ "table": table })).unwrap();
    assert_eq!(to_value(open).unwrap()["table"]["steps"], table["steps"]);
    let _: fn(<Open as Call>::Answer) -> Opened = |answer| answer;
    let _: fn(<ScoreFile as Call>::Answer) -> Scored = |answer| answer;
}

#[test]
fn results_and_figures_are_built() {
    let dependence = Dependence {
        column: "x".to_owned(),
        grid: Grid::Numbers(vec![1.0]),
        curves: Vec::new(),
    };
    let answer = to_value(Answer::Dependence(dependence)).unwrap();
    assert_eq!(answer["dependence"]["grid"], json!({ "numbers": [1.0] }));
    let importance: Importance =
        from_value(json!({ "column": "x", "mean": 1, "spread": 2 })).unwrap();
    assert_eq!(importance.spread, 2.0);
    assert!(from_value::<Why>(json!({})).is_err() && from_value::<Spread>(json!({})).is_err());
    let judged = Judged {
        rows: 1,
        metrics: Default::default(),
    };
    let quality = Quality {
        model: "m".to_owned(),
        all: judged.clone(),
        filtered: judged,
    };
    assert_eq!(to_value(quality).unwrap()["all"]["rows"], 1);
    assert_eq!(
        to_value(Rows {
            read: 2,
            cleaned: 1
        })
        .unwrap()["read"],
        2
    );
    let stage = Stage {
        name: "fit".to_owned(),
        seconds: 1.0,
    };
    assert_eq!(to_value(stage).unwrap()["seconds"], 1.0);
    assert_eq!(Axis::titled("x").scale, Scale::Linear);
    assert_eq!(Heights::new("h", [1.0]).values, [Some(1.0)]);
}
