//! Tools that cargo builds, and the cache that keeps them.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use super::system::announce;

/// Outside the checkout, so that `cargo clean` and a second clone cost nothing.
pub fn cache() -> Result<PathBuf> {
    let usual = env::var_os("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(env::home_dir()?.join(".cache")));
    Ok(usual
        .context("There is no home folder to keep tools in. Set XDG_CACHE_HOME.")?
        .join("tablab"))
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
        .is_ok_and(|output| output.contains(version))
    {
        announce(&format!(
            "{binary} {version} in {} (a few minutes, once)",
            tools.display()
        ));
        // Unoptimised tools are fast enough, and build in a third of the time.
        cmd!(
            shell,
            "cargo install {package} --version {version} --bin {binary}"
        )
        .arg("--root")
        .arg(&tools)
        .arg("--force")
        .args(flags)
        .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")
        .env("CARGO_PROFILE_RELEASE_LTO", "off")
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
