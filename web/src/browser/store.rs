//! Projects in the browser's storage. An error is the cause, in words.

use js_sys::Object;
use leptos::prelude::window;
use serde::{Deserialize, Serialize};
use tablab_format::project::{FileRef, Project};
use tablab_format::recipe::Recipe;
use wasm_bindgen::prelude::*;
use web_sys::Storage;

use super::js::{get_property, set_property};
use super::{disk, files, preferences};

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
        updated: f64,
        json: &str,
        beside: &Object,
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
    /// The address of its [`ProjectLink`].
    pub link: Option<String>,
}

/// The link that a project was started from, and what that link last gave.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct ProjectLink {
    /// A hosted recipe's URL, or a shared one's fragment.
    pub address: String,
    /// As JSON. The student's changes and the teacher's are both measured from it.
    pub recipe: String,
    pub file_ids: Vec<String>,
}

impl ProjectLink {
    pub fn new(address: String, recipe: &Recipe, data: &[FileRef]) -> Self {
        Self {
            address,
            recipe: recipe.to_json(),
            file_ids: files::ids(data),
        }
    }

    pub fn recipe(&self) -> Option<Recipe> {
        Recipe::from_json(&self.recipe).ok()
    }

    /// Whether the data is the link's own.
    pub fn gave(&self, data: &[FileRef]) -> bool {
        self.file_ids == files::ids(data)
    }
}

#[derive(Clone)]
pub struct StoredProject {
    pub project: Project,
    pub link: Option<ProjectLink>,
    /// Its runs and kept charts, as JSON.
    pub results: Option<String>,
    /// The time to store with it, if not the present.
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
pub async fn load(id: &str) -> Result<Option<(StoredProject, u32)>, String> {
    let stored = load_project(id).await.map_err(error_message)?;
    let Some(json) = get_property(&stored, "json").as_string() else {
        return Ok(None);
    };
    let project = Project::from_json(&json).map_err(|error| error.to_string())?;
    register_stored(&stored, &mut project.contents());
    let link = serde_wasm_bindgen::from_value(get_property(&stored, "link")).ok();
    let revision = get_property(&stored, "revision").as_f64().unwrap_or(0.0);
    let updated = get_property(&stored, "updated").as_f64();
    let stored = StoredProject {
        project,
        link,
        results: get_property(&stored, "results").as_string(),
        updated,
    };
    Ok(Some((stored, revision as u32)))
}

fn register_stored(stored: &JsValue, contents: &mut dyn Iterator<Item = &FileRef>) {
    for file in contents {
        if let Ok(blob) = get_property(&get_property(stored, "files"), &file.id).dyn_into() {
            files::register_as(file, blob);
        }
    }
}

/// False if another tab has changed or deleted the project since `revision`. From then on, a file
/// from the user's disk is read from the stored copy.
pub async fn save(id: &str, revision: u32, stored: &StoredProject) -> Result<bool, String> {
    let project = &stored.project;
    let title = project.recipe.title.as_deref().unwrap_or_default();
    let link = serde_wasm_bindgen::to_value(&stored.link).unwrap_or_default();
    let beside = Object::new();
    set_property(&beside, "link", &link);
    set_property(&beside, "results", &stored.results.as_deref().into());
    let blobs = files::blobs_by_id(project.contents());
    let updated = stored.updated.unwrap_or_else(js_sys::Date::now);
    let json = project.to_json();
    let is_saved = save_project(id, revision, title, updated, &json, &beside, &blobs).await;
    let mut on_disk = project.files.clone();
    on_disk.retain(disk::is_held_by_reference);
    let is_saved = match is_saved {
        Ok(is_saved) => is_saved.is_truthy(),
        Err(error) => return Err(save_error(error, &on_disk).await),
    };
    if !on_disk.is_empty()
        && let Ok(stored) = load_project(id).await
    {
        register_stored(&stored, &mut on_disk.iter());
    }
    Ok(is_saved)
}

async fn save_error(error: JsValue, on_disk: &[FileRef]) -> String {
    for file in on_disk {
        if disk::has_changed(file).await {
            return format!(
                "`{}` was changed or moved before it could be copied. Load it again with \
                 “Replace the file”.",
                file.name
            );
        }
    }
    error_message(error)
}

/// Without an id, deletes everything that Tablab has stored for its user.
pub async fn delete(id: Option<&str>) -> Result<(), String> {
    if let Some(id) = id {
        preferences::forget_project(id);
    } else {
        for storage in [journal(), preferences::storage()].into_iter().flatten() {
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
