//! The `tablab` command: a thin shell around the engine. Results go to standard output; notes,
//! progress and errors to standard error. Bad input exits 1, and bad usage 2.

mod column_list;
mod commands;
mod documents;
#[cfg_attr(not(feature = "url"), path = "no_download.rs")]
mod download;
mod explanations;
mod handout;
mod input;
mod judging;
mod leaderboard;
mod log;
mod output;
mod project;
mod reading;
mod recipe_file;
mod summaries;
mod tables;
mod terminal;
mod threads;

use std::num::NonZeroU16;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// Clean a table, train cross-validated models and score new data.
#[derive(Parser)]
#[command(
    name = "tablab",
    version,
    after_help = "Example:\n  tablab train penguins.csv --target species --out models"
)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    /// How many threads to use [default: one for each core]. It changes no result
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroU16>,
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    std::panic::set_hook(Box::new(|panic| {
        log::error(format_args!(
            "Tablab hit an internal error. Please report it, with this line: {panic}"
        ));
        output::abandon(70);
    }));
    match start(cli) {
        Ok(()) => ExitCode::SUCCESS,
        // The reader has all it wants, as with `tablab sql ... | head`.
        Err(error) if output::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            log::error(format_args!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn start(cli: Cli) -> anyhow::Result<()> {
    threads::start(cli.threads)?;
    cli.command.run(Cli::command)
}
