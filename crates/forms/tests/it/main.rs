//! The forms' logic, with the SQL that they write run by the real evaluator.

mod queries;
mod recipes;
