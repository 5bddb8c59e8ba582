//! Every way in: files, addresses, samples and links. Nothing is replaced until what replaces it has been read.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_format::project::{FileRef, Project};
use tablab_format::protocol::{Describe, Fingerprint, Open, TableRef, UnpackProject};
use tablab_format::recipe::{DataOptions, Recipe, Section};
use tablab_forms::sniff::{self, FileKind};
use tablab_handout::link;
use web_sys::Url;

use super::{Bench, Notice, Seed, app, routing};
use crate::browser::engine::{self, Trouble};
use crate::browser::{self, address, files};

pub const SAMPLE_FILES: [&str; 4] = [
    "taxi-2019.tsv.gz",
    "taxi-2020.tsv.gz",
    "penguins.csv",
    "diamonds.csv.gz",
];

pub struct Setback {
    text: String,
    may_pass: bool,
}

impl<T: Into<String>> From<T> for Setback {
    fn from(text: T) -> Self {
        Self {
            text: text.into(),
            may_pass: false,
        }
    }
}

impl From<Trouble> for Setback {
    fn from(trouble: Trouble) -> Self {
        Self {
            text: trouble.to_string(),
            may_pass: trouble.may_pass(),
        }
    }
}

pub type Outcome = Result<(), Setback>;

/// Does work that the user waits for, and shows what goes wrong, with a way to try again where that may help.
pub fn attempt<F: Future<Output = Outcome> + 'static>(
    label: &'static str,
    work: impl Fn() -> F + Send + Sync + 'static,
) {
    attempt_boxed(label, Arc::new(move || Box::pin(work())));
}

type Work = Arc<dyn Fn() -> std::pin::Pin<Box<dyn Future<Output = Outcome>>> + Send + Sync>;

fn attempt_boxed(label: &'static str, work: Work) {
    app().dismiss("attempt");
    app().busy.set(Some(label.to_owned()));
    let working = untrack(|| work());
    wasm_bindgen_futures::spawn_local(async move {
        let outcome = working.await;
        app()
            .busy
            .update(|busy| _ = busy.take_if(|shown| shown == label));
        if let Err(Setback { text, may_pass }) = outcome {
            let again = Arc::new(move || attempt_boxed(label, work.clone()));
            app().post(Notice {
                topic: "attempt",
                text,
                alarming: true,
                action: may_pass.then_some(("Try again", again)),
            });
        }
    });
}

async fn fetch(url: &Url) -> Result<FileRef, Setback> {
    files::fetch(url).await.map_err(|text| Setback {
        text,
        may_pass: true,
    })
}

/// Asks before an address that the user did not type is fetched from another site.
async fn may_fetch(url: &Url) -> bool {
    let text = format!(
        "This asks for `{}`. That site will see your network address, but none of your data.",
        url.href()
    );
    !address::is_foreign(url)
        || app()
            .confirm("Fetch from another site?", text, "Fetch it")
            .await
}

