//! The files of a release, in `target/dist/`.

use std::env::consts::{ARCH, OS};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::{Shell, cmd};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::paths::{files_in, root, target};
use crate::{setup, site};

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn run(shell: &Shell) -> Result<()> {
    site::build(shell, false)?;
    cmd!(shell, "cargo build --locked --release --package tablab").run()?;
    let folder = pack(shell, &target().join("release/tablab"), "dist")?;
    eprintln!("The release is in {}", folder.display());
    Ok(())
}

/// Packs the site and the npm package as they were last built, and this build of the command, in
/// `target/NAME/`.
pub fn pack(shell: &Shell, command: &Path, name: &str) -> Result<PathBuf> {
    let folder = root().join("target").join(name);
    shell.remove_path(&folder)?;
    shell.create_dir(&folder)?;
    zip_folder(
        shell,
        &root().join("dist"),
        &folder.join(format!("tablab-site-{VERSION}.zip")),
    )?;

    setup::node_packages(shell)?;
    cmd!(
        shell,
        "npm pack --silent ./target/npm --pack-destination {folder}"
    )
    .run()?;

    let stage = shell.create_temp_dir()?;
    let name = format!("tablab-{VERSION}-{ARCH}-{OS}");
    let stage = stage.path();
    let inner = shell.create_dir(stage.join(&name))?;
    for file in [
        command,
        Path::new("README.md"),
        Path::new("LICENSE-MIT"),
        Path::new("LICENSE-APACHE"),
    ] {
        shell.copy_file(file, &inner)?;
    }
    cmd!(shell, "tar -czf {folder}/{name}.tar.gz -C {stage} {name}").run()?;
    Ok(folder)
}

fn zip_folder(shell: &Shell, folder: &Path, path: &Path) -> Result<()> {
    let mut zip = ZipWriter::new(File::create(path)?);
    for file in files_in(folder)? {
        zip.start_file(&file, SimpleFileOptions::default())?;
        zip.write_all(&shell.read_binary_file(folder.join(file))?)?;
    }
    Ok(zip.finish().map(drop)?)
}
