//! What comes after a Stata file's data: its long strings and its value labels.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::rc::Rc;

use super::cases::MAX_LONG;
use super::dictionary::Dictionary;
use super::{FORMAT, Release};
use crate::error::ReadError;
use crate::formats::statistical::binary::{BinaryReader, FileReader, buffered, until_zero};
use crate::formats::statistical::charset::Charset;
use crate::formats::statistical::labels::ValueLabels;
use crate::limits;
use crate::source::Cursor;

/// Each `strL` by the variable and the row where it first stands.
pub(super) type LongStrings = BTreeMap<(u64, u64), String>;

pub(super) struct Trailer {
    pub long_strings: LongStrings,
    /// Each set by its name.
    pub labels: BTreeMap<Vec<u8>, Rc<ValueLabels>>,
}

impl Trailer {
    pub fn read(
        file: &Cursor,
        dictionary: &Dictionary,
        charset: &Charset,
    ) -> Result<Self, ReadError> {
        let release = dictionary.release;
        let start = dictionary.data_end();
        let mut reader = BinaryReader::new(buffered(file, start), FORMAT, dictionary.order);
        reader.position = start;
        reader.section = "long strings";
        let long_strings = read_long_strings(&mut reader, release, charset)?;

        reader.section = "value labels";
        let mut labels = BTreeMap::new();
        while has_label_set(&mut reader, release, file.size())? {
            // The length of the set, which follows from its parts.
            reader.skip(4)?;
            let name = until_zero(&reader.bytes(release.name_bytes())?).to_vec();
            reader.skip(3)?;
            let set = read_label_set(&mut reader, charset)?;
            release.expect(&mut reader, "</lbl>")?;
            if !name.is_empty() {
                labels.insert(name, Rc::new(set));
            }
        }
        Ok(Self {
            long_strings,
            labels,
        })
    }
}

fn read_long_strings(
    reader: &mut FileReader,
    release: Release,
    charset: &Charset,
) -> Result<LongStrings, ReadError> {
    const BINARY: u8 = 129;
    let mut strings = LongStrings::new();
    // They are data, not metadata.
    reader.budget = limits::TEXT_BYTES as u64;
    release.expect(reader, "</data><strls>")?;
    while release.is_tagged() && &reader.array()? == b"GSO" {
        let variable = reader.unsigned(4)?;
        let row = reader.unsigned(if release.0 == 117 { 4 } else { 8 })?;
        let [kind] = reader.array()?;
        let length = reader.unsigned(4)?;
        if length > limits::CELL_BYTES as u64 {
            let advice = "Drop that variable, or check that the file is whole.";
            let limit = limits::CELL_BYTES as u64;
            return Err(ReadError::too_large("A cell", limit, advice));
        }
        let bytes = reader.bytes(length).map_err(|error| match error {
            ReadError::Limit(_) => {
                let limit = limits::TEXT_BYTES as u64;
                ReadError::too_large("The table's text", limit, "Use a sample of its rows.")
            }
            other => other,
        })?;
        let text = if kind == BINARY && bytes.contains(&0) {
            hex(&bytes)
        } else {
            charset.decode(until_zero(&bytes))
        };
        strings.insert((variable, row), text);
    }
    reader.budget = limits::METADATA_BYTES as u64;
    // The three bytes that were not `GSO` began the closing tag.
    release.expect(reader, "trls><value_labels>")?;
    Ok(strings)
}

fn hex(bytes: &[u8]) -> String {
    let mut text = String::new();
    for byte in bytes {
        _ = write!(text, "{byte:02x}");
    }
    text
}

fn has_label_set(reader: &mut FileReader, release: Release, end: u64) -> Result<bool, ReadError> {
    if !release.is_tagged() {
        return Ok(reader.position < end);
    }
    match &reader.array()? {
        b"<lbl>" => Ok(true),
        b"</val" => Ok(false),
        _ => Err(reader.damaged("its value labels are not where they should be")),
    }
}

fn read_label_set(reader: &mut FileReader, charset: &Charset) -> Result<ValueLabels, ReadError> {
    let count = reader.unsigned(4)?;
    let text_bytes = reader.unsigned(4)?;
    let offsets = reader.bytes(count * 4)?;
    let codes = reader.bytes(count * 4)?;
    let texts = reader.bytes(text_bytes)?;
    let mut labels = Vec::new();
    for (offset, code) in offsets.chunks(4).zip(codes.chunks(4)) {
        let code = reader.order.unsigned(code) as i32;
        let label = texts.get(reader.order.unsigned(offset) as usize..);
        let label = label.ok_or_else(|| reader.damaged("a value label lies outside its set"))?;
        let label = until_zero(label);
        // Labels may overlap in the file, but each is held on its own.
        reader.spend(label.len() as u64)?;
        if code <= MAX_LONG {
            labels.push((code.into(), charset.decode(label)));
        }
    }
    Ok(ValueLabels::for_numbers(labels))
}
