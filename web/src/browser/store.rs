//! Projects in the browser's storage. An error is the cause, in words.

use js_sys::Object;
use leptos::prelude::window;
use serde::Deserialize;
use tablab_format::project::Project;
use tablab_format::recipe::Recipe;
use wasm_bindgen::prelude::*;
use web_sys::Storage;

use super::files;
use super::js::get_property;

#[wasm_bindgen(raw_module = "./store.js")]
extern "C" {
    #[wasm_bindgen(catch, js_name = listProjects)]
    async fn list_projects() -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = loadProject)]
    async fn load_project(id: &str) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = saveProject)]
    async fn save_project(
        id: &str,
        revision: u32,
        title: &str,
        json: &str,
        blobs: &Object,
    ) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = deleteProjects)]
    async fn delete_projects(id: Option<&str>) -> Result<JsValue, JsValue>;
}

#[derive(Clone, PartialEq, Deserialize)]
pub struct ProjectSummary {
    pub id: String,
    pub title: String,
    /// When it was saved, in milliseconds since 1970.
    pub updated: Option<f64>,
}

fn error_message(error: JsValue) -> String {
    let full = get_property(&error, "name")
        .as_string()
        .is_some_and(|name| name == "QuotaExceededError");
    if full {
        "This browser's storage is full."
    } else {
        "This browser refuses to store data for this page."
    }
    .to_owned()
}

pub async fn list() -> Result<Vec<ProjectSummary>, String> {
    let summaries = list_projects().await.map_err(error_message)?;
    serde_wasm_bindgen::from_value(summaries).map_err(|error| error.to_string())
}

/// The project and its revision. Its files are registered from then on.
pub async fn load(id: &str) -> Result<Option<(Project, u32)>, String> {
    let stored = load_project(id).await.map_err(error_message)?;
    let Some(json) = get_property(&stored, "json").as_string() else {
        return Ok(None);
    };
    let project = Project::from_json(&json).map_err(|error| error.to_string())?;
    for file in project.contents() {
        if let Ok(blob) = get_property(&get_property(&stored, "files"), &file.id).dyn_into() {
            files::register_as(file, blob);
        }
    }
    let revision = get_property(&stored, "revision").as_f64().unwrap_or(0.0);
    Ok(Some((project, revision as u32)))
}

/// False if another tab has changed or deleted the project since `revision`.
pub async fn save(id: &str, revision: u32, project: &Project) -> Result<bool, String> {
    let title = project.recipe.title.as_deref().unwrap_or_default();
    let blobs = files::blobs_by_id(project.contents());
    let is_saved = save_project(id, revision, title, &project.to_json(), &blobs).await;
    Ok(is_saved.map_err(error_message)?.is_truthy())
}

/// Without an id, deletes everything that Tablab has stored for its user.
pub async fn delete(id: Option<&str>) -> Result<(), String> {
    if id.is_none() {
        for storage in [journal(), preferences()].into_iter().flatten() {
            let keys: Vec<String> = (0..)
                .map_while(|index| storage.key(index).ok().flatten())
                .collect();
            keys.iter()
                .filter(|key| key.starts_with("tablab "))
                .for_each(|key| _ = storage.remove_item(key));
        }
    }
    delete_projects(id).await.map(drop).map_err(error_message)
}

/// A reload can cut off a write to the database, but not one to this, which is why the last edit
/// waits here.
fn journal() -> Option<Storage> {
    window().session_storage().ok().flatten()
}

fn journal_key(id: &str) -> String {
    format!("tablab edit {id}")
}

pub fn journal_edit(id: &str, revision: u32, recipe: &Recipe) {
    _ = journal().map(|journal| {
        journal.set_item(
            &journal_key(id),
            &format!("{revision} {}", recipe.to_json()),
        )
    });
}

/// The edit that was not yet saved, with the revision that it was made on.
pub fn take_journalled_edit(id: &str) -> Option<(Recipe, u32)> {
    let entry = journal()?.get_item(&journal_key(id)).ok()??;
    _ = journal()?.remove_item(&journal_key(id));
    let (revision, json) = entry.split_once(' ')?;
    Some((Recipe::from_json(json).ok()?, revision.parse().ok()?))
}

fn preferences() -> Option<Storage> {
    window().local_storage().ok().flatten()
}

/// Whether the user chose the dark theme or the light one, if they chose.
pub fn dark_preference() -> Option<bool> {
    preferences()?.get_item("tablab dark").ok()??.parse().ok()
}

pub fn set_dark_preference(dark: bool) {
    _ = preferences().map(|preferences| preferences.set_item("tablab dark", &dark.to_string()));
}
