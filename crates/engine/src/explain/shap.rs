//! Why one row got its prediction, as SHAP values.

use tablab_format::explain::{Contribution, Explanation, ExplanationResult, ShapValues};
use tablab_format::model::{Encoding, Feature, Model, ModelTarget};
use tablab_format::note::InputError;
use tablab_format::short_sort::ShortSort;
use tablab_format::suggest;
use tablab_learn::base::{DerivedFeatures, OutputKind, ShapExplanation, ShapInput};
use tablab_learn::dataset::FeatureBlock;
use tablab_learn::progress::Progress;
use tablab_learn::random::{Purpose, Random};
use tablab_table::Table;

use crate::error::{EngineError, bail};
use crate::score::Scorer;
use crate::text;
use crate::trained::TrainedExperiment;

/// For models with no exact method.
const PREDICTION_BUDGET: usize = 100_000;
const MAX_PERMUTATIONS: usize = 300;

pub fn explain(
    trained: &TrainedExperiment,
    row: usize,
    class: Option<&str>,
    progress: &Progress,
) -> Result<Explanation, EngineError> {
    let scorer = trained.scorer;
    let model = scorer.model();
    check_row(trained, row)?;
    let instance = trained.table.take(&[row as u32]);
    let features = scorer.pipeline.transform(&trained.features(&instance)?);
    let prediction = scorer.pipeline.predict_serial(&features, &[0]);
    let prediction = prediction.as_slice();
    let predicted_class = scorer.evaluator().predict_class(prediction);
    let class = match class {
        Some(label) => find_class(&model.target.classes, label)?,
        None => model.target.positive.unwrap_or(predicted_class),
    };

    let mut output_kind = scorer.estimator().output_kind();
    let (shap, mut basis) = match exact(scorer, &features, class) {
        Some(shap) => {
            let basis = "Exact SHAP values, starting from the average over the training rows.";
            (shap, basis.to_owned())
        }
        None => {
            output_kind = OutputKind::Prediction;
            estimate(trained, row as u32, class, progress)?
        }
    };

    let is_logarithmic = output_kind == OutputKind::Raw && scorer.estimator().is_logarithmic();
    if is_logarithmic {
        basis += " They are logarithms: each +0.1 raises the prediction by about 10%.";
    }
    let values = ShapValues {
        unit: match is_logarithmic {
            true => format!("log of {}", model.target.name),
            false => unit(&model.target, class, output_kind),
        },
        base: shap.base,
        output: shap.base + shap.effects.iter().sum::<f64>(),
        outcome: outcome(scorer, &instance, prediction),
        contributions: contributions(model, &instance, &shap.effects),
    };
    Ok(Explanation {
        basis,
        answer: ExplanationResult::Why(values),
    })
}

pub fn check_row(trained: &TrainedExperiment, row: usize) -> Result<(), InputError> {
    if row >= trained.table.rows() {
        let rows = text::count(trained.table.rows(), "row");
        bail!("There is no such row: the cleaned table has {rows}.");
    }
    Ok(())
}

/// The prediction for a table of one row, and its actual value.
pub fn outcome(scorer: &Scorer, instance: &Table, prediction: &[f64]) -> String {
    let target = &scorer.model().target;
    let class = scorer.evaluator().predict_class(prediction);
    let predicted = match target.classes.get(class) {
        Some(label) => {
            let probability = text::percent(prediction[class]);
            format!("{label}, with a probability of {probability}")
        }
        None => tablab_charts::text::number(prediction[0]),
    };
    let actual = value_text(instance, &target.name).unwrap_or_else(|| "not known".to_owned());
    format!("The model predicts {predicted}. The actual value is {actual}.")
}

fn find_class(classes: &[String], label: &str) -> Result<usize, InputError> {
    classes
        .iter()
        .position(|class| class == label)
        .ok_or_else(|| {
            let hint = suggest::hint(label, classes.iter().map(String::as_str));
            InputError::new(format!("`{label}` is not a class. {hint}"))
        })
}

fn value_text(instance: &Table, column: &str) -> Option<String> {
    let column = &instance.columns()[instance.find(column)?];
    column.text_at(0).map(String::from)
}

/// By column, so the parts of a datetime count together. The largest comes first.
fn contributions(model: &Model, instance: &Table, effects: &[f64]) -> Vec<Contribution> {
    let mut contributions: Vec<Contribution> = Vec::new();
    for (feature, &effect) in model.features.iter().zip(effects) {
        let source = model.source_column(feature);
        match contributions.last_mut() {
            Some(last) if last.column == source => last.effect += effect,
            _ => contributions.push(Contribution {
                column: source.to_owned(),
                value: value_text(instance, source).unwrap_or_else(|| "missing".to_owned()),
                effect,
            }),
        }
    }
    contributions.sort_short_by(|a, b| b.effect.abs().total_cmp(&a.effect.abs()));
    contributions
}

