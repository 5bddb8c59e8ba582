//! The files of a release, in `target/dist/`.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::paths::{root, target};
use crate::platform::Os;
use crate::{archives, npm, setup, site};

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn run(shell: &Shell) -> Result<()> {
    site::build(shell, false)?;
    npm::build(shell)?;
    cmd!(shell, "cargo build --locked --release --package tablab").run()?;
    let command = Os::HOST.executable(&target().join("release"), "tablab");
    let folder = pack(shell, &command, "dist")?;
    eprintln!("The release is in {}", folder.display());
    Ok(())
}

/// Packs the site and the npm package as they were last built, and this build of the command, in
/// `target/NAME/`.
pub fn pack(shell: &Shell, command: &Path, name: &str) -> Result<PathBuf> {
    let folder = root().join("target").join(name);
    shell.remove_path(&folder)?;
    shell.create_dir(&folder)?;
    archives::write_zip(
        &root().join("dist"),
        &folder.join(format!("tablab-site-{VERSION}.zip")),
    )?;

    let npm = setup::npm(shell)?;
    cmd!(
        shell,
        "{npm} pack --silent ./target/npm --pack-destination {folder}"
    )
    .run()?;

    let name = format!("tablab-{VERSION}-{ARCH}-{OS}");
    let mut files = vec![command.to_owned()];
    files.extend(["README.md", "LICENSE-MIT", "LICENSE-APACHE"].map(|file| root().join(file)));
    archives::write_tar(&files, &name, &folder.join(format!("{name}.tar.gz")))?;
    Ok(folder)
}
