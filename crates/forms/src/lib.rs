//! The logic behind the page's forms. It needs no browser, so it is tested natively.

pub mod bins;
pub mod columns;
pub mod filter;
pub mod history;
pub mod sniff;
mod sql_text;
pub mod values;

pub use self::sql_text::name as sql_name;
