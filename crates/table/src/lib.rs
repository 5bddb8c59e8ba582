//! A small data frame on Arrow arrays, and the readers and writers that get tables in and out of files.

mod column;
mod error;
mod formats;
mod groups;
mod levels;
pub mod limits;
mod read;
mod sort;
mod source;
mod summary;
mod table;
mod text;
mod value;
mod write;

pub use arrow_array::types::UInt32Type;
pub use arrow_array::{
    Array, BooleanArray, DictionaryArray, Float64Array, TimestampMicrosecondArray,
};

pub use column::Column;
pub use error::{ReadError, TableError};
pub use formats::{pack, pack_table};
pub use groups::Groups;
pub use read::{Batch, Loaded, convert, loose_name, read, scan};
pub use sort::SortKey;
pub use source::{Memory, Source};
pub use summary::{summarise, summarise_column};
pub use table::Table;
pub use value::missing::USUAL as MISSING_MARKS;
pub use value::{DATETIME_RANGE, format_datetime, format_number, parse_datetime};
pub use write::CsvWriter;
#[cfg(feature = "parquet")]
pub use write::ParquetWriter;
