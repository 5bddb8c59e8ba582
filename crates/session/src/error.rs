//! The engine's errors, as the page is told them.

use tablab_engine::EngineError;
use tablab_format::protocol::RequestError;
use tablab_table::ReadError;

use crate::memory_budget;

pub fn request_error(error: impl Into<EngineError>) -> RequestError {
    match error.into() {
        EngineError::Cancelled => RequestError::Cancelled,
        EngineError::Problem(error) => RequestError::Refused(error),
        EngineError::Read(ReadError::NeedsReader) => RequestError::NeedsReaders,
        EngineError::Read(ReadError::OutOfMemory) => memory_budget::too_large_to_read(),
        other => RequestError::refused(other),
    }
}
