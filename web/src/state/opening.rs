//! Opening files, URLs, samples and links. Nothing is replaced until what replaces it has been
//! read.

use leptos::prelude::*;
use tablab_format::project::{FileRef, Project};
use tablab_format::protocol::{Describe, Fingerprint, Open, TableRef, UnpackProject};
use tablab_format::recipe::{DataOptions, Recipe, Section};
use tablab_forms::sniff::{self, FileKind};
use tablab_handout::link;
use web_sys::Url;

use super::action::{ActionError, ActionResult, run_action};
use super::app::{Notice, app};
use super::current;
use super::project::{InitialProject, ProjectState};
use crate::browser::{self, engine, files, location, scheduler};

pub const SAMPLE_FILES: [&str; 4] = [
    "taxi-2019.tsv.gz",
    "taxi-2020.tsv.gz",
    "penguins.csv",
    "diamonds.csv.gz",
];

async fn fetch(url: &Url) -> Result<FileRef, ActionError> {
    files::fetch(url).await.map_err(ActionError::retryable)
}

/// Asks before an address that the user did not type is fetched from another site.
async fn may_fetch(url: &Url) -> bool {
    let text = format!(
        "This asks for `{}`. That site will see your network address, but none of your data.",
        url.href()
    );
    !location::is_cross_origin(url)
        || app()
            .confirm("Fetch from another site?", text, "Fetch it")
            .await
}

async fn read_recipe(file: &FileRef) -> Result<Recipe, ActionError> {
    if file.size > link::UNPACKED_LIMIT as u64 {
        return Err(format!(
            "`{}` is past the limit of {} bytes for a recipe.",
            file.name,
            link::UNPACKED_LIMIT
        )
        .into());
    }
    let bytes = files::head(file, link::UNPACKED_LIMIT).await?;
    Ok(Recipe::from_json(&String::from_utf8_lossy(&bytes))
        .map_err(|error| format!("`{}`: {error}", file.name))?)
}

/// The file that a recipe names, if it is on the web and the user agrees. `base` is the recipe's
/// own address.
async fn fetch_data(recipe: &Recipe, base: Option<&Url>) -> Result<Vec<FileRef>, ActionError> {
    let source = recipe.data.source.as_deref();
    let Some(url) =
        source.and_then(|source| location::resolve(source, base.map(Url::href).as_deref()))
    else {
        return Ok(Vec::new());
    };
    let is_allowed =
        base.is_some_and(|base| base.origin() == url.origin()) || may_fetch(&url).await;
    Ok(if is_allowed {
        vec![fetch(&url).await?]
    } else {
        Vec::new()
    })
}

fn new_project(recipe: Recipe, data: Vec<FileRef>) -> InitialProject {
    InitialProject::new(Project::new(recipe, data, Vec::new()), Section::Data)
}

/// Opens the recipe even if its data cannot be had, so that the user can bring the file another
/// way.
async fn enter_linked(recipe: Recipe, base: Option<&Url>) -> ActionResult {
    let data = fetch_data(&recipe, base).await;
    let files = data.as_ref().ok().cloned().unwrap_or_default();
    current::enter(new_project(recipe, files), true);
    check_fingerprint(data?).await
}

/// `#recipe=…`
pub fn open_link(text: String) {
    run_action("Opening the link…", move || {
        let recipe = link::decode(&text);
        async move { enter_linked(recipe.map_err(|error| error.to_string())?, None).await }
    });
}

/// `?recipe=URL`
pub fn open_hosted_recipe(recipe_url: String) {
    run_action("Opening the recipe…", move || {
        let url = location::resolve(&recipe_url, Some(&location::page_url()));
        async move {
            let url = url.ok_or("The `recipe` in this link is not a web address.")?;
            if may_fetch(&url).await {
                enter_linked(read_recipe(&fetch(&url).await?).await?, Some(&url)).await
            } else {
                Ok(())
            }
        }
    });
}

fn sample_url(name: &str) -> Result<Url, ActionError> {
    Ok(
        location::resolve(&format!("samples/{name}"), Some(&location::page_url()))
            .ok_or("The samples need a web server.")?,
    )
}

/// Opens `samples/NAME.recipe.json`, and runs it if asked.
pub fn open_sample(name: &'static str, run: bool) {
    run_action("Loading the sample…", move || async move {
        let run_clicked_at = run.then(browser::now);
        let url = sample_url(&format!("{name}.recipe.json"))?;
        let recipe = read_recipe(&fetch(&url).await?).await?;
        let data = fetch_data(&recipe, Some(&url)).await?;
        let section = if run {
            Section::Evaluate
        } else {
            Section::Data
        };
        current::enter(
            InitialProject {
                run_clicked_at,
                section,
                ..new_project(recipe, data)
            },
            false,
        );
        Ok(())
    });
}

/// Opens one of [`SAMPLE_FILES`] as if it had been dropped.
pub fn open_sample_file(name: &'static str) {
    run_action("Loading the sample…", move || async move {
        open_by_kind(vec![fetch(&sample_url(name)?).await?]).await
    });
}

pub fn open_url(text: String) {
    run_action("Fetching the file…", move || {
        let url = location::resolve(text.trim(), None);
        async move {
            let url = url.ok_or("A file's address starts with `https://`.")?;
            open_by_kind(vec![fetch(&url).await?]).await
        }
    });
}

pub fn open_pasted(text: &str) {
    if let Some(blob) = files::text_blob(text, "text/plain") {
        open_files(vec![files::register("Pasted table.txt", blob)]);
    }
}

