//! A model as an ONNX graph, from raw columns through its steps and encodings to its prediction.

mod calendar;
mod ensemble;
mod graph;
mod maths;
mod nonlinear;
mod ops;
mod predict;
mod preprocessing;
mod steps;
mod terms;
mod text;
mod trees;
mod unsupervised;
mod wire;

use std::collections::BTreeMap;

use tablab_format::expr::Op;
use tablab_format::model::{
    DatePart, Encoding, Feature, FittedMember, LevelSpellings, Model, Predictor, level_key,
};
use tablab_format::note::InputError;
use tablab_format::recipe::MissingMarks;
use tablab_format::schema::{ColumnSpec, ColumnType};

use self::graph::{Attribute, ElementType, Graph, Tensor, ValueInfo};
use self::predict::Inputs;
use self::steps::ColumnValue;
use self::text::{TextForm, TextTensor, Unsupported};

/// The whole model, with an `[N, 1]` input for each raw column that it needs.
pub fn onnx(model: &Model) -> Result<Vec<u8>, InputError> {
    let graph = Graph::default();
    let lineage = model.lineage();
    let specs = model
        .columns
        .iter()
        .map(|column| &column.spec)
        .filter(|spec| lineage.columns.contains(&&*spec.name));
    let input = |spec: &ColumnSpec| {
        let element = if spec.kind == ColumnType::Category {
            ElementType::Text
        } else {
            ElementType::Double
        };
        graph.input(ValueInfo {
            name: spec.name.clone(),
            element,
            width: 1,
        })
    };
    let inputs: Vec<(&ColumnSpec, Tensor)> = specs.map(|spec| (spec, input(spec))).collect();
    let shape = inputs
        .first()
        .ok_or_else(|| InputError::new("ONNX cannot express a model that reads no column."))?
        .1
        .map("Shape");
    let mut columns = BTreeMap::new();
    for (spec, input) in inputs {
        let field = spec.missing.as_ref().or(model.missing.as_ref());
        let markers = MissingMarks::from_field(field.map(Vec::as_slice));
        columns.insert(
            &*spec.name,
            raw(input, spec.kind, markers).map_err(|what| unsupported_error(&what, "a column"))?,
        );
    }
    for step in lineage.steps.iter().map(|&index| &model.steps[index]) {
        let name = step.derive.as_deref().unwrap_or_default();
        let place = format!("the step that derives `{name}` as `{}`", step.sql);
        columns.insert(
            name,
            steps::derive(&graph, &step.expr, &columns)
                .map_err(|what| unsupported_error(&what, &place))?,
        );
    }
    let encoded = |feature: &Feature| {
        let encoded = columns
            .get(&*feature.column)
            .ok_or_else(Unsupported::new)
            .and_then(|&column| encode(feature, column));
        // A constant has no rows until it is expanded.
        Ok(encoded
            .map_err(|what| {
                unsupported_error(&what, &format!("the feature `{}`", feature.label()))
            })?
            .with("Expand", shape))
    };
    let features: Vec<Tensor> = model
        .features
        .iter()
        .map(encoded)
        .collect::<Result<_, InputError>>()?;
    let text = |feature: usize| {
        let column = columns.get(&*model.features[feature].column);
        let text = column.ok_or_else(Unsupported::new)?.text()?;
        Ok(TextTensor {
            null: text.null.with("Expand", shape),
            ..TextTensor::plain(text.strings()?.with("Expand", shape), text.null)
        })
    };
    finish(model, ops::concat_columns(&graph, &features), &text)
}

/// The predictor alone. Its input `features` has a number or a level's index for each feature. A
/// feature that is read as words has an input of strings too, such as `text_0` for the first.
pub fn predictor(model: &Model) -> Result<Vec<u8>, InputError> {
    let value_info = ValueInfo {
        name: "features".to_owned(),
        element: ElementType::Double,
        width: model.features.len(),
    };
    let graph = Graph::default();
    let features = graph.input(value_info);
    let mut strings = BTreeMap::new();
    for feature in model.text_features() {
        strings.entry(feature).or_insert_with(|| {
            graph.input(ValueInfo {
                name: format!("text_{feature}"),
                element: ElementType::Text,
                width: 1,
            })
        });
    }
    let text = |feature: usize| {
        let missing_index = (model.features[feature].encoding.terms() - 1) as f64;
        let null = features.columns(&[feature as i64]).equals(missing_index);
        Ok(TextTensor::plain(strings[&feature], null))
    };
    finish(model, features, &text)
}

/// The minor version of the oldest ONNX Runtime that loads its trees, if it has any.
pub fn oldest_runtime(model: &Model) -> Option<u32> {
    oldest_runtime_of(model.final_predictor(), &model.final_features())
}

