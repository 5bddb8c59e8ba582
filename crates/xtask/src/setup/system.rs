//! Programs that come from the operating system's packages.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

/// The first of these that is on the PATH, or is a path to a file.
pub fn find(names: &[&str]) -> Option<PathBuf> {
    let folders: Vec<PathBuf> = env::split_paths(&env::var_os("PATH")?).collect();
    names
        .iter()
        .flat_map(|name| folders.iter().map(move |folder| folder.join(name)))
        .find(|path| path.is_file())
}

/// Installs Debian packages, or says how to where that is not ours to do.
pub fn install(shell: &Shell, packages: &[&str]) -> Result<()> {
    let listed = packages.join(" ");
    if find(&["apt-get"]).is_none() {
        bail!(
            "Please install what Debian calls `{listed}` with this system's package manager, and \
             run this again."
        );
    }
    let is_root = cmd!(shell, "id -u").read()? == "0";
    if !is_root
        && cmd!(shell, "sudo -n true")
            .quiet()
            .ignore_stderr()
            .run()
            .is_err()
    {
        bail!(
            "Some packages are missing, and installing them needs root. Run this, then try \
             again:\n\n    sudo apt-get update && sudo apt-get install --no-install-recommends \
             {listed}\n"
        );
    }
    announce(&listed);
    let (runner, first) = if is_root {
        ("env", None)
    } else {
        ("sudo", Some("env"))
    };
    let apt = || {
        cmd!(
            shell,
            "{runner} {first...} DEBIAN_FRONTEND=noninteractive apt-get -qq"
        )
        .ignore_stdout()
    };
    // One unreachable source makes the update fail, though the others may have all that is needed.
    apt().arg("update").ignore_status().run()?;
    Ok(apt()
        .args(["install", "--yes", "--no-install-recommends"])
        .args(packages)
        .run()?)
}

pub fn program(shell: &Shell, names: &[&str], packages: &[&str]) -> Result<PathBuf> {
    if find(names).is_none() {
        install(shell, packages)?;
    }
    find(names).with_context(|| {
        format!(
            "`{}` is not on the PATH, even after installing it",
            names[0]
        )
    })
}

/// The variables that tell the browser tests where the browsers are. One that is set already is
/// kept.
pub fn browsers(shell: &Shell) -> Result<Vec<(&'static str, PathBuf)>> {
    let chromium = [
        "chromium",
        "chromium-browser",
        "google-chrome",
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    ];
    let firefox = [
        "firefox-esr",
        "firefox",
        "/Applications/Firefox.app/Contents/MacOS/firefox",
    ];
    let wanted: [(_, &[&str], &[&str]); 2] = [
        ("CHROMIUM", &chromium, &["chromium", "fonts-liberation"]),
        ("FIREFOX", &firefox, &["firefox-esr"]),
    ];
    let locate = |(variable, names, packages)| match env::var_os(variable) {
        Some(path) => Ok((variable, path.into())),
        None => Ok((variable, program(shell, names, packages)?)),
    };
    wanted.into_iter().map(locate).collect()
}

/// Spark runs on it.
pub fn java(shell: &Shell) -> Result<PathBuf> {
    program(shell, &["java"], &["default-jre-headless"])
}

pub fn announce(what: &str) {
    eprintln!("Installing {what}…");
}
