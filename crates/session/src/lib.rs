//! Answers the page's requests, and caches the tables and models that they share. This is all that
//! the engine's worker does.
//!
//! - The browser is behind [`Host`], so everything here is tested natively.
//! - A request names all that its answer depends on. A session holds only caches, so a new one
//!   gives the same answers.
//! - Long work comes back as a [`Job`], which owns its inputs and may run on any thread.
//!
//! ```
//! use std::io::{self, Read};
//!
//! use tablab_format::project::FileRef;
//! use tablab_format::protocol::{Call, Open, RequestError, TableRef};
//! use tablab_format::recipe::{DataOptions, Recipe};
//! use tablab_session::{Host, Reply, Session};
//!
//! const CSV: &[u8] = b"x,y\n1,2\n3,4\n5,6\n";
//!
//! struct OneFile;
//!
//! impl Host for OneFile {
//!     fn read(&self, _: &FileRef, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
//!         CSV.get(offset as usize..).unwrap_or_default().read(buffer)
//!     }
//!     fn attach(&self, _: usize, _: &[u8]) {}
//!     fn pack(&self, _: &FileRef, _: &DataOptions) -> Result<Vec<u8>, RequestError> {
//!         Err(RequestError::NeedsReaders)
//!     }
//!     fn export(&self, _: &str, _: &str) -> Result<Vec<u8>, RequestError> {
//!         Err(RequestError::NeedsReaders)
//!     }
//!     fn parquet(&self, _: Vec<Vec<u8>>) -> Result<Vec<u8>, RequestError> {
//!         Err(RequestError::NeedsReaders)
//!     }
//! }
//!
//! let file = FileRef {
//!     id: "1".into(),
//!     name: "points.csv".into(),
//!     size: CSV.len() as u64,
//!     url: None,
//! };
//! let table = TableRef::cleaned(&[file], &Recipe::default());
//! let table = table.queried("SELECT y FROM data WHERE x > 1");
//! let reply = Session::default().reply(&Open { table }.into(), &OneFile)?;
//! let Reply::Response(response) = reply else {
//!     unreachable!("opening a table is not a job");
//! };
//! assert_eq!(Open::answer(*response).map(|table| table.rows), Some(2));
//! # Ok::<(), RequestError>(())
//! ```

mod cache;
mod cleaning;
mod error;
mod exports;
mod files;
mod held_out;
mod host;
mod jobs;
mod memory_budget;
mod memory_host;
mod models;
mod parts;
mod session;
mod tables;
#[cfg(test)]
mod tests;
mod warm_up;

pub use self::host::Host;
pub use self::jobs::{Job, JobContext, JobOutput};
pub use self::session::{Reply, Session};
pub use self::warm_up::warm_up;
