//! Short busy waits, for work that forks and joins every hundred microseconds.
//!
//! An idle thread of the pool goes to sleep almost at once, and waking it takes about as long as a
//! split of a tree does. Every wait here is bounded, so that it can only cost time.

use std::hint::spin_loop;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::Yield;
use rayon::prelude::*;

/// Each limit comes to a few hundred microseconds.
const MAX_IDLE_POLLS: usize = 5000;
const MAX_SPINS: usize = if cfg!(target_family = "wasm") {
    200_000
} else {
    5000
};

/// Runs `work`, while up to `n_helpers` idle threads keep looking for its tasks.
pub fn with_helpers<T>(n_helpers: usize, work: impl FnOnce() -> T) -> T {
    if n_helpers == 0 {
        return work();
    }
    let is_done = AtomicBool::new(false);
    rayon::in_place_scope(|scope| {
        for _ in 0..n_helpers {
            scope.spawn(|_| help_until(&is_done));
        }
        let result = work();
        is_done.store(true, Relaxed);
        result
    })
}

fn help_until(is_done: &AtomicBool) {
    let mut n_idle = 0;
    while n_idle < MAX_IDLE_POLLS && !is_done.load(Relaxed) {
        n_idle = match rayon::yield_now() {
            Some(Yield::Executed) => 0,
            _ => n_idle + 1,
        };
    }
}

/// Visits the items in parallel. Once all have been started, a thread that is done waits for the
/// others, so that the caller is awake when the last ends.
pub fn for_each_together<T: Send>(items: &mut [T], visit: impl Fn(&mut T) + Sync) {
    let n_unstarted = AtomicUsize::new(items.len());
    let n_unfinished = AtomicUsize::new(items.len());
    items.par_iter_mut().for_each(|item| {
        n_unstarted.fetch_sub(1, Relaxed);
        visit(item);
        n_unfinished.fetch_sub(1, Relaxed);
        let should_wait = || n_unstarted.load(Relaxed) == 0 && n_unfinished.load(Relaxed) > 0;
        for _ in (0..MAX_SPINS).take_while(|_| should_wait()) {
            spin_loop();
        }
    });
}
