//! `tablab predictions`.

use std::path::Path;

use anyhow::Result;
use tablab_engine::PreparedTable;
use tablab_format::recipe::Recipe;
use tablab_format::report::Report;

use super::trained::{TrainedArgs, saved_scorer, silent_control};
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

/// Writes NAME.predictions.csv beside each model that a run has left in `folder`.
pub fn write_predictions(
    prepared: &PreparedTable,
    recipe: &Recipe,
    report: &Report,
    folder: &Path,
) -> Result<()> {
    let is_trained = |name: &str| report.experiments.iter().any(|own| own.name == name);
    for experiment in recipe
        .experiments
        .iter()
        .filter(|own| is_trained(&own.name))
    {
        let name = &experiment.name;
        let scorer = saved_scorer(folder, name)?;
        let control = silent_control();
        let table =
            tablab_engine::held_out_predictions(prepared, recipe, experiment, &scorer, &control)?;
        OutputFlags::to_file(folder.join(format!("{name}.predictions.csv"))).write(&table)?;
    }
    Ok(())
}