async fn read_recipe(file: &FileRef) -> Result<Recipe, Setback> {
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

/// The file that a recipe names, if it is on the web and the user agrees. `base` is the recipe's own address.
async fn fetch_data(recipe: &Recipe, base: Option<&Url>) -> Result<Vec<FileRef>, Setback> {
    let source = recipe.data.source.as_deref();
    let Some(url) =
        source.and_then(|source| address::resolve(source, base.map(Url::href).as_deref()))
    else {
        return Ok(Vec::new());
    };
    let agreed = base.is_some_and(|base| base.origin() == url.origin()) || may_fetch(&url).await;
    Ok(if agreed {
        vec![fetch(&url).await?]
    } else {
        Vec::new()
    })
}

fn seed(recipe: Recipe, data: Vec<FileRef>) -> Seed {
    Seed::new(Project::new(recipe, data, Vec::new()), Section::Data)
}

/// Opens the recipe even if its data cannot be had, so that the user can bring the file another way.
async fn enter_linked(recipe: Recipe, base: Option<&Url>) -> Outcome {
    let data = fetch_data(&recipe, base).await;
    routing::enter(
        seed(recipe, data.as_ref().ok().cloned().unwrap_or_default()),
        true,
    );
    check_fingerprint(data?).await
}

/// `#recipe=…`
pub fn link(text: String) {
    attempt("Opening the link…", move || {
        let recipe = link::decode(&text);
        async move { enter_linked(recipe.map_err(|error| error.to_string())?, None).await }
    });
}

/// `?recipe=URL`
pub fn hosted(recipe_address: String) {
    attempt("Opening the recipe…", move || {
        let url = address::resolve(&recipe_address, Some(&address::page()));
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

fn sample_url(name: &str) -> Result<Url, Setback> {
    Ok(
        address::resolve(&format!("samples/{name}"), Some(&address::page()))
            .ok_or("The samples need a web server.")?,
    )
}

/// Opens `samples/NAME.recipe.json`, and runs it if asked.
pub fn sample(name: &'static str, run: bool) {
    attempt("Loading the sample…", move || async move {
        let run_from = run.then(browser::now);
        let url = sample_url(&format!("{name}.recipe.json"))?;
        let recipe = read_recipe(&fetch(&url).await?).await?;
        let data = fetch_data(&recipe, Some(&url)).await?;
        let section = if run {
            Section::Evaluate
        } else {
            Section::Data
        };
        routing::enter(
            Seed {
                run_from,
                section,
                ..seed(recipe, data)
            },
            false,
        );
        Ok(())
    });
}

/// Opens one of [`SAMPLE_FILES`] as if it had been dropped.
pub fn sample_file(name: &'static str) {
    attempt("Loading the sample…", move || async move {
        open_files(vec![fetch(&sample_url(name)?).await?]).await
    });
}

pub fn typed_address(text: String) {
    attempt("Fetching the file…", move || {
        let url = address::resolve(text.trim(), None);
        async move {
            open_files(vec![
                fetch(&url.ok_or("A file's address starts with `https://`.")?).await?,
            ])
            .await
        }
    });
}

pub fn pasted(text: &str) {
    chosen(
        files::text_blob(text, "text/plain")
            .map(|blob| files::hold("Pasted table.txt", blob))
            .into_iter()
            .collect(),
    );
}

/// Files from a picker or a drop: tables, a recipe, models or a project, told apart by their content.
pub fn chosen(files: Vec<FileRef>) {
    attempt("Reading…", move || open_files(files.clone()));
}

/// Other data for the open recipe.
pub fn replacement(files: Vec<FileRef>) {
    attempt("Reading…", move || attach(files.clone(), false));
}

async fn open_files(mut given: Vec<FileRef>) -> Outcome {
    if given.len() > 1 {
        given.retain(|file| sniff::is_part_file(&file.name));
    }
    given.sort_by(|a, b| a.name.cmp(&b.name));
    let mut recipe = None;
    let mut models = Vec::new();
    let mut tables = Vec::new();
    for file in given {
        match sniff::kind_of(&files::head(&file, sniff::HEAD).await?) {
            FileKind::Project => return open_project(file).await,
            FileKind::Recipe => recipe = Some(read_recipe(&file).await?),
            FileKind::Model => models.push(
                engine::ask(Describe {
                    model: file.clone(),
                })
                .await
                .map(|_| file)?,
            ),
            FileKind::Table => tables.push(file),
        }
    }
    let bench = app().bench.get_value();
    let is_scoring = bench.is_some_and(|bench| bench.section.get_untracked() == Section::Predict);
    match (recipe, bench) {
        (Some(recipe), _) => open_recipe(recipe, tables).await,
        (None, _) if !models.is_empty() || is_scoring => open_for_scoring(models, tables).await,
        (None, _) if tables.is_empty() => Ok(()),
        (None, Some(bench)) if bench.files.read_untracked().is_empty() => {
            attach(tables, true).await
        }
        (None, _) => open_tables(tables).await,
    }
}

async fn open_project(file: FileRef) -> Outcome {
    let (project, blobs) = engine::ask_with_files(UnpackProject { file }).await?;
    project
        .contents()
        .zip(blobs)
        .for_each(|(file, blob)| files::hold_as(file, blob));
    let section = if project.trained.is_empty() {
        Section::Data
    } else {
        Section::Evaluate
    };
    routing::enter(Seed::new(project, section), false);
    Ok(())
}

/// A recipe that brings no data works on the data that is open.
async fn open_recipe(recipe: Recipe, mut data: Vec<FileRef>) -> Outcome {
    if data.is_empty() {
        data = app()
            .bench
            .get_value()
            .map(|bench| bench.files.get_untracked())
            .unwrap_or_default();
    }
    if data.is_empty() {
        data = fetch_data(&recipe, None).await?;
    }
    match app().bench.get_value() {
        Some(bench) => {
            bench.edit(|document| (document.recipe, document.files) = (recipe, data.clone()))
        }
        None => routing::enter(seed(recipe, data.clone()), false),
    }
    check_fingerprint(data).await
}

async fn open_for_scoring(models: Vec<FileRef>, tables: Vec<FileRef>) -> Outcome {
    if app().bench.read_value().is_none() {
        let recipe = Recipe {
            title: Some("Scoring".to_owned()),
            ..Recipe::default()
        };
        routing::enter(
            Seed {
                section: Section::Predict,
                is_saved: true,
                ..seed(recipe, Vec::new())
            },
            false,
        );
    }
    if let Some(bench) = open_bench().await {
        bench.guests.write().extend(models);
        if !tables.is_empty() {
            bench.to_score.set(tables);
        }
        bench.go(Section::Predict);
    }
    Ok(())
}

/// The workbench, once the page has caught up with [`routing::enter`].
async fn open_bench() -> Option<Bench> {
    browser::breathe().await;
    app().bench.get_value()
}

fn source_of(data: &[FileRef]) -> Option<String> {
    Some(
        data.iter()
            .map(|file| file.url.as_deref().unwrap_or(&file.name))
            .collect::<Vec<_>>()
            .join(", "),
    )
}

async fn open_tables(data: Vec<FileRef>) -> Outcome {
    let title = data.first().map(|file| files::stem(&file.name).to_owned());
    let recipe = Recipe {
        title,
        data: DataOptions {
            source: source_of(&data),
            ..Default::default()
        },
        ..Recipe::default()
    };
    engine::ask(Open {
        table: TableRef::cleaned(&data, &recipe),
    })
    .await?;
    routing::enter(seed(recipe, data), false);
    Ok(())
}

/// Gives the open recipe its data. `expected` is for the file that the recipe was made with.
async fn attach(data: Vec<FileRef>, expected: bool) -> Outcome {
    let Some(bench) = app().bench.get_value().filter(|_| !data.is_empty()) else {
        return Ok(());
    };
    engine::ask(Open {
        table: TableRef::cleaned(&data, &bench.recipe.get()).raw(),
    })
    .await?;
    let Some(bench) = app().bench.get_value() else {
        return Ok(());
    };
    bench.edit(|document| {
        document.recipe.data.source = source_of(&data);
        document.recipe.data.fingerprint.take_if(|_| !expected);
        document.files.clone_from(&data);
    });
    check_fingerprint(data).await
}

async fn check_fingerprint(files: Vec<FileRef>) -> Outcome {
    app().dismiss("fingerprint");
    let expected = open_bench()
        .await
        .and_then(|bench| bench.recipe.with(|recipe| recipe.data.fingerprint.clone()));
    let (Some(expected), Some(name)) = (expected, files.first().map(|file| file.name.clone()))
    else {
        return Ok(());
    };
    if engine::ask(Fingerprint { files }).await? != expected {
        let text = format!(
            "`{name}` differs from the file that this recipe was made with, so the results may differ too."
        );
        app().post(Notice {
            topic: "fingerprint",
            text,
            alarming: true,
            action: None,
        });
    }
    Ok(())
}
