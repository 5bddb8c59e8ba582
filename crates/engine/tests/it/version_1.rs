//! Files of format version 1, which every later Tablab must open. They are never regenerated.

use tablab_format::scoring::Prediction;

use super::*;

fn fixture(name: &str) -> String {
    String::from_utf8(repository_file(&format!("tests/fixtures/v1/{name}"))).unwrap()
}

#[test]
fn a_model_of_each_learner_gives_its_recorded_predictions() {
    let cases: Vec<Record> = serde_json::from_str(&fixture("cases.json")).unwrap();
    let recorded: Value = serde_json::from_str(&fixture("predictions.json")).unwrap();
    let mut learners = Vec::new();
    for (name, expected) in recorded.as_object().unwrap() {
        let scorer = Scorer::from_json(&fixture(&format!("{name}.model.json"))).unwrap();
        let predicted = scorer.score_records(&cases).unwrap();
        let answer = |row: &Prediction| {
            let Prediction {
                prediction,
                probabilities,
                ..
            } = row;
            json!({ "prediction": prediction, "probabilities": probabilities })
        };
        assert_eq!(
            &Value::from_iter(predicted.iter().map(answer)),
            expected,
            "{name}"
        );
        learners.push(scorer.model().learner.name());
    }
    learners.sort_unstable();
    learners.dedup();
    assert_eq!(
        learners.len(),
        8,
        "version 1 was released with eight learners"
    );
}

#[test]
fn the_recipe_still_runs() {
    let recipe = Recipe::from_json(&fixture("penguins.recipe.json")).unwrap();
    let report = run(&sample("penguins.csv"), &recipe).report;
    assert_eq!(
        (report.experiments.len(), report.rows.cleaned),
        (recipe.experiments.len(), 342)
    );
}

#[test]
fn a_newer_version_is_refused_as_newer() {
    let newer = |name: &str| {
        let mut document: Value = serde_json::from_str(&fixture(name)).unwrap();
        document["version"] = json!(1000);
        document["novelty"] = json!(true);
        document.to_string()
    };
    let model = Scorer::from_json(&newer("forest.model.json"))
        .err()
        .unwrap()
        .to_string();
    for error in [
        model,
        Recipe::from_json(&newer("penguins.recipe.json"))
            .unwrap_err()
            .to_string(),
    ] {
        assert!(
            error.contains("has version 1000") && error.contains("newer Tablab"),
            "{error}"
        );
    }
}

#[test]
fn a_model_of_the_former_group_split_keeps_its_own_test_rows() {
    let read = |name| repository_file(&format!("tests/fixtures/v1-group-split/{name}"));
    let read = |name| String::from_utf8(read(name)).unwrap();
    let recipe = Recipe::from_json(&read("penguins.recipe.json")).unwrap();
    let mut ran = run(&sample("penguins.csv"), &recipe);
    ran.models = vec![read("species-logistic.model.json")];
    let table = held_out::predictions(&ran).unwrap();
    let cell = |name, row| table.columns()[table.find(name).unwrap()].text_at(row);
    let test =
        Vec::from_iter((0..table.rows()).filter(|&row| cell("fold", row).unwrap() == "test"));
    let is_right = |row: &&usize| cell("actual", **row) == cell("predicted", **row);
    // As its report had them.
    assert_eq!((test.iter().filter(is_right).count(), test.len()), (81, 86));
    assert_ne!(ran.first().test_rows, 86);
}
