//! `cargo xtask`: every job of setting up, building, testing and packing Tablab.

mod archives;
mod bench;
mod check;
mod dist;
mod installs;
mod module;
mod notices;
mod npm;
mod parallel;
mod paths;
mod platform;
mod serve;
mod setup;
mod site;
mod wasm;

use anyhow::{Context, Result, bail};
use lexopt::prelude::*;
use xshell::Shell;

use self::paths::root;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  serve [--port N] [--quick]   Build the site and serve it on this machine
  build [--quick]              Write the site to dist/
  test [PART...]               Run every lint and test, or only the parts named:
                               lint, rust, reference, browser, install
  bench [--help]               Time Tablab, in Chromium and natively, against its peers
  dist                         Pack the site, the npm package and the command in target/dist/

--quick leaves the page unoptimised, which builds faster while you work on it.
Each command first installs what it lacks.";

fn main() -> Result<()> {
    let mut arguments = lexopt::Parser::from_env();
    let mut words = Vec::new();
    let mut quick = false;
    let mut port = None;
    while let Some(argument) = arguments.next()? {
        match argument {
            Value(word) if word == "bench" && words.is_empty() => {
                return bench::run(&shell()?, arguments.raw_args()?.as_slice());
            }
            Value(word) => words.push(word.string()?),
            Long("quick") => quick = true,
            Long("port") => port = Some(arguments.value()?.parse()?),
            Short('h') | Long("help") => words.clear(),
            _ => bail!("{}\n\n{USAGE}", argument.unexpected()),
        }
    }
    let shell = shell()?;
    match words
        .split_first()
        .map(|(command, rest)| (command.as_str(), rest))
    {
        Some(("build", [])) => site::build(&shell, quick).and_then(|()| npm::build(&shell)),
        Some(("serve", [])) => {
            site::build(&shell, quick).and_then(|()| serve::run(&root().join("dist"), port))
        }
        Some(("dist", [])) => dist::run(&shell),
        Some(("test", parts)) => check::run(&shell, parts, quick),
        Some(_) => bail!("There is no command `{}`.\n\n{USAGE}", words.join(" ")),
        None => {
            println!("{USAGE}");
            Ok(())
        }
    }
}

fn shell() -> Result<Shell> {
    let shell = Shell::new().context("The current folder cannot be used")?;
    shell.change_dir(root());
    Ok(shell)
}
