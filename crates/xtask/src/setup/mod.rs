//! Finding tools, and installing those that are missing.

mod system;
mod toolchain;

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

pub use self::system::{browsers, java};
pub use self::toolchain::Toolchain;
use crate::root;

/// Outside the checkout, so that `cargo clean` and a second clone cost nothing.
fn cache() -> Result<PathBuf> {
    let usual = env::var_os("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(env::home_dir()?.join(".cache")));
    Ok(usual
        .context("There is no home folder to keep tools in. Set XDG_CACHE_HOME.")?
        .join("tablab"))
}

fn announce(what: &str) {
    eprintln!("Installing {what}…");
}

/// Installs a tool that cargo builds, unless the cache has this version, and returns its path.
fn cargo_tool(
    shell: &Shell,
    package: &str,
    binary: &str,
    version: &str,
    flags: &[&str],
) -> Result<PathBuf> {
    let tools = cache()?.join("tools");
    let path = tools.join("bin").join(binary);
    if !cmd!(shell, "{path} --version")
        .ignore_stderr()
        .read()
        .is_ok_and(|said| said.contains(version))
    {
        announce(&format!(
            "{binary} {version} in {} (a few minutes, once)",
            tools.display()
        ));
        // Unoptimised tools are fast enough, and build in a third of the time.
        cmd!(shell, "cargo install {package} --version {version} --bin {binary} --root {tools} --force {flags...}")
            .envs([("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0"), ("CARGO_PROFILE_RELEASE_LTO", "off")])
            .env("CARGO_PROFILE_RELEASE_CODEGEN_UNITS", "16")
            .run()?;
    }
    Ok(path)
}

pub fn trunk(shell: &Shell) -> Result<PathBuf> {
    cargo_tool(shell, "trunk", "trunk", "0.21.14", &["--locked"])
}

/// The tool's version must equal the crate's.
pub fn wasm_bindgen(shell: &Shell) -> Result<PathBuf> {
    let manifest = shell.read_file("Cargo.toml")?;
    let version = manifest
        .lines()
        .find_map(|line| line.strip_prefix("wasm-bindgen = \"=")?.strip_suffix('"'));
    cargo_tool(
        shell,
        "wasm-bindgen-cli",
        "wasm-bindgen",
        version.context("Cargo.toml must pin wasm-bindgen")?,
        &[],
    )
}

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
