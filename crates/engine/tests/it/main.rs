//! Tests of the engine through its public interface, and the helpers that they share.
#![allow(clippy::unwrap_used, clippy::panic)]

mod automatic;
mod common_checks;
mod ensembles;
mod explanations;
mod figures;
mod guards;
mod held_out;
mod inference;
mod judging;
mod measurements;
mod odd_figures;
mod preprocessing;
mod running;
mod scores;
mod scoring;
mod splits;
mod text;
mod tree_options;
mod unsupervised;
mod verdicts;
mod version_0_1;
mod version_1;
mod version_2;
mod version_2_course;
mod version_2_learners;

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use serde_json::{Map, Value, json};
use tablab_engine::{Control, Event, PreparedTable, Scorer};
use tablab_format::explain::{DependenceGrid, ExplanationRequest, ExplanationResult};
use tablab_format::note::Note;
use tablab_format::recipe::Recipe;
use tablab_format::report::{ExperimentReport, Report};
use tablab_learn::random::{Purpose, Random};
use tablab_table::MemorySource;

type Record = Map<String, Value>;

fn repository_file(path: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn sample(name: &str) -> Vec<u8> {
    repository_file(&format!("web/static/samples/{name}"))
}

/// Rows made by `row` from the row's index and four random numbers from 0 to 1.
fn records(count: usize, row: impl Fn(usize, [f64; 4]) -> Value) -> Vec<Record> {
    let mut random = Random::new(5, Purpose::Sample);
    let record = |index| {
        row(index, std::array::from_fn(|_| random.unit()))
            .as_object()
            .unwrap()
            .clone()
    };
    (0..count).map(record).collect()
}

fn csv(records: &[Record]) -> Vec<u8> {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let header = Vec::from_iter(records[0].keys().cloned());
    let rows = records
        .iter()
        .map(|record| record.values().map(cell).collect());
    [header]
        .into_iter()
        .chain(rows)
        .map(|cells| cells.join(",") + "\n")
        .collect::<String>()
        .into_bytes()
}

/// A recipe with these keys. An experiment's name is `m` and its target `y`, unless it says
/// otherwise.
fn recipe(mut keys: Value) -> Recipe {
    for experiment in keys["experiments"].as_array_mut().unwrap() {
        experiment
            .as_object_mut()
            .unwrap()
            .entry("name")
            .or_insert(json!("m"));
        experiment
            .as_object_mut()
            .unwrap()
            .entry("target")
            .or_insert(json!("y"));
    }
    serde_json::from_value(keys).unwrap()
}

fn one(experiment: Value) -> Recipe {
    recipe(json!({ "experiments": [experiment] }))
}

fn prepare(file: &[u8], recipe: &Recipe) -> PreparedTable {
    let file = MemorySource {
        name: "data".to_owned(),
        bytes: file.to_vec(),
    };
    tablab_engine::prepare(
        &tablab_table::read(&[&file], &recipe.data).unwrap(),
        &recipe.steps,
    )
}

fn with_control<T>(
    on_event: impl Fn(Event, &AtomicBool) + Sync,
    work: impl FnOnce(&Control) -> T,
) -> T {
    let cancel = AtomicBool::new(false);
    work(&Control {
        cancel: &cancel,
        clock: &|| 0.0,
        on_event: &|event| on_event(event, &cancel),
    })
}

struct FinishedRun {
    prepared: PreparedTable,
    recipe: Recipe,
    report: Report,
    /// In the order of the report's experiments.
    models: Vec<String>,
}

fn run(file: &[u8], recipe: &Recipe) -> FinishedRun {
    let prepared = prepare(file, recipe);
    let finished = Mutex::new(Vec::new());
    let keep = |event, _: &AtomicBool| {
        if let Event::Finished(outcome) = event {
            finished.lock().unwrap().push(outcome);
        }
    };
    let report = with_control(keep, |control| {
        tablab_engine::run(&prepared, recipe, control)
    })
    .unwrap();
    let finished = finished.into_inner().unwrap();
    let model = |own: &ExperimentReport| {
        finished
            .iter()
            .find(|each| each.report == *own)
            .unwrap()
            .model_json
            .clone()
    };
    FinishedRun {
        prepared,
        recipe: recipe.clone(),
        models: report.experiments.iter().map(model).collect(),
        report,
    }
}

impl FinishedRun {
    fn first(&self) -> &ExperimentReport {
        assert_eq!(self.report.failures, []);
        &self.report.experiments[0]
    }

    fn scorer(&self) -> Scorer {
        assert_eq!(self.report.failures, []);
        Scorer::from_json(&self.models[0]).unwrap()
    }
}

fn note(file: &[u8], recipe: &Recipe, code: &str) -> Option<Note> {
    let ran = run(file, recipe);
    ran.first()
        .notes
        .iter()
        .chain(&ran.report.notes)
        .find(|note| note.code == code)
        .cloned()
}

fn explained(ran: &FinishedRun, request: &ExplanationRequest) -> ExplanationResult {
    let scorer = ran.scorer();
    let experiment = &ran.recipe.experiments[0];
    let explain = |control: &Control| {
        tablab_engine::explain(
            &ran.prepared,
            &ran.recipe,
            experiment,
            &scorer,
            request,
            control,
        )
    };
    with_control(|_, _| {}, explain).unwrap().answer
}

/// The grid of numbers, and the mean prediction at each.
fn dependence_on_x(ran: &FinishedRun) -> (Vec<f64>, Vec<f64>) {
    let request = ExplanationRequest::Dependence {
        column: "x".to_owned(),
    };
    let ExplanationResult::Dependence(mut dependence) = explained(ran, &request) else {
        panic!("another kind of answer")
    };
    let DependenceGrid::Numbers(grid) = dependence.grid else {
        panic!("the grid is not of numbers")
    };
    (grid, dependence.curves.remove(0).1)
}
