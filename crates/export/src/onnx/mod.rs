//! A model as an ONNX graph, from raw columns through its steps and encodings to its prediction.

mod calendar;
mod graph;
mod maths;
mod predict;
mod steps;
mod tensor;
mod text;
mod trees;
mod wire;

use std::collections::BTreeMap;

use tablab_format::expr::Op;
use tablab_format::model::{DatePart, Encoding, Feature, Model};
use tablab_format::note::InputError;
use tablab_format::schema::{ColumnSpec, ColumnType};

use self::graph::{Attribute, Element, Graph, Port};
use self::steps::Value;
use self::tensor::Tensor;
use self::text::{Lack, Text};

/// The whole model, with an `[N, 1]` input for each raw column that it needs.
pub fn whole(model: &Model) -> Result<Vec<u8>, InputError> {
    let graph = Graph::default();
    let lineage = model.lineage();
    let specs = model
        .columns
        .iter()
        .map(|column| &column.spec)
        .filter(|spec| lineage.columns.contains(&&*spec.name));
    let input = |spec: &ColumnSpec| {
        let element = if spec.kind == ColumnType::Category {
            Element::Text
        } else {
            Element::Double
        };
        graph.input(Port {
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
        let marks = spec.missing.as_deref().or(model.missing.as_deref());
        columns.insert(
            &*spec.name,
            raw(input, spec.kind, marks).map_err(|lack| refusal(&lack, "a column"))?,
        );
    }
    for step in lineage.steps.iter().map(|&index| &model.steps[index]) {
        let name = step.derive.as_deref().unwrap_or_default();
        let place = format!("the step that derives `{name}` as `{}`", step.sql);
        columns.insert(
            name,
            steps::derive(&graph, &step.expr, &columns).map_err(|lack| refusal(&lack, &place))?,
        );
    }
    let encoded = |feature: &Feature| {
        let encoded = columns
            .get(&*feature.column)
            .ok_or_else(Lack::new)
            .and_then(|&column| encode(feature, column));
        // A constant has no rows until it is expanded.
        Ok(encoded
            .map_err(|lack| refusal(&lack, &format!("the feature `{}`", feature.label())))?
            .with("Expand", shape))
    };
    let features: Vec<Tensor> = model
        .features
        .iter()
        .map(encoded)
        .collect::<Result<_, InputError>>()?;
    finish(model, tensor::beside(&graph, &features))
}

/// The predictor alone. Its one input, `features`, has a number or a level's index for each feature.
pub fn predictor(model: &Model) -> Result<Vec<u8>, InputError> {
    let port = Port {
        name: "features".to_owned(),
        element: Element::Double,
        width: model.features.len(),
    };
    finish(model, Graph::default().input(port))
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
    Ok(features
        .graph
        .finish(&model.name, predict::ports(model, features)?, &metadata))
}

fn refusal(lack: &str, place: &str) -> InputError {
    InputError::new(format!(
        "ONNX cannot express {lack}, in {place}. Export to `pyspark`, use the JavaScript module, or compute that \
         column before training."
    ))
}

/// An input with its marks for a missing value applied, as when a file is scored.
fn raw<'g>(
    input: Tensor<'g>,
    kind: ColumnType,
    marks: Option<&[String]>,
) -> Result<Value<'g>, Lack> {
    let marks: Vec<&str> = marks.map_or(tablab_table::MISSING_MARKS.to_vec(), |own| {
        own.iter().map(|mark| mark.trim()).collect()
    });
    Ok(match kind {
        ColumnType::Datetime => Value::Number(calendar::in_range(input)),
        ColumnType::Number => {
            let numbers = marks
                .iter()
                .filter_map(|mark| mark.parse().ok())
                .filter(|mark: &f64| mark.is_finite());
            Value::Number(numbers.fold(input.finite(), |value, mark| {
                value.equals(mark).choose(f64::NAN, value)
            }))
        }
        ColumnType::Category => {
            let place = Text::plain(input, input).find(&[&[""], &marks[..]].concat(), -1.0)?;
            Value::Text(Text {
                is_trimmed: true,
                ..Text::plain(input, place.with("GreaterOrEqual", 0.0))
            })
        }
    })
}

fn encode<'g>(feature: &Feature, column: Value<'g>) -> Result<Tensor<'g>, Lack> {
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
        Text::plain(
            names.with(
                "Gather",
                day.is_nan().choose(0.0, day).cast(Element::Integer),
            ),
            day.is_nan(),
        )
    } else {
        column.text()?
    };
    let blank = levels.len() as f64;
    Ok(text.null.choose(blank, text.find(levels, blank + 1.0)?))
}
