//! The `tablab` command: a thin shell around the engine. Results go to standard output; notes, progress and errors to
//! standard error. Bad input exits 1, and bad usage 2.

mod answers;
mod commands;
mod handout;
mod input;
mod leaderboard;
mod output;
mod project;
mod reading;
mod say;
mod tables;

use std::num::NonZeroU16;
use std::process::ExitCode;

use anyhow::Context;
use clap::Parser;

/// Clean a table, train cross-validated models and score new data.
#[derive(Parser)]
#[command(
    name = "tablab",
    version,
    after_help = "Example:\n  tablab train penguins.csv --target species --out models"
)]
pub struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    /// How many threads to use [default: one for each core]. It changes no result
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroU16>,
}

/// Room for work that is stolen on top of other work, many levels deep.
const STACK_BYTES: usize = 16 << 20;

fn main() -> ExitCode {
    let cli = Cli::parse();
    std::panic::set_hook(Box::new(|panic| {
        say::error(format_args!(
            "Tablab hit a fault of its own. Please report it, with this line: {panic}"
        ));
        output::abandon(70);
    }));
    match start(cli) {
        Ok(()) => ExitCode::SUCCESS,
        // The reader has all it wants, as with `tablab sql ... | head`.
        Err(error) if output::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            say::error(format_args!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn start(cli: Cli) -> anyhow::Result<()> {
    let threads = cli.threads.map_or(0, |threads| threads.get().into());
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES);
    pool.build_global()
        .context("The threads could not be started; ask for fewer with --threads")?;
    cli.command.run()
}
