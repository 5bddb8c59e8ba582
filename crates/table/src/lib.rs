//! A small data frame on Arrow arrays, and the readers and writers that get it in and out of files.
//!
//! [`read`] loads files whole and infers each column's type. [`scan`] streams them in batches, with
//! the types that a model was trained on. Both take CSV and other delimited text, JSON, ARFF,
//! Orange's tables, gzip and zip, and with their features Parquet, workbooks, SPSS and Stata.
//!
//! # Invariants
//!
//! - Bytes come through a [`Source`], on the calling thread. The crate opens no file itself.
//! - A number is finite and a datetime is within [`DATETIME_RANGE`]; anything else is missing.
//! - Every guess or repair is a note that names its place and the option that overrides it.
//! - No input panics or grows past [`limits`], and the result is the same on any number of threads.
//!
//! # Example
//!
//! ```
//! use tablab_table::{MemorySource, read};
//!
//! let file = MemorySource {
//!     name: "fruit.csv".into(),
//!     bytes: b"item;price\npear;1,5\nplum;NA\n".to_vec(),
//! };
//! let table = read(&[&file], &Default::default())?.table;
//!
//! let price = &table.columns()[1];
//! assert_eq!(price.number_at(0), Some(1.5));
//! assert!(price.is_missing(1));
//! # Ok::<(), tablab_table::ReadError>(())
//! ```

mod column;
mod compact;
mod compat;
mod dictionary;
mod error;
mod formats;
mod groups;
pub mod limits;
mod message;
mod read;
mod record;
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
pub use compact::CompactTable;
#[allow(deprecated)]
pub use compat::{Batch, Loaded, Memory, loose_name};
pub use error::{ReadError, TableError};
pub use formats::pack_table;
pub use groups::Groups;
pub use message::sql_name;
pub use read::{
    LoadedTable, ScanBatch, convert, first_lines, normalise_name, pack, read, read_counting, scan,
};
pub use sort::SortKey;
pub use source::{MemorySource, Source};
pub use summary::{summarise, summarise_column};
pub use table::Table;
pub use value::missing::DEFAULT_MARKERS as MISSING_MARKS;
pub use value::{DATETIME_RANGE, format_datetime, format_number, parse_datetime};
pub use write::CsvWriter;
#[cfg(feature = "parquet")]
pub use write::ParquetWriter;
