//! Each guard fires on the mistake that it is for, and is silent without it. Its fix silences it
//! too.

mod columns;
mod leaks;
mod results;
mod target;

use tablab_format::note::Severity;

use super::*;

/// `rows` gives the table with the mistake if told to, and else one that is as like it as can be.
#[track_caller]
fn check(code: &str, says: &str, recipe: &Recipe, rows: impl Fn(bool, usize, [f64; 4]) -> Value) {
    let [mistaken, sound] = [true, false].map(|has_mistake| {
        csv(&records(400, |index, draws| {
            rows(has_mistake, index, draws)
        }))
    });
    assert_eq!(note(&sound, recipe, code), None);
    assert_fires_until_fixed(&mistaken, recipe, code, says);
}

#[track_caller]
fn assert_fires_until_fixed(file: &[u8], recipe: &Recipe, code: &str, says: &str) {
    let fired = note(file, recipe, code).unwrap();
    assert!(fired.message.contains(says), "{fired}");
    let mut fixed = recipe.clone();
    fired.fix.unwrap().apply(&mut fixed, &["m".to_owned()]);
    assert_eq!(note(file, &fixed, code), None);
}

fn logistic() -> Recipe {
    one(json!({ "learner": "logistic" }))
}

fn with_x() -> Recipe {
    one(json!({ "learner": "logistic", "features": ["a", "x"] }))
}

#[test]
fn the_samples_cry_no_wolf() {
    for name in ["penguins", "diamonds"] {
        let recipe =
            Recipe::from_json(&String::from_utf8(sample(&format!("{name}.recipe.json"))).unwrap())
                .unwrap();
        let report = run(&sample(recipe.data.source.as_ref().unwrap()), &recipe).report;
        assert_eq!(report.experiments.len(), 3);
        assert_eq!(
            Vec::from_iter(report.experiments.iter().flat_map(|own| &own.notes)),
            [] as [&Note; 0]
        );
        assert!(
            report.notes.iter().all(|note| note.level == Severity::Info),
            "{:?}",
            report.notes
        );
    }
}
