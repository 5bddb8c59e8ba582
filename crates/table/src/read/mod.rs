//! From records to typed columns: whole, with the types guessed, or in batches, with the types of a model.
//!
//! `file` finds the table in each file, `rows` parses its blocks into `cells`, `evidence` weighs a whole column, and
//! `decide` gives the column its type, decimal mark and date order.

mod cells;
mod decide;
mod ending;
mod evidence;
mod file;
mod header;
mod names;
mod notes;
mod places;
mod rows;
mod scan;
mod typed;
mod whole;

pub use names::loose as loose_name;
pub(crate) use notes::listed;
pub use scan::{Batch, convert, scan};
pub use whole::{Loaded, read};
