//! `tablab explain`.

use std::num::NonZeroUsize;

use anyhow::Result;
use tablab_format::explain::ExplanationRequest;

use super::trained::{Trained, TrainedArgs, silent_control};
use crate::reading::ReadFlags;
use crate::{explanations, log, output};

/// Show what a trained model has learned, and why it gave a row its prediction
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tablab explain taxi.recipe.json models/tip-boosting.model.json why 12"
)]
pub struct Explain {
    #[command(flatten)]
    trained: TrainedArgs,
    #[command(subcommand)]
    explanation: ExplanationCommand,
    /// Print the explanation as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(flatten)]
    reading: ReadFlags,
}

#[derive(clap::Subcommand)]
enum ExplanationCommand {
    /// Permutation importance: how much worse the model does when each column is shuffled
    Importance,
    /// Partial dependence: the mean prediction at each value of one column
    Dependence { column: String },
    /// Each column's share in one row's prediction, as SHAP values
    Why {
        /// A row of the cleaned table, counted from 1
        row: NonZeroUsize,
        /// The class to explain [default: the positive one, or else the predicted one]
        #[arg(long, allow_hyphen_values = true)]
        class: Option<String>,
    },
    /// One tree's splits
    Tree {
        /// Which tree, counted from 1
        #[arg(default_value = "1")]
        number: NonZeroUsize,
        /// How many splits deep to go, up to 10
        #[arg(long, value_name = "N", default_value_t = 3)]
        depth: usize,
    },
    /// Training and held-out scores by the number of training rows
    BySize,
    /// Training and held-out scores by boosting round
    ByRound,
    /// Each class's most telling words, and their effects in one row's text
    Words {
        /// A row of the cleaned table, counted from 1 [default: a test row]
        row: Option<NonZeroUsize>,
    },
}

impl Explain {
    pub fn run(self) -> Result<()> {
        let trained = self.trained.load(&self.reading)?;
        let request = match self.explanation {
            ExplanationCommand::Importance => ExplanationRequest::Importance,
            ExplanationCommand::Dependence { column } => ExplanationRequest::Dependence { column },
            ExplanationCommand::Why { row, class } => ExplanationRequest::Why {
                row: row.get() - 1,
                class,
            },
            ExplanationCommand::Tree { number, depth } => ExplanationRequest::Tree {
                index: number.get() - 1,
                depth,
            },
            ExplanationCommand::BySize => ExplanationRequest::LearningBySize,
            ExplanationCommand::ByRound => ExplanationRequest::LearningByRound,
            ExplanationCommand::Words { row } => return print_words(&trained, row, self.json),
        };
        let explanation = tablab_engine::explain(
            &trained.prepared,
            &trained.recipe,
            &trained.experiment,
            &trained.scorer,
            &request,
            &silent_control(),
        )?;
        if self.json {
            return output::print(serde_json::to_string_pretty(&explanation)?);
        }
        log::line(&explanation.basis);
        output::print(explanations::to_text(&explanation.answer))
    }
}

fn print_words(trained: &Trained, row: Option<NonZeroUsize>, as_json: bool) -> Result<()> {
    let columns = tablab_engine::explain_words(
        &trained.prepared,
        &trained.recipe,
        &trained.experiment,
        &trained.scorer,
        row.map(|row| row.get() - 1),
        &silent_control(),
    )?;
    if as_json {
        return output::print(serde_json::to_string_pretty(&columns)?);
    }
    for words in &columns {
        log::line(&words.basis);
        output::print(explanations::words(words))?;
    }
    Ok(())
}