pub fn unit(target: &ModelTarget, class: usize, output_kind: OutputKind) -> String {
    match target.classes.get(class) {
        None => target.name.clone(),
        Some(label) if output_kind == OutputKind::Prediction => format!("probability of {label}"),
        Some(label) if target.classes.len() == 2 => format!("log-odds of {label}"),
        Some(label) => format!("score of {label}"),
    }
}

/// `features` are one row's, transformed. `None` if the model has no exact method.
fn exact(scorer: &Scorer, features: &[FeatureBlock], class: usize) -> Option<ShapExplanation> {
    let n_classes = scorer.model().target.classes.len();
    let model = scorer.model();
    if features.iter().any(FeatureBlock::is_csr) {
        // A model file lacks the mean of each term, which the exact values start from.
        return None;
    }
    let encoding = |feature: &Feature| feature.encoding.clone();
    let encodings: Vec<Encoding> = model.final_features().iter().map(encoding).collect();
    let mut shap = scorer.estimator().shap_values(&ShapInput {
        features,
        row: 0,
        output: if n_classes > 2 { class } else { 0 },
        encodings: &encodings,
        n_train_rows: scorer.model().train_rows,
    })?;
    if let Some(stored) = model.preprocessing() {
        let mut effects = vec![0.0; model.features.len()];
        let sources = DerivedFeatures::load(stored).sources();
        for (sources, effect) in sources.iter().zip(&shap.effects) {
            // The effect of a term that mixes columns has no exact share for each.
            let [source] = sources[..] else { return None };
            effects[source] += effect;
        }
        shap.effects = effects;
    }
    // The one output of a model of two classes speaks for the second.
    if n_classes == 2 && class == 0 {
        shap.base = match scorer.estimator().output_kind() {
            OutputKind::Prediction => 1.0 - shap.base,
            OutputKind::Raw => 0.0 - shap.base,
        };
        shap.effects
            .iter_mut()
            .for_each(|effect| *effect = 0.0 - *effect);
    }
    Some(shap)
}

/// Permutation sampling (Štrumbelj and Kononenko, 2014). It turns background rows into this row one
/// feature at a time, in random orders, and credits each feature with the change that it brings.
/// The values add up exactly, though each is an estimate.
fn estimate(
    trained: &TrainedExperiment,
    row: u32,
    output: usize,
    progress: &Progress,
) -> Result<(ShapExplanation, String), EngineError> {
    let n_features = trained.scorer.model().features.len();
    let path_length = n_features + 1;
    let max_permutations = trained.prediction_budget(PREDICTION_BUDGET) / path_length;
    let background = trained.training_sample(max_permutations.clamp(4, MAX_PERMUTATIONS));
    let n_permutations = background.rows.len();
    let mut random = Random::new(trained.seed, Purpose::Shuffle);
    let permutation = |_| {
        let mut steps = Vec::from_iter(0..n_features);
        random.shuffle(&mut steps);
        steps
    };
    // For each background row, the step after which each feature is the explained row's.
    let permutations: Vec<Vec<usize>> = (0..n_permutations).map(permutation).collect();

    let copied = trained.table.take(&[&background.rows[..], &[row]].concat());
    let explained_row = n_permutations as u32;
    let mut features = trained.features(&copied)?;
    for (feature, block) in features.iter_mut().enumerate() {
        let mut sources = Vec::new();
        for (background_row, steps) in (0..).zip(&permutations) {
            let source = |step| {
                if step > steps[feature] {
                    explained_row
                } else {
                    background_row
                }
            };
            sources.extend((0..path_length).map(source));
        }
        *block = block.take(&sources);
    }
    let predictions = trained.predict(&features, n_permutations * path_length, progress)?;
    let outputs: Vec<f64> = predictions.column(output).collect();

    let mut shap = ShapExplanation::zeros(n_features);
    for (path, steps) in outputs.chunks(path_length).zip(&permutations) {
        shap.base += path[0] / n_permutations as f64;
        for (effect, &step) in shap.effects.iter_mut().zip(steps) {
            *effect += (path[step + 1] - path[step]) / n_permutations as f64;
        }
    }
    let rows = background.description;
    let basis = format!("SHAP values estimated from {rows}, as this model has no exact method.");
    Ok((shap, basis))
}
