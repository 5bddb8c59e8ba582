//! Why the engine could not do what was asked.

use std::io;

use tablab_format::model::ModelError;
use tablab_format::note::InputError;
use tablab_learn::FitError;
use tablab_table::ReadError;

#[derive(Debug, thiserror::Error)]
pub enum EngineError {
    #[error("The work was cancelled.")]
    Cancelled,
    /// A mistake in the recipe, the request or the rows to score.
    #[error(transparent)]
    Problem(#[from] InputError),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error("The result could not be written: {0}.")]
    Write(#[from] io::Error),
}

impl From<FitError> for EngineError {
    fn from(error: FitError) -> Self {
        if error == FitError::Cancelled {
            Self::Cancelled
        } else {
            Self::Problem(InputError::new(error))
        }
    }
}

/// Returns an [`InputError`] with a formatted message.
macro_rules! bail {
    ($($message:tt)*) => {
        return Err(tablab_format::note::InputError::new(format!($($message)*)).into())
    };
}
pub(crate) use bail;
