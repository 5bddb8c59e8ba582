//! `tablab predictions`.

use anyhow::Result;

use super::trained::{TrainedArgs, silent_control};
use crate::reading::ReadFlags;
use crate::tables::OutputFlags;

/// Write a model's held-out predictions, beside the columns of the cleaned table
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tablab predictions r.json sex-tree.model.json --out p.csv")]
pub struct Predictions {
    #[command(flatten)]
    trained: TrainedArgs,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Predictions {
    pub fn run(self) -> Result<()> {
        let trained = self.trained.load(&self.reading)?;
        let table = tablab_engine::held_out_predictions(
            &trained.prepared,
            &trained.recipe,
            &trained.experiment,
            &trained.scorer,
            &silent_control(),
        )?;
        self.output.write(&table)
    }
}
