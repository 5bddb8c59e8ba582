//! A trained model, together with the rows that it was trained and tested on.

use tablab_format::metric::Metric;
use tablab_format::model::{Model, ResolvedStep};
use tablab_format::note::InputError;
use tablab_format::recipe::{Experiment, Recipe, SplitOptions};
use tablab_learn::base::FoldData;
use tablab_learn::dataset::{Dataset, FeatureBlock, Predictions, RowKeys, Target};
use tablab_learn::model_selection::Partition;
use tablab_learn::pipeline::{Pipeline, StoredPipeline, fit_encodings};
use tablab_learn::progress::Progress;
use tablab_learn::random::{Purpose, Random};
use tablab_table::Table;

use crate::error::{EngineError, bail};
use crate::plan::{ExperimentPlan, LearningTask, check_split, options};
use crate::prepare::PreparedTable;
use crate::score::Scorer;
use crate::{derived, text};

pub const OUT_OF_DATE: &str =
    "The table or the experiment has changed since this model was trained. Train it again.";

pub struct TrainedExperiment<'a> {
    pub table: &'a Table,
    pub scorer: &'a Scorer,
    pub task: LearningTask,
    pub metric: Metric,
    /// The metric by which the threshold was chosen, if it was.
    pub threshold_metric: Option<Metric>,
    pub seed: u64,
    /// The steps that training added after the recipe's.
    derived_steps: &'a [ResolvedStep],
}

pub struct RowSample {
    pub rows: Vec<u32>,
    /// Such as "a sample of 200 of the 5,000 test rows".
    pub description: String,
}

impl<'a> TrainedExperiment<'a> {
    pub fn new(
        prepared: &'a PreparedTable,
        recipe: &Recipe,
        experiment: &Experiment,
        scorer: &'a Scorer,
    ) -> Result<Self, InputError> {
        prepared.check()?;
        check_split(&prepared.table, recipe)?;
        let task = LearningTask::new(prepared, recipe, experiment)?;
        let plan = ExperimentPlan::new(&task, recipe, experiment)?;
        let target = &scorer.model().target;
        if task.target_spec.name != target.name || task.target_spec.classes != target.classes {
            bail!("{OUT_OF_DATE}");
        }
        let steps = &scorer.model().steps;
        let mut trained = Self {
            table: &prepared.table,
            scorer,
            task,
            metric: plan.metric,
            threshold_metric: plan.threshold_metric,
            seed: recipe.split.seed,
            derived_steps: steps.get(prepared.resolved.len()..).unwrap_or_default(),
        };
        trained.restore_group_split(&recipe.split)?;
        Ok(trained)
    }

    /// Version 0.1 split groups with no heed to the classes. A model's own means and counts tell
    /// whether it was trained that way, so that its training rows are never taken for test rows.
    fn restore_group_split(&mut self, split: &SplitOptions) -> Result<(), InputError> {
        let target_spec = &self.task.target_spec;
        let RowKeys::Groups(keys) = &self.task.keys else {
            return Ok(());
        };
        let is_later = split.keys().has_given_test_rows() || self.scorer.model().refit_all;
        if target_spec.classes.is_empty() || is_later {
            return Ok(());
        }
        let dataset = Dataset::new(self.features(self.table)?, Target::None, self.seed);
        let was_trained_on = |rows: &[u32]| {
            fit_encodings(&FoldData::new(&dataset, rows))
                .is_ok_and(|encodings| encodings == self.scorer.encodings())
        };
        let former = Partition::by_group_alone(&target_spec.rows, &target_spec.target, keys, split);
        if !was_trained_on(&self.task.partition.train) && was_trained_on(&former.train) {
            self.task.partition = former;
        }
        Ok(())
    }

    /// The cleaned table, or some rows of it, with the columns that the model derives from it.
    pub fn derive(&self, table: &Table) -> Result<Table, InputError> {
        derived::apply(table, self.derived_steps).map_err(|_| InputError::new(OUT_OF_DATE))
    }

