//! Makes variables of an SPSS dictionary: joins the segments of very long strings, and gives each
//! its long name, type, value labels and user-defined missing values.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use super::dictionary::{
    Dictionary, LONG_NAMES, LONG_STRING_LABELS, LONG_STRING_MISSING, LabelRecord,
    VERY_LONG_STRINGS, VariableRecord,
};
use super::{FORMAT, SLOT_BYTES};
use crate::error::ReadError;
use crate::formats::statistical::binary::{BinaryReader, ByteOrder, until_zero};
use crate::formats::statistical::charset::Charset;
use crate::formats::statistical::labels::ValueLabels;
use crate::formats::statistical::{Variable, VariableType};
use crate::limits;

/// A very long string has one segment for each this many bytes, though a segment holds 255.
const BYTES_PER_SEGMENT: usize = 252;
/// From 14 October 1582, where SPSS counts from, to 1970.
const EPOCH_SECONDS: f64 = 12_219_379_200.0;

/// Where a variable lies in a case, and which of its values count as missing.
#[derive(Default)]
pub(super) struct Field {
    pub slot: usize,
    /// The bytes of a string.
    pub segments: Vec<Range<usize>>,
    pub missing_numbers: Vec<RangeInclusive<f64>>,
    pub missing_texts: Vec<String>,
}

/// Strings are padded with spaces, or by some programs with zeros.
pub(super) fn unpadded(bytes: &[u8]) -> &[u8] {
    until_zero(bytes).trim_ascii_end()
}

pub(super) fn resolve(
    dictionary: &Dictionary,
    charset: &Charset,
) -> Result<(Vec<Variable>, Vec<Field>), ReadError> {
    let long_names = pairs(dictionary.extension(LONG_NAMES));
    let long_widths = pairs(dictionary.extension(VERY_LONG_STRINGS));
    let mut variables = Vec::new();
    let mut fields = Vec::new();
    let mut records = dictionary.variables.as_slice();
    while let Some(first) = records.first() {
        let short_name = first.name.as_slice();
        let long_width = long_widths.get(short_name).filter(|_| first.width > 0);
        let long_width = long_width.and_then(|digits| parse_width(digits));
        let count = long_width.map_or(1, |width| width.div_ceil(BYTES_PER_SEGMENT).max(1));
        let segments = records.split_off(..count).ok_or_else(too_wide)?;
        let field = field(segments, dictionary.header.order, charset);
        let case_bytes = dictionary.slots * SLOT_BYTES;
        if field.segments.iter().any(|bytes| bytes.end > case_bytes) {
            return Err(too_wide());
        }
        fields.push(field);
        variables.push(Variable {
            name: charset.decode(long_names.get(short_name).unwrap_or(&short_name)),
            kind: variable_type(first),
            labels: None,
        });
        if variables.len() > limits::COLUMNS {
            return Err(ReadError::too_many_columns());
        }
    }
    for record in &dictionary.labels {
        let find = |slot| fields.binary_search_by_key(slot, |field| field.slot).ok();
        let mut shared = None;
        for at in record.slots.iter().filter_map(find) {
            let kind = variables[at].kind;
            let make = || Rc::new(value_labels(record, kind, dictionary.header.order, charset));
            variables[at].labels = Some(shared.get_or_insert_with(make).clone());
        }
    }
    let long_strings = LongStrings::new(dictionary, charset, &variables);
    long_strings.add_labels(&mut variables)?;
    long_strings.add_missing(&mut fields)?;
    Ok((variables, fields))
}

fn too_wide() -> ReadError {
    ReadError::damaged(FORMAT, "a string is wider than the room that it is given")
}

/// The entries of a record such as `A=first\tB=second`.
fn pairs(record: &[u8]) -> BTreeMap<&[u8], &[u8]> {
    let mut pairs = BTreeMap::new();
    for entry in record.split(|&byte| byte == b'\t') {
        if let Some(at) = memchr::memchr(b'=', entry) {
            pairs.insert(entry[..at].trim_ascii(), unpadded(&entry[at + 1..]));
        }
    }
    pairs
}

fn parse_width(digits: &[u8]) -> Option<usize> {
    str::from_utf8(digits).ok()?.trim().parse().ok()
}

fn variable_type(record: &VariableRecord) -> VariableType {
    match record.format_type {
        _ if record.width > 0 => VariableType::Text,
        // DATE, DATETIME, ADATE, JDATE, MOYR, QYR, WKYR, EDATE, SDATE and YMDHMS.
        20 | 22..=24 | 28..=30 | 38 | 39 | 41 => VariableType::Datetime(to_micros),
        // TIME.
        21 => VariableType::Time,
        _ => VariableType::Number,
    }
}

