//! What leaves the page: links, recipes, projects, models and exports.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_format::project::{FileRef, Project, TrainedModel};
use tablab_format::protocol::{
    Call, ExportModel, ExportNotebook, ExportRecipe, ExportTarget, Fingerprint,
    PackProjectWithResults,
};
use tablab_format::recipe::Recipe;
use tablab_forms::answers;
use tablab_handout::link;

use super::action::run_action;
use super::app::{Prompt, PromptField, app};
use super::binding::SignalValue;
use super::project::ProjectState;
use super::{backup, current, test_file};
use crate::browser::engine::{self, WorkerError};
use crate::browser::{self, files, location};

/// Downloads the file that the engine answers with.
pub fn download_answer<C: Call + SignalValue>(name: String, request: C) {
    download_answer_then(name, request, Arc::new(|| {}));
}

/// `done` is called only if the file was written.
fn download_answer_then<C: Call + SignalValue>(
    name: String,
    request: C,
    done: Arc<dyn Fn() + Send + Sync>,
) {
    run_action("Writing the file…", move || {
        let name = name.clone();
        let request = request.clone();
        let done = done.clone();
        async move {
            let (_, blobs) = engine::call_with_files(request).await?;
            files::download(&name, blobs.first());
            done();
            Ok(())
        }
    });
}

/// The recipe, with the fingerprint by which it will know its file again.
pub(super) async fn with_fingerprint(
    mut recipe: Recipe,
    files: Vec<FileRef>,
) -> Result<Recipe, WorkerError> {
    let files = test_file::without(files);
    if !files.is_empty() {
        recipe.data.fingerprint = Some(engine::call(Fingerprint { files }).await?);
    }
    Ok(recipe)
}

pub fn share(state: ProjectState) {
    let Project {
        mut recipe, files, ..
    } = untrack(|| state.project());
    recipe.comments.clear();
    answers::clear(&mut recipe);
    let data = match test_file::without(files.clone()).as_slice() {
        [FileRef { url: Some(url), .. }] => {
            recipe.data.source = Some(url.clone());
            "It names the data's web address."
        }
        _ => "Whoever opens it will be asked for the data file.",
    };
    run_action("Making the link…", move || {
        let recipe = with_fingerprint(recipe.clone(), files.clone());
        async move {
            let link = link::encode(&recipe.await?).map_err(|error| error.to_string())?;
            app().busy.set(None);
            let text = format!(
                "The link holds the recipe and the lesson: no rows, and none of your answers. \
                 {data}"
            );
            let prompt = Prompt {
                title: "Share",
                text,
                confirm: "Copy link",
                alternative: None,
                field: Some(PromptField {
                    label: "Link",
                    value: format!("{}#recipe={link}", location::page_url()),
                }),
            };
            if let Some(link) = app().prompt(prompt).await {
                browser::copy(&link).await.map_err(
                    |_| "The browser would not copy. Select the link and copy it yourself.",
                )?;
            }
            Ok(())
        }
    });
}

pub fn download_recipe(state: ProjectState) {
    let title = untrack(|| state.title());
    let Project { recipe, files, .. } = untrack(|| state.project());
    run_action("Writing the recipe…", move || {
        let name = format!("{title}.recipe.json");
        let recipe = with_fingerprint(recipe.clone(), files.clone());
        async move {
            files::download_text(&name, &recipe.await?.to_json(), "application/json");
            Ok(())
        }
    });
}

/// Downloads the open project.
pub fn download_project() {
    let Some(state) = current::project() else {
        return;
    };
    let title = untrack(|| state.title());
    let project = untrack(|| state.project());
    let id = state.id.get_untracked();
    let link = state
        .link
        .get_untracked()
        .map(|link| browser::to_json(&link));
    let results = state.results.read_untracked().to_json();
    let request = PackProjectWithResults {
        project,
        link,
        results,
    };
    let record = Arc::new(move || backup::record_download(&id));
    download_answer_then(format!("{title}.tablab"), request, record);
}

pub fn download_model(trained: &TrainedModel) {
    let model = trained.model.clone();
    let report = &trained.report;
    let holds_rows = report
        .learner
        .capabilities_with(&report.params)
        .holds_training_rows;
    wasm_bindgen_futures::spawn_local(async move {
        let warning = "This model holds its training rows. Anyone who gets the file can read them.";
        if !holds_rows
            || app()
                .confirm("This model holds your data", warning, "Download anyway")
                .await
        {
            files::download(&model.name, files::blob(&model).as_ref());
        }
    });
}

fn export_name(stem: &str, to: ExportTarget) -> String {
    match to {
        ExportTarget::Onnx => format!("{stem}.onnx"),
        ExportTarget::Sklearn => format!("{stem}_sklearn.py"),
        ExportTarget::Pyspark => format!("{stem}_spark.py"),
    }
}

pub fn export_model(trained: &TrainedModel, to: ExportTarget) {
    download_answer(
        export_name(&trained.report.name, to),
        ExportModel {
            model: trained.model.clone(),
            to,
        },
    );
}

pub fn export_recipe(state: ProjectState, to: ExportTarget) {
    let title = untrack(|| state.title());
    let Project { recipe, files, .. } = match to {
        // Spark reads no web address.
        ExportTarget::Pyspark => untrack(|| state.project()),
        _ => with_data_address(state),
    };
    download_answer(export_name(&title, to), ExportRecipe { files, recipe, to });
}

pub fn export_notebook(state: ProjectState) {
    let title = untrack(|| state.title());
    let Project { recipe, files, .. } = with_data_address(state);
    download_answer(format!("{title}.ipynb"), ExportNotebook { files, recipe });
}

/// A script follows no share link and does not know where its recipe was, so it gets the address
/// that the data really came from.
fn with_data_address(state: ProjectState) -> Project {
    let mut project = untrack(|| state.project());
    if let [FileRef { url: Some(url), .. }] = project.files.as_slice() {
        project.recipe.data.source = Some(url.clone());
    }
    project
}
