//! A damaged model is refused, or else it scores and exports without a panic.
#![no_main]

use tablab_engine::{Scorer, export_model, score};
use tablab_format::protocol::ExportTarget;

macro_rules! models {
    ($($name:literal),*) => {
        [$(include_str!(concat!("../../tests/fixtures/v1/", $name, ".model.json"))),*]
    };
}

const MODELS: [&str; 7] = models!(
    "logistic",
    "linear",
    "tree",
    "forest",
    "boosting",
    "knn",
    "naive_bayes"
);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&which, edits)) = bytes.split_first() else {
        return;
    };
    let Ok(scorer) = Scorer::from_json(&tablab_fuzz::edited(
        MODELS[usize::from(which) % MODELS.len()],
        edits,
    )) else {
        return;
    };
    let record = scorer
        .info()
        .inputs
        .into_iter()
        .map(|input| (input.name, input.typical.into()))
        .collect();
    _ = scorer.score_records(&[record, Default::default()]);
    _ = score(
        &[&scorer],
        &[&tablab_fuzz::penguins()],
        &Default::default(),
        &Default::default(),
        &mut |_| Ok(()),
    );
    _ = export_model(
        scorer.model(),
        if which < 224 {
            ExportTarget::Onnx
        } else {
            ExportTarget::Pyspark
        },
    );
});
