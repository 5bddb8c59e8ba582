//! Fitting an experiment without a target, and making its report and its model file.

use tablab_format::metric::Metric;
use tablab_format::model::{Encoding, Model};
use tablab_format::note::Note;
use tablab_format::recipe::{Experiment, Recipe, Task};
use tablab_format::report::{Baseline, Candidate, Components, Details, ExperimentReport, Metrics};
use tablab_format::short_sort::ShortSort;
use tablab_learn::base::FoldData;
use tablab_learn::progress::Progress;
use tablab_learn::registry;

use super::clusters;
use super::plan::UnsupervisedPlan;
use crate::control::{Control, ExperimentResult};
use crate::error::EngineError;
use crate::prepare::PreparedTable;
use crate::run::{ModelParts, profile};
use crate::{guards, text};

pub fn run(
    prepared: &PreparedTable,
    recipe: &Recipe,
    experiment: &Experiment,
    control: &Control,
    progress: &Progress,
) -> Result<ExperimentResult, EngineError> {
    let plan = &UnsupervisedPlan::new(prepared, recipe, experiment)?;
    let task = &plan.task;
    let dataset = task.dataset(recipe.split.seed);
    let data = FoldData::new(&dataset, &task.partition.train);
    let mut stages = Vec::new();
    let mut report = empty_report(experiment, plan);
    let mut details = Details::default();
    let fit = control.timed("final fit", &mut stages, || {
        if !experiment.learner.capabilities().finds_clusters {
            return plan.pipelines[0].fit(&data, progress);
        }
        let found = clusters::search(plan, &data, &mut report, progress)?;
        details.clusters = Some(found.clusters);
        Ok(found.fit)
    })?;
    report.params = plan.candidates[report.winner].clone();
    let converged = fit.result.converged;
    let parts = ModelParts {
        prepared,
        recipe,
        task,
        raw_columns: &profile::raw_columns(prepared, task, dataset.seed),
    };
    let model = parts.model_file(&report, fit.store()?);
    details.components = components(&model);
    report.notes.extend(fewer_components(&model));
    report
        .notes
        .extend(guards::result_notes(&report, converged));
    report.notes.extend(guards::model_notes(&model));
    report.notes.sort_short_by_key(Note::rank);
    report.stages = stages;
    report.set_details(&details);
    Ok(ExperimentResult {
        report,
        model_json: model.to_json()?,
    })
}

fn empty_report(experiment: &Experiment, plan: &UnsupervisedPlan) -> ExperimentReport {
    let candidate = |params| Candidate {
        params,
        cv: None,
        failure: None,
    };
    let (task, metric) = match experiment.learner.capabilities().finds_clusters {
        true => (Task::Classification, Metric::LogLoss),
        false => (Task::Regression, Metric::Rmse),
    };
    ExperimentReport {
        name: experiment.name.clone(),
        target: String::new(),
        learner: experiment.learner,
        task,
        metric,
        classes: Vec::new(),
        positive: None,
        threshold: None,
        features: plan.task.features.names.clone(),
        train_rows: plan.task.partition.train.len(),
        test_rows: 0,
        refit_all: false,
        params: Default::default(),
        cv: None,
        test: Metrics::new(),
        train: Metrics::new(),
        baseline: Baseline::default(),
        candidates: plan.candidates.iter().cloned().map(candidate).collect(),
        winner: 0,
        diagnostics: None,
        coefficients: Vec::new(),
        importances: Vec::new(),
        stages: Vec::new(),
        notes: plan.task.notes.clone(),
    }
}

fn components(model: &Model) -> Option<Components> {
    let axes = registry::fitted_estimator(&model.predictor).principal_axes()?;
    let mut names = Vec::new();
    for feature in model.final_features().iter() {
        let label = feature.label();
        match &feature.encoding {
            Encoding::Number { .. } => names.push(Some(label)),
            Encoding::Category { levels, blanks, .. } => {
                names.extend(levels.iter().map(|level| Some(format!("{label}={level}"))));
                names.push((*blanks > 0).then(|| format!("{label}=(missing)")));
            }
        }
    }
    let mut components = Components::default();
    components.variance_shares.clone_from(&axes.variance_shares);
    for (term, name) in names.into_iter().enumerate() {
        let loadings = axes.loadings.iter().map(|own| own[term]).collect();
        components
            .loadings
            .extend(name.map(|name| (name, loadings)));
    }
    Some(components)
}

fn fewer_components(model: &Model) -> Option<Note> {
    let n_kept = model.n_components()?;
    let n_asked = model.params.get("components")?.as_f64()?;
    let message = format!(
        "The features vary in only {}, so that many of the {n_asked} components are kept.",
        text::count(n_kept, "direction")
    );
    (n_asked > n_kept as f64).then(|| Note::info("fewer_components", message))
}
