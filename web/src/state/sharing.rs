//! Every way out: links, recipes, projects, reports, models and exports.

use leptos::prelude::*;
use tablab_format::learner::Learner;
use tablab_format::note::InputError;
use tablab_format::project::{FileRef, Project, TrainedModel};
use tablab_format::protocol::{
    Call, Draw, ExportModel, ExportRecipe, ExportTarget, Fingerprint, Open, PackProject, TableRef,
};
use tablab_format::recipe::Recipe;
use tablab_handout::link;
use tablab_handout::report::{self, Analysis};

use super::opening::attempt;
use super::{Bench, Prompt, Value, app};
use crate::browser::engine::{self, Trouble};
use crate::browser::{self, address, files};

/// Downloads the file that the engine answers with.
pub fn download_answer<C: Call + Value>(name: String, call: C) {
    attempt("Writing the file…", move || {
        let name = name.clone();
        let call = call.clone();
        async move {
            files::download(&name, engine::ask_with_files(call).await?.1.first());
            Ok(())
        }
    });
}

/// The recipe, with the fingerprint by which it will know its file again.
async fn portable(mut recipe: Recipe, files: Vec<FileRef>) -> Result<Recipe, Trouble> {
    if !files.is_empty() {
        recipe.data.fingerprint = Some(engine::ask(Fingerprint { files }).await?);
    }
    Ok(recipe)
}

pub fn share(bench: Bench) {
    let Project {
        mut recipe, files, ..
    } = untrack(|| bench.project());
    recipe.comments.clear();
    recipe
        .lesson
        .values_mut()
        .flat_map(|part| &mut part.questions)
        .for_each(|prompt| prompt.answer.clear());
    let data = match files.as_slice() {
        [FileRef { url: Some(url), .. }] => {
            recipe.data.source = Some(url.clone());
            "It names the data's web address."
        }
        _ => "Whoever opens it will be asked for the data file.",
    };
    attempt("Making the link…", move || {
        let recipe = portable(recipe.clone(), files.clone());
        async move {
            let link = link::encode(&recipe.await?).map_err(|error| error.to_string())?;
            app().busy.set(None);
            let text = format!(
                "The link holds the recipe and the lesson: no rows, and none of your answers. {data}"
            );
            let field = Some(("Link", format!("{}#recipe={link}", address::page())));
            if let Some(link) = app()
                .prompt(Prompt {
                    title: "Share",
                    text,
                    confirm: "Copy link",
                    field,
                })
                .await
            {
                browser::copy(&link).await.map_err(
                    |_| "The browser would not copy. Select the link and copy it yourself.",
                )?;
            }
            Ok(())
        }
    });
}

pub fn download_recipe(bench: Bench) {
    let (title, Project { recipe, files, .. }) = untrack(|| (bench.title(), bench.project()));
    attempt("Writing the recipe…", move || {
        let name = format!("{title}.recipe.json");
        let recipe = portable(recipe.clone(), files.clone());
        async move {
            files::download_text(&name, &recipe.await?.to_json(), "application/json");
            Ok(())
        }
    });
}

pub fn download_project(bench: Bench) {
    untrack(|| {
        download_answer(
            format!("{}.tablab", bench.title()),
            PackProject {
                project: bench.project(),
            },
        )
    });
}

/// Stale models are left out, since the report's recipe would not reproduce them.
pub fn download_report(bench: Bench) {
    let (title, Project { recipe, files, .. }) = untrack(|| (bench.title(), bench.project()));
    let (fresh, stale): (Vec<_>, Vec<_>) = untrack(|| {
        bench
            .results()
            .into_iter()
            .partition(|one| bench.is_fresh(one))
    });
    let experiments: Vec<_> = fresh.iter().map(|trained| trained.report.clone()).collect();
    let mut failures = bench.failures.get_untracked();
    failures.extend(stale.iter().map(|trained| tablab_format::report::Failure {
        name: trained.report.name.clone(),
        message: "Left out, because it was not trained again after the last edit.".to_owned(),
    }));
    attempt("Writing the report…", move || {
        let name = format!("{title}.report.html");
        let table = TableRef::cleaned(&files, &recipe);
        let recipe = portable(recipe.clone(), files.clone());
        let experiments = experiments.clone();
        let failures = failures.clone();
        async move {
            let recipe = recipe.await?;
            let mut views = Vec::new();
            for view in recipe.views.iter().cloned() {
                views.push(
                    engine::ask(Draw {
                        table: table.clone(),
                        view,
                    })
                    .await
                    .map_err(InputError::new),
                );
            }
            let table = engine::ask(Open { table }).await?;
            let analysis = Analysis {
                recipe: &recipe,
                table: &table,
                views: &views,
                experiments: &experiments,
                failures: &failures,
            };
            files::download_text(&name, &report::to_html(&analysis), "text/html");
            Ok(())
        }
    });
}

pub fn download_model(trained: &TrainedModel) {
    let model = trained.model.clone();
    let holds_rows = trained.report.learner == Learner::Knn;
    wasm_bindgen_futures::spawn_local(async move {
        let warning = "A nearest-neighbours model holds its training rows. Anyone who gets the file can read them.";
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

pub fn export_recipe(bench: Bench, to: ExportTarget) {
    let (title, Project { recipe, files, .. }) = untrack(|| (bench.title(), bench.project()));
    download_answer(export_name(&title, to), ExportRecipe { files, recipe, to });
}
