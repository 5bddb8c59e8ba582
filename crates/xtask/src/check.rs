//! Every lint and test.

use std::path::PathBuf;

use anyhow::{Result, bail};
use xshell::{Shell, cmd};

use crate::parallel::in_parallel;
use crate::paths::{files_in, root, target};
use crate::platform::Os;
use crate::setup::{self, Toolchain};
use crate::wasm::{self, Module};
use crate::{dist, installs, npm, site};

const PARTS: [&str; 5] = ["lint", "rust", "reference", "browser", "install"];
/// These only run in a browser, where the browser tests try them.
const WASM_ONLY: [&str; 3] = [
    "--exclude=tablab-web",
    "--exclude=tablab-worker",
    "--exclude=tablab-readers",
];

/// With no parts named, runs them all.
pub fn run(shell: &Shell, parts: &[String], quick: bool) -> Result<()> {
    if let Some(unknown) = parts.iter().find(|part| !PARTS.contains(&part.as_str())) {
        bail!(
            "There is no part `{unknown}`. The parts are {}.",
            PARTS.join(", ")
        );
    }
    let wanted = |name: &str| parts.is_empty() || parts.iter().any(|part| part == name);
    if wanted("lint") {
        lint(shell)?;
    }
    let rust = |shell: &Shell| match wanted("rust") {
        true => rust_tests(shell),
        false => Ok(()),
    };
    if wanted("reference") || wanted("browser") {
        // First, as it may install system packages, which two threads cannot do at once.
        let toolchain = Toolchain::ensure(shell)?;
        let build_wasm = |shell: &Shell| {
            site::build(shell, quick)?;
            npm::build(shell)?;
            match wanted("browser") {
                true => faulty_engine(shell, &toolchain),
                false => Ok(()),
            }
        };
        let build_native = |shell: &Shell| {
            rust(shell)?;
            if wanted("reference") {
                setup::colab_python(shell)?;
            }
            command(shell)
        };
        let command = in_parallel(shell, build_wasm, build_native)?;
        let _command = shell.push_env("TABLAB", &command);
        let _package = shell.push_env("TABLAB_NPM", root().join("target/npm"));
        setup::node_packages(shell)?;
        if wanted("reference") {
            reference(shell)?;
        }
        if wanted("browser") {
            dist::pack(shell, &command, "trial-release")?;
            browser(shell)?;
        }
    } else {
        rust(shell)?;
    }
    if wanted("install") {
        installs::run(shell)?;
    }
    eprintln!("All passed.");
    Ok(())
}

fn lint(shell: &Shell) -> Result<()> {
    setup::node_packages(shell)?;
    let npx = setup::npx(shell)?;
    let python = setup::python(shell)?;
    cmd!(shell, "cargo fmt --all --check").run()?;
    cmd!(shell, "{npx} --no-install biome ci").run()?;
    for project in [
        "web/tsconfig.json",
        "web/tsconfig.worker.json",
        "crates/scorer/package/tsconfig.json",
        "bench/tsconfig.json",
    ] {
        cmd!(shell, "{npx} --no-install tsc --project {project}").run()?;
    }
    cmd!(shell, "{python} -m ruff check").run()?;
    cmd!(shell, "{python} -m ruff format --check").run()?;
    cmd!(shell, "{python} -m mypy").run()?;
    Ok(cmd!(
        shell,
        "cargo clippy --locked --workspace --all-targets --all-features -- --deny warnings"
    )
    .run()?)
}

fn rust_tests(shell: &Shell) -> Result<()> {
    let test = cmd!(
        shell,
        "cargo test --locked --workspace {WASM_ONLY...} --quiet"
    );
    Ok(test.run()?)
}

/// Builds the `tablab` command. Naming any test gives it the same features as the Rust tests, so
/// that nothing is compiled twice.
fn command(shell: &Shell) -> Result<PathBuf> {
    cmd!(
        shell,
        "cargo build --locked --workspace {WASM_ONLY...} --bin tablab --test compat"
    )
    .run()?;
    Ok(Os::HOST.executable(&target().join("debug"), "tablab"))
}

fn reference(shell: &Shell) -> Result<()> {
    let java_home = setup::java_home(shell)?;
    let python = setup::python(shell)?;
    setup::openmp(shell, &python)?;
    Ok(cmd!(shell, "{python} -m pytest --quiet tests/reference")
        .env("JAVA_HOME", java_home)
        .env("TABLAB_COLAB_PYTHON", setup::colab_python(shell)?)
        .run()?)
}

fn faulty_engine(shell: &Shell, toolchain: &Toolchain) -> Result<()> {
    let faulty = Module {
        features: "faults",
        ..site::ENGINE
    };
    let folder = root().join("target/faulty-engine");
    wasm::build(shell, toolchain, &faulty, &folder)
}

fn browser(shell: &Shell) -> Result<()> {
    // Node reads these as globs, so they leave out the checkout's own path.
    let tests = files_in(&root().join("tests/browser"))?
        .into_iter()
        .filter(|file| file.ends_with(".test.js"))
        .map(|file| format!("tests/browser/{file}"));
    let node = setup::node(shell)?;
    let run = cmd!(
        shell,
        "{node} --test --test-concurrency=1 --test-reporter=spec {tests...}"
    );
    Ok(run.envs(setup::browsers(shell)?).run()?)
}