/// Files from a picker or a drop: tables, a recipe, models or a project, told apart by their
/// content.
pub fn open_files(files: Vec<FileRef>) {
    run_action("Reading…", move || open_by_kind(files.clone()));
}

/// Other data for the open recipe.
pub fn replace_data(files: Vec<FileRef>) {
    run_action("Reading…", move || attach(files.clone(), false));
}

async fn open_by_kind(mut given: Vec<FileRef>) -> ActionResult {
    if given.len() > 1 {
        given.retain(|file| sniff::is_part_file(&file.name));
    }
    given.sort_by(|a, b| a.name.cmp(&b.name));
    let mut recipe = None;
    let mut models = Vec::new();
    let mut tables = Vec::new();
    for file in given {
        match sniff::kind_of(&files::head(&file, sniff::HEAD_BYTES).await?) {
            FileKind::Project => return open_project(file).await,
            FileKind::Recipe => recipe = Some(read_recipe(&file).await?),
            FileKind::Model => {
                let model = file.clone();
                engine::call(Describe { model }).await?;
                models.push(file);
            }
            FileKind::Table => tables.push(file),
        }
    }
    let state = current::project();
    let is_scoring = state.is_some_and(|state| state.section.get_untracked() == Section::Predict);
    match (recipe, state) {
        (Some(recipe), _) => open_recipe(recipe, tables).await,
        (None, _) if !models.is_empty() || is_scoring => open_for_scoring(models, tables).await,
        (None, _) if tables.is_empty() => Ok(()),
        (None, Some(state)) if state.files.read_untracked().is_empty() => {
            attach(tables, true).await
        }
        (None, _) => open_tables(tables).await,
    }
}

async fn open_project(file: FileRef) -> ActionResult {
    let (project, blobs) = engine::call_with_files(UnpackProject { file }).await?;
    project
        .contents()
        .zip(blobs)
        .for_each(|(file, blob)| files::register_as(file, blob));
    let section = if project.trained.is_empty() {
        Section::Data
    } else {
        Section::Evaluate
    };
    current::enter(InitialProject::new(project, section), false);
    Ok(())
}

/// A recipe that brings no data works on the data that is open.
async fn open_recipe(recipe: Recipe, mut data: Vec<FileRef>) -> ActionResult {
    if data.is_empty() {
        data = current::project()
            .map(|state| state.files.get_untracked())
            .unwrap_or_default();
    }
    if data.is_empty() {
        data = fetch_data(&recipe, None).await?;
    }
    match current::project() {
        Some(state) => state.edit(|snapshot| {
            snapshot.recipe = recipe;
            snapshot.files.clone_from(&data);
        }),
        None => current::enter(new_project(recipe, data.clone()), false),
    }
    check_fingerprint(data).await
}

async fn open_for_scoring(models: Vec<FileRef>, tables: Vec<FileRef>) -> ActionResult {
    if current::project().is_none() {
        let recipe = Recipe {
            title: Some("Scoring".to_owned()),
            ..Recipe::default()
        };
        current::enter(
            InitialProject {
                section: Section::Predict,
                is_saved: true,
                ..new_project(recipe, Vec::new())
            },
            false,
        );
    }
    if let Some(state) = current_project().await {
        state.imported_models.write().extend(models);
        if !tables.is_empty() {
            state.files_to_score.set(tables);
        }
        state.go_to(Section::Predict);
    }
    Ok(())
}

/// The open project, once the page has caught up with [`current::enter`].
async fn current_project() -> Option<ProjectState> {
    scheduler::next_task().await;
    current::project()
}

fn source_of(data: &[FileRef]) -> Option<String> {
    Some(
        data.iter()
            .map(|file| file.url.as_deref().unwrap_or(&file.name))
            .collect::<Vec<_>>()
            .join(", "),
    )
}

async fn open_tables(data: Vec<FileRef>) -> ActionResult {
    let title = data.first().map(|file| files::stem(&file.name).to_owned());
    let recipe = Recipe {
        title,
        data: DataOptions {
            source: source_of(&data),
            ..Default::default()
        },
        ..Recipe::default()
    };
    engine::call(Open {
        table: TableRef::cleaned(&data, &recipe),
    })
    .await?;
    current::enter(new_project(recipe, data), false);
    Ok(())
}

/// Gives the open recipe its data. `is_original` is for the file that the recipe was made with.
async fn attach(data: Vec<FileRef>, is_original: bool) -> ActionResult {
    let Some(state) = current::project().filter(|_| !data.is_empty()) else {
        return Ok(());
    };
    engine::call(Open {
        table: TableRef::cleaned(&data, &state.recipe.get()).raw(),
    })
    .await?;
    let Some(state) = current::project() else {
        return Ok(());
    };
    state.edit(|snapshot| {
        snapshot.recipe.data.source = source_of(&data);
        snapshot.recipe.data.fingerprint.take_if(|_| !is_original);
        snapshot.files.clone_from(&data);
    });
    check_fingerprint(data).await
}

async fn check_fingerprint(files: Vec<FileRef>) -> ActionResult {
    app().dismiss("fingerprint");
    let expected = current_project()
        .await
        .and_then(|state| state.recipe.with(|recipe| recipe.data.fingerprint.clone()));
    let Some(expected) = expected else {
        return Ok(());
    };
    let Some(name) = files.first().map(|file| file.name.clone()) else {
        return Ok(());
    };
    if engine::call(Fingerprint { files }).await? != expected {
        let text = format!(
            "`{name}` differs from the file that this recipe was made with, so the results may \
             differ too."
        );
        app().post(Notice {
            topic: "fingerprint",
            text,
            is_error: true,
            action: None,
        });
    }
    Ok(())
}
