//! A trained model with the experiment and the table that it came from.

use std::fs;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use tablab_engine::{Control, PreparedTable, Scorer};
use tablab_format::recipe::{Experiment, Recipe};
use tablab_format::suggest;

use crate::documents;
use crate::reading::ReadFlags;

#[derive(clap::Args)]
pub struct TrainedArgs {
    /// The recipe or project file that the model came from, by path or URL; `tablab train
    /// --save-recipe` writes a recipe
    recipe: String,
    /// The model's path or URL, or its name in the project file
    model: String,
    /// A file, folder or URL to use in place of the recipe's `data.source`; may be repeated
    #[arg(long, value_name = "FILE", global = true)]
    data: Vec<String>,
    /// The file of test rows that `tablab run --test` was given
    #[arg(long, value_name = "FILE", global = true)]
    test: Option<String>,
}

pub struct Trained {
    pub prepared: PreparedTable,
    pub recipe: Recipe,
    pub experiment: Experiment,
    pub scorer: Scorer,
}

impl TrainedArgs {
    /// Finds the experiment by the model's name, and reads and cleans the recipe's table.
    pub fn load(&self, flags: &ReadFlags) -> Result<Trained> {
        let mut file = documents::recipe(&self.recipe)?;
        let scorer = match file.project.as_mut() {
            Some(project) if project.is_meant_by(&self.model) => {
                project.ensure_fresh(&self.model)?;
                Scorer::from_json(&project.model_json(Some(&self.model))?)?
            }
            _ => documents::model(&self.model)?,
        };
        let experiment = find_experiment(&file.recipe, &scorer.model().name)?.clone();
        file.recipe.data = flags.over(file.recipe.data);
        let prepared = file.load_table(&self.data, self.test.as_deref())?.prepared;
        let recipe = file.recipe;
        Ok(Trained {
            prepared,
            recipe,
            experiment,
            scorer,
        })
    }
}

fn find_experiment<'a>(recipe: &'a Recipe, name: &str) -> Result<&'a Experiment> {
    let found = recipe.experiments.iter().find(|own| own.name == name);
    found.with_context(|| {
        let hint = suggest::hint(name, recipe.experiments.iter().map(|own| own.name.as_str()));
        format!("The recipe has no experiment named `{name}`, as the model is. {hint}")
    })
}

/// Reports no progress, and is never cancelled.
pub fn silent_control() -> Control<'static> {
    static NEVER: AtomicBool = AtomicBool::new(false);
    Control {
        cancel: &NEVER,
        clock: &|| 0.0,
        on_event: &|_| {},
    }
}

/// A model that a run has written to its folder.
pub fn saved_scorer(folder: &Path, name: &str) -> Result<Scorer> {
    let model = fs::read_to_string(folder.join(format!("{name}.model.json")))?;
    Ok(Scorer::from_json(&model)?)
}
