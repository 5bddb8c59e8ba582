//! The cases of an SPSS file, with their compression undone.

use std::io::{BufReader, Read};
use std::rc::Rc;

use super::dictionary::{Compression, Header, Slot};
use super::variables::{Field, unpadded};
use super::zlib::ZlibBlocks;
use super::{FORMAT, SLOT_BYTES};
use crate::error::ReadError;
use crate::formats::statistical::CaseReader;
use crate::formats::statistical::binary::{BinaryReader, buffered};
use crate::formats::statistical::charset::Charset;
use crate::source::Cursor;

// The bytecodes that do not stand for a small whole number.
const PADDING: u8 = 0;
const END_OF_DATA: u8 = 252;
const LITERAL: u8 = 253;
const SPACES: u8 = 254;
const SYSTEM_MISSING: u8 = 255;

pub(super) struct CaseLayout {
    pub header: Header,
    pub system_missing: f64,
    pub slots: usize,
    pub data_start: u64,
    pub zlib_bytes: u64,
    pub fields: Vec<Field>,
    pub charset: Rc<Charset>,
}

pub(super) struct SavCases<'a> {
    layout: Rc<CaseLayout>,
    reader: BinaryReader<Box<dyn Read + 'a>>,
    /// Bytecodes come eight at a time, before the literals that they call for.
    bytecodes: std::array::IntoIter<u8, 8>,
    case: Vec<Slot>,
    cases_read: u64,
    has_ended: bool,
}

impl<'a> SavCases<'a> {
    pub fn new(file: &Cursor<'a>, layout: Rc<CaseLayout>, limit: u64) -> Self {
        let data = buffered(file, layout.data_start);
        let data: Box<dyn Read> = match layout.header.compression {
            Compression::Zlib => {
                let blocks = ZlibBlocks::new(data.take(layout.zlib_bytes), limit);
                Box::new(BufReader::new(blocks))
            }
            _ => Box::new(data),
        };
        let mut reader = BinaryReader::new(data, FORMAT, layout.header.order);
        reader.section = "data";
        Self {
            reader,
            bytecodes: [PADDING; 8].into_iter(),
            case: vec![Slot::default(); layout.slots],
            cases_read: 0,
            has_ended: false,
            layout,
        }
    }

    /// `None` at the end of the data.
    fn next_slot(&mut self) -> Result<Option<Slot>, ReadError> {
        let header = &self.layout.header;
        loop {
            let number = match self.bytecodes.next() {
                None => {
                    let mut bytecodes = [PADDING; 8];
                    if !self.reader.fill_or_end(&mut bytecodes)? {
                        return Ok(None);
                    }
                    self.bytecodes = bytecodes.into_iter();
                    continue;
                }
                Some(PADDING) => continue,
                Some(END_OF_DATA) => return Ok(None),
                Some(LITERAL) => return self.reader.array().map(Some),
                Some(SPACES) => return Ok(Some([b' '; SLOT_BYTES])),
                Some(SYSTEM_MISSING) => self.layout.system_missing,
                Some(bytecode) => f64::from(bytecode) - header.bias,
            };
            return Ok(Some(header.order.float_bytes(number)));
        }
    }

    fn read_case(&mut self) -> Result<bool, ReadError> {
        if self.layout.header.compression == Compression::None {
            return self.reader.fill_or_end(self.case.as_flattened_mut());
        }
        for at in 0..self.case.len() {
            match self.next_slot()? {
                Some(slot) => self.case[at] = slot,
                None if at == 0 => return Ok(false),
                None => return Err(self.reader.cut_short()),
            }
        }
        Ok(true)
    }
}

impl CaseReader for SavCases<'_> {
    fn advance(&mut self) -> Result<bool, ReadError> {
        // A program that never went back to fill in the count may have left it at 0.
        let declared = self.layout.header.cases.filter(|&cases| cases > 0);
        self.has_ended =
            self.has_ended || declared == Some(self.cases_read) || !self.read_case()?;
        self.cases_read += u64::from(!self.has_ended);
        match declared {
            Some(cases) if self.has_ended && self.cases_read < cases => {
                let detail = format!("it has {} of its {cases} rows", self.cases_read);
                Err(self.reader.damaged(detail))
            }
            _ => Ok(!self.has_ended),
        }
    }

    fn number(&self, variable: usize) -> Option<f64> {
        let field = &self.layout.fields[variable];
        let value = self.layout.header.order.float(&self.case[field.slot]);
        let mut user_missing = field.missing_numbers.iter();
        let is_missing = value.is_nan()
            || value == self.layout.system_missing
            || user_missing.any(|range| range.contains(&value));
        (!is_missing).then_some(value)
    }

    fn text(&self, variable: usize, text: &mut String) {
        let field = &self.layout.fields[variable];
        let case = self.case.as_flattened();
        let charset = &self.layout.charset;
        if let [segment] = &field.segments[..] {
            charset.append(unpadded(&case[segment.clone()]), text);
        } else {
            // A character may lie across two segments.
            let segments = field.segments.iter().map(|bytes| &case[bytes.clone()]);
            charset.append(unpadded(&segments.collect::<Vec<_>>().concat()), text);
        }
        if field.missing_texts.contains(text) {
            text.clear();
        }
    }
}
