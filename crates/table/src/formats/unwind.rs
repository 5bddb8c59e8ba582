//! Turns a panic in another library's reader into an error, where panics unwind.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::ReadError;

/// Those libraries check most of their input but not all. After an error the reader is dropped
/// unused.
pub(super) fn catch_panic<T>(
    format: &'static str,
    read: impl FnOnce() -> Result<T, ReadError>,
) -> Result<T, ReadError> {
    catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(ReadError::damaged(format, "its parts do not agree")))
}
