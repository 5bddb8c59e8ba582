//! Conversions between types. What cannot be converted is NULL.

use tablab_format::expr::{Op, Type};
use tablab_format::note::InputError;
use tablab_table::{format_datetime, format_number, parse_datetime};

use super::text::push_bounded;
use super::vector::Vector;

pub(super) fn apply(op: Op, from: &Vector, data_type: Type) -> Result<Vector, InputError> {
    let rows = from.len();
    Ok(match (op, data_type) {
        (Op::ToNumber, Type::Text) => Vector::numbers(rows, |row| text_to_number(from.text(row)?)),
        (Op::ToNumber, Type::Datetime) => {
            Vector::numbers(rows, |row| Some(from.datetime(row)? as f64 / 1e6))
        }
        (Op::ToBoolean, Type::Text) => {
            Vector::booleans(rows, |row| text_to_boolean(from.text(row)?))
        }
        (Op::ToBoolean, _) => Vector::booleans(rows, |row| Some(from.number(row)? != 0.0)),
        (Op::ToDatetime, Type::Text) => {
            Vector::datetimes(rows, |row| parse_datetime(from.text(row)?))
        }
        (Op::ToDatetime, _) => {
            Vector::datetimes(rows, |row| Some((from.number(row)? * 1e6).round() as i64))
        }
        (Op::ToText, Type::Number) => Vector::texts(rows, &|row, out| {
            push_bounded(out, &format_number(from.number(row)?))
        })?,
        (Op::ToText, Type::Datetime) => Vector::texts(rows, &|row, out| {
            push_bounded(out, &format_datetime(from.datetime(row)?))
        })?,
        (Op::ToText, Type::Boolean) => Vector::texts(rows, &|row, out| {
            push_bounded(
                out,
                if from.number(row)? == 0.0 {
                    "false"
                } else {
                    "true"
                },
            )
        })?,
        _ => from.clone(),
    })
}

pub(crate) fn text_to_number(text: &str) -> Option<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

pub(crate) fn text_to_boolean(text: &str) -> Option<bool> {
    let is_among = |words: [&str; 5]| {
        words
            .iter()
            .any(|word| word.eq_ignore_ascii_case(text.trim()))
    };
    is_among(["true", "t", "yes", "y", "1"])
        .then_some(true)
        .or(is_among(["false", "f", "no", "n", "0"]).then_some(false))
}
