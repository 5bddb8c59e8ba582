//! The error type of version 0.1, which programs may match exhaustively.

use crate::error::FitError;

#[deprecated(note = "use `FitError`")]
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum LearnError {
    #[error("{}", FitError::Cancelled)]
    Cancelled,
    #[error("{}", FitError::Diverged(*.0))]
    Diverged(f64),
    #[error("{}", FitError::TooLarge)]
    TooLarge,
}

impl LearnError {
    /// Of the later errors, only those about size can come through the old interface.
    pub(super) fn from_fit_error(error: FitError) -> Self {
        match error {
            FitError::Cancelled => Self::Cancelled,
            FitError::Diverged(step) => Self::Diverged(step),
            _ => Self::TooLarge,
        }
    }
}

impl From<LearnError> for FitError {
    fn from(error: LearnError) -> Self {
        match error {
            LearnError::Cancelled => Self::Cancelled,
            LearnError::Diverged(step) => Self::Diverged(step),
            LearnError::TooLarge => Self::TooLarge,
        }
    }
}
