//! The HTML report, and the charts that are kept for it.

use leptos::prelude::*;
use tablab_charts::explanations;
use tablab_format::figure::AnnotatedFigure;
use tablab_format::note::InputError;
use tablab_format::project::{Project, TrainedModel};
use tablab_format::protocol::{DrawAnnotated, DrawModel, Explain, Open, TableRef};
use tablab_format::report::Failure;
use tablab_forms::results::{KeptChart, Results};
use tablab_forms::steps;
use tablab_handout::report::{self, ReportExtras, ReportInput, contents};

use super::action::{ActionResult, run_action};
use super::downloads::with_fingerprint;
use super::project::ProjectState;
use crate::browser::{self, engine, files};

pub fn kept_chart(figure: &AnnotatedFigure) -> KeptChart {
    KeptChart {
        title: figure.figure.title.clone(),
        figure: browser::to_json(figure),
    }
}

/// Stale models are left out, since the report's recipe would not reproduce them.
pub fn download_report(state: ProjectState) {
    let title = untrack(|| state.title());
    let project = untrack(|| state.project());
    let results = state.results.get_untracked();
    let failures = untrack(|| state.current_failures());
    run_action("Writing the report…", move || {
        write(
            title.clone(),
            project.clone(),
            results.clone(),
            failures.clone(),
        )
    });
}

async fn write(
    title: String,
    project: Project,
    results: Results,
    mut failures: Vec<Failure>,
) -> ActionResult {
    let table = TableRef::cleaned(&project.files, &project.recipe);
    let recipe = with_fingerprint(project.recipe.clone(), project.files.clone()).await?;
    let mut extras = ReportExtras::default();
    let mut views = Vec::new();
    for view in recipe.views.iter().cloned() {
        let table = table.clone();
        let drawn = engine::call(DrawAnnotated { table, view }).await;
        let annotations = drawn.as_ref().map(|own| own.annotations.clone());
        extras
            .view_annotations
            .push(annotations.unwrap_or_default());
        views.push(drawn.map(|own| own.figure).map_err(InputError::new));
    }

    let read = |kept: &KeptChart| browser::from_json(&kept.figure);
    extras.charts.extend(results.charts.iter().filter_map(read));
    extras.models_left_out = results.models_left_out;
    let actions = recipe.steps.iter().map(|step| &step.action);
    extras.step_words.extend(actions.map(steps::describe));

    let mut experiments = Vec::new();
    for trained in &project.trained {
        let name = trained.report.name.clone();
        if !trained.is_fresh(&project.files, &project.recipe) {
            let message = "Left out, because it was not trained again after the last edit.".into();
            failures.push(Failure { name, message });
            continue;
        }
        experiments.push(trained.report.clone());
        if !extras.models_left_out.contains(&name) {
            let mut figures = draw_model(trained).await;
            figures.extend(explain(trained).await);
            let named = figures.into_iter().map(|own| (name.clone(), own));
            extras.explanations.extend(named);
        }
    }

    let input = ReportInput {
        recipe: &recipe,
        table: &engine::call(Open { table }).await?,
        views: &views,
        experiments: &experiments,
        failures: &failures,
    };
    let html = report::to_html_with(&input, &extras);
    files::download_text(&format!("{title}.report.html"), &html, "text/html");
    Ok(())
}

/// Those of the model's own figures that need its rows or its file.
async fn draw_model(trained: &TrainedModel) -> Vec<Result<AnnotatedFigure, InputError>> {
    let mut figures = Vec::new();
    for figure in contents::model_figures(&trained.report) {
        let trained = trained.clone();
        match engine::call(DrawModel { trained, figure }).await {
            Ok(drawn) => figures.extend(drawn.into_iter().map(Ok)),
            Err(error) => figures.push(Err(InputError::new(error))),
        }
    }
    figures
}

/// Its importances, and how its strongest columns move it.
async fn explain(trained: &TrainedModel) -> Vec<Result<AnnotatedFigure, InputError>> {
    let mut questions = contents::questions(&trained.report);

    let mut figures = Vec::new();
    while let Some(question) = questions.get(figures.len()).cloned() {
        let call = Explain {
            basis: trained.basis.clone(),
            model: trained.model.clone(),
            question: question.clone(),
        };
        let answer = engine::call(call).await.map_err(InputError::new);
        questions.extend(answer.iter().flat_map(contents::follow_ups));
        figures.push(answer.map(|own| explanations::figure(&question, &own).into()));
    }
    figures
}