fn oldest_runtime_of(predictor: &Predictor, features: &[Feature]) -> Option<u32> {
    let trees = match predictor {
        Predictor::Forest(forest) => forest,
        Predictor::Boosting(boosted) => &boosted.trees,
        Predictor::Symmetric(stored) => &trees::spelt_out(stored, features),
        Predictor::Exp(inner) => return oldest_runtime_of(inner, features),
        Predictor::WeightedMedian(median) => &median.trees,
        Predictor::Combination(all) => {
            let of_member =
                |one: &FittedMember| oldest_runtime_of(&one.predictor, &one.select(features));
            return all.members.iter().filter_map(of_member).max();
        }
        _ => return None,
    };
    Some(trees::oldest_runtime(trees, features))
}

/// `text` gives the strings of a feature that is read as words.
fn finish<'g>(
    model: &Model,
    features: Tensor<'g>,
    text: &dyn Fn(usize) -> Result<TextTensor<'g>, Unsupported>,
) -> Result<Vec<u8>, InputError> {
    let inputs = match model.preprocessing() {
        Some(stored) => preprocessing::outputs(stored, &model.features, features, text)?,
        None => Inputs {
            matrix: features,
            terms: vec![None; model.features.len()],
        },
    };
    let metadata = [
        ("target", model.target.name.clone()),
        ("learner", model.learner.name().to_owned()),
        (
            "classes",
            serde_json::Value::from(&model.target.classes[..]).to_string(),
        ),
    ];
    Ok(features.graph.finish(
        &model.name,
        predict::model_outputs(model, &inputs)?,
        &metadata,
    ))
}

fn unsupported_error(what: &str, place: &str) -> InputError {
    InputError::new(format!(
        "ONNX cannot express {what}, in {place}. Export to `pyspark`, use the JavaScript module, \
         or compute that column before training."
    ))
}

/// An input with its marks for a missing value applied, as when a file is scored.
fn raw<'g>(
    input: Tensor<'g>,
    kind: ColumnType,
    marks: MissingMarks,
) -> Result<ColumnValue<'g>, Unsupported> {
    let mut markers = match marks.instead {
        Some(own) => own.iter().map(|marker| marker.trim()).collect(),
        None => tablab_table::MISSING_MARKS.to_vec(),
    };
    markers.extend(marks.also.iter().map(|marker| marker.trim()));
    Ok(match kind {
        ColumnType::Datetime => ColumnValue::Number(calendar::in_range(input)),
        ColumnType::Number => {
            let numbers = markers
                .iter()
                .filter_map(|marker| marker.parse().ok())
                .filter(|marker: &f64| marker.is_finite());
            ColumnValue::Number(numbers.fold(input.finite(), |value, marker| {
                value.equals(marker).select(f64::NAN, value)
            }))
        }
        ColumnType::Category => {
            let place =
                TextTensor::plain(input, input).find(&[&[""], &markers[..]].concat(), -1.0)?;
            ColumnValue::Text(TextTensor {
                is_trimmed: true,
                ..TextTensor::plain(input, place.with("GreaterOrEqual", 0.0))
            })
        }
    })
}

fn encode<'g>(feature: &Feature, column: ColumnValue<'g>) -> Result<Tensor<'g>, Unsupported> {
    let Encoding::Category { levels, .. } = &feature.encoding else {
        let op = feature.part.map(|part| match part {
            DatePart::Hour => Op::Hour,
            DatePart::Month => Op::Month,
            DatePart::Year | DatePart::Weekday => Op::Year,
        });
        let number = column.number()?;
        return Ok(op
            .and_then(|op| calendar::apply(op, &[number]))
            .unwrap_or(number));
    };
    let text = if feature.part.is_some() {
        let day = calendar::weekday(column.number()?);
        let names = day.graph.constant(Attribute::texts(&DatePart::WEEKDAYS));
        TextTensor::plain(
            names.with(
                "Gather",
                day.is_nan().select(0.0, day).cast(ElementType::Integer),
            ),
            day.is_nan(),
        )
    } else {
        column.text()?
    };
    let missing_index = levels.len() as f64;
    let unseen_index = missing_index + 1.0;
    let index = match text.form {
        TextForm::Plain => text.look_up(&spellings(levels), unseen_index)?,
        _ => text.find(levels, unseen_index)?,
    };
    Ok(text.null.select(missing_index, index))
}

/// Each level's index, under its own spelling and the commonest others that scoring takes for it.
fn spellings(levels: &[String]) -> Vec<(String, f64)> {
    let finder = LevelSpellings::new(levels);
    let mut spellings = Vec::from_iter(levels.iter().cloned().zip((0..).map(f64::from)));
    for level in levels {
        let key = level_key(level);
        let mut letters = key.chars();
        let first = letters.next().into_iter().flat_map(char::to_uppercase);
        let capitalised = first.chain(letters).collect();
        for other in [format!("{key}.0"), key.to_uppercase(), capitalised, key] {
            spellings.extend(finder.find(&other).map(|index| (other, index as f64)));
        }
    }
    spellings
}
