//! `tablab explain`.

use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use tablab_engine::Control;
use tablab_format::explain::ExplanationRequest;
use tablab_format::suggest;

use crate::reading::{self, Reading};
use crate::{answers, input, output, say};

/// Ask what a trained model has learned, and why it gave a row its prediction
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tablab explain taxi.recipe.json models/tip-boosting.model.json why 12"
)]
pub struct Explain {
    /// The recipe that the model came from, by path or URL; `tablab train --save-recipe` writes one
    recipe: String,
    /// The model's path or URL
    model: String,
    #[command(subcommand)]
    asked: Asked,
    /// A file, folder or URL to use in place of the recipe's `data.source`; may be repeated
    #[arg(long, value_name = "FILE", global = true)]
    data: Vec<String>,
    /// Print the answer as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Subcommand)]
enum Asked {
    /// How much worse the model does when each column is shuffled
    Importance,
    /// The mean prediction at each value of one column
    Dependence { column: String },
    /// Each column's share in one row's prediction, as SHAP values
    Why {
        /// A row of the cleaned table, counted from 1
        row: NonZeroUsize,
        /// The class to speak of [default: the positive one, or else the predicted one]
        #[arg(long, allow_hyphen_values = true)]
        class: Option<String>,
    },
    /// One tree's questions
    Tree {
        /// Which tree, counted from 1
        #[arg(default_value = "1")]
        number: NonZeroUsize,
        /// How many questions deep to go, up to 10
        #[arg(long, value_name = "N", default_value_t = 3)]
        depth: usize,
    },
    /// Training and held-out scores by the number of training rows
    BySize,
    /// Training and held-out scores by boosting round
    ByRound,
}

impl From<Asked> for ExplanationRequest {
    fn from(asked: Asked) -> Self {
        match asked {
            Asked::Importance => Self::Importance,
            Asked::Dependence { column } => Self::Dependence { column },
            Asked::Why { row, class } => Self::Why {
                row: row.get() - 1,
                class,
            },
            Asked::Tree { number, depth } => Self::Tree {
                index: number.get() - 1,
                depth,
            },
            Asked::BySize => Self::LearningBySize,
            Asked::ByRound => Self::LearningByRound,
        }
    }
}

impl Explain {
    pub fn run(self) -> Result<()> {
        let recipe = input::recipe(&self.recipe)?;
        let scorer = input::model(&self.model)?;
        let name = &scorer.model().name;
        let experiment = recipe
            .experiments
            .iter()
            .find(|own| own.name == *name)
            .with_context(|| {
                let hint =
                    suggest::hint(name, recipe.experiments.iter().map(|own| own.name.as_str()));
                format!("The recipe has no experiment named `{name}`, as the model is. {hint}")
            })?;
        let places = input::data_of(&self.recipe, &recipe, &self.data)?;
        let loaded = reading::load(&places, &self.reading.over(recipe.data.clone()))?;
        let prepared = tablab_engine::prepare(&loaded, &recipe.steps);
        let control = Control {
            cancel: &AtomicBool::new(false),
            clock: &|| 0.0,
            on_event: &|_| {},
        };
        let explanation = tablab_engine::explain(
            &prepared,
            &recipe,
            experiment,
            &scorer,
            &self.asked.into(),
            &control,
        )?;
        if self.json {
            return output::print(serde_json::to_string_pretty(&explanation)?);
        }
        say::line(&explanation.basis);
        output::print(answers::in_words(&explanation.answer))
    }
}
