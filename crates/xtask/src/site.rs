//! Putting the site together in `dist/`.

use std::path::Path;

use anyhow::{Result, ensure};
use xshell::Shell;
use xxhash_rust::xxh3::Xxh3;

use crate::parallel::in_parallel;
use crate::paths::{copy_folder, files_in, root};
use crate::setup::Toolchain;
use crate::wasm::{self, Form, Module, PLAIN, SMALLEST, THREADS};
use crate::{module, notices};

pub const ENGINE: Module = Module {
    package: "tablab-worker",
    features: "",
    artifact: "tablab_worker",
    build_flags: THREADS,
    name: "engine",
    form: Form::Split,
};

const PAGE: Module = Module {
    package: "tablab-web",
    features: "",
    artifact: "page",
    build_flags: SMALLEST,
    name: "page",
    form: Form::Whole,
};

/// What `--quick` changes in the page's profile.
const UNOPTIMISED: [(&str, &str); 3] = [
    ("CARGO_PROFILE_WASM_OPT_LEVEL", "0"),
    ("CARGO_PROFILE_WASM_CODEGEN_UNITS", "256"),
    ("CARGO_PROFILE_WASM_INCREMENTAL", "true"),
];

/// It has no threads. It is built as if it had, to share the engine's compiled dependencies.
const READERS: Module = Module {
    package: "tablab-readers",
    features: "",
    artifact: "tablab_readers",
    build_flags: THREADS,
    name: "readers",
    form: Form::Unshared,
};

/// The base first, and each later sheet may override those before it.
const STYLES: [&str; 9] = [
    "tokens", "base", "layout", "controls", "widgets", "grid", "forms", "charts", "evaluate",
];

pub fn build(shell: &Shell, quick: bool) -> Result<()> {
    let toolchain = Toolchain::ensure(shell)?;
    let stage = root().join("target/site");
    let dist = root().join("dist");
    shell.remove_path(&stage)?;
    in_parallel(
        shell,
        |shell| build_page(shell, &toolchain, &stage, quick),
        |shell| build_workers(shell, &toolchain, &stage.join("app")),
    )?;
    let sheets: Result<String, _> = STYLES
        .iter()
        .map(|name| shell.read_file(format!("web/styles/{name}.css")))
        .collect();
    shell.write_file(stage.join("app/style.css"), sheets?)?;
    shell.write_file(stage.join("licences.txt"), notices::text(shell)?)?;
    stamp(shell, &stage)?;

    shell.remove_path(&dist)?;
    copy_folder(shell, &stage, &dist)?;
    eprintln!("The site is in {}", dist.display());
    Ok(())
}

fn build_workers(shell: &Shell, toolchain: &Toolchain, app: &Path) -> Result<()> {
    // First, as they end on one core, and the page's build can still use the other.
    wasm::build(shell, toolchain, &READERS, &app.join("readers"))?;
    let threads = app.join("threads");
    wasm::build(shell, toolchain, &ENGINE, &threads)?;
    for file in files_in(&threads)? {
        let mut bytes = shell.read_binary_file(threads.join(&file))?;
        if file.ends_with(".wasm") {
            bytes = module::unshared(&bytes)?;
        }
        shell.write_file(app.join("plain").join(file), bytes)?;
    }
    Ok(())
}

/// Puts the page's module, its scripts and the static files in `site`.
fn build_page(shell: &Shell, toolchain: &Toolchain, site: &Path, quick: bool) -> Result<()> {
    let _profile = quick.then(|| UNOPTIMISED.map(|(name, value)| shell.push_env(name, value)));
    // Link-time optimisation takes a minute, however little has changed.
    let build_flags = if quick { PLAIN } else { PAGE.build_flags };
    let page = Module {
        build_flags,
        ..PAGE
    };
    wasm::build(shell, toolchain, &page, &site.join("app"))?;
    copy_folder(shell, &root().join("web/app"), &site.join("app"))?;
    copy_folder(shell, &root().join("web/static"), site)?;
    Ok(shell.copy_file("index.html", site)?)
}

/// Names the app folder after the site's contents, and tells the page and the service worker.
fn stamp(shell: &Shell, site: &Path) -> Result<()> {
    let mut hash = Xxh3::new();
    for file in files_in(site)? {
        hash.update(file.as_bytes());
        hash.update(&shell.read_binary_file(site.join(file))?);
    }
    let app = format!("app-{:012x}", hash.digest() >> 16);
    std::fs::rename(site.join("app"), site.join(&app))?;

    let mut files = files_in(site)?;
    // Hosts keep `_headers` to themselves, and the service worker caches the page by a rule of its
    // own.
    files.retain(|file| !["_headers", "sw.js", "index.html"].contains(&file.as_str()));
    let replace = |file: &str, from: &str, to: String| {
        let text = shell.read_file(site.join(file))?;
        ensure!(text.contains(from), "{file} should contain `{from}`");
        Ok(shell.write_file(site.join(file), text.replace(from, &to))?)
    };
    replace("index.html", "\"app/", format!("\"{app}/"))?;
    replace(
        "sw.js",
        r#"{ app: "app", files: [] }"#,
        serde_json::json!({ "app": app, "files": files }).to_string(),
    )
}
