//! SQL over one table, with the semantics of Spark SQL when ANSI mode is off.
//!
//! `parse` turns text into a syntax tree, `bind` turns its expressions into typed nodes, `eval` computes those a column
//! at a time, and `query` runs the clauses of a SELECT. Scoring uses `eval` alone, and so links no parser.

mod bind;
mod eval;
pub mod limits;
mod parse;
mod query;

pub use bind::{function_names, resolve};
pub use eval::{condition, evaluate};
pub use query::query;
