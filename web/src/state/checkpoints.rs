//! The models that a running automatic ensemble has reached, which "Stop" keeps.

use tablab_format::project::TrainedModel;

use crate::browser::files;

/// It lasts for one run.
#[derive(Default)]
pub struct Checkpoints {
    /// When the run began, in milliseconds.
    pub started_at: f64,
    /// The automatic experiments that have yet to finish, each with its latest model, if any.
    pub running: Vec<(String, Option<TrainedModel>)>,
    /// The run was stopped to keep them.
    pub are_wanted: bool,
}

impl Checkpoints {
    /// Replaces the experiment's earlier one.
    pub fn add(&mut self, trained: TrainedModel) {
        let name = trained.report.name.clone();
        self.remove(&name);
        self.running.push((name, Some(trained)));
    }

    pub fn remove(&mut self, name: &str) {
        for (_, trained) in self.running.extract_if(.., |(own, _)| own == name) {
            trained.iter().for_each(|own| files::release(&own.model));
        }
    }

    /// Ends the run, and gives the models to keep.
    pub fn finish(&mut self) -> Vec<TrainedModel> {
        let reached = self.running.drain(..).filter_map(|(_, trained)| trained);
        let mut reached = Vec::from_iter(reached);
        if !self.are_wanted {
            reached.drain(..).for_each(|own| files::release(&own.model));
        }
        reached
    }
}
