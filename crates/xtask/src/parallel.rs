//! Running two builds at once.

use std::panic::resume_unwind;

use anyhow::Result;
use xshell::Shell;

/// A wasm build spends much of its time on one core, which leaves the other free.
pub fn in_parallel<T>(
    shell: &Shell,
    background: impl FnOnce(&Shell) -> Result<()> + Send,
    foreground: impl FnOnce(&Shell) -> Result<T>,
) -> Result<T> {
    let own_shell = shell.clone();
    std::thread::scope(|scope| {
        let thread = scope.spawn(move || background(&own_shell));
        let value = foreground(shell)?;
        thread.join().unwrap_or_else(|panic| resume_unwind(panic))?;
        Ok(value)
    })
}
