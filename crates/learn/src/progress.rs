//! Progress and cancelling for long work.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::error::FitError;

/// A whole task, in the fixed point that lets threads add their shares atomically.
const WHOLE: u64 = 1 << 40;

/// Reports on one task. What it has not reported when it is dropped, it reports then, so work that
/// ends early still adds up.
pub struct Progress<'a> {
    cancel: &'a AtomicBool,
    report: &'a (dyn Fn(f64) + Sync),
    total: f64,
    done: AtomicU64,
}

impl<'a> Progress<'a> {
    /// `report` is called with amounts that add up to `total`.
    pub fn new(cancel: &'a AtomicBool, report: &'a (dyn Fn(f64) + Sync), total: f64) -> Self {
        Self {
            cancel,
            report,
            total,
            done: AtomicU64::new(0),
        }
    }

    /// For work that is neither followed nor cancelled.
    pub fn silent() -> Progress<'static> {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Progress::new(&NEVER, &|_| {}, 0.0)
    }

    /// Hands `share` of this task to a reporter of its own.
    pub fn subtask(&self, share: f64) -> Self {
        Self::new(self.cancel, self.report, self.take(share))
    }

    /// Reports that another `share` of this task is done, and polls the cancel flag.
    pub fn advance(&self, share: f64) -> Result<(), FitError> {
        (self.report)(self.take(share));
        self.check_cancelled()
    }

    pub fn check_cancelled(&self) -> Result<(), FitError> {
        if self.cancel.load(Relaxed) {
            Err(FitError::Cancelled)
        } else {
            Ok(())
        }
    }

    fn take(&self, share: f64) -> f64 {
        let wanted = (share.clamp(0.0, 1.0) * WHOLE as f64) as u64;
        let left = WHOLE.saturating_sub(self.done.fetch_add(wanted, Relaxed));
        self.total * wanted.min(left) as f64 / WHOLE as f64
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        if self.check_cancelled().is_ok() {
            (self.report)(self.take(1.0));
        }
    }
}
