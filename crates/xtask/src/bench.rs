//! Building the contestants of the benchmark, which is in `bench/`, and starting it.

use std::ffi::OsString;

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::{root, setup, site};

/// `arguments` are the benchmark's own.
pub fn run(shell: &Shell, arguments: &[OsString]) -> Result<()> {
    let python = setup::python(shell)?;
    if !arguments.iter().any(|argument| argument == "--help" || argument == "-h") {
        site::build(shell, false)?;
        cmd!(shell, "cargo build --release --package tablab --no-default-features --example timed").run()?;
        setup::node_packages(shell)?;
        setup::bench_packages(shell)?;
    }
    let target = std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into());
    let native = root().join(target).join("release/examples/timed");
    Ok(cmd!(shell, "{python} -m bench --native {native} {arguments...}").envs(setup::browsers(shell)?).run()?)
}
