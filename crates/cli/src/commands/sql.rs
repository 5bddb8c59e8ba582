//! `tablab sql`.

use anyhow::Context;

use crate::reading::{self, Reading};
use crate::say;
use crate::tables::{Destination, NOT_WRITTEN};

/// Run a SELECT over a file, which is the table `data`
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tablab sql penguins.csv \"SELECT species, AVG(body_mass_g) FROM data GROUP BY species\""
)]
pub struct Sql {
    /// Files, folders of part files or URLs, read as one table; `-` is standard input
    #[arg(required = true, num_args = 1.., value_name = "FILE")]
    files: Vec<String>,
    /// One SELECT statement
    query: String,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: Reading,
}

impl Sql {
    pub fn run(self) -> anyhow::Result<()> {
        let loaded = reading::load(&self.files, &self.reading.options())?;
        let (table, notes) = tablab_sql::query(&loaded.table, &self.query)?;
        say::notes(&notes);
        let mut sink = self.destination.open()?;
        sink.write(&table).context(NOT_WRITTEN)?;
        sink.finish()
    }
}
