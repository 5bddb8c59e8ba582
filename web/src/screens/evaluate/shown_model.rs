//! The model on show, and the way to change its experiment.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_format::project::TrainedModel;
use tablab_format::recipe::{Experiment, Recipe};

use crate::state::{Binding, ProjectState, training};

#[derive(Clone, Copy)]
pub struct ShownModel {
    pub state: ProjectState,
    pub trained: StoredValue<Arc<TrainedModel>>,
    /// The name of the model that its leaderboard shows, if it is on one.
    pub chosen: Option<Binding<Option<String>>>,
}

impl ShownModel {
    pub fn get(self) -> Arc<TrainedModel> {
        self.trained.get_value()
    }

    pub fn retrain(self, change: &dyn Fn(&mut Experiment)) {
        let name = &self.get().report.name;
        self.edit_and_train(&|recipe| {
            let experiments = recipe.experiments.iter_mut();
            experiments.filter(|own| own.name == *name).for_each(change);
        });
    }

    /// It stays on show, even if it is no longer the best.
    pub fn edit_and_train(self, change: &dyn Fn(&mut Recipe)) {
        let name = self.get().report.name.clone();
        self.state.recipe.update(change);
        if let Some(chosen) = self.chosen {
            chosen.set(Some(name));
        }
        training::run_changed(self.state);
    }
}
