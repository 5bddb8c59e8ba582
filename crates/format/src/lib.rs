//! The documents that Tablab reads and writes, and the messages between its page and its engine.
//!
//! ```
//! use tablab_format::recipe::Recipe;
//!
//! let recipe = Recipe::from_json(
//!     r#"{"format": "tablab-recipe", "version": 1,
//!         "experiments": [{"name": "m", "target": "y", "learner": "forest"}]}"#,
//! )?;
//! assert_eq!(recipe.split.folds, 5);
//! assert!(recipe.experiments[0].learner.capabilities().has_trees);
//! # Ok::<(), tablab_format::document::DocumentError>(())
//! ```
//!
//! # Invariants
//!
//! - It holds only types and their checks, so that the page can link it and stay small.
//! - A document of any released version opens whole, and an absent key keeps its meaning. So public
//!   fields keep the names of their keys, such as `blanks` for the count of missing values.
//! - A document of a newer version is refused as newer, before any of its keys is read.
//! - A [`Model`](model::Model) that has been read has no index out of range and no cycle.

mod compat;
pub mod document;
pub mod explain;
pub mod expr;
pub mod figure;
pub mod fix;
pub mod held_out;
pub mod learner;
pub mod metric;
pub mod model;
pub mod note;
pub mod order;
pub mod project;
pub mod protocol;
#[cfg(test)]
mod published;
pub mod recipe;
pub mod report;
pub mod schema;
pub mod scoring;
pub mod short_sort;
pub mod suggest;
mod task;
