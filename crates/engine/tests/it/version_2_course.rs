//! A recipe and models with preprocessing, inference, components and clusters, which every later
//! Tablab must open. They are never regenerated.

use super::*;

fn fixture(name: &str) -> String {
    String::from_utf8(repository_file(&format!("tests/fixtures/v2-course/{name}"))).unwrap()
}

fn cases() -> Vec<Record> {
    serde_json::from_str(&fixture("cases.json")).unwrap()
}

fn recorded() -> Record {
    serde_json::from_str(&fixture("predictions.json")).unwrap()
}

#[test]
fn each_model_gives_its_recorded_answers() {
    assert_eq!(recorded().len(), 9);
    for (name, recorded) in recorded() {
        let scorer = Scorer::from_json(&fixture(&format!("{name}.model.json"))).unwrap();
        let answers = scorer.score_records_in_full(&cases()).unwrap();
        let without_note = |answer| {
            let mut answer = json!(answer);
            answer.as_object_mut().unwrap().shift_remove("note");
            answer
        };
        assert_eq!(
            Value::from_iter(answers.iter().map(without_note)),
            recorded,
            "{name}"
        );
    }
}

#[test]
fn the_recipe_and_the_report_open_whole() {
    let written: Value = serde_json::from_str(&fixture("penguins.recipe.json")).unwrap();
    let recipe = Recipe::from_json(&written.to_string()).unwrap();
    assert_eq!(json!(recipe)["experiments"], written["experiments"]);
    assert_eq!(run(&sample("penguins.csv"), &recipe).report.failures, []);
    let written: Value = serde_json::from_str(&fixture("report.json")).unwrap();
    let report: Report = serde_json::from_value(written.clone()).unwrap();
    assert_eq!(json!(report), written);
    let details = |index: usize| report.experiments[index].details();
    assert_eq!(details(3).inference.unwrap().reference["island"], "Dream");
    assert_eq!(details(5).components.unwrap().variance_shares.len(), 2);
    assert_eq!(details(6).clusters.unwrap().sizes, [50, 34, 26]);
}

/// The places of all the lists and whole numbers in `value`, but for a list's later items.
fn places(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Object(entries) => {
            for (key, inner) in entries {
                places(inner, format!("{path}/{key}"), found);
            }
        }
        Value::Array(items) => {
            let n_visited = if path.ends_with("derived") { 40 } else { 1 };
            for (index, inner) in items.iter().enumerate().take(n_visited) {
                places(inner, format!("{path}/{index}"), found);
            }
            found.push(path);
        }
        _ => found.extend(value.is_u64().then_some(path)),
    }
}

#[test]
fn a_damaged_model_is_refused_or_scores_but_never_panics() {
    let mut n_refused = 0;
    for name in recorded().keys() {
        let whole: Value = serde_json::from_str(&fixture(&format!("{name}.model.json"))).unwrap();
        let mut found = Vec::new();
        places(&whole["predictor"], "/predictor".to_owned(), &mut found);
        for (place, wrong) in found.iter().flat_map(|own| [0, 3, 99].map(|n| (own, n))) {
            let mut damaged = whole.clone();
            match damaged.pointer_mut(place).unwrap() {
                Value::Array(items) => items.truncate(wrong.min(items.len().saturating_sub(1))),
                number => *number = json!(wrong),
            }
            let scorer = Scorer::from_json(&damaged.to_string());
            let answers = scorer.and_then(|scorer| scorer.score_records_in_full(&cases()));
            n_refused += usize::from(answers.is_err());
        }
    }
    assert!(n_refused > 200, "{n_refused}");
}
