//! A model file, checked and laid out for prediction.

use tablab_format::model::{Encoding, Feature, Lineage, Model, ModelError, NearRange, RawColumn};
use tablab_format::schema::ColumnType;
use tablab_format::scoring::{InputInfo, ModelInfo};
use tablab_learn::base::FittedEstimator;
use tablab_learn::dataset::FeatureBlock;
use tablab_learn::metrics::Evaluator;
use tablab_learn::pipeline::FittedPipeline;
use tablab_learn::registry;
use tablab_learn::transformers::ordinal::FittedOrdinalEncoder;
use tablab_table::Column;

use crate::columns;
use crate::error::EngineError;
use crate::guards::model_notes;

pub struct Scorer {
    pub(super) model: Model,
    pub(crate) pipeline: FittedPipeline,
    /// Tells which levels training never saw.
    pub(crate) level_encoder: FittedOrdinalEncoder,
    /// The raw columns without which there is no prediction.
    pub(super) required: Vec<String>,
    pub(super) near_ranges: Vec<NearRange>,
}

impl Scorer {
    /// Checks the model fully: a damaged one is an error here, never a panic later.
    pub fn from_json(text: &str) -> Result<Self, EngineError> {
        Ok(Self::of_checked(Model::from_json(text)?))
    }

    pub(crate) fn of_checked(model: Model) -> Self {
        let encodings = encodings(&model);
        Self {
            pipeline: FittedPipeline::load(
                &model.predictor,
                &encodings,
                model.target.classes.len(),
            ),
            level_encoder: FittedOrdinalEncoder::load(&encodings),
            required: model
                .lineage()
                .columns
                .into_iter()
                .map(str::to_owned)
                .collect(),
            near_ranges: model.near_ranges(),
            model,
        }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn info(&self) -> ModelInfo {
        let Model {
            name,
            learner,
            target,
            columns,
            ..
        } = &self.model;
        let input = |RawColumn { spec, profile }: &RawColumn| {
            let profile = profile.as_ref()?;
            let is_mostly_missing = profile.shares.last().is_some_and(|&share| share > 0.5);
            let typical = if is_mostly_missing {
                ""
            } else {
                &profile.typical
            };
            Some(InputInfo {
                name: spec.name.clone(),
                kind: spec.kind,
                levels: profile.levels.clone(),
                typical: typical.to_owned(),
            })
        };
        ModelInfo {
            name: name.clone(),
            target: target.name.clone(),
            learner: *learner,
            task: target.task,
            classes: target.classes.clone(),
            positive: target.positive.map(|class| target.classes[class].clone()),
            threshold: target.threshold,
            inputs: columns.iter().filter_map(input).collect(),
            notes: model_notes(&self.model),
        }
    }

    pub(crate) fn estimator(&self) -> &dyn FittedEstimator {
        registry::fitted_estimator(&self.model.predictor)
    }

    pub(crate) fn encodings(&self) -> Vec<Encoding> {
        encodings(&self.model)
    }

    pub(crate) fn evaluator(&self) -> Evaluator {
        let target = &self.model.target;
        Evaluator {
            n_classes: target.classes.len(),
            positive: target.positive,
            threshold: target.threshold,
        }
    }

    /// The pipeline's input, from the cleaned columns that `find` gives by name.
    pub(crate) fn features<'a>(
        &self,
        find: impl Fn(&str) -> Option<&'a Column>,
    ) -> Result<Vec<FeatureBlock>, ModelError> {
        let are_parts_of_one =
            |a: &Feature, b: &Feature| a.column == b.column && a.part.is_some() && b.part.is_some();
        let mut blocks = Vec::new();
        for of_column in self.model.features.chunk_by(are_parts_of_one) {
            let Feature {
                column: name,
                part,
                encoding,
            } = &of_column[0];
            let kind = match (part, encoding.is_category()) {
                (Some(_), _) => ColumnType::Datetime,
                (None, true) => ColumnType::Category,
                (None, false) => ColumnType::Number,
            };
            let Some(column) = find(name).filter(|column| column.kind() == kind) else {
                let cause = format!("its feature `{name}` is not a {}", kind.name());
                return Err(ModelError::Damaged(cause));
            };
            let parts: Vec<_> = of_column
                .iter()
                .filter_map(|feature| feature.part)
                .collect();
            blocks.extend(columns::features(column, &parts));
        }
        Ok(blocks)
    }

    /// The raw columns that a step needs.
    pub(super) fn step_columns(&self, index: usize) -> Vec<&str> {
        let steps = &self.model.steps;
        Lineage::of(&steps[..index], steps[index].expr.columns()).columns
    }
}

fn encodings(model: &Model) -> Vec<Encoding> {
    let features = model.features.iter();
    features.map(|feature| feature.encoding.clone()).collect()
}
