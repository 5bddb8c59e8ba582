//! The subcommands, one to a module.

mod completions;
mod explain;
mod export;
mod inspect;
mod run;
mod score;
mod serve;
mod sql;
mod train;

#[derive(clap::Subcommand)]
pub enum Command {
    Inspect(inspect::Inspect),
    Sql(sql::Sql),
    Train(train::Train),
    Run(run::Run),
    Score(score::Score),
    Export(export::Export),
    Explain(explain::Explain),
    Serve(serve::Serve),
    Completions(completions::Completions),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Inspect(command) => command.run(),
            Self::Sql(command) => command.run(),
            Self::Train(command) => command.run(),
            Self::Run(command) => command.run(),
            Self::Score(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Serve(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
