//! The names that version 0.1 gave to items that have since been renamed.
//!
//! An enum is re-exported rather than aliased, since `use Alias::Variant` does not compile.

#[deprecated(note = "renamed to `CleaningStep`")]
pub use crate::script::CleaningStep as Cleaning;

#[deprecated(note = "renamed to `ResolvedRecipe`")]
pub type Analysis<'a> = crate::script::ResolvedRecipe<'a>;

#[deprecated(note = "renamed to `ResolvedExperiment`")]
pub type Planned<'a> = crate::script::ResolvedExperiment<'a>;
