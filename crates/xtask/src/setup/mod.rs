//! Finding tools, and installing those that are missing.

mod browsers;
mod java;
mod node;
mod packages;
mod python;
mod system;
mod toolchain;

use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::Shell;

pub use self::browsers::browsers;
pub use self::java::java_home;
pub use self::node::{bench_packages, node, node_packages, npm, npx};
pub use self::python::{colab_python, openmp, python};
pub use self::toolchain::Toolchain;

pub fn git(shell: &Shell) -> Result<PathBuf> {
    system::program(shell, &["git"], &packages::GIT)
}

fn announce(what: &str) {
    eprintln!("Installing {what}…");
}

/// Runs `install` unless `stamp` shows that it has already run for this very `list` of packages.
fn once_for(
    shell: &Shell,
    list: &str,
    stamp: &Path,
    install: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let wanted = shell.read_file(list)?;
    let installed = shell.read_file(stamp);
    if !installed.is_ok_and(|installed| installed.lines().eq(wanted.lines())) {
        install()?;
        shell.write_file(stamp, wanted)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use anyhow::bail;

    use super::*;

    #[test]
    fn a_list_is_installed_until_it_succeeds_and_again_when_its_packages_change() {
        let shell = Shell::new().unwrap();
        let scratch = shell.create_temp_dir().unwrap();
        shell.change_dir(scratch.path());
        let stamp = Path::new("installed.txt");
        let installs = |list: &str| {
            shell.write_file("list.txt", list).unwrap();
            let mut has_run = false;
            let install = || {
                has_run = true;
                Ok(())
            };
            once_for(&shell, "list.txt", stamp, install).unwrap();
            has_run
        };
        shell.write_file("list.txt", "pandas==2\n").unwrap();
        once_for(&shell, "list.txt", stamp, || bail!("offline")).unwrap_err();
        assert!(installs("pandas==2\n"));
        assert!(!installs("pandas==2\n"));
        assert!(!installs("pandas==2\r\n"));
        assert!(installs("pandas==3\n"));
    }
}
