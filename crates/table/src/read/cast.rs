//! Turns cells into a column of the type that was decided.

use arrow_array::{Float64Array, TimestampMicrosecondArray, UInt32Array};
use arrow_buffer::{Buffer, ScalarBuffer};
use tablab_format::schema::{ColumnSpec, ColumnType, DateOrder, DecimalMark};

use super::raw_column::{RawColumn, RawValues, code_in};
use crate::column::{Column, nulls_where};
use crate::value::missing::MissingMarkers;
use crate::value::{datetime, number};

/// Slots that hold no value. As floats they are NaN, and as datetimes out of range.
const MISSING: i64 = i64::MAX;
const UNREADABLE: i64 = i64::MAX - 1;

/// Whether cells that were parsed at once would have to be read otherwise, for which their text is
/// needed.
pub(super) fn needs_text(cells: &RawColumn, spec: &ColumnSpec) -> bool {
    cells.parsed.all > 0 && cells.guess != spec.kind
        || spec.decimal == Some(DecimalMark::Comma) && cells.parsed.perhaps_thousands > 0
}

pub(super) struct CastResult {
    pub column: Column,
    /// The rows whose text is not of the column's type, and the text of the first.
    pub unreadable: Vec<usize>,
    pub example: String,
}

pub(super) fn to_column(mut cells: RawColumn, spec: &ColumnSpec) -> CastResult {
    let marks = MissingMarkers::new(spec.missing.as_deref());
    cells.levels.close();
    if spec.kind == ColumnType::Category {
        let column = category(cells, |level| marks.matches_in_text(level));
        return CastResult {
            column,
            unreadable: Vec::new(),
            example: String::new(),
        };
    }
    let read = |text| {
        if marks.matches_in_values(text) {
            MISSING
        } else {
            slot(text, spec).unwrap_or(UNREADABLE)
        }
    };
    let values: Vec<i64> = cells.levels.iter().map(read).collect();
    let example = cells
        .levels
        .iter()
        .zip(&values)
        .find(|(_, value)| **value == UNREADABLE);
    let example = example.map(|(text, _)| text.to_owned()).unwrap_or_default();
    let is_complete = cells.parsed.all == cells.len() && spec.missing.is_none();
    let mut slots = match cells.store {
        RawValues::Slots(slots) if is_complete => slots,
        RawValues::Slots(mut slots) => {
            slots.iter_mut().for_each(|slot| {
                *slot = code_in(*slot).map_or(*slot, |code| values[code as usize])
            });
            slots
        }
        RawValues::Codes(codes) => codes
            .into_iter()
            .map(|code| values[code as usize])
            .collect(),
    };
    for mark in slots_of_marks(&marks, spec) {
        slots
            .iter_mut()
            .filter(|slot| **slot == mark)
            .for_each(|slot| *slot = MISSING);
    }
    let nulls = if is_complete {
        None
    } else {
        nulls_where(slots.len(), |row| slots[row] >= UNREADABLE)
    };
    let mut unreadable = Vec::new();
    if let Some(nulls) = &nulls {
        unreadable.extend(
            (!nulls.inner())
                .set_indices()
                .filter(|&row| std::mem::take(&mut slots[row]) == UNREADABLE),
        );
    }
    slots.shrink_to_fit();
    let column = match spec.kind {
        ColumnType::Number => Column::Number(Float64Array::new(
            ScalarBuffer::from(Buffer::from_vec(slots)),
            nulls,
        )),
        _ => Column::Datetime(TimestampMicrosecondArray::new(slots.into(), nulls)),
    };
    CastResult {
        column,
        unreadable,
        example,
    }
}

/// A mark such as -200 also stands for -200.0, and a date for its other spellings.
fn slots_of_marks(marks: &MissingMarkers, spec: &ColumnSpec) -> Vec<i64> {
    let read = |mark: &String| slot(mark.trim(), spec);
    let instead = marks.given.instead.unwrap_or_default();
    let mut slots: Vec<i64> = instead.iter().filter_map(read).collect();
    match spec.kind {
        ColumnType::Number => {
            slots.extend(marks.numbers.iter().map(|value| value.to_bits() as i64))
        }
        _ => slots.extend(marks.given.also.iter().filter_map(read)),
    }
    slots
}

fn slot(text: &str, spec: &ColumnSpec) -> Option<i64> {
    if spec.kind == ColumnType::Datetime {
        let order = spec.date_order.unwrap_or(DateOrder::MonthFirst);
        return datetime::parse(text)
            .and_then(|date| date.value(order))
            .or_else(|| datetime::parse_on_request(text));
    }
    let value = number::parse(text)?.value(spec.decimal.unwrap_or(DecimalMark::Point))?;
    Some(if value.is_finite() {
        value.to_bits() as i64
    } else {
        MISSING
    })
}

/// The cells must hold none that were parsed at once.
pub(super) fn category(cells: RawColumn, is_missing: impl Fn(&str) -> bool) -> Column {
    let mut next = 0..;
    let recoded: Vec<Option<u32>> = cells
        .levels
        .iter()
        .map(|level| if is_missing(level) { None } else { next.next() })
        .collect();
    let mut codes = match cells.store {
        RawValues::Codes(codes) => codes,
        RawValues::Slots(slots) => slots
            .into_iter()
            .map(|slot| code_in(slot).unwrap_or(super::raw_column::EMPTY_CODE))
            .collect(),
    };
    let nulls = nulls_where(codes.len(), |row| recoded[codes[row] as usize].is_none());
    codes
        .iter_mut()
        .for_each(|code| *code = recoded[*code as usize].unwrap_or(0));
    codes.shrink_to_fit();
    Column::from_codes(
        UInt32Array::new(codes.into(), nulls),
        cells
            .levels
            .into_array(|code| recoded[code as usize].is_some()),
    )
}
