//! The messages between the page and the engine's worker. Every request says all that its answer
//! depends on, so a restarted worker needs no catching up. Files travel beside a message as browser
//! blobs, named by their `FileRef`.
//!
//! Messages cross as JavaScript values, by `serde-wasm-bindgen`. A stored document or a part of one
//! (a recipe, a report, a project) is carried inside them as its JSON text: see `json_text`. So is
//! whatever holds notes, since the fix in a note is part of a recipe.

mod answers;
mod json_text;
mod table_ref;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub use self::answers::*;
pub use self::table_ref::{Sort, TablePart, TableRef};
pub use crate::compat::protocol::*;
use crate::explain::{Explanation, ExplanationRequest, TellingWords};
use crate::figure::{AnnotatedFigure, Figure, ModelFigure};
use crate::held_out::{HeldOutChart, HeldOutFigure, HeldOutRef};
use crate::note::InputError;
use crate::project::{FileRef, Project, TrainedModel, TrainingInputs};
use crate::recipe::{DataOptions, Experiment, Recipe, Task, View};
use crate::report::{BootstrapEstimate, ClassCurves, Plan};
use crate::scoring::{FullPrediction, ModelInfo, Prediction};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ExportTarget {
    Onnx,
    Sklearn,
    Pyspark,
}

/// A request, tied to the type of its answer.
pub trait Call: Into<Request> {
    type Answer: Serialize + DeserializeOwned;

    /// `None` if it is the response to another kind of request.
    fn answer(_response: Response) -> Option<Self::Answer> {
        None
    }
}

