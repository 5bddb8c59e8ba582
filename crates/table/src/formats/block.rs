//! Blocks of whole records, which can be parsed independently and so in parallel.

use tablab_format::note::Note;
use tablab_format::schema::Layout;

use super::packer::{Packer, unpack};
use crate::error::ReadError;
use crate::record::Record;
use crate::text::{Dialect, TextRecords};

pub(crate) enum Block {
    Text(String, Dialect),
    /// Records written by a [`Packer`].
    Packed(Vec<u8>),
}

impl Block {
    /// Calls `record` until it has no more to add or there is a block's worth.
    pub fn packed(
        mut record: impl FnMut(&mut Packer) -> Result<bool, ReadError>,
    ) -> Result<Option<Self>, ReadError> {
        let mut packer = Packer::default();
        while !packer.is_full() && record(&mut packer)? {
            packer.end_record();
        }
        Ok((!packer.bytes.is_empty()).then_some(Self::Packed(packer.bytes)))
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Text(text, _) => text.len(),
            Self::Packed(bytes) => bytes.len(),
        }
    }

    pub fn records(&self) -> Records<'_> {
        match self {
            Self::Text(text, dialect) => Records::Text(TextRecords::new(text, *dialect)),
            Self::Packed(bytes) => Records::Packed {
                rest: bytes,
                lines: 0,
            },
        }
    }
}

/// A file's blocks in order.
pub(crate) trait BlockReader {
    fn next(&mut self) -> Result<Option<Block>, ReadError>;

    /// Adds what was learnt on the way.
    fn finish(&self, _layout: &mut Layout, _notes: &mut Vec<Note>) {}
}

pub(crate) enum Records<'a> {
    Text(TextRecords<'a>),
    Packed { rest: &'a [u8], lines: u64 },
}

impl<'a> Records<'a> {
    /// Reads the next record, or says that there is none.
    #[inline]
    pub fn next(&mut self, record: &mut Record<'a>) -> bool {
        match self {
            Self::Text(records) => records.next(record),
            Self::Packed { rest, lines } => {
                record.start(*lines);
                unpack(rest, record).map(|()| *lines += 1).is_some()
            }
        }
    }

    /// The lines read so far.
    pub fn lines(&self) -> u64 {
        match self {
            Self::Text(records) => records.lines,
            Self::Packed { lines, .. } => *lines,
        }
    }
}
