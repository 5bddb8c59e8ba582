//! The HTML report, as the page's "Download report" writes it.

use std::collections::VecDeque;
use std::path::Path;

use anyhow::Result;
use serde_json::Value;
use tablab_charts::explanations;
use tablab_engine::{PreparedTable, Scorer};
use tablab_format::figure::AnnotatedFigure;
use tablab_format::note::InputError;
use tablab_format::project::TrainingInputs;
use tablab_format::protocol::TableInfo;
use tablab_format::recipe::Recipe;
use tablab_format::report::{ExperimentReport, Report};
use tablab_handout::report::{ReportExtras, ReportInput, contents, to_html_with};

use crate::commands::trained::{saved_scorer, silent_control};
use crate::recipe_file::RecipeTable;

/// The models that a project's student left out, and the charts that she added. `results` is the
/// project's record of them.
pub fn choices(results: Option<&str>) -> ReportExtras {
    let results = results.and_then(|text| serde_json::from_str::<Value>(text).ok());
    let results = results.unwrap_or_default();
    let list = |key: &str| results[key].as_array().into_iter().flatten();
    let figure = |kept: &Value| serde_json::from_str(kept["figure"].as_str()?).ok();
    let names = list("models_left_out").filter_map(Value::as_str);
    let mut extras = ReportExtras::default();
    extras.models_left_out.extend(names.map(str::to_owned));
    extras.charts.extend(list("charts").filter_map(figure));
    extras
}

/// `folder` holds the run's model files.
pub fn html(
    recipe: &Recipe,
    RecipeTable { loaded, prepared }: &RecipeTable,
    report: &Report,
    folder: &Path,
    mut extras: ReportExtras,
) -> Result<String> {
    let table = TableInfo {
        rows_read: prepared.rows_read(),
        rows: prepared.table.rows(),
        columns: tablab_table::summarise(&prepared.table),
        layout: loaded.layout.clone(),
        notes: loaded.notes.clone(),
        steps: prepared.steps.clone(),
    };
    let mut views = Vec::new();
    for view in &recipe.views {
        let drawn = tablab_views::draw_annotated(&prepared.table, view);
        let annotations = drawn.as_ref().map(|own| own.annotations.clone());
        extras
            .view_annotations
            .push(annotations.unwrap_or_default());
        views.push(drawn.map(|own| own.figure));
    }
    let Report {
        experiments,
        failures,
        ..
    } = report;
    for own in experiments {
        if !extras.models_left_out.contains(&own.name) {
            let figures = figures(prepared, recipe, own, &saved_scorer(folder, &own.name)?);
            let named = figures.into_iter().map(|figure| (own.name.clone(), figure));
            extras.explanations.extend(named);
        }
    }
    let input = ReportInput {
        recipe,
        table: &table,
        views: &views,
        experiments,
        failures,
    };
    Ok(to_html_with(&input, &extras))
}

fn figures(
    prepared: &PreparedTable,
    recipe: &Recipe,
    report: &ExperimentReport,
    scorer: &Scorer,
) -> Vec<Result<AnnotatedFigure, InputError>> {
    let mut experiments = recipe.experiments.iter();
    let Some(experiment) = experiments.find(|own| own.name == report.name) else {
        return Vec::new();
    };
    let recipe = &TrainingInputs::of(&[], recipe, experiment).recipe;
    let control = &silent_control();
    let mut figures = Vec::new();
    for wanted in contents::model_figures(report) {
        match tablab_engine::draw_model(prepared, recipe, report, scorer, wanted, control) {
            Ok(drawn) => figures.extend(drawn.into_iter().map(Ok)),
            Err(error) => figures.push(Err(InputError::new(error))),
        }
    }

    let mut questions = VecDeque::from(contents::questions(report));
    while let Some(question) = questions.pop_front() {
        let answer =
            tablab_engine::explain(prepared, recipe, experiment, scorer, &question, control);
        questions.extend(answer.iter().flat_map(contents::follow_ups));
        let figure = answer.map(|own| explanations::figure(&question, &own).into());
        figures.push(figure.map_err(InputError::new));
    }
    figures
}
