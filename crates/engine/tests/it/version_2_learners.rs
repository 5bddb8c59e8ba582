//! A model of each kind that came with version 2's learners, which every later Tablab must open.
//! They are never regenerated.

use super::*;

/// Each folder, with the number of its models.
const FOLDERS: [(&str, usize); 2] = [("v2-learners", 9), ("v2-auto", 5)];

struct Fixture {
    name: String,
    model: String,
    cases: Vec<Record>,
    recorded: Value,
}

fn fixtures() -> Vec<Fixture> {
    let mut all = Vec::new();
    for (folder, n_models) in FOLDERS {
        let read = |name: &str| {
            String::from_utf8(repository_file(&format!("tests/fixtures/{folder}/{name}"))).unwrap()
        };
        let recorded: Record = serde_json::from_str(&read("predictions.json")).unwrap();
        assert_eq!(recorded.len(), n_models);
        all.extend(recorded.into_iter().map(|(name, recorded)| Fixture {
            model: read(&format!("{name}.model.json")),
            cases: serde_json::from_str(&read("cases.json")).unwrap(),
            name,
            recorded,
        }));
    }
    all
}

#[test]
fn each_model_gives_its_recorded_predictions() {
    for fixture in fixtures() {
        let scorer = Scorer::from_json(&fixture.model).unwrap();
        assert_eq!(scorer.model().lowest_version(), 2);
        let rows = scorer.score_records(&fixture.cases).unwrap().into_iter();
        let found = rows.map(|row| match row.probabilities[..] {
            [] => json!([row.prediction]),
            _ => json!(row.probabilities),
        });
        assert_eq!(
            Value::from_iter(found),
            fixture.recorded,
            "{}",
            fixture.name
        );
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
    for fixture in fixtures() {
        let whole: Value = serde_json::from_str(&fixture.model).unwrap();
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
                Ok(scorer) => assert!(scorer.score_records(&fixture.cases).is_ok()),
                Err(_) => n_refused += 1,
            }
        }
    }
    assert!(n_refused > 300, "{n_refused}");
}
