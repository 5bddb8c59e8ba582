//! A trained model with the experiment and the table that it came from.

use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use tablab_engine::{Control, PreparedTable, Scorer};
use tablab_format::recipe::{Experiment, Recipe};
use tablab_format::suggest;

use crate::input;
use crate::reading::{self, ReadFlags};

#[derive(clap::Args)]
pub struct TrainedArgs {
    /// The recipe that the model came from, by path or URL; `tablab train --save-recipe` writes one
    recipe: String,
    /// The model's path or URL
    model: String,
    /// A file, folder or URL to use in place of the recipe's `data.source`; may be repeated
    #[arg(long, value_name = "FILE", global = true)]
    data: Vec<String>,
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
        let recipe = input::recipe(&self.recipe)?;
        let scorer = input::model(&self.model)?;
        let experiment = find_experiment(&recipe, &scorer.model().name)?.clone();
        let locations = input::data_of(&self.recipe, &recipe, &self.data)?;
        let loaded = reading::load(&locations, &flags.over(recipe.data.clone()))?;
        Ok(Trained {
            prepared: tablab_engine::prepare(&loaded, &recipe.steps),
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
