//! Figures that show a model and need its rows. They are made on demand, so a run stores none.

mod alone;
mod choice_of_k;
mod cluster_profile;
mod curve;
mod dendrogram;
mod fit;
mod influence;
mod projection;
mod regions;
mod residuals;
mod rows;
mod sweep;

use tablab_format::explain::ExplanationRequest;
use tablab_format::figure::{AnnotatedFigure, ModelFigure};
use tablab_format::note::InputError;
use tablab_format::recipe::{Experiment, Recipe};
use tablab_format::report::ExperimentReport;

pub use self::fit::draw_fit;
use self::rows::UnsupervisedRows;
use crate::control::Control;
use crate::error::EngineError;
use crate::prepare::PreparedTable;
use crate::score::Scorer;
use crate::trained::TrainedExperiment;

type Figures = Result<Vec<AnnotatedFigure>, EngineError>;

/// More dots than this hide each other.
const MAX_DOTS: usize = 2000;

fn only_experiment(recipe: &Recipe) -> Result<&Experiment, InputError> {
    let experiment = recipe.experiments.first();
    experiment.ok_or_else(|| InputError::new("There is no experiment."))
}

/// `report` and `scorer` are what the first experiment of `recipe` gave on this table. The answer
/// is empty if the model has no such figure.
pub fn draw_model(
    prepared: &PreparedTable,
    recipe: &Recipe,
    report: &ExperimentReport,
    scorer: &Scorer,
    wanted: ModelFigure,
    control: &Control,
) -> Result<Vec<AnnotatedFigure>, EngineError> {
    let experiment = only_experiment(recipe)?;
    let trained = || TrainedExperiment::new(prepared, recipe, experiment, scorer);
    let rows = || UnsupervisedRows::new(prepared, recipe, experiment, scorer);
    control.with_progress(|progress| match wanted {
        ModelFigure::Tree { index, depth } => {
            let request = ExplanationRequest::Tree { index, depth };
            let tree = crate::explain(prepared, recipe, experiment, scorer, &request, control)?;
            Ok(vec![
                tablab_charts::explanations::figure(&request, &tree).into(),
            ])
        }
        ModelFigure::Residuals => residuals::figures(&trained()?, report, progress),
        ModelFigure::Sweep => sweep::figures(&trained()?, recipe, report, progress),
        ModelFigure::TermsAlone => alone::table(prepared, &trained()?, experiment, report, control),
        ModelFigure::Biplot => projection::biplot(&rows()?, report),
        ModelFigure::Dendrogram { k } => dendrogram::figure(&rows()?, k, progress),
        ModelFigure::ChoiceOfK => choice_of_k::figures(&rows()?, report, progress),
        ModelFigure::Clusters => cluster_profile::figures(&rows()?, report),
        _ => Ok(Vec::new()),
    })
}
