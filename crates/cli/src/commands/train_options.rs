//! The flags of `tablab train` for preprocessing, inference and clustering.

use serde_json::Value;
use tablab_format::learner::Learner;
use tablab_format::recipe::Experiment;
use tablab_format::recipe::options::{Criterion, Direction, Selection};
use tablab_format::recipe::preprocess::Interactions;

use super::train::param;
use crate::reading::named;

#[derive(clap::Args)]
#[command(next_help_heading = "Preprocessing and inference")]
pub struct OptionFlags {
    /// A key of `preprocess`, such as degree=2 or log_target=true; several values are swept; may be
    /// repeated
    #[arg(long, value_name = "KEY=V1,V2", value_parser = param)]
    preprocess: Vec<(String, Value)>,
    /// Add the product of two columns; may be repeated; for every pair, give --preprocess
    /// interactions=all
    #[arg(long, num_args = 2, value_names = ["COLUMN", "COLUMN"])]
    interaction: Vec<String>,
    /// Fit a linear model with no penalty, and print standard errors, p-values and intervals
    #[arg(long)]
    inference: bool,
    /// A category's reference level; may be repeated [default: its first in natural order]
    #[arg(long, value_name = "COLUMN=LEVEL", value_parser = reference, requires = "inference")]
    reference: Vec<(String, String)>,
    /// Stepwise selection: forward or backward
    #[arg(long, value_name = "DIRECTION", value_parser = named::<Direction>, requires = "inference")]
    selection: Option<Direction>,
    /// What stepwise selection lowers: aic, bic or cv [default: aic]
    #[arg(long, value_parser = named::<Criterion>, requires = "selection")]
    criterion: Option<Criterion>,
    /// A column of known labels, to compare clusters with
    #[arg(long, value_name = "COLUMN")]
    compare_with: Option<String>,
}

fn reference(text: &str) -> Result<(String, String), &'static str> {
    let (column, level) = text
        .split_once('=')
        .ok_or("Write the column, `=` and the level, as in `student=No`.")?;
    Ok((column.to_owned(), level.to_owned()))
}

impl OptionFlags {
    /// Whether one of the default learners can take these flags.
    pub fn suit(&self, learner: Learner) -> bool {
        !self.inference || learner.capabilities().has_inference
    }

    pub fn apply(&self, experiment: &mut Experiment) {
        for (key, value) in &self.preprocess {
            experiment.set_preprocess(key, Some(value.clone()));
        }
        let (pairs, _) = self.interaction.as_chunks();
        if !pairs.is_empty() {
            experiment.set_interactions(Some(&Interactions::Pairs(pairs.to_vec())));
        }
        if self.inference {
            experiment.request_inference();
        }
        for (column, level) in &self.reference {
            experiment.set_reference_level(column, Some(level));
        }
        let criterion = self.criterion.unwrap_or_default();
        experiment.set_selection(self.selection.map(|own| Selection::new(own, criterion)));
        experiment.set_compare_with(self.compare_with.as_deref());
    }
}
