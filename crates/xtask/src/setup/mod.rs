//! Finding tools, and installing those that are missing.

mod cargo_tools;
mod system;
mod toolchain;

use std::path::PathBuf;

use anyhow::Result;
use xshell::{Shell, cmd};

use self::cargo_tools::cache;
pub use self::cargo_tools::{trunk, wasm_bindgen};
use self::system::announce;
pub use self::system::{browsers, java};
pub use self::toolchain::Toolchain;
use crate::paths::root;

/// Runs `install` unless `stamp` shows that it has already run for this very `list` of packages.
fn once_for(
    shell: &Shell,
    list: &str,
    stamp: PathBuf,
    install: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let wanted = shell.read_file(list)?;
    if shell.read_file(&stamp).ok().as_ref() != Some(&wanted) {
        install()?;
        shell.write_file(stamp, wanted)?;
    }
    Ok(())
}

pub fn node_packages(shell: &Shell) -> Result<()> {
    system::program(shell, &["npm"], &["nodejs", "npm"])?;
    once_for(
        shell,
        "package-lock.json",
        root().join("node_modules/.installed"),
        || {
            announce("the npm packages of the browser tests");
            Ok(cmd!(shell, "npm ci --no-audit --no-fund").run()?)
        },
    )
}

pub fn bench_packages(shell: &Shell) -> Result<()> {
    once_for(
        shell,
        "bench/package-lock.json",
        root().join("bench/node_modules/.installed"),
        || {
            announce("the benchmark's peer from npm");
            Ok(cmd!(shell, "npm ci --prefix bench --no-audit --no-fund").run()?)
        },
    )
}

/// Returns the Python of an environment that has the reference packages.
pub fn python(shell: &Shell) -> Result<PathBuf> {
    const LIST: &str = "tests/reference/requirements.txt";
    let environment = cache()?.join("venv");
    let python = environment.join("bin/python");
    once_for(shell, LIST, environment.join("installed.txt"), || {
        let base = system::program(shell, &["python3"], &["python3", "python3-venv"])?;
        if cmd!(shell, "{base} -c 'import ensurepip'")
            .quiet()
            .ignore_stderr()
            .run()
            .is_err()
        {
            system::install(shell, &["python3-venv"])?;
        }
        announce(&format!(
            "the reference packages in {}",
            environment.display()
        ));
        cmd!(shell, "{base} -m venv {environment}").run()?;
        Ok(cmd!(
            shell,
            "{python} -m pip install --quiet --disable-pip-version-check --requirement {LIST}"
        )
        .run()?)
    })?;
    Ok(python)
}