macro_rules! requests {
    ($(
        $(#[$doc:meta])*
        $name:ident { $($(#[$field_form:meta])* $field:ident: $kind:ty),* $(,)? }
            -> $(#[$answer_form:meta])* $answer:ty;
    )*) => {
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
        pub enum Request {
            $($name(Box<$name>)),*
        }

        /// The answer to the [`Request`] of the same name.
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant, reason = "one is made for each request")]
        pub enum Response {
            $($name($(#[$answer_form])* $answer)),*
        }

        $(
            $(#[$doc])*
            #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
            pub struct $name {
                $($(#[$field_form])* pub $field: $kind),*
            }
            impl From<$name> for Request {
                fn from(call: $name) -> Self {
                    Self::$name(Box::new(call))
                }
            }
            impl Call for $name {
                type Answer = $answer;

                fn answer(response: Response) -> Option<$answer> {
                    match response {
                        Response::$name(answer) => Some(answer),
                        _ => None,
                    }
                }
            }
        )*
    };
}

requests! {
    Open { table: TableRef } -> TableInfo;

    /// `rows` and `columns` are each a start and an end.
    Peek {
        table: TableRef,
        sort: Option<Sort>,
        rows: (usize, usize),
        columns: (usize, usize),
    } -> CellWindow;

    /// The first lines of the table's first file, from line 1, even if no table can be read.
    FirstLines { table: TableRef } -> Vec<RawLine>;

    /// Answers with a CSV file.
    WriteCsv { table: TableRef, sort: Option<Sort> } -> ();

    /// Runs the view's query on the table first.
    Draw {
        table: TableRef,
        #[serde(with = "json_text")]
        view: View,
    } -> Figure;

    Fingerprint { files: Vec<FileRef> } -> String;

    Suggest {
        table: TableRef,
        target: String,
        task: Option<Task>,
    } -> #[serde(with = "json_text")] Vec<Experiment>;

    PlanAll {
        files: Vec<FileRef>,
        #[serde(with = "json_text")]
        recipe: Recipe,
    } -> #[serde(with = "json_text")] Vec<Result<Plan, InputError>>;

    /// Sends [`JobEvent`]s as it goes.
    Run {
        files: Vec<FileRef>,
        #[serde(with = "json_text")]
        recipe: Recipe,
    } -> RunSummary;

    Explain {
        #[serde(with = "json_text")]
        basis: TrainingInputs,
        model: FileRef,
        question: ExplanationRequest,
    } -> Explanation;

    /// Refits the folds, and answers with a file for [`TableRef::computed`], worst rows first.
    PredictHeldOut {
        #[serde(with = "json_text")]
        basis: TrainingInputs,
        model: FileRef,
    } -> ();

    /// `row` counts the cleaned table's rows from 0.
    ExplainHeldOutRow {
        #[serde(with = "json_text")]
        basis: TrainingInputs,
        model: FileRef,
        row: usize,
    } -> Explanation;

    DrawHeldOut { predictions: HeldOutRef, chart: HeldOutChart } -> HeldOutFigure;

    /// Answers with the rows behind one of a chart's marks, in words and as a computed table.
    SelectHeldOut {
        predictions: HeldOutRef,
        chart: HeldOutChart,
        series: usize,
        index: usize,
    } -> String;

    CountByThreshold { predictions: HeldOutRef } -> #[serde(with = "json_text")] ClassCurves;

    /// As [`PackLinkedProject`], with the page's record of its runs and kept charts.
    PackProjectWithResults {
        #[serde(with = "json_text")]
        project: Project,
        link: Option<String>,
        results: Option<String>,
    } -> ();

    /// What [`PackProjectWithResults`] was given.
    ReadProjectResults { file: FileRef } -> Option<String>;

    Describe { model: FileRef } -> #[serde(with = "json_text")] ModelInfo;

    ScoreCase { model: FileRef, case: Map<String, Value> } -> Prediction;

    /// Answers with the scored file too.
    ScoreFile {
        models: Vec<FileRef>,
        files: Vec<FileRef>,
        #[serde(with = "json_text")]
        options: DataOptions,
        apply_filters: bool,
        parquet: bool,
    } -> ScoredFile;

    /// Answers with the exported file.
    ExportModel { model: FileRef, to: ExportTarget } -> ();

    ExportRecipe {
        files: Vec<FileRef>,
        #[serde(with = "json_text")]
        recipe: Recipe,
        to: ExportTarget,
    } -> ();

    /// Answers with a project file.
    PackProject {
        #[serde(with = "json_text")]
        project: Project,
    } -> ();

    /// Answers with the project's contents too, in their order.
    UnpackProject { file: FileRef } -> #[serde(with = "json_text")] Project;

    /// Answers with a Jupyter notebook.
    ExportNotebook {
        files: Vec<FileRef>,
        #[serde(with = "json_text")]
        recipe: Recipe,
    } -> ();

    /// As [`PackProject`], with the page's record of the link that the project came from.
    PackLinkedProject {
        #[serde(with = "json_text")]
        project: Project,
        link: Option<String>,
    } -> ();

    /// What [`PackLinkedProject`] was given.
    ReadProjectLink { file: FileRef } -> Option<String>;
    /// The bootstrap of a column's mean.
    BootstrapMean {
        table: TableRef,
        column: String,
        resamples: u32,
        #[serde(with = "json_text")]
        seed: u64,
    } -> #[serde(with = "json_text")] BootstrapEstimate;
    /// As [`WriteCsv`], with each row's place in the unsorted table in front.
    WriteNumberedCsv { table: TableRef, sort: Option<Sort> } -> ();
    /// As [`ScoreCase`], with any intervals and components.
    ScoreCaseInFull { model: FileRef, case: Map<String, Value> } -> FullPrediction;
    /// Fits the experiment on its one or two features, and draws it `extend` times their range
    /// past each end.
    DrawFit {
        #[serde(with = "json_text")]
        basis: TrainingInputs,
        extend: f64,
    } -> Vec<AnnotatedFigure>;
    DrawModel {
        #[serde(with = "json_text")]
        trained: TrainedModel,
        figure: ModelFigure,
    } -> Vec<AnnotatedFigure>;
    /// As [`WriteCsv`], for a part of the table.
    WriteCsvPart { table: TableRef, part: TablePart } -> ();
    /// Answers with a part of the scored file, as CSV.
    WriteScoredPart { scoring: ScoreFile, part: TablePart } -> ();
    /// As [`Draw`], with any intervals.
    DrawAnnotated {
        table: TableRef,
        #[serde(with = "json_text")]
        view: View,
    } -> AnnotatedFigure;
    /// Answers with the rows behind one mark of the view, as a file for [`TableRef::computed`].
    RowsOfMark {
        table: TableRef,
        #[serde(with = "json_text")]
        view: View,
        series: usize,
        index: usize,
    } -> ();
    /// Each other column's mutual information with the target of the recipe's first experiment.
    MutualInformation {
        files: Vec<FileRef>,
        #[serde(with = "json_text")]
        recipe: Recipe,
    } -> Vec<(String, f64)>;
    /// As [`Run`]. An experiment with an `effort` also finishes at each lower one, on its way.
    RunWithCheckpoints { run: Run } -> RunSummary;
    /// For each text column. `row` counts the cleaned table's rows from 0.
    ExplainWords {
        #[serde(with = "json_text")]
        basis: TrainingInputs,
        model: FileRef,
        row: Option<usize>,
    } -> Vec<TellingWords>;
}

impl Request {
    /// The files that must travel with it.
    pub fn files(&self) -> Vec<&FileRef> {
        match self {
            Self::Open(call) => call.table.files.iter().collect(),
            Self::Peek(call) => call.table.files.iter().collect(),
            Self::FirstLines(call) => call.table.files.iter().collect(),
            Self::WriteCsv(call) => call.table.files.iter().collect(),
            Self::WriteNumberedCsv(call) => call.table.files.iter().collect(),
            Self::WriteCsvPart(call) => call.table.files.iter().collect(),
            Self::WriteScoredPart(call) => {
                let ScoreFile { models, files, .. } = &call.scoring;
                models.iter().chain(files).collect()
            }
            Self::DrawAnnotated(call) => call.table.files.iter().collect(),
            Self::RowsOfMark(call) => call.table.files.iter().collect(),
            Self::MutualInformation(call) => call.files.iter().collect(),
            Self::Draw(call) => call.table.files.iter().collect(),
            Self::Suggest(call) => call.table.files.iter().collect(),
            Self::BootstrapMean(call) => call.table.files.iter().collect(),
            Self::Fingerprint(call) => call.files.iter().collect(),
            Self::PlanAll(call) => call.files.iter().collect(),
            Self::Run(call) => call.files.iter().collect(),
            Self::RunWithCheckpoints(call) => call.run.files.iter().collect(),
            Self::ExplainWords(call) => call.basis.files.iter().chain([&call.model]).collect(),
            Self::ExportRecipe(call) => call.files.iter().collect(),
            Self::ExportNotebook(call) => call.files.iter().collect(),
            Self::Explain(call) => call.basis.files.iter().chain([&call.model]).collect(),
            Self::PredictHeldOut(call) => call.basis.files.iter().chain([&call.model]).collect(),
            Self::ExplainHeldOutRow(call) => call.basis.files.iter().chain([&call.model]).collect(),
            Self::DrawHeldOut(call) => call.predictions.table.files.iter().collect(),
            Self::SelectHeldOut(call) => call.predictions.table.files.iter().collect(),
            Self::CountByThreshold(call) => call.predictions.table.files.iter().collect(),
            Self::PackProjectWithResults(call) => call.project.contents().collect(),
            Self::ReadProjectResults(call) => vec![&call.file],
            Self::DrawFit(call) => call.basis.files.iter().collect(),
            Self::DrawModel(call) => {
                let TrainedModel { basis, model, .. } = &call.trained;
                basis.files.iter().chain([model]).collect()
            }
            Self::Describe(call) => vec![&call.model],
            Self::ScoreCase(call) => vec![&call.model],
            Self::ScoreCaseInFull(call) => vec![&call.model],
            Self::ExportModel(call) => vec![&call.model],
            Self::ScoreFile(call) => call.models.iter().chain(&call.files).collect(),
            Self::PackProject(call) => call.project.contents().collect(),
            Self::PackLinkedProject(call) => call.project.contents().collect(),
            Self::UnpackProject(call) => vec![&call.file],
            Self::ReadProjectLink(call) => vec![&call.file],
        }
    }

    /// Whether it is long work, which reports progress and can be cancelled.
    pub fn is_job(&self) -> bool {
        matches!(
            self,
            Self::Run(_)
                | Self::RunWithCheckpoints(_)
                | Self::ExplainWords(_)
                | Self::Explain(_)
                | Self::ExplainHeldOutRow(_)
                | Self::PredictHeldOut(_)
                | Self::BootstrapMean(_)
                | Self::DrawFit(_)
                | Self::DrawModel(_)
        )
    }
}
