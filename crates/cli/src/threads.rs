//! The thread pool.

use std::num::NonZeroU16;

use anyhow::{Context, Result};

/// Room for work that is stolen on top of other work, many levels deep.
pub const STACK_BYTES: usize = 16 << 20;

/// With no `count`, one thread for each core.
pub fn start(count: Option<NonZeroU16>) -> Result<()> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(count.map_or(0, |count| count.get().into()))
        .stack_size(STACK_BYTES)
        .build_global()
        .context("The threads could not be started; ask for fewer with --threads")
}
