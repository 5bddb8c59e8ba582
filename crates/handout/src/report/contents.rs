//! What the report shows of a model, beyond what its `ExperimentReport` holds. The page and the
//! command both ask the engine for these, so that their reports are the same.

use tablab_format::explain::{Explanation, ExplanationRequest, ExplanationResult};
use tablab_format::figure::ModelFigure;
use tablab_format::report::ExperimentReport;

/// More levels than this do not fit a printed page.
const TREE_DEPTH: usize = 3;
const DEPENDENCE_COLUMNS: usize = 2;

pub fn model_figures(report: &ExperimentReport) -> Vec<ModelFigure> {
    let capabilities = report.learner.capabilities();
    let details = report.details();
    let tree = ModelFigure::Tree {
        index: 0,
        depth: TREE_DEPTH,
    };
    let k = report.classes.len();
    let has_linkage = report.learner.param("linkage").is_some();
    let figures = [
        (capabilities.has_trees, tree),
        (
            details.inference.is_some() && k <= 2,
            ModelFigure::Residuals,
        ),
        (details.components.is_some(), ModelFigure::Biplot),
        (has_linkage, ModelFigure::Dendrogram { k }),
        (capabilities.finds_clusters, ModelFigure::Clusters),
    ];
    let wanted = figures.into_iter().filter(|(is_wanted, _)| *is_wanted);
    wanted.map(|(_, figure)| figure).collect()
}

/// The explanations to start with. Each answer may add [`follow_ups`].
pub fn questions(report: &ExperimentReport) -> Vec<ExplanationRequest> {
    Vec::from_iter(
        report
            .has_target()
            .then_some(ExplanationRequest::Importance),
    )
}

/// After the importances, how the strongest columns move the model.
pub fn follow_ups(explanation: &Explanation) -> Vec<ExplanationRequest> {
    let ExplanationResult::Importance { columns, .. } = &explanation.answer else {
        return Vec::new();
    };
    let strongest = columns.iter().take(DEPENDENCE_COLUMNS);
    let names = strongest.map(|own| own.column.clone());
    Vec::from_iter(names.map(|column| ExplanationRequest::Dependence { column }))
}
