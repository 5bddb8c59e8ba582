//! The names that version 0.1 gave to items that have since been renamed.

#[deprecated(note = "renamed to `ReportInput`")]
pub type Analysis<'a> = crate::report::ReportInput<'a>;
