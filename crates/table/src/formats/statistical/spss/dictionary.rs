//! The records before an SPSS file's data, as they are stored. Their text stays in bytes, since
//! the encoding is named last.

use std::collections::BTreeMap;

use encoding_rs::Encoding;

use super::{FORMAT, SLOT_BYTES};
use crate::error::ReadError;
use crate::formats::statistical::binary::{BinaryReader, ByteOrder, FileReader, buffered};
use crate::limits;
use crate::source::Cursor;

const VARIABLE: i32 = 2;
const VALUE_LABELS: i32 = 3;
const LABELLED_VARIABLES: i32 = 4;
const DOCUMENT: i32 = 6;
const EXTENSION: i32 = 7;
const END: i32 = 999;

// The kinds of extension record that are used.
const MACHINE_INTEGERS: i32 = 3;
const MACHINE_FLOATS: i32 = 4;
pub(super) const LONG_NAMES: i32 = 13;
pub(super) const VERY_LONG_STRINGS: i32 = 14;
const ENCODING: i32 = 20;
pub(super) const LONG_STRING_LABELS: i32 = 21;
pub(super) const LONG_STRING_MISSING: i32 = 22;

pub(super) type Slot = [u8; SLOT_BYTES];

#[derive(PartialEq)]
pub(super) enum Compression {
    None,
    Bytecode,
    Zlib,
}

pub(super) struct Header {
    pub order: ByteOrder,
    pub compression: Compression,
    pub weight_slot: Option<usize>,
    pub cases: Option<u64>,
    /// What is taken from a bytecode to give its number.
    pub bias: f64,
}

/// A number, a string, or a segment of a string of over 255 bytes.
pub(super) struct VariableRecord {
    pub name: Vec<u8>,
    pub slot: usize,
    /// 0 for a number.
    pub width: usize,
    pub format_type: u8,
    /// The first two are the ends of a range, if it has one.
    pub missing: Vec<Slot>,
    pub has_missing_range: bool,
}

pub(super) struct LabelRecord {
    pub labels: Vec<(Slot, Vec<u8>)>,
    /// The slots of the variables that have them.
    pub slots: Vec<usize>,
}

pub(super) struct Dictionary {
    pub header: Header,
    pub variables: Vec<VariableRecord>,
    pub labels: Vec<LabelRecord>,
    extensions: BTreeMap<i32, Vec<u8>>,
    pub slots: usize,
    pub data_start: u64,
    /// The length of a `.zsav` file's compressed blocks.
    pub zlib_bytes: u64,
}

impl Dictionary {
    pub fn read(file: &Cursor) -> Result<Self, ReadError> {
        let mut reader = BinaryReader::new(buffered(file, 0), FORMAT, ByteOrder::Little);
        let mut dictionary = Self {
            header: read_header(&mut reader)?,
            variables: Vec::new(),
            labels: Vec::new(),
            extensions: BTreeMap::new(),
            slots: 0,
            data_start: 0,
            zlib_bytes: 0,
        };
        reader.section = "dictionary";
        loop {
            match reader.signed()? {
                VARIABLE => dictionary.read_variable(&mut reader)?,
                VALUE_LABELS => dictionary.labels.push(read_labels(&mut reader)?),
                DOCUMENT => {
                    let lines = reader.unsigned(4)?;
                    reader.skip(lines * 80)?;
                }
                EXTENSION => dictionary.read_extension(&mut reader)?,
                END => break reader.skip(4)?,
                other => return Err(reader.damaged(format!("it has a record of type {other}"))),
            }
        }
        if dictionary.header.compression == Compression::Zlib {
            reader.skip(8)?;
            let trailer = reader.unsigned(8)?;
            reader.skip(8)?;
            dictionary.zlib_bytes = trailer.saturating_sub(reader.position);
        }
        dictionary.data_start = reader.position;
        Ok(dictionary)
    }

