//! The logic behind the page's forms: parsing what is typed, the SQL that the simple forms write,
//! undo, merging a changed lesson, and telling Tablab's own files from tables.
//!
//! - Nothing here touches a browser, so it is all tested natively.
//! - A step stores only SQL. Its form reads that SQL back, or declines to, so the two never differ.
//! - Names and values are always quoted, so they stay data.
//!
//! ```
//! use tablab_forms::filter::{self, Operator};
//!
//! let mut conditions = filter::read("age >= 18").unwrap();
//! conditions[0].operator = Operator::Below;
//! let is_number_column = |name: &str| name == "age";
//! assert_eq!(filter::write(&conditions, is_number_column), "`age` < 18");
//!
//! // The form has no place for OR, so only the SQL field shows this filter.
//! assert_eq!(filter::read("age < 18 OR age > 65"), None);
//! ```

pub mod answers;
pub mod automatic;
pub mod bins;
pub mod cells;
pub mod columns;
pub mod experiments;
pub mod filter;
pub mod fits;
pub mod formula;
pub mod history;
pub mod imputation;
pub mod merge;
pub mod recode;
pub mod results;
pub mod retarget;
pub mod runs;
pub mod sniff;
mod sql_text;
pub mod steps;
pub mod summary;
pub mod table_part;
pub mod threshold_rows;
pub mod tuning;
pub mod values;
pub mod views;
pub mod weakest;

pub use self::sql_text::quote_identifier;
