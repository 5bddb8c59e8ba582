//! The forms' logic, with the SQL that they write run by the real evaluator.
#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod queries;
mod recipes;
