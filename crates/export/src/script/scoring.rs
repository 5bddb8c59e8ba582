//! A model as a job for `spark-submit`.

use std::io::Write;

use base64::Engine;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use tablab_format::model::{Encoding, Feature, Model, NearRange};
use tablab_format::note::InputError;
use tablab_table::format_number;

use super::expression::ScriptDialect;
use super::python::{self, listing, quoted, quoted_all};
use super::{CELLS, CleaningStep, SPARK_READING, STEPS, cleaning, library};

const DOCSTRING: &str = "\
Scores CSV or Parquet on Spark with a model from Tablab.

    spark-submit THIS_FILE INPUT OUTPUT

Every row is written with its cells, then `prediction`, one `p_LABEL` for each class, and `note`.
Principal components give `PC1` and so on instead. Intervals are not written.
The driver and the executors need onnxruntime, pandas and pyarrow. A tree model needs ONNX Runtime
1.21 or later, or 1.23 if it splits often on many levels. The job checks that first.
";

pub fn scoring_job(model: &Model) -> Result<String, InputError> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder
        .write_all(&crate::onnx::predictor(model)?)
        .map_err(InputError::new)?;
    let graph = base64::engine::general_purpose::STANDARD
        .encode(encoder.finish().map_err(InputError::new)?);

    let runtime = crate::onnx::oldest_runtime(model)
        .map_or_else(|| "None".to_owned(), |minor| format!("(1, {minor})"));
    let lineage = model.lineage();
    let specs = model
        .columns
        .iter()
        .map(|column| &column.spec)
        .filter(|spec| lineage.columns.contains(&&*spec.name));
    let parts = model
        .features
        .iter()
        .filter_map(|feature| Some(cleaning::date_part(&feature.column, feature.part?)));
    let steps: Vec<CleaningStep> = lineage
        .steps
        .iter()
        .map(|&at| model.steps[at].clone())
        .chain(parts)
        .map(CleaningStep::Step)
        .collect();
    let body = format!(
        r#"{}
FEATURES = [
{}]
RANGES: list[NearRange] = [
{}]

{}

{}

GRAPH = "{graph}"

if __name__ == "__main__":
    run_job(Model(COLUMNS, clean, FEATURES, RANGES, RESULTS, GRAPH, oldest_runtime={runtime}), __doc__)
"#,
        cleaning::columns(specs, model.missing.as_ref()),
        features(model),
        model
            .near_ranges()
            .iter()
            .map(near_range)
            .collect::<String>(),
        results(model),
        cleaning::function(&steps, ScriptDialect::Pandas)?,
    );
    let files = [
        CELLS,
        STEPS,
        SPARK_READING,
        include_str!("../../python/spark_scoring.py"),
    ];
    Ok(library::script(DOCSTRING, &files, &[], &body))
}

/// The columns that the graph gives, each with whether it is text.
fn results(model: &Model) -> String {
    let classes = &model.target.classes;
    let mut results = vec![("prediction".to_owned(), !classes.is_empty())];
    if let Some(n_components) = model.n_components() {
        results = Vec::from_iter((1..=n_components).map(|number| (format!("PC{number}"), false)));
    } else if model.has_probabilities() {
        results.extend(classes.iter().map(|class| (format!("p_{class}"), false)));
    }
    let entry = |(name, is_text): (String, bool)| {
        format!(
            "{}: {}",
            quoted(&name),
            if is_text { "str" } else { "float" }
        )
    };
    let entries = Vec::from_iter(results.into_iter().map(entry));
    listing("RESULTS: dict[str, type] = {", &entries, "}")
}

fn features(model: &Model) -> String {
    let texts = model.text_features();
    let mut lines = String::new();
    for (index, own) in model.features.iter().enumerate() {
        let source = model.source_column(own);
        let is_noted = model.notes_missing(index);
        let missing_note = is_noted.then(|| format!("{source} is missing"));
        lines += &feature(own, missing_note, texts.contains(&index));
    }
    lines
}

fn feature(feature: &Feature, missing_note: Option<String>, is_text: bool) -> String {
    let mut start = format!("    Feature({}", quoted(&feature.label()));
    if let Some(note) = missing_note {
        start += &format!(", missing_note={}", quoted(&note));
    }
    if is_text {
        start += ", is_text=True";
    }
    match &feature.encoding {
        Encoding::Number { .. } => start + "),\n",
        Encoding::Category { levels, .. } => {
            listing(&(start + ", levels=["), &quoted_all(levels), "]),")
        }
    }
}

fn near_range(near: &NearRange) -> String {
    format!(
        "    NearRange({}, {}, {}, {}, {}),\n",
        quoted(&near.column),
        python::literal(&near.is_derived.into()),
        format_number(*near.bounds.start()),
        format_number(*near.bounds.end()),
        quoted(&format!("{} {}", near.source, near.remark))
    )
}
