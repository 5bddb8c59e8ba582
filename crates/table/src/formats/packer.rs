//! A compact form for the records of formats whose cells have types: each cell is a tag and then
//! its value.

use crate::error::ReadError;
use crate::limits;
use crate::record::{Cell, LabelledNumber, Record};
use crate::value::{DATETIME_RANGE, trim};

const END: u8 = 0;
const EMPTY: u8 = 1;
const BYTE: u8 = 2;
const NUMBER: u8 = 3;
const DATETIME: u8 = 4;
const SHORT_TEXT: u8 = 5;
const TEXT: u8 = 6;
const LABELLED: u8 = 7;

#[derive(Default)]
pub(crate) struct Packer {
    pub bytes: Vec<u8>,
}

impl Packer {
    pub fn is_full(&self) -> bool {
        self.bytes.len() >= crate::text::decode::BLOCK_BYTES
    }

    pub fn empty(&mut self) {
        self.bytes.push(EMPTY);
    }

    pub fn number(&mut self, value: f64) {
        match value {
            _ if value.is_nan() => self.empty(),
            // As text, so that it gets the same note as in any other file.
            _ if value.is_infinite() => self.text("inf"),
            _ if f64::from(value as u8) == value => self.bytes.extend([BYTE, value as u8]),
            _ => self.tagged(NUMBER, &value.to_le_bytes()),
        }
    }

    /// A number in digits. An integer that a float may not hold keeps them, as text.
    pub fn digits(&mut self, digits: &str) {
        let is_long = digits.len() > 15
            && crate::value::number::parse(digits).is_some_and(|number| number.long);
        match digits.parse() {
            Ok(value) if !is_long => self.number(value),
            _ => self.text(digits),
        }
    }

    pub fn datetime(&mut self, micros: i64) {
        if DATETIME_RANGE.contains(&micros) {
            self.tagged(DATETIME, &micros.to_le_bytes())
        } else {
            self.empty()
        }
    }

    pub fn text(&mut self, text: &str) {
        let text = trim(text);
        match u8::try_from(text.len()) {
            Ok(length) => self.bytes.extend([SHORT_TEXT, length]),
            Err(_) => self.tagged(TEXT, &(text.len() as u32).to_le_bytes()),
        }
        self.bytes.extend_from_slice(text.as_bytes());
    }

    /// A finite number, and the label that it has as a category.
    #[cfg(feature = "statistical")]
    pub fn labelled(&mut self, value: f64, label: &str) {
        self.tagged(LABELLED, &(label.len() as u32 + 8).to_le_bytes());
        self.bytes.extend(value.to_le_bytes());
        self.bytes.extend_from_slice(label.as_bytes());
    }

    /// For formats in which a short row can stand for long texts.
    pub fn check_row_length(&self) -> Result<(), ReadError> {
        if self.bytes.len() > limits::ROW_BYTES {
            return Err(ReadError::row_too_long());
        }
        Ok(())
    }

    pub fn end_record(&mut self) {
        self.bytes.push(END);
    }

    fn tagged(&mut self, tag: u8, value: &[u8]) {
        self.bytes.push(tag);
        self.bytes.extend_from_slice(value);
    }
}

/// Reads one record off the front of `rest`. It gives `None` at the end, and at anything that a
/// packer did not write.
pub(super) fn unpack<'a>(rest: &mut &'a [u8], record: &mut Record<'a>) -> Option<()> {
    fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
        rest.split_off(..N)?.try_into().ok()
    }
    while record.cells.len() <= limits::COLUMNS + 1 {
        let [tag] = take(rest)?;
        let cell = match tag {
            END => return Some(()),
            EMPTY => Cell::EMPTY,
            BYTE => Cell::Number(u8::from_le_bytes(take(rest)?).into()),
            NUMBER => Cell::Number(
                Some(f64::from_le_bytes(take(rest)?)).filter(|value| value.is_finite())?,
            ),
            DATETIME => Cell::Datetime(
                Some(i64::from_le_bytes(take(rest)?)).filter(|at| DATETIME_RANGE.contains(at))?,
            ),
            SHORT_TEXT | TEXT => {
                let length = if tag == TEXT {
                    u32::from_le_bytes(take(rest)?)
                } else {
                    take::<1>(rest)?[0].into()
                };
                record.longest = record.longest.max(length as usize);
                Cell::Text(str::from_utf8(rest.split_off(..length as usize)?).ok()?)
            }
            LABELLED => {
                let length = u32::from_le_bytes(take(rest)?) as usize;
                record.longest = record.longest.max(length);
                Cell::Labelled(LabelledNumber::new(rest.split_off(..length)?)?)
            }
            _ => return None,
        };
        record.cells.push(cell);
    }
    Some(())
}
