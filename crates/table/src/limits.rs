//! The sizes past which a file is refused.

#[allow(deprecated)]
pub use crate::compat::WRAPPINGS;

const MB: u64 = 1 << 20;

pub const COLUMNS: usize = 50_000;
/// Rows times columns of a table that is held whole. A cell takes at most 8 bytes, besides its
/// text.
pub const CELLS: u64 = 300_000_000;
pub const CELL_BYTES: usize = 16 * MB as usize;
pub const ROW_BYTES: usize = 64 * MB as usize;
/// The different texts of a table that is held whole, together.
pub const TEXT_BYTES: usize = 1024 * MB as usize;
/// A compressed file may always unpack to this size, and past it to [`UNPACK_RATIO`] times its own.
pub const UNPACK_FREE_BYTES: u64 = 128 * MB;
pub const UNPACK_RATIO: u64 = 200;
/// What cannot be read in pieces: a workbook once unpacked, a JSON object, a compressed Parquet
/// file.
pub const WHOLE_BYTES: u64 = 1024 * MB;
/// Cells that short rows leave out, for each byte of the file.
pub const ABSENT_CELLS_PER_BYTE: usize = 16;
/// The names, labels and declarations of an ARFF, SPSS or Stata file, together.
pub const METADATA_BYTES: usize = 256 * MB as usize;
/// The files in a zip that are read as one table.
pub const ZIP_PARTS: usize = 10_000;
/// Compressed files within compressed files.
pub const COMPRESSION_DEPTH: usize = 3;

/// The most that `packed` bytes may unpack to.
pub fn unpacked_bytes(packed: u64) -> u64 {
    packed.saturating_mul(UNPACK_RATIO).max(UNPACK_FREE_BYTES)
}
