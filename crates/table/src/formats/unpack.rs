//! Reads a compressed stream without letting it grow past the limit.

use std::io::{self, Read};

use crate::error::ReadError;
use crate::limits;

pub(super) struct Unpacking<R> {
    decompressor: R,
    format: &'static str,
    limit: u64,
    unpacked: u64,
}

impl<R: Read> Unpacking<R> {
    /// `limit` comes from [`limits::unpacked_bytes`] of the outermost file, so that nesting gains nothing.
    pub fn new(decompressor: R, format: &'static str, limit: u64) -> Self {
        Self { decompressor, format, limit, unpacked: 0 }
    }
}

impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decompressor.read(buffer).map_err(|error| {
            io::Error::other(error.downcast().unwrap_or_else(|error| ReadError::damaged(self.format, error)))
        })?;
        self.unpacked += count as u64;
        if self.unpacked > self.limit { Err(io::Error::other(swells(self.limit))) } else { Ok(count) }
    }
}

pub(super) fn swells(limit: u64) -> ReadError {
    let advice = format!(
        "A file may unpack to {} times its size, which ordinary tables stay well under. If you trust it, unpack it first \
         or save it as CSV.",
        limits::UNPACK_RATIO
    );
    ReadError::too_large("The size of this file after unpacking", limit, &advice)
}
