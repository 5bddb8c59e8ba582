//! Filling missing values with a mean, a median or the most frequent value, for every experiment.
//!
//! Those are learned from rows, so they belong in each experiment's `preprocess`. Until there is an
//! experiment, the choice waits in a step that is switched off, where it is saved and undone.

use tablab_format::recipe::{Action, Experiment, Recipe, Step};

const KEY: &str = "impute";
const WAITING_NAME: &str = "(missing values)";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Imputation {
    Median,
    Mean,
    MostFrequent,
}

impl Imputation {
    pub const ALL: [Self; 3] = [Self::Median, Self::Mean, Self::MostFrequent];

    pub fn words(self) -> &'static str {
        match self {
            Self::Median => "median",
            Self::Mean => "mean",
            Self::MostFrequent => "most frequent value",
        }
    }

    fn key(self) -> &'static str {
        match self {
            Self::MostFrequent => "most_frequent",
            other => other.words(),
        }
    }

    fn waiting_step(self) -> Step {
        let action = Action::Derive {
            name: WAITING_NAME.to_owned(),
            sql: format!("'{}'", self.key()),
        };
        Step { action, off: true }
    }

    fn of(experiment: &Experiment) -> Option<Self> {
        let value = experiment.preprocess(KEY)?;
        Self::ALL.into_iter().find(|own| value == own.key())
    }
}

fn waiting_in(step: &Step) -> Option<Imputation> {
    let mut all = Imputation::ALL.into_iter();
    all.find(|own| own.waiting_step() == *step)
}

/// Whether the step only holds the choice, and is not to be shown as a step.
pub fn is_waiting(step: &Step) -> bool {
    waiting_in(step).is_some()
}

/// The one that all the experiments share, or that waits for them.
pub fn common(recipe: &Recipe) -> Option<Imputation> {
    let Some(first) = recipe.experiments.first() else {
        return recipe.steps.iter().find_map(waiting_in);
    };
    let is_shared = |own: &Imputation| {
        let mut all = recipe.experiments.iter();
        all.all(|other| Imputation::of(other) == Some(*own))
    };
    Imputation::of(first).filter(is_shared)
}

pub fn set(recipe: &mut Recipe, imputation: Option<Imputation>) {
    recipe.steps.retain(|step| !is_waiting(step));
    if recipe.experiments.is_empty() {
        recipe
            .steps
            .extend(imputation.map(Imputation::waiting_step));
    }
    for experiment in &mut recipe.experiments {
        experiment.set_preprocess(KEY, imputation.map(|own| own.key().into()));
    }
}

/// Makes a change to the experiments, and gives the common choice to those that then exist.
pub fn keep_through(recipe: &mut Recipe, change: impl FnOnce(&mut Recipe)) {
    let before = common(recipe);
    change(recipe);
    if before.is_some() {
        set(recipe, before);
    }
}
