//! Reads numbers and runs of bytes in either byte order. A declared length never drives an
//! allocation: buffers grow only as bytes arrive.

use std::io::{self, BufReader, Read};

use crate::error::ReadError;
use crate::limits;
use crate::source::Cursor;
use crate::text::decode::BLOCK_BYTES;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// The unsigned integer in up to eight bytes.
    pub fn unsigned(self, bytes: &[u8]) -> u64 {
        let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }

    pub fn float(self, bytes: &[u8]) -> f64 {
        f64::from_bits(self.unsigned(bytes))
    }

    pub fn float_bytes(self, value: f64) -> [u8; 8] {
        match self {
            Self::Little => value.to_le_bytes(),
            Self::Big => value.to_be_bytes(),
        }
    }
}

pub(super) struct BinaryReader<R> {
    reader: R,
    format: &'static str,
    pub order: ByteOrder,
    pub position: u64,
    /// What is being read, for the error if the file ends there.
    pub section: &'static str,
    /// How many more bytes may be held in memory.
    pub budget: u64,
}

pub(super) type FileReader<'a> = BinaryReader<BufReader<Cursor<'a>>>;

pub(super) fn buffered<'a>(file: &Cursor<'a>, position: u64) -> BufReader<Cursor<'a>> {
    BufReader::with_capacity(BLOCK_BYTES, file.at(position))
}

impl<R: Read> BinaryReader<R> {
    pub fn new(reader: R, format: &'static str, order: ByteOrder) -> Self {
        Self {
            reader,
            format,
            order,
            position: 0,
            section: "header",
            budget: limits::METADATA_BYTES as u64,
        }
    }

    pub fn damaged(&self, detail: impl ToString) -> ReadError {
        ReadError::damaged(self.format, detail)
    }

    pub fn cut_short(&self) -> ReadError {
        self.damaged(format!("it ends within its {}", self.section))
    }

    /// Fills the buffer, or says that the input had ended before it.
    pub fn fill_or_end(&mut self, buffer: &mut [u8]) -> Result<bool, ReadError> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.reader.read(&mut buffer[filled..])? {
                0 if filled == 0 => return Ok(false),
                0 => return Err(self.cut_short()),
                count => filled += count,
            }
        }
        self.position += filled as u64;
        Ok(true)
    }

    pub fn fill(&mut self, buffer: &mut [u8]) -> Result<(), ReadError> {
        if self.fill_or_end(buffer)? {
            Ok(())
        } else {
            Err(self.cut_short())
        }
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], ReadError> {
        let mut bytes = [0; N];
        self.fill(&mut bytes)?;
        Ok(bytes)
    }

    /// An unsigned integer of up to eight bytes.
    pub fn unsigned(&mut self, width: usize) -> Result<u64, ReadError> {
        let bytes = &mut [0; 8][..width];
        self.fill(bytes)?;
        Ok(self.order.unsigned(bytes))
    }

    pub fn signed(&mut self) -> Result<i32, ReadError> {
        Ok(self.unsigned(4)? as i32)
    }

    /// Counts a value that is held in memory against the budget.
    pub fn spend(&mut self, length: u64) -> Result<(), ReadError> {
        // Many short values cost more than their bytes.
        const OVERHEAD: u64 = 32;
        let left = self.budget.checked_sub(length.saturating_add(OVERHEAD));
        self.budget = left.ok_or_else(ReadError::too_much_metadata)?;
        Ok(())
    }

    /// Bytes that are to be kept, which count against the budget.
    pub fn bytes(&mut self, length: u64) -> Result<Vec<u8>, ReadError> {
        let mut bytes = Vec::new();
        let allowed = length.min(self.budget);
        (&mut self.reader).take(allowed).read_to_end(&mut bytes)?;
        if (bytes.len() as u64) < allowed {
            return Err(self.cut_short());
        }
        self.spend(length)?;
        self.position += length;
        Ok(bytes)
    }

    /// Bytes that follow their length, which is `width` bytes wide.
    pub fn counted_bytes(&mut self, width: usize) -> Result<Vec<u8>, ReadError> {
        let length = self.unsigned(width)?;
        self.bytes(length)
    }

    pub fn skip(&mut self, length: u64) -> Result<(), ReadError> {
        if io::copy(&mut (&mut self.reader).take(length), &mut io::sink())? < length {
            return Err(self.cut_short());
        }
        self.position += length;
        Ok(())
    }
}

/// The bytes before the first zero.
pub(super) fn until_zero(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}
