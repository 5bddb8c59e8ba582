//! Reading and writing a model file.

use super::{MAX_BYTES, Model, NEWEST_VERSION, check};
use crate::document::{self, DocumentError};

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum ModelError {
    #[error(transparent)]
    Document(#[from] DocumentError),
    #[error(
        "This model is over the limit of {} MB. Train it with fewer or shallower trees.",
        MAX_BYTES / 1_000_000
    )]
    TooLarge,
    #[error("This model is damaged: {0}. Download or train it again.")]
    Damaged(String),
}

impl Model {
    /// Reads and checks a model, after which no index in it is out of range and no tree has a
    /// cycle.
    pub fn from_json(text: &str) -> Result<Self, ModelError> {
        if text.len() > MAX_BYTES {
            return Err(ModelError::TooLarge);
        }
        let model: Self = document::parse(text, "model", NEWEST_VERSION)?;
        check::model(&model).map_err(ModelError::Damaged)?;
        Ok(model)
    }

    pub fn to_json(&self) -> Result<String, ModelError> {
        let mut text =
            serde_json::to_string(self).map_err(|error| ModelError::Damaged(error.to_string()))?;
        text.push('\n');
        if text.len() > MAX_BYTES {
            Err(ModelError::TooLarge)
        } else {
            Ok(text)
        }
    }
}
