//! The rows of a Stata file.

use std::io::Write;
use std::rc::Rc;

use super::FORMAT;
use super::dates;
use super::dictionary::{Dictionary, StorageType};
use super::trailer::LongStrings;
use crate::error::ReadError;
use crate::formats::statistical::CaseReader;
use crate::formats::statistical::binary::{BinaryReader, FileReader, buffered, until_zero};
use crate::formats::statistical::charset::Charset;
use crate::source::Cursor;

/// The top values of each integer type stand for `.` and for `.a` to `.z`.
const MISSING_CODES: i32 = 27;
pub(super) const MAX_LONG: i32 = i32::MAX - MISSING_CODES;
/// Missing floats start at 2^127, and missing doubles at 2^1023.
const MISSING_FLOAT: f32 = f32::from_bits(0x7f00_0000);
const MISSING_DOUBLE: f64 = f64::from_bits(0x7fe0 << 48);

pub(super) struct CaseLayout {
    pub dictionary: Dictionary,
    pub long_strings: LongStrings,
    pub charset: Rc<Charset>,
}

pub(super) struct DtaCases<'a> {
    layout: Rc<CaseLayout>,
    reader: FileReader<'a>,
    row: Vec<u8>,
    rows_left: u64,
    long_string_variables: Vec<usize>,
}

impl<'a> DtaCases<'a> {
    pub fn new(file: &Cursor<'a>, layout: Rc<CaseLayout>) -> Self {
        let dictionary = &layout.dictionary;
        let data = buffered(file, dictionary.data_start);
        let mut reader = BinaryReader::new(data, FORMAT, dictionary.order);
        reader.section = "data";
        let is_long =
            |&at: &usize| matches!(dictionary.fields[at].storage, StorageType::LongString);
        Self {
            reader,
            row: vec![0; dictionary.row_bytes],
            rows_left: dictionary.rows,
            long_string_variables: (0..dictionary.fields.len()).filter(is_long).collect(),
            layout,
        }
    }

    fn bytes(&self, variable: usize) -> &[u8] {
        let field = &self.layout.dictionary.fields[variable];
        &self.row[field.offset..][..field.storage.width()]
    }

    /// `None` if the file lacks the string that the cell refers to.
    fn long_string(&self, variable: usize) -> Option<&str> {
        let dictionary = &self.layout.dictionary;
        let variable_bytes = match dictionary.release.0 {
            117 => 4,
            118 => 2,
            _ => 3,
        };
        let (variable, row) = self.bytes(variable).split_at(variable_bytes);
        let order = dictionary.order;
        match (order.unsigned(variable), order.unsigned(row)) {
            (0, 0) => Some(""),
            key => self.layout.long_strings.get(&key).map(String::as_str),
        }
    }
}

impl CaseReader for DtaCases<'_> {
    fn advance(&mut self) -> Result<bool, ReadError> {
        if self.rows_left == 0 {
            return Ok(false);
        }
        self.rows_left -= 1;
        self.reader.fill(&mut self.row)?;
        let is_lost = |&variable: &usize| self.long_string(variable).is_none();
        if self.long_string_variables.iter().any(is_lost) {
            return Err(self.reader.damaged("a long string is missing"));
        }
        Ok(true)
    }

    fn number(&self, variable: usize) -> Option<f64> {
        let dictionary = &self.layout.dictionary;
        let field = &dictionary.fields[variable];
        let bits = dictionary.order.unsigned(self.bytes(variable));
        // Before format 113 there was only `.`.
        let missing_codes = if dictionary.release.0 < 113 {
            1
        } else {
            MISSING_CODES
        };
        let integer = |value: i32, max: i32| (value <= max - missing_codes).then(|| value.into());
        match field.storage {
            StorageType::Byte => integer((bits as i8).into(), i8::MAX.into()),
            StorageType::Int => integer((bits as i16).into(), i16::MAX.into()),
            StorageType::Long => integer(bits as i32, i32::MAX),
            StorageType::Float => {
                let value = Some(f32::from_bits(bits as u32)).filter(|&at| at < MISSING_FLOAT)?;
                Some(match dates::converter(&field.format) {
                    Some(_) => value.into(),
                    None => widen(value),
                })
            }
            _ => Some(f64::from_bits(bits)).filter(|&value| value < MISSING_DOUBLE),
        }
    }

    fn text(&self, variable: usize, text: &mut String) {
        match self.layout.dictionary.fields[variable].storage {
            StorageType::LongString => text.push_str(self.long_string(variable).unwrap_or("")),
            _ => self
                .layout
                .charset
                .append(until_zero(self.bytes(variable)), text),
        }
    }
}

/// By way of its digits, so that 5.1 does not become 5.099999904.
fn widen(value: f32) -> f64 {
    if f32::from(value as i16) == value {
        return value.into();
    }
    let mut digits = std::io::Cursor::new([0; 24]);
    _ = write!(digits, "{value:e}");
    let digits = str::from_utf8(until_zero(digits.get_ref())).unwrap_or_default();
    digits.parse().unwrap_or(value.into())
}
