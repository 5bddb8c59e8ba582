//! SQL over one table, with the semantics of Spark SQL when ANSI mode is off.
//!
//! [`query`] runs a SELECT. [`resolve`] turns the expression of a filter or a derived column into
//! typed nodes that a model can store, and [`evaluate`] and [`condition`] compute those.
//!
//! Inside, `parse` turns text into a syntax tree, `bind` turns its expressions into typed nodes,
//! `eval` computes those a column at a time, and `query` runs the clauses of a SELECT.
//!
//! # Invariants
//!
//! - `eval` needs no parser, so scoring links none.
//! - A resolved expression sees one row at a time: an aggregate or a subquery in it is an error.
//! - A value that cannot be computed is NULL. What is not supported is an error that names it, and
//!   points at its place in the text.
//! - Results have the same bits on every platform, and no SQL runs past [`limits`].
//!
//! # Example
//!
//! ```
//! use tablab_table::{Column, Table};
//!
//! let price = Column::from_numbers([Some(2.0), None, Some(4.0)]);
//! let table = Table::default().with_column("price", price);
//!
//! let (result, _notes) = tablab_sql::query(&table, "SELECT AVG(price) FROM data")?;
//! assert_eq!(result.columns()[0].number_at(0), Some(3.0));
//!
//! let (doubled, _notes) = tablab_sql::resolve(&table, "price * 2")?;
//! assert_eq!(tablab_sql::evaluate(&table, &doubled)?.number_at(2), Some(8.0));
//! # Ok::<(), tablab_format::note::InputError>(())
//! ```

mod aggregate;
mod bind;
mod eval;
pub mod limits;
mod parse;
mod query;

pub use bind::{function_names, resolve};
pub use eval::{condition, evaluate};
pub use query::query;