    /// The input of the model's pipeline, from the cleaned table or some rows of it.
    pub fn features(&self, table: &Table) -> Result<Vec<FeatureBlock>, InputError> {
        let table = self.derive(table)?;
        let find = |name: &str| table.columns().get(table.find(name)?);
        self.scorer
            .features(find)
            .map_err(|_| InputError::new(OUT_OF_DATE))
    }

    /// With another fit of the same candidate, if there is one, in place of the model.
    pub fn with_scorer(self, scorer: Option<&'a Scorer>) -> Self {
        let scorer = scorer.unwrap_or(self.scorer);
        Self { scorer, ..self }
    }

    /// Every row of the cleaned table.
    pub fn dataset(&self) -> Result<Dataset, InputError> {
        Ok(Dataset {
            features: self.features(self.table)?,
            target: self.task.target_spec.target.clone(),
            keys: self.task.keys.clone(),
            seed: self.seed,
        })
    }

    /// A copy of some rows.
    pub fn dataset_of(&self, rows: &[u32]) -> Result<Dataset, InputError> {
        Ok(Dataset {
            features: self.features(&self.table.take(rows))?,
            target: self.task.target_spec.target.take(rows),
            keys: self.task.keys.take(rows),
            seed: self.seed,
        })
    }

    /// The model's predictions for the first `n_rows` rows of `features`.
    pub fn predict(
        &self,
        features: &[FeatureBlock],
        n_rows: usize,
        progress: &Progress,
    ) -> Result<Predictions, EngineError> {
        let pipeline = &self.scorer.pipeline;
        let rows = Vec::from_iter(0..n_rows as u32);
        Ok(pipeline.predict(&pipeline.transform(features), &rows, progress)?)
    }

    /// The winning candidate, to fit again. Its parameters come from a file, so they are checked.
    pub fn unfitted_pipeline(&self) -> Result<Pipeline, InputError> {
        let model = self.scorer.model();
        for param in model.learner.params() {
            if let Some(value) = model.params.get(param.name) {
                param.check(value).map_err(InputError::new)?;
            }
        }
        if !model.learner.suits(model.target.task) {
            bail!("This model's learner does not suit its task. Train it again.");
        }
        options::check_stored(&model.params)?;
        let source = |feature| model.source_column(feature).to_owned();
        let columns: Vec<String> = model.features.iter().map(source).collect();
        Ok(Pipeline::for_columns(
            model.learner,
            &model.params,
            &columns,
        ))
    }

    /// How many of this model's predictions take as long as `typical` of a typical model's.
    pub fn prediction_budget(&self, typical: usize) -> usize {
        (typical as f64 / self.scorer.estimator().prediction_cost()) as usize
    }

    pub fn has_unseen_rows(&self) -> bool {
        !self.task.partition.test.is_empty() && !self.scorer.model().refit_all
    }

    /// The test rows, or where the model has seen them all, the training rows.
    pub fn evaluation_sample(&self, max_rows: usize) -> RowSample {
        if self.has_unseen_rows() {
            return self.sample(&self.task.partition.test, max_rows, "test row");
        }
        let mut sample = self.training_sample(max_rows);
        sample.description += ", as the model has no test rows that it has not seen";
        sample
    }

    pub fn training_sample(&self, max_rows: usize) -> RowSample {
        self.sample(&self.task.partition.train, max_rows, "training row")
    }

    pub fn sample(&self, all: &[u32], max_rows: usize, noun: &str) -> RowSample {
        let rows = Random::new(self.seed, Purpose::Sample).sample(all, max_rows);
        let mut description = format!("the {}", text::count(all.len(), noun));
        if rows.len() < all.len() {
            description = format!("a sample of {} of {description}", text::grouped(rows.len()));
        }
        RowSample { rows, description }
    }
}

/// The model with another fit of its pipeline, on `n_rows` rows.
pub fn with_fit(model: &Model, stored: StoredPipeline, n_rows: usize) -> Model {
    let mut model = model.clone();
    model.train_rows = n_rows;
    model.predictor = stored.predictor;
    for (feature, encoding) in model.features.iter_mut().zip(stored.encodings) {
        feature.encoding = encoding;
    }
    model
}
