//! Putting a model file together.

use tablab_format::model::{self, Feature, Model, ModelTarget, RawColumn};
use tablab_format::recipe::Recipe;
use tablab_format::report::ExperimentReport;
use tablab_learn::pipeline::StoredPipeline;

use crate::plan::LearningTask;
use crate::prepare::PreparedTable;

/// What the models of one task have in common.
pub struct ModelParts<'a> {
    pub prepared: &'a PreparedTable,
    pub recipe: &'a Recipe,
    pub task: &'a LearningTask,
    pub raw_columns: &'a [RawColumn],
}

impl ModelParts<'_> {
    pub fn model_file(&self, report: &ExperimentReport, pipeline: StoredPipeline) -> Model {
        let feature = |((index, part), encoding): ((usize, _), _)| Feature {
            column: self.task.derived.table.names()[index].clone(),
            part,
            encoding,
        };
        let inputs = self.task.features.inputs();
        let added_rows = if report.refit_all {
            report.test_rows
        } else {
            0
        };
        // Two clusters have no positive one, but a model of two classes must name one.
        let second = (report.classes.len() == 2).then_some(1);
        let mut model = Model {
            format: model::FORMAT.to_owned(),
            version: model::VERSION,
            name: report.name.clone(),
            learner: report.learner,
            params: report.winning_params(),
            target: ModelTarget {
                name: report.target.clone(),
                task: report.task,
                classes: report.classes.clone(),
                positive: self.task.target_spec.positive.or(second),
                threshold: report.threshold,
            },
            train_rows: report.train_rows + added_rows,
            refit_all: report.refit_all,
            columns: self.raw_columns.to_vec(),
            missing: self.recipe.data.missing.clone(),
            steps: [&self.prepared.resolved[..], &self.task.derived.steps].concat(),
            features: inputs.zip(pipeline.encodings).map(feature).collect(),
            predictor: pipeline.predictor,
        };
        model.version = model.lowest_version();
        model
    }
}
