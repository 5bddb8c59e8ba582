//! A recipe is refused, or else it runs and exports without a panic, and every model that it makes
//! loads.
#![no_main]

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use tablab_engine::{Control, Event, Scorer, export_recipe, prepare, run};
use tablab_format::protocol::ExportTarget;
use tablab_format::recipe::Recipe;

const RECIPE: &str = include_str!("../../tests/fixtures/v1/penguins.recipe.json");

libfuzzer_sys::fuzz_target!(|edits: &[u8]| {
    let Ok(recipe) = Recipe::from_json(&tablab_fuzz::edited(RECIPE, edits)) else {
        return;
    };
    let Ok(loaded) = tablab_table::read(&[&tablab_fuzz::penguins()], &recipe.data) else {
        return;
    };
    let prepared = prepare(&loaded, &recipe.steps);
    for to in [ExportTarget::Sklearn, ExportTarget::Pyspark] {
        _ = export_recipe(&recipe, &prepared, to);
    }
    let start = Instant::now();
    let cancel = AtomicBool::new(false);
    let on_event = |event| {
        // A valid recipe may ask for hours of work.
        cancel.store(start.elapsed().as_millis() > 300, Relaxed);
        if let Event::Finished(outcome) = event {
            Scorer::from_json(&outcome.model_json).expect("a model that was just trained");
        }
    };
    _ = run(
        &prepared,
        &recipe,
        &Control {
            cancel: &cancel,
            clock: &|| 0.0,
            on_event: &on_event,
        },
    );
});
