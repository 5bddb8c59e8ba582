//! `tablab bootstrap`.

use serde_json::json;
use tablab_charts::judging;

use super::trained::silent_control;
use crate::reading::{self, ReadFlags};
use crate::{output, terminal};

/// Give a column's mean with its bootstrap standard error and 95% interval
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tablab bootstrap penguins.csv --mean body_mass_g")]
pub struct Bootstrap {
    /// Files, folders of part files or URLs, read as one table; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
    /// The column whose mean is wanted; may be repeated
    #[arg(long, required = true, value_name = "COLUMN")]
    mean: Vec<String>,
    /// How many times the rows are drawn again
    #[arg(long, value_name = "N", default_value_t = 1000)]
    resamples: u32,
    /// The seed of the draws
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Bootstrap {
    pub fn run(self) -> anyhow::Result<()> {
        let table = reading::load(&self.files, &self.reading.options())?.table;
        let control = silent_control();
        let estimate = |column: &String| {
            tablab_engine::bootstrap_mean(&table, column, self.resamples, self.seed, &control)
        };
        let estimates = self
            .mean
            .iter()
            .map(estimate)
            .collect::<Result<Vec<_>, _>>()?;
        if self.json {
            return output::print(format_args!("{:#}", json!(estimates)));
        }
        let title = format!("Means, by a bootstrap of {} resamples", self.resamples);
        terminal::print_table(&title, &judging::estimates(&estimates))
    }
}
