//! The subcommands, one to a module, and what some of them share.

mod bootstrap;
mod completions;
mod explain;
mod export;
mod inspect;
mod predictions;
mod run;
mod score;
mod serve;
mod sql;
mod train;
mod train_options;
pub mod trained;

#[derive(clap::Subcommand)]
pub enum Command {
    Inspect(inspect::Inspect),
    Sql(sql::Sql),
    Train(Box<train::Train>),
    Run(run::Run),
    Score(score::Score),
    Export(export::Export),
    Explain(explain::Explain),
    Predictions(predictions::Predictions),
    Bootstrap(bootstrap::Bootstrap),
    Serve(serve::Serve),
    Completions(completions::Completions),
}

impl Command {
    /// `usage` describes the whole command line, for the subcommands that print it.
    pub fn run(self, usage: fn() -> clap::Command) -> anyhow::Result<()> {
        match self {
            Self::Inspect(command) => command.run(),
            Self::Sql(command) => command.run(),
            Self::Train(command) => command.run(),
            Self::Run(command) => command.run(),
            Self::Score(command) => command.run(usage),
            Self::Export(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Predictions(command) => command.run(),
            Self::Bootstrap(command) => command.run(),
            Self::Serve(command) => command.run(),
            Self::Completions(command) => command.run(usage),
        }
    }
}
