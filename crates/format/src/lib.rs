//! The documents that Tablab reads and writes, and the messages between its page and its engine.
//! Only data and serde live here, so that the page can link this crate and stay small.

mod compat;
pub mod document;
pub mod explain;
pub mod expr;
pub mod figure;
pub mod fix;
pub mod learner;
pub mod metric;
pub mod model;
pub mod note;
pub mod project;
pub mod protocol;
#[cfg(test)]
mod published;
pub mod recipe;
pub mod report;
pub mod schema;
pub mod scoring;
pub mod suggest;
mod task;
