//! Opening files, URLs and samples. Nothing is replaced until what replaces it has been read.

use leptos::prelude::*;
use tablab_format::project::FileRef;
use tablab_format::protocol::{
    Describe, Open, ReadProjectLink, ReadProjectResults, TableRef, UnpackProject, WriteCsv,
};
use tablab_format::recipe::{DataOptions, Recipe, Section};
use tablab_format::schema::ColumnType;
use tablab_format::short_sort::ShortSort;
use tablab_forms::sniff::{self, FileKind};
use tablab_handout::address;
use web_sys::Url;

use super::action::{ActionError, ActionResult, run_action};
use super::app::app;
use super::attaching::{attach, check_fingerprint, is_newer_file, offer_to_attach};
use super::fetching::{self, LocatedRecipe, read_recipe};
use super::project::InitialProject;
use super::{current, links, test_file};
use crate::browser::store::ProjectLink;
use crate::browser::{self, disk, engine, fetch, files, location, scheduler};

pub const SAMPLE_FILES: [&str; 4] = [
    "taxi-2019.tsv.gz",
    "taxi-2020.tsv.gz",
    "penguins.csv",
    "diamonds.csv.gz",
];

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
        let located = LocatedRecipe::fetch(&url).await?;
        let data = located.fetch_data().await?;
        // The engine can read while the page lays the project out. Any error shows there.
        let table = TableRef::cleaned(&data, &located.recipe);
        leptos::task::spawn_local(async move { _ = engine::call(Open { table }).await });
        scheduler::next_task().await;
        let section = if run {
            Section::Evaluate
        } else {
            Section::Data
        };
        current::enter(
            InitialProject {
                run_clicked_at,
                section,
                ..InitialProject::untrained(located.recipe, data)
            },
            false,
        );
        Ok(())
    });
}

/// Opens `samples/NAME.recipe.json` as its link does, and so with the work done on it.
pub fn open_sample_lesson(name: &'static str) {
    run_action("Loading the lesson…", move || async move {
        links::open(sample_url(&format!("{name}.recipe.json"))?.href(), false).await
    });
}

/// Opens one of [`SAMPLE_FILES`] as if it had been dropped.
pub fn open_sample_file(name: &'static str) {
    run_action("Loading the sample…", move || async move {
        open_by_kind(vec![fetching::fetch(&sample_url(name)?).await?.file]).await
    });
}

pub fn open_url(text: String) {
    run_action("Fetching the file…", move || {
        let url = fetch::file_url(&address::with_scheme(text.trim()), None);
        async move {
            let url = url.ok_or("A file's address starts with `https://`.")?;
            if links::open_pasted(&url) {
                return Ok(());
            }
            let file = fetching::fetch(&url).await?.file;
            let is_recipe = kind_of(&file).await? == FileKind::Recipe;
            if is_recipe && current::data().is_empty() {
                return links::open(url.href(), false).await;
            }
            open_by_kind(vec![file]).await
        }
    });
}

async fn kind_of(file: &FileRef) -> Result<FileKind, ActionError> {
    Ok(sniff::kind_of(&files::head(file, sniff::HEAD_BYTES).await?))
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

async fn open_by_kind(mut given: Vec<FileRef>) -> ActionResult {
    if given.len() > 1 {
        given.retain(|file| sniff::is_part_file(&file.name));
    }
    given.sort_short_by(|a, b| a.name.cmp(&b.name));
    let mut recipe = None;
    let mut models = Vec::new();
    let mut tables = Vec::new();
    for file in given {
        match kind_of(&file).await? {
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
    disk::copy_if_small(&models).await;
    disk::copy_if_small(&tables).await;
    let state = current::project();
    let is_scoring = state.is_some_and(|state| state.section.get_untracked() == Section::Predict);
    match (recipe, state) {
        (Some(recipe), _) => open_recipe(recipe, tables).await,
        (None, _) if !models.is_empty() || is_scoring => open_for_scoring(models, tables).await,
        (None, _) if tables.is_empty() => Ok(()),
        (None, Some(state)) if state.files.read_untracked().is_empty() => {
            attach(tables, true).await
        }
        (None, Some(state)) if is_newer_file(state, &tables) => offer_to_attach(tables).await,
        (None, _) => open_tables(tables).await,
    }
}

async fn open_project(file: FileRef) -> ActionResult {
    let from = engine::call(ReadProjectLink { file: file.clone() }).await?;
    let from = from.as_deref().and_then(browser::from_json::<ProjectLink>);
    let results = engine::call(ReadProjectResults { file: file.clone() }).await?;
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
    let link = links::link_for_project(&project, from);
    let initial = InitialProject {
        link,
        results,
        ..InitialProject::new(project, section)
    };
    current::enter(initial, false);
    Ok(())
}

/// A recipe that brings no data works on the data that is open. It never takes the place of
/// another, which Undo could not bring back after a reload.
async fn open_recipe(recipe: Recipe, mut data: Vec<FileRef>) -> ActionResult {
    if data.is_empty() {
        data = current::data();
    }
    if data.is_empty() {
        data = LocatedRecipe::local(recipe.clone()).fetch_data().await?;
    }
    let data = test_file::recognise(&recipe, data);
    match current::project() {
        Some(state) if !state.has_recipe() => state.edit(|snapshot| {
            snapshot.recipe = recipe;
            snapshot.files.clone_from(&data);
        }),
        earlier => {
            let link = links::link_for(&recipe, &data);
            let initial = InitialProject::untrained(recipe, data.clone());
            current::enter(InitialProject { link, ..initial }, false);
            if earlier.is_some() {
                let text = "The recipe is open as a new project. Your earlier work is kept under \
                            “Your projects”.";
                app().inform("link", text);
            }
        }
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
                ..InitialProject::untrained(recipe, Vec::new())
            },
            false,
        );
    }
    if let Some(state) = current::settled_project().await {
        state.imported_models.write().extend(models);
        if !tables.is_empty() {
            state.files_to_score.set(tables);
        }
        state.go_to(Section::Predict);
    }
    Ok(())
}

pub(super) fn source_of(data: &[FileRef]) -> Option<String> {
    Some(
        data.iter()
            .map(|file| file.url.as_deref().unwrap_or(&file.name))
            .collect::<Vec<_>>()
            .join(", "),
    )
}

pub(super) async fn open_tables(data: Vec<FileRef>) -> ActionResult {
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
    current::enter(InitialProject::untrained(recipe, data), false);
    Ok(())
}

/// Starts a project on a table that the engine made. It is stored as CSV, which every later
/// release reads, with its categories named so that clusters are not taken for numbers.
pub fn open_computed(name: String, table: TableRef) {
    run_action("Reading…", move || {
        let name = name.clone();
        let table = table.clone();
        async move {
            let info = engine::call(Open {
                table: table.clone(),
            })
            .await?;
            let (_, mut blobs) = engine::call_with_files(WriteCsv { table, sort: None }).await?;
            let data = Vec::from_iter(
                blobs
                    .pop()
                    .map(|blob| files::register(&format!("{name}.csv"), blob)),
            );
            let categories = info
                .columns
                .into_iter()
                .filter(|column| column.kind == ColumnType::Category);
            let mut recipe = Recipe {
                title: Some(name),
                ..Recipe::default()
            };
            recipe.data.source = source_of(&data);
            recipe.data.types = categories
                .map(|column| (column.name, column.kind))
                .collect();
            current::enter(InitialProject::untrained(recipe, data), false);
            let text = "The table is open as a new project. Your earlier work is kept under \
                        “Your projects”.";
            app().inform("link", text);
            Ok(())
        }
    });
}
