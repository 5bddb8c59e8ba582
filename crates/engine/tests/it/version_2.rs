//! Files with `also_missing`, measurements and a trend, which every later Tablab must open. They
//! are never regenerated.

use super::*;

fn fixture(name: &str) -> String {
    String::from_utf8(repository_file(&format!("tests/fixtures/v2/{name}"))).unwrap()
}

#[test]
fn the_model_gives_its_recorded_predictions() {
    let scorer = Scorer::from_json(&fixture("price-linear.model.json")).unwrap();
    let cases: Vec<Record> = serde_json::from_str(&fixture("cases.json")).unwrap();
    let recorded: Vec<Value> = serde_json::from_str(&fixture("predictions.json")).unwrap();
    let predicted = scorer.score_records(&cases).unwrap();
    assert_eq!(
        Vec::from_iter(predicted.into_iter().map(|row| row.prediction)),
        recorded
    );
}

#[test]
fn the_recipe_keeps_its_marks_and_only_they_make_a_model_of_version_2() {
    let mut recipe = Recipe::from_json(&fixture("cars.recipe.json")).unwrap();
    assert_eq!(recipe.data.missing_marks().also, ["-999"]);
    assert_eq!(Recipe::from_json(&recipe.to_json()).unwrap(), recipe);
    let version = |recipe: &Recipe| {
        run(fixture("cars.csv").as_bytes(), recipe)
            .scorer()
            .model()
            .version
    };
    assert_eq!(version(&recipe), 2);
    recipe.data.set_also_missing(&[]);
    assert_eq!(version(&recipe), 1);
}
