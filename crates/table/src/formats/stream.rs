//! A file's bytes once unpacked, which can be read again from the start and cannot grow past the
//! limit.

use std::cell::Cell;
use std::io::{self, BufReader, Read};
use std::rc::Rc;

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;

use super::gzip::GzipMembers;
use crate::error::ReadError;
use crate::limits;
use crate::source::{Cursor, Source};
use crate::text::decode::BLOCK_BYTES;

#[derive(Clone, Copy)]
pub(super) enum Codec {
    None,
    /// A stretch of the file, as it is.
    Slice {
        start: u64,
        length: u64,
    },
    Gzip,
    Zip {
        start: u64,
        length: u64,
        deflated: bool,
        checksum: u32,
    },
}

#[derive(Clone)]
pub(super) struct ByteStream<'a> {
    pub file: Cursor<'a>,
    pub codec: Codec,
    /// Set by the outermost file's size, so that nesting gains nothing.
    pub limit: u64,
}

impl<'a> ByteStream<'a> {
    pub fn of(source: &'a dyn Source) -> Self {
        Self {
            file: Cursor::new(source),
            codec: Codec::None,
            limit: limits::unpacked_bytes(source.size()),
        }
    }

    pub fn reader(&self) -> Box<dyn Read + 'a> {
        let packed = Rc::new(Cell::new(0));
        let buffered = |start, length: u64| {
            BufReader::with_capacity(
                length.min(BLOCK_BYTES as u64) as usize,
                CountingReader(self.file.at(start).take(length), packed.clone()),
            )
        };
        let (bytes, format, checksum): (Box<dyn Read>, _, _) = match self.codec {
            Codec::None => return Box::new(self.file.at(0)),
            Codec::Slice { start, length } => return Box::new(self.file.at(start).take(length)),
            Codec::Gzip => (
                Box::new(GzipMembers::new(buffered(0, self.file.size()))),
                "gzip",
                None,
            ),
            Codec::Zip {
                start,
                length,
                deflated: true,
                checksum,
            } => (
                Box::new(DeflateDecoder::new(buffered(start, length))),
                "zip",
                Some(checksum),
            ),
            Codec::Zip {
                start,
                length,
                checksum,
                ..
            } => (Box::new(buffered(start, length)), "zip", Some(checksum)),
        };
        Box::new(Decompressor {
            bytes: CrcReader::new(bytes),
            format,
            checksum,
            limit: self.limit,
            packed,
            unpacked: 0,
        })
    }

    /// For the formats that cannot be read in order.
    pub fn whole(self) -> Result<Cursor<'a>, ReadError> {
        if matches!(self.codec, Codec::None) {
            Ok(self.file)
        } else {
            self.bytes().map(Cursor::unpacked)
        }
    }

    pub fn bytes(&self) -> Result<Vec<u8>, ReadError> {
        let mut bytes = Vec::new();
        self.reader()
            .take(limits::WHOLE_BYTES + 1)
            .read_to_end(&mut bytes)?;
        check_size(bytes.len() as u64, self.limit)?;
        Ok(bytes)
    }
}

struct CountingReader<R>(R, Rc<Cell<u64>>);

impl<R: Read> Read for CountingReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(buffer)
            .inspect(|&count| self.1.set(self.1.get() + count as u64))
    }
}

struct Decompressor<'a> {
    bytes: CrcReader<Box<dyn Read + 'a>>,
    format: &'static str,
    checksum: Option<u32>,
    limit: u64,
    packed: Rc<Cell<u64>>,
    unpacked: u64,
}

impl Read for Decompressor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self
            .bytes
            .read(buffer)
            .map_err(|error| io::Error::other(ReadError::damaged(self.format, error)))?;
        self.unpacked += count as u64;
        // Measured against what has been read so far, so that a large bomb is refused as soon as a
        // small one.
        let limit = self.limit.min(limits::unpacked_bytes(self.packed.get()));
        if self.unpacked > limit {
            return Err(io::Error::other(decompression_limit_error(limit)));
        }
        if count == 0
            && !buffer.is_empty()
            && self
                .checksum
                .is_some_and(|sum| sum != self.bytes.crc().sum())
        {
            return Err(io::Error::other(ReadError::damaged(
                self.format,
                "its checksum is wrong",
            )));
        }
        Ok(count)
    }
}

pub(super) fn decompression_limit_error(limit: u64) -> ReadError {
    let advice = "Ordinary tables do not swell so much. If you trust this one, unpack it first or \
         save it as CSV.";
    ReadError::too_large("The size of this file after unpacking", limit, advice)
}

/// Checks the size of what must be held whole.
pub(super) fn check_size(bytes: u64, limit: u64) -> Result<(), ReadError> {
    match bytes {
        _ if bytes > limit => Err(decompression_limit_error(limit)),
        _ if bytes > limits::WHOLE_BYTES => {
            let advice =
                "It must be held in memory whole. Save it as CSV, which is read in pieces.";
            Err(ReadError::too_large(
                "The size of this file after unpacking",
                limits::WHOLE_BYTES,
                advice,
            ))
        }
        _ => Ok(()),
    }
}
