//! `tablab explain`.

use std::num::NonZeroUsize;

use anyhow::Result;
use tablab_format::explain::ExplanationRequest;

use super::trained::{TrainedArgs, silent_control};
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
}

impl From<ExplanationCommand> for ExplanationRequest {
    fn from(explanation: ExplanationCommand) -> Self {
        match explanation {
            ExplanationCommand::Importance => Self::Importance,
            ExplanationCommand::Dependence { column } => Self::Dependence { column },
            ExplanationCommand::Why { row, class } => Self::Why {
                row: row.get() - 1,
                class,
            },
            ExplanationCommand::Tree { number, depth } => Self::Tree {
                index: number.get() - 1,
                depth,
            },
            ExplanationCommand::BySize => Self::LearningBySize,
            ExplanationCommand::ByRound => Self::LearningByRound,
        }
    }
}

impl Explain {
    pub fn run(self) -> Result<()> {
        let trained = self.trained.load(&self.reading)?;
        let explanation = tablab_engine::explain(
            &trained.prepared,
            &trained.recipe,
            &trained.experiment,
            &trained.scorer,
            &self.explanation.into(),
            &silent_control(),
        )?;
        if self.json {
            return output::print(serde_json::to_string_pretty(&explanation)?);
        }
        log::line(&explanation.basis);
        output::print(explanations::to_text(&explanation.answer))
    }
}
