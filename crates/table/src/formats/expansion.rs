//! Bounds what a file's values may decode to. Runs, dictionaries, labels and sparse rows make
//! ordinary files swell more than compression alone does.

use super::block::Block;
use super::stream::decompression_limit_error;
use crate::error::ReadError;
use crate::limits;

pub(super) struct ExpansionLimit {
    limit: u64,
    decoded: u64,
}

impl ExpansionLimit {
    /// `unpack_limit` is what the file may unpack to.
    pub fn new(unpack_limit: u64) -> Self {
        Self {
            limit: unpack_limit.max(limits::WHOLE_BYTES),
            decoded: 0,
        }
    }

    /// Passes a block on, unless it goes past the limit.
    pub fn count(&mut self, block: Option<Block>) -> Result<Option<Block>, ReadError> {
        self.decoded += block.as_ref().map_or(0, Block::len) as u64;
        if self.decoded > self.limit {
            return Err(decompression_limit_error(self.limit));
        }
        Ok(block)
    }
}
