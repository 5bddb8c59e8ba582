//! `tablab sql`.

use crate::log;
use crate::reading::{self, ReadFlags};
use crate::tables::OutputFlags;

/// Run a SELECT over a file, which is the table `data`
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tablab sql penguins.csv \"SELECT species, AVG(body_mass_g) FROM data \
         GROUP BY species\""
)]
pub struct Sql {
    /// Files, folders of part files or URLs, read as one table; `-` is standard input
    #[arg(required = true, num_args = 1.., value_name = "FILE")]
    files: Vec<String>,
    /// One SELECT statement
    query: String,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Sql {
    pub fn run(self) -> anyhow::Result<()> {
        let loaded = reading::load(&self.files, &self.reading.options())?;
        let (table, notes) = tablab_sql::query(&loaded.table, &self.query)?;
        log::notes(&notes);
        self.output.write(&table)
    }
}
