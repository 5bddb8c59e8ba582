//! The data of a `.zsav` file, which is one zlib stream after another.

use std::io::{self, BufRead, Read};

use flate2::bufread::ZlibDecoder;

use super::FORMAT;
use crate::error::ReadError;
use crate::formats::stream::decompression_limit_error;

pub(super) struct ZlibBlocks<R> {
    /// `None` only while one block gives way to the next.
    decoder: Option<ZlibDecoder<R>>,
    is_within_block: bool,
    unpacked: u64,
    limit: u64,
}

impl<R: BufRead> ZlibBlocks<R> {
    pub fn new(blocks: R, limit: u64) -> Self {
        Self {
            decoder: Some(ZlibDecoder::new(blocks)),
            is_within_block: false,
            unpacked: 0,
            limit,
        }
    }
}

impl<R: BufRead> Read for ZlibBlocks<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged = |error| io::Error::other(ReadError::damaged(FORMAT, error));
        while let Some(decoder) = &mut self.decoder {
            let is_at_end = !self.is_within_block && decoder.get_mut().fill_buf()?.is_empty();
            if is_at_end || buffer.is_empty() {
                break;
            }
            let count = decoder.read(buffer).map_err(damaged)?;
            self.unpacked += count as u64;
            if self.unpacked > self.limit {
                return Err(io::Error::other(decompression_limit_error(self.limit)));
            }
            self.is_within_block = count > 0;
            if self.is_within_block {
                return Ok(count);
            }
            let rest = self.decoder.take().map(ZlibDecoder::into_inner);
            self.decoder = rest.map(ZlibDecoder::new);
        }
        Ok(0)
    }
}
