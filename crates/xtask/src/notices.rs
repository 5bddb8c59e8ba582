//! The licence notices of everything that the site is built from.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;
use xshell::{Shell, cmd};

const SHIPPED: [&str; 3] = ["tablab-web", "tablab-worker", "tablab-readers"];

pub fn text(shell: &Shell) -> Result<String> {
    let packages = SHIPPED.map(|package| format!("--package={package}"));
    let tree = cmd!(
        shell,
        "cargo tree {packages...} --all-features --edges normal,no-proc-macro --prefix none"
    )
    .args(["--target", "wasm32-unknown-unknown"])
    .read()?;
    let used: BTreeSet<String> = tree
        .lines()
        .map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" "))
        .collect();
    let metadata = cmd!(
        shell,
        "cargo metadata --format-version 1 --all-features --filter-platform wasm32-unknown-unknown"
    );
    let metadata: Value = serde_json::from_str(&metadata.read()?)?;

    // Many packages share one text, word for word.
    let mut holders: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in metadata["packages"]
        .as_array()
        .context("cargo metadata lists no packages")?
    {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if !used.contains(&name) || package["source"].is_null() {
            continue;
        }
        let mut texts = licence_texts(shell, Path::new(field("manifest_path")))?;
        if texts.is_empty() {
            texts.push(format!(
                "Licensed under {}. Source: {}",
                field("license"),
                field("repository")
            ));
        }
        texts
            .into_iter()
            .for_each(|text| holders.entry(text).or_default().push(name.clone()));
    }

    let mut notices = format!(
        "Tablab is under the MIT or the Apache-2.0 licence, at your choice.\n\n{}\n\
         The samples' credits are in samples/CREDITS.txt. The site also holds Rust's standard \
         library (MIT or Apache-2.0)\nand the packages below.\n",
        shell.read_file("LICENSE-MIT")?
    );
    for (text, names) in holders {
        notices += &format!("\n{}\n{}\n\n{text}\n", "=".repeat(78), names.join(", "));
    }
    Ok(notices)
}

fn licence_texts(shell: &Shell, manifest: &Path) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    for file in shell.read_dir(manifest.parent().unwrap_or(manifest))? {
        let name = file
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_uppercase();
        if file.is_file()
            && ["LICEN", "COPYING", "COPYRIGHT", "NOTICE"]
                .iter()
                .any(|start| name.starts_with(start))
        {
            texts.push(
                String::from_utf8_lossy(&shell.read_binary_file(file)?)
                    .trim()
                    .to_owned(),
            );
        }
    }
    Ok(texts)
}
