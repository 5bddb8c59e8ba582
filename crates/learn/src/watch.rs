//! Progress and cancelling for long work.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::LearnError;

const WHOLE: u64 = 1 << 40;

/// Watches one piece of work. What it has not reported when it is dropped, it reports then, so work that ends early
/// still adds up.
pub struct Watch<'a> {
    cancel: &'a AtomicBool,
    report: &'a (dyn Fn(f64) + Sync),
    worth: f64,
    spent: AtomicU64,
}

impl<'a> Watch<'a> {
    /// `report` is called with amounts that add up to `worth`.
    pub fn new(cancel: &'a AtomicBool, report: &'a (dyn Fn(f64) + Sync), worth: f64) -> Self {
        Self {
            cancel,
            report,
            worth,
            spent: AtomicU64::new(0),
        }
    }

    /// For work that nobody watches.
    pub fn idle() -> Watch<'static> {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Watch::new(&NEVER, &|_| {}, 0.0)
    }

    /// Hands `share` of this work to a watch of its own.
    pub fn part(&self, share: f64) -> Self {
        Self::new(self.cancel, self.report, self.spend(share))
    }

    /// Reports that another `share` of this work is done, and polls the cancel flag.
    pub fn advance(&self, share: f64) -> Result<(), LearnError> {
        (self.report)(self.spend(share));
        self.check()
    }

    pub fn check(&self) -> Result<(), LearnError> {
        if self.cancel.load(Relaxed) {
            Err(LearnError::Cancelled)
        } else {
            Ok(())
        }
    }

    fn spend(&self, share: f64) -> f64 {
        let wanted = (share.clamp(0.0, 1.0) * WHOLE as f64) as u64;
        let left = WHOLE.saturating_sub(self.spent.fetch_add(wanted, Relaxed));
        self.worth * wanted.min(left) as f64 / WHOLE as f64
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        if self.check().is_ok() {
            (self.report)(self.spend(1.0));
        }
    }
}
