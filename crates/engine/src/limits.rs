//! The limits on a recipe. Those on one parameter are in the parameter list, and those on levels,
//! classes and a model's size belong to the model format.

pub const EXPERIMENTS: usize = 500;
/// Characters in an experiment's name, which becomes a file's name.
pub const NAME_LENGTH: usize = 100;
pub const FOLDS: u32 = 100;
/// Seeds over which an experiment is repeated.
pub const REPEATS: u32 = 100;
/// Resamples of the bootstrap. Fewer than the least give no standard error worth the name.
pub const RESAMPLES: u32 = 10_000;
pub const MIN_RESAMPLES: u32 = 10;
/// Candidates times folds in one experiment.
pub const FITS: usize = 10_000;
/// Rows times classes: a probability is held for each.
pub const PROBABILITIES: usize = 200_000_000;

/// A text's terms take about as much memory as this many features.
pub(crate) const FEATURES_PER_TEXT: usize = 100;

/// Whether every fold can be worked on at once. Else searches and folds go one at a time.
pub(crate) fn folds_fit_in_memory(n_rows: usize, n_features: usize, n_folds: usize) -> bool {
    const MAX_CELLS: usize = 40_000_000;
    let cells = n_rows.saturating_mul(n_features);
    cells.saturating_mul(n_folds + 1) <= MAX_CELLS
}
