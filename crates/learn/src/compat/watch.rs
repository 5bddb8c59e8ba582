//! Progress, with the error type of version 0.1.
#![deprecated(note = "use `progress::Progress`")]

use std::sync::atomic::AtomicBool;

use super::error::LearnError;
use crate::progress::Progress;

pub struct Watch<'a>(pub(super) Progress<'a>);

impl<'a> Watch<'a> {
    pub fn new(cancel: &'a AtomicBool, report: &'a (dyn Fn(f64) + Sync), worth: f64) -> Self {
        Self(Progress::new(cancel, report, worth))
    }

    pub fn idle() -> Watch<'static> {
        Watch(Progress::silent())
    }

    pub fn part(&self, share: f64) -> Self {
        Self(self.0.subtask(share))
    }

    pub fn advance(&self, share: f64) -> Result<(), LearnError> {
        self.0.advance(share).map_err(LearnError::from_fit_error)
    }

    pub fn check(&self) -> Result<(), LearnError> {
        self.0.check_cancelled().map_err(LearnError::from_fit_error)
    }
}
