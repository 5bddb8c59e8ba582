//! A model as an ONNX graph, from raw columns through its steps and encodings to its prediction.

mod calendar;
mod graph;
mod maths;
mod ops;
mod predict;
mod steps;
mod text;
mod trees;
mod wire;

use std::collections::BTreeMap;

use tablab_format::expr::Op;
use tablab_format::model::{DatePart, Encoding, Feature, Model};
use tablab_format::note::InputError;
use tablab_format::schema::{ColumnSpec, ColumnType};

use self::graph::{Attribute, ElementType, Graph, Tensor, ValueInfo};
use self::steps::ColumnValue;
use self::text::{TextTensor, Unsupported};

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
        let markers = spec.missing.as_deref().or(model.missing.as_deref());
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
    finish(model, ops::concat_columns(&graph, &features))
}

/// The predictor alone. Its one input, `features`, has a number or a level's index for each
/// feature.
pub fn predictor(model: &Model) -> Result<Vec<u8>, InputError> {
    let value_info = ValueInfo {
        name: "features".to_owned(),
        element: ElementType::Double,
        width: model.features.len(),
    };
    finish(model, Graph::default().input(value_info))
}

fn finish(model: &Model, features: Tensor) -> Result<Vec<u8>, InputError> {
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
        predict::model_outputs(model, features)?,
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
    markers: Option<&[String]>,
) -> Result<ColumnValue<'g>, Unsupported> {
    let markers: Vec<&str> = markers.map_or(tablab_table::MISSING_MARKS.to_vec(), |own| {
        own.iter().map(|marker| marker.trim()).collect()
    });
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
    Ok(text
        .null
        .select(missing_index, text.find(levels, missing_index + 1.0)?))
}
