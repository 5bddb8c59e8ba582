//! From records to typed columns: whole, with the types inferred, or in batches, with the types of
//! a model.
//!
//! `file` finds the table in each file, `rows` parses its blocks into a `raw_column` for each
//! column, `type_counts` counts what a whole column could be, `infer` gives it its type, decimal
//! mark and date order, and `cast` builds its array.

mod anomaly;
mod cast;
mod chunk;
mod file;
mod first_lines;
mod footer;
mod header;
mod infer;
mod line_index;
mod missing_codes;
mod names;
mod notes;
mod parts;
mod raw_column;
mod rows;
mod scan;
mod short_years;
mod spellings;
mod type_counts;
mod whole;

pub use first_lines::first_lines;
pub use names::normalise_name;
pub use parts::pack;
pub use scan::{ScanBatch, convert, scan};
pub use whole::{LoadedTable, read, read_counting};
