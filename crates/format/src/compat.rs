//! The names that version 0.1 gave to items that have since been renamed. Each module re-exports
//! its own.
//!
//! An enum is re-exported rather than aliased, since `use Alias::Variant` does not compile. The
//! compiler does not warn of a deprecated re-export.
#![allow(deprecated)]

pub(crate) mod explain {
    #[deprecated(note = "renamed to `ExplanationRequest`")]
    pub use crate::explain::ExplanationRequest as Question;
    #[deprecated(note = "renamed to `ExplanationResult`")]
    pub use crate::explain::ExplanationResult as Answer;
    #[deprecated(note = "renamed to `ShapValues`")]
    pub type Why = crate::explain::ShapValues;
    #[deprecated(note = "renamed to `DependenceGrid`")]
    pub use crate::explain::DependenceGrid as Grid;
    #[deprecated(note = "renamed to `PartialDependence`")]
    pub type Dependence = crate::explain::PartialDependence;
    #[deprecated(note = "renamed to `PermutationImportance`")]
    pub type Importance = crate::explain::PermutationImportance;
}

pub(crate) mod figure {
    #[deprecated(note = "renamed to `BarSeries`")]
    pub type Heights = crate::figure::BarSeries;
    #[deprecated(note = "renamed to `BoxStats`")]
    pub type Spread = crate::figure::BoxStats;
    #[deprecated(note = "renamed to `AxisScale`")]
    pub use crate::figure::AxisScale as Scale;
}

pub(crate) mod learner {
    #[deprecated(note = "renamed to `ParamDefault`")]
    pub use crate::learner::ParamDefault as Preset;
}

pub(crate) mod model {
    #[deprecated(note = "renamed to `Likelihood`")]
    pub use crate::model::Likelihood as Evidence;
    #[deprecated(note = "renamed to `BoostedTrees`")]
    pub type Ensemble = crate::model::BoostedTrees;
    #[deprecated(note = "renamed to `ResolvedStep`")]
    pub type Step = crate::model::ResolvedStep;
    #[deprecated(note = "renamed to `ModelTarget`")]
    pub type Target = crate::model::ModelTarget;
}

pub(crate) mod note {
    #[deprecated(note = "renamed to `InputError`")]
    pub type Problem = crate::note::InputError;
    #[deprecated(note = "renamed to `Severity`")]
    pub use crate::note::Severity as Level;
}

pub(crate) mod project {
    #[deprecated(note = "renamed to `TrainingInputs`")]
    pub type Basis = crate::project::TrainingInputs;
    #[deprecated(note = "renamed to `TrainedModel`")]
    pub type Trained = crate::project::TrainedModel;
}

pub(crate) mod protocol {
    #[deprecated(note = "renamed to `RequestError`")]
    pub use crate::protocol::RequestError as Fault;
    #[deprecated(note = "renamed to `TableInfo`")]
    pub type Opened = crate::protocol::TableInfo;
    #[deprecated(note = "renamed to `CellWindow`")]
    pub type Cells = crate::protocol::CellWindow;
    #[deprecated(note = "renamed to `RunSummary`")]
    pub type Ran = crate::protocol::RunSummary;
    #[deprecated(note = "renamed to `ScoredFile`")]
    pub type Scored = crate::protocol::ScoredFile;
    #[deprecated(note = "renamed to `JobEvent`")]
    pub use crate::protocol::JobEvent as Event;
}

pub(crate) mod recipe {
    #[deprecated(note = "renamed to `SplitOptions`")]
    pub type Split = crate::recipe::SplitOptions;
    #[deprecated(note = "renamed to `LessonQuestion`")]
    pub type Prompt = crate::recipe::LessonQuestion;
    #[deprecated(note = "renamed to `RandomSearch`")]
    pub type Search = crate::recipe::RandomSearch;
}

pub(crate) mod report {
    #[deprecated(note = "renamed to `RowCounts`")]
    pub type Rows = crate::report::RowCounts;
    #[deprecated(note = "renamed to `StageTime`")]
    pub type Stage = crate::report::StageTime;
}

pub(crate) mod scoring {
    #[deprecated(note = "renamed to `Evaluation`")]
    pub type Judged = crate::scoring::Evaluation;
    #[deprecated(note = "renamed to `ModelEvaluation`")]
    pub type Quality = crate::scoring::ModelEvaluation;
}

impl crate::model::Encoding {
    #[deprecated(note = "renamed to `n_missing`")]
    pub fn blanks(&self) -> u32 {
        self.n_missing()
    }
}

impl crate::model::Predictor {
    /// Empty for a model without trees.
    #[deprecated(note = "use `tablab_learn::base::FittedEstimator::trees`")]
    pub fn trees(&self) -> &[crate::model::Tree] {
        match self {
            Self::Forest(trees) => trees,
            Self::Boosting(boosted) => &boosted.trees,
            _ => &[],
        }
    }
}
