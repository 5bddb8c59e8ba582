//! `tablab sql`.

use clap::error::ErrorKind;

use crate::log;
use crate::reading::{self, ReadFlags};
use crate::tables::OutputFlags;

/// Run a SELECT over a file, which is the table `data`
#[derive(clap::Args)]
#[command(
    override_usage = "tablab sql [OPTIONS] <FILE>... <QUERY>",
    after_help = "Example:\n  tablab sql penguins.csv \"SELECT species, AVG(body_mass_g) FROM data \
         GROUP BY species\""
)]
pub struct Sql {
    /// Files, folders of part files or URLs, read as one table (`-` is standard input), and last
    /// one SELECT statement
    // One list, because clap lets no flag stand between a list and a further argument.
    #[arg(required = true, value_name = "FILE")]
    words: Vec<String>,
    /// Put each row's number in the result, from 1, in front of it
    #[arg(long)]
    row_numbers: bool,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Sql {
    pub fn run(self) -> anyhow::Result<()> {
        let Some((query, files @ [_, ..])) = self.words.split_last() else {
            let message = "Give a <FILE> and then a <QUERY>. See `tablab sql --help`.\n";
            clap::Error::raw(ErrorKind::MissingRequiredArgument, message).exit();
        };
        let loaded = reading::load(files, &self.reading.options())?;
        let (mut table, notes) = tablab_sql::query(&loaded.table, query)?;
        log::notes(&notes);
        if self.row_numbers {
            table = table.with_row_numbers(1..=table.rows());
        }
        self.output.write(&table)
    }
}
