//! The names that version 0.1 gave to items that have since been renamed.

use crate::Table;

#[deprecated(note = "renamed to `ScanBatch`")]
pub type Batch = crate::ScanBatch;

#[deprecated(note = "renamed to `LoadedTable`")]
pub type Loaded = crate::LoadedTable;

#[deprecated(note = "renamed to `MemorySource`")]
pub type Memory = crate::MemorySource;

#[deprecated(note = "renamed to `COMPRESSION_DEPTH`")]
pub const WRAPPINGS: usize = crate::limits::COMPRESSION_DEPTH;

#[deprecated(note = "renamed to `normalise_name`")]
pub fn loose_name(name: &str) -> String {
    crate::normalise_name(name)
}

impl Table {
    #[deprecated(note = "renamed to `drop_columns`")]
    pub fn without(&self, dropped: &[usize]) -> Self {
        self.drop_columns(dropped)
    }
}
