//! A model of each kind that came with version 2's learners, which every later Tablab must open.
//! They are never regenerated.

use super::*;

fn fixture(name: &str) -> String {
    String::from_utf8(repository_file(&format!(
        "tests/fixtures/v2-learners/{name}"
    )))
    .unwrap()
}

fn recorded() -> Record {
    serde_json::from_str(&fixture("predictions.json")).unwrap()
}

fn cases() -> Vec<Record> {
    serde_json::from_str(&fixture("cases.json")).unwrap()
}

#[test]
fn each_model_gives_its_recorded_predictions() {
    assert_eq!(recorded().len(), 9);
    for (name, recorded) in recorded() {
        let scorer = Scorer::from_json(&fixture(&format!("{name}.model.json"))).unwrap();
        assert_eq!(scorer.model().lowest_version(), 2);
        let rows = scorer.score_records(&cases()).unwrap().into_iter();
        let found = rows.map(|row| match row.probabilities[..] {
            [] => json!([row.prediction]),
            _ => json!(row.probabilities),
        });
        assert_eq!(Value::from_iter(found), recorded, "{name}");
    }
}

/// The JSON pointer of each list in `value`, and of each list in the first and last of its items.
fn lists(value: &Value, pointer: &str, found: &mut Vec<String>) {
    for (key, inner) in value.as_object().into_iter().flatten() {
        lists(inner, &format!("{pointer}/{key}"), found);
    }
    if let Some(items) = value.as_array().filter(|items| !items.is_empty()) {
        found.push(pointer.to_owned());
        for index in [0, items.len() - 1] {
            lists(&items[index], &format!("{pointer}/{index}"), found);
        }
    }
}

#[test]
fn a_model_with_a_list_of_the_wrong_length_is_refused_or_scores() {
    let mut n_refused = 0;
    for name in recorded().keys() {
        let whole: Value = serde_json::from_str(&fixture(&format!("{name}.model.json"))).unwrap();
        let mut pointers = Vec::new();
        lists(&whole["predictor"], "/predictor", &mut pointers);
        pointers.dedup();
        let damages: [fn(&mut Vec<Value>); 3] = [
            Vec::clear,
            |list| _ = list.pop(),
            |list| list.push(list[0].clone()),
        ];
        for (pointer, damage) in pointers.iter().flat_map(|at| damages.map(|one| (at, one))) {
            let mut damaged = whole.clone();
            damage(
                damaged
                    .pointer_mut(pointer)
                    .unwrap()
                    .as_array_mut()
                    .unwrap(),
            );
            match Scorer::from_json(&damaged.to_string()) {
                Ok(scorer) => assert!(scorer.score_records(&cases()).is_ok()),
                Err(_) => n_refused += 1,
            }
        }
    }
    assert!(n_refused > 300, "{n_refused}");
}
