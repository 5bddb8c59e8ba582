//! Writes tables to files, a batch of rows at a time.

mod csv;
#[cfg(feature = "parquet")]
mod parquet;

pub use csv::CsvWriter;
#[cfg(feature = "parquet")]
pub use parquet::ParquetWriter;