/// So large a count of seconds is exact only to about two microseconds.
fn to_micros(seconds: f64) -> Option<i64> {
    (((seconds - EPOCH_SECONDS) * 1e5).round() as i64).checked_mul(10)
}

fn field(segments: &[VariableRecord], order: ByteOrder, charset: &Charset) -> Field {
    let first = &segments[0];
    let mut field = Field {
        slot: first.slot,
        ..Field::default()
    };
    if first.width > 0 {
        let bytes = |segment: &VariableRecord| {
            let start = segment.slot * SLOT_BYTES;
            start..start + segment.width
        };
        field.segments = segments.iter().map(bytes).collect();
        let texts = first.missing.iter().map(|slot| unpadded(slot));
        field.missing_texts = texts.map(|text| charset.decode(text)).collect();
        return field;
    }
    let mut numbers = first.missing.iter().map(|slot| order.float(slot));
    if first.has_missing_range
        && let (Some(low), Some(high)) = (numbers.next(), numbers.next())
    {
        field.missing_numbers.push(low..=high);
    }
    field.missing_numbers.extend(numbers.map(|one| one..=one));
    field
}

fn value_labels(
    record: &LabelRecord,
    kind: VariableType,
    order: ByteOrder,
    charset: &Charset,
) -> ValueLabels {
    let decode = |bytes: &[u8]| charset.decode(unpadded(bytes));
    let labels = record.labels.iter();
    if let VariableType::Text = kind {
        let labels = labels.map(|(code, label)| (decode(code), decode(label)));
        ValueLabels::for_texts(labels.collect())
    } else {
        let labels = labels.map(|(code, label)| (order.float(code), decode(label)));
        ValueLabels::for_numbers(labels.collect())
    }
}

/// Strings of over eight bytes have their labels and missing values in records of their own.
struct LongStrings<'a> {
    dictionary: &'a Dictionary,
    charset: &'a Charset,
    /// Each variable by its name in lower case.
    positions: BTreeMap<String, usize>,
}

impl<'a> LongStrings<'a> {
    fn new(dictionary: &'a Dictionary, charset: &'a Charset, variables: &[Variable]) -> Self {
        let names = variables
            .iter()
            .map(|variable| variable.name.to_lowercase());
        Self {
            dictionary,
            charset,
            positions: names.zip(0..).collect(),
        }
    }

    /// A reader of the record, and its length.
    fn record(&self, kind: i32) -> (BinaryReader<&'a [u8]>, u64) {
        let bytes = self.dictionary.extension(kind);
        let mut reader = BinaryReader::new(bytes, FORMAT, self.dictionary.header.order);
        reader.section = "description of long strings";
        (reader, bytes.len() as u64)
    }

    fn text(&self, reader: &mut BinaryReader<&[u8]>) -> Result<String, ReadError> {
        Ok(self.charset.decode(unpadded(&reader.counted_bytes(4)?)))
    }

    fn add_labels(&self, variables: &mut [Variable]) -> Result<(), ReadError> {
        let (mut reader, length) = self.record(LONG_STRING_LABELS);
        while reader.position < length {
            let name = self.text(&mut reader)?;
            // The string's width.
            reader.skip(4)?;
            let mut labels = Vec::new();
            for _ in 0..reader.unsigned(4)? {
                labels.push((self.text(&mut reader)?, self.text(&mut reader)?));
            }
            if let Some(&at) = self.positions.get(&name.to_lowercase()) {
                variables[at].labels = Some(Rc::new(ValueLabels::for_texts(labels)));
            }
        }
        Ok(())
    }

    fn add_missing(&self, fields: &mut [Field]) -> Result<(), ReadError> {
        let (mut reader, length) = self.record(LONG_STRING_MISSING);
        while reader.position < length {
            let name = self.text(&mut reader)?;
            let count = reader.unsigned(1)?;
            let width = reader.unsigned(4)?;
            let mut texts = Vec::new();
            for _ in 0..count {
                let mut bytes = reader.bytes(width)?;
                // Old versions of PSPP repeat the width before each value.
                if bytes.len() > 4 && reader.order.unsigned(&bytes[..4]) == width {
                    bytes.drain(..4);
                    bytes.extend(reader.array::<4>()?);
                }
                texts.push(self.charset.decode(unpadded(&bytes)));
            }
            if let Some(&at) = self.positions.get(&name.to_lowercase()) {
                fields[at].missing_texts = texts;
            }
        }
        Ok(())
    }
}
