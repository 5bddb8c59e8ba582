//! `tablab export`.

use std::path::PathBuf;

use anyhow::Result;
use tablab_format::protocol::ExportTarget;
use tablab_format::recipe::Recipe;

use crate::input::{self, Document};
use crate::output;
use crate::reading::{self, ReadFlags};

/// Write a model as ONNX or a Spark job, or a recipe as a scikit-learn or Spark script
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tablab export models/species-forest.model.json --to onnx --out \
         forest.onnx"
)]
pub struct Export {
    /// A model's or a recipe's path or URL
    #[arg(value_name = "MODEL_OR_RECIPE")]
    location: String,
    /// onnx or pyspark for a model; sklearn or pyspark for a recipe
    #[arg(long, value_name = "KIND", value_parser = reading::named::<ExportTarget>)]
    to: ExportTarget,
    /// The file to write
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// For a recipe: a file or URL to use in place of its `data.source`
    #[arg(long, value_name = "FILE")]
    data: Option<String>,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let bytes = match input::model_or_recipe(&self.location)? {
            Document::Model(model) => tablab_engine::export_model(&model, self.to)?,
            Document::Recipe(recipe) => self.script(*recipe)?.into_bytes(),
        };
        output::write_file(&self.out, &bytes)
    }

    /// The table is read because it settles the types, the features and the classes.
    fn script(&self, mut recipe: Recipe) -> Result<String> {
        let locations = input::data_of(&self.location, &recipe, self.data.as_slice())?;
        recipe.data = self.reading.over(recipe.data);
        recipe.data.source = locations
            .first()
            .cloned()
            .filter(|location| location != "-");
        let prepared =
            tablab_engine::prepare(&reading::load(&locations, &recipe.data)?, &recipe.steps);
        Ok(tablab_engine::export_recipe(&recipe, &prepared, self.to)?)
    }
}
