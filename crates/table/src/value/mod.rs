//! Parsing and formatting single values: numbers, datetimes and markers for a missing value.

pub(crate) mod datetime;
mod format;
mod infer;
mod metadata;
pub(crate) mod missing;
pub(crate) mod number;
mod unicode;
pub(crate) mod word;

pub use datetime::{DATETIME_RANGE, parse_datetime};
pub use format::{format_datetime, format_number};
pub(crate) use format::{push_datetime, push_number};
pub(crate) use infer::infer_cell_type;
pub(crate) use metadata::is_metadata_key;
pub(crate) use unicode::trim;
