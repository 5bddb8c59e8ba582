//! `tablab export`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use tablab_format::model::Model;
use tablab_format::protocol::ExportTarget;
use tablab_handout::address;

use crate::documents::{self, Document};
use crate::reading::{self, ReadFlags};
use crate::recipe_file::RecipeFile;
use crate::{download, input, log, output};

/// Write a model as ONNX or a Spark job, or a recipe as a script or a notebook
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tablab export models/species-forest.model.json --to onnx --out \
         forest.onnx"
)]
pub struct Export {
    /// The path or URL of a model, a recipe or a project file
    #[arg(value_name = "MODEL_OR_RECIPE")]
    location: String,
    /// onnx or pyspark for a model; sklearn, notebook or pyspark for a recipe
    #[arg(long, value_name = "KIND", value_parser = reading::named::<Kind>)]
    to: Kind,
    /// The file to write
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// For a recipe: a file or URL to use in place of its `data.source`
    #[arg(long, value_name = "FILE")]
    data: Option<String>,
    /// For a project file: the model to export, in place of the recipe
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
    #[command(flatten)]
    reading: ReadFlags,
}

#[derive(Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Onnx,
    Sklearn,
    Notebook,
    Pyspark,
}

impl Kind {
    /// `None` for a notebook, which the engine exports by a call of its own.
    fn target(self) -> Option<ExportTarget> {
        match self {
            Self::Onnx => Some(ExportTarget::Onnx),
            Self::Sklearn => Some(ExportTarget::Sklearn),
            Self::Pyspark => Some(ExportTarget::Pyspark),
            Self::Notebook => None,
        }
    }
}

impl Export {
    pub fn run(self) -> Result<()> {
        let bytes = match documents::model_or_recipe(&self.location)? {
            Document::Model(model) => self.exported_model(&model)?,
            Document::Recipe(mut file) => match self.project_model(&mut file)? {
                Some(model) => self.exported_model(&model)?,
                None => self.script(*file)?.into_bytes(),
            },
        };
        output::write_file(&self.out, &bytes)
    }

    fn exported_model(&self, model: &Model) -> Result<Vec<u8>> {
        let Some(to) = self.to.target() else {
            bail!("A model exports to `onnx` or `pyspark`. For a notebook, export its recipe.");
        };
        Ok(tablab_engine::export_model(model, to)?)
    }

    /// The model that is asked for, if one is. Only a model can become ONNX.
    fn project_model(&self, file: &mut RecipeFile) -> Result<Option<Model>> {
        let name = self.model.as_deref();
        match file.project.as_mut() {
            Some(project) if name.is_some() || self.to == Kind::Onnx => {
                Ok(Some(Model::from_json(&project.model_json(name)?)?))
            }
            None if name.is_some() => bail!("--model is for a project file. A recipe holds none."),
            _ => Ok(None),
        }
    }

    /// The table is read because it settles the types, the features and the classes.
    fn script(&self, mut file: RecipeFile) -> Result<String> {
        let given = self.data.as_slice();
        file.recipe.data = self.reading.over(file.recipe.data);
        let prepared = file.load_table(given, None)?.prepared;
        let source = match file.project_with_data(given) {
            Some(project) => {
                let path = project.extract_data(&self.out.with_extension("tablab-data"))?;
                let path = path.to_string_lossy().into_owned();
                log::line(format_args!("Wrote the project's data to {path}."));
                Some(path)
            }
            None => file.data_locations(given)?.into_iter().next(),
        };
        let mut recipe = file.recipe;
        let source = source.filter(|location| location != "-");
        recipe.data.source = source.map(|location| self.for_script(location));

        Ok(match self.to.target() {
            Some(to) => tablab_engine::export_recipe(&recipe, &prepared, to)?,
            None => tablab_engine::export_notebook(&recipe, &prepared)?,
        })
    }

    /// A script follows no share link, and escapes no space in an address. A notebook runs in its
    /// own folder.
    fn for_script(&self, location: String) -> String {
        if input::is_url(&location) {
            let direct = address::direct_url(&location).unwrap_or(location);
            return download::resolve(&direct, &direct).unwrap_or(direct);
        }
        let folder = self.out.parent().filter(|_| self.to == Kind::Notebook);
        let path = Path::new(&location);
        let seen_from_folder = match folder.map(|folder| path.strip_prefix(folder)) {
            None => return location,
            Some(Ok(inside)) => inside.to_owned(),
            Some(Err(_)) => std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
        };
        seen_from_folder.to_string_lossy().into_owned()
    }
}