    fn read_variable(&mut self, reader: &mut FileReader) -> Result<(), ReadError> {
        const CONTINUATION: i32 = -1;
        let width = reader.signed()?;
        let has_label = reader.signed()? != 0;
        let missing_count = reader.signed()?;
        let print_format = reader.unsigned(4)?;
        reader.skip(4)?;
        let name = reader.bytes(8)?;
        if has_label {
            let length = reader.unsigned(4)?;
            reader.skip(length.next_multiple_of(4))?;
        }
        if !matches!((width, missing_count), (-1..=255, -3 | -2 | 0..=3)) {
            return Err(reader.damaged("a variable's description is not valid"));
        }
        let missing = (0..missing_count.abs()).map(|_| reader.array());
        let missing = missing.collect::<Result<_, _>>()?;
        if width != CONTINUATION {
            self.variables.push(VariableRecord {
                name: name.trim_ascii_end().to_vec(),
                slot: self.slots,
                width: width as usize,
                format_type: (print_format >> 16) as u8,
                missing,
                has_missing_range: missing_count < 0,
            });
        }
        self.slots += 1;
        if self.slots > limits::ROW_BYTES / SLOT_BYTES {
            return Err(ReadError::row_too_long());
        }
        Ok(())
    }

    fn read_extension(&mut self, reader: &mut FileReader) -> Result<(), ReadError> {
        let kind = reader.signed()?;
        let length = reader.unsigned(4)? * reader.unsigned(4)?;
        match kind {
            MACHINE_INTEGERS | MACHINE_FLOATS | LONG_NAMES | VERY_LONG_STRINGS | ENCODING
            | LONG_STRING_LABELS | LONG_STRING_MISSING => {
                let bytes = reader.bytes(length)?;
                self.extensions.entry(kind).or_default().extend(bytes);
                Ok(())
            }
            _ => reader.skip(length),
        }
    }

    /// Empty if the file has no such record.
    pub fn extension(&self, kind: i32) -> &[u8] {
        self.extensions.get(&kind).map_or(&[], Vec::as_slice)
    }

    pub fn system_missing(&self) -> f64 {
        let stated = self.extension(MACHINE_FLOATS).get(..8);
        stated.map_or(f64::MIN, |bytes| self.header.order.float(bytes))
    }

    pub fn encoding(&self) -> Option<&'static Encoding> {
        let by_code_page = || {
            let code_page = self.extension(MACHINE_INTEGERS).get(28..32)?;
            let label = match self.header.order.unsigned(code_page) {
                65001 => "utf-8".to_owned(),
                932 => "shift_jis".to_owned(),
                936 => "gbk".to_owned(),
                949 => "euc-kr".to_owned(),
                950 => "big5".to_owned(),
                page @ 28591..=28605 => format!("iso-8859-{}", page - 28590),
                page => format!("windows-{page}"),
            };
            Encoding::for_label(label.as_bytes())
        };
        Encoding::for_label_no_replacement(self.extension(ENCODING)).or_else(by_code_page)
    }
}

fn read_header(reader: &mut FileReader) -> Result<Header, ReadError> {
    // The signature and the name of the program.
    reader.skip(64)?;
    reader.order = match reader.array()? {
        [2 | 3, 0, 0, 0] => ByteOrder::Little,
        [0, 0, 0, 2 | 3] => ByteOrder::Big,
        _ => return Err(reader.damaged("its header gives no byte order")),
    };
    // The number of slots, which some programs get wrong.
    reader.skip(4)?;
    let compression = match reader.signed()? {
        0 => Compression::None,
        1 => Compression::Bytecode,
        2 => Compression::Zlib,
        _ => return Err(reader.damaged("its header gives an unknown compression")),
    };
    let weight_slot = (reader.unsigned(4)? as usize).checked_sub(1);
    let cases = u64::try_from(reader.signed()?).ok();
    let bias = f64::from_bits(reader.unsigned(8)?);
    // The date, the time and the file's label.
    reader.skip(84)?;
    Ok(Header {
        order: reader.order,
        compression,
        weight_slot,
        cases,
        bias,
    })
}

fn read_labels(reader: &mut FileReader) -> Result<LabelRecord, ReadError> {
    let mut labels = Vec::new();
    for _ in 0..reader.unsigned(4)? {
        let value = reader.array()?;
        let label = reader.counted_bytes(1)?;
        let stored = label.len() as u64 + 1;
        reader.skip(stored.next_multiple_of(8) - stored)?;
        labels.push((value, label));
    }
    if reader.signed()? != LABELLED_VARIABLES {
        return Err(reader.damaged("some value labels belong to no variable"));
    }
    let count = reader.unsigned(4)?;
    let positions = reader.bytes(count * 4)?;
    let slot = |position: &[u8]| (reader.order.unsigned(position) as usize).checked_sub(1);
    Ok(LabelRecord {
        labels,
        slots: positions.chunks(4).filter_map(slot).collect(),
    })
}
