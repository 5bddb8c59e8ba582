//! Writes tables to files, a batch of rows at a time.

mod csv;

pub use csv::CsvWriter;
