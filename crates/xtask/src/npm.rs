//! Putting the JavaScript scoring package together in `target/npm/`.

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use xshell::Shell;

use crate::notices;
use crate::paths::root;
use crate::setup::Toolchain;
use crate::wasm::{self, Form, Module, PLAIN};

const SCORER: Module = Module {
    package: "tablab-scorer",
    features: "",
    artifact: "tablab_scorer",
    build_flags: PLAIN,
    name: "scorer",
    form: Form::Whole,
};
const SOURCES: [&str; 6] = [
    "README.md",
    "index.d.ts",
    "model.js",
    "browser.js",
    "inline.js",
    "node.js",
];

pub fn build(shell: &Shell) -> Result<()> {
    let toolchain = &Toolchain::ensure(shell)?;
    let sources = root().join("crates/scorer/package");
    let folder = root().join("target/npm");
    shell.remove_path(&folder)?;
    wasm::build(shell, toolchain, &SCORER, &folder)?;
    let base64 = BASE64_STANDARD.encode(shell.read_binary_file(folder.join("scorer_bg.wasm"))?);
    shell.write_file(
        folder.join("scorer_base64.js"),
        format!("export default \"{base64}\";\n"),
    )?;
    let licences = ["LICENSE-MIT", "LICENSE-APACHE"].map(|name| root().join(name));
    for file in SOURCES
        .map(|name| sources.join(name))
        .into_iter()
        .chain(licences)
    {
        shell.copy_file(file, &folder)?;
    }
    shell.write_file(folder.join("licences.txt"), notices::text(shell)?)?;
    let mut manifest: serde_json::Value =
        serde_json::from_str(&shell.read_file(sources.join("package.json"))?)?;
    manifest["version"] = env!("CARGO_PKG_VERSION").into();
    shell.write_file(folder.join("package.json"), format!("{manifest:#}\n"))?;
    eprintln!("The npm package is in {}", folder.display());
    Ok(())
}
