//! Projects in the browser's storage. An error is the cause, in words.

use js_sys::Object;
use leptos::prelude::window;
use tablab_format::project::Project;
use tablab_format::recipe::Recipe;
use wasm_bindgen::prelude::*;
use web_sys::Storage;

use super::{files, get};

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

/// A project's id, its title, and when it was saved, in milliseconds since 1970.
pub type Entry = (String, String, f64);

fn cause(error: JsValue) -> String {
    let full = get(&error, "name")
        .as_string()
        .is_some_and(|name| name == "QuotaExceededError");
    if full {
        "This browser's storage is full."
    } else {
        "This browser refuses to store data for this page."
    }
    .to_owned()
}

pub async fn list() -> Result<Vec<Entry>, String> {
    let json = list_projects()
        .await
        .map_err(cause)?
        .as_string()
        .unwrap_or_default();
    serde_json::from_str(&json).map_err(|error| error.to_string())
}

/// The project and its revision. Its files are held from then on.
pub async fn load(id: &str) -> Result<Option<(Project, u32)>, String> {
    let stored = load_project(id).await.map_err(cause)?;
    let Some(json) = get(&stored, "json").as_string() else {
        return Ok(None);
    };
    let project = Project::from_json(&json).map_err(|error| error.to_string())?;
    for file in project.contents() {
        if let Ok(blob) = get(&get(&stored, "files"), &file.id).dyn_into() {
            files::hold_as(file, blob);
        }
    }
    Ok(Some((
        project,
        get(&stored, "revision").as_f64().unwrap_or(0.0) as u32,
    )))
}

/// False if another tab has changed or deleted the project since `revision`.
pub async fn save(id: &str, revision: u32, project: &Project) -> Result<bool, String> {
    let title = project.recipe.title.as_deref().unwrap_or_default();
    let blobs = files::bundle(project.contents());
    Ok(
        save_project(id, revision, title, &project.to_json(), &blobs)
            .await
            .map_err(cause)?
            .is_truthy(),
    )
}

/// Without an id, deletes everything that Tablab has stored for its user.
pub async fn delete(id: Option<&str>) -> Result<(), String> {
    if id.is_none() {
        for storage in [journal(), settings()].into_iter().flatten() {
            let keys: Vec<String> = (0..)
                .map_while(|index| storage.key(index).ok().flatten())
                .collect();
            keys.iter()
                .filter(|key| key.starts_with("tablab "))
                .for_each(|key| _ = storage.remove_item(key));
        }
    }
    delete_projects(id).await.map(drop).map_err(cause)
}

/// A reload can cut off a write to the database, but not one to this, which is why the last edit waits here.
fn journal() -> Option<Storage> {
    window().session_storage().ok().flatten()
}

fn journal_key(id: &str) -> String {
    format!("tablab edit {id}")
}

pub fn note_edit(id: &str, revision: u32, recipe: &Recipe) {
    _ = journal().map(|journal| {
        journal.set_item(
            &journal_key(id),
            &format!("{revision} {}", recipe.to_json()),
        )
    });
}

/// The edit that was not yet saved, with the revision that it was made on.
pub fn take_edit(id: &str) -> Option<(Recipe, u32)> {
    let entry = journal()?.get_item(&journal_key(id)).ok()??;
    _ = journal()?.remove_item(&journal_key(id));
    let (revision, json) = entry.split_once(' ')?;
    Some((Recipe::from_json(json).ok()?, revision.parse().ok()?))
}

fn settings() -> Option<Storage> {
    window().local_storage().ok().flatten()
}

/// Whether the user chose the dark theme or the light one, if they chose.
pub fn chosen_dark() -> Option<bool> {
    settings()?.get_item("tablab dark").ok()??.parse().ok()
}

pub fn choose_dark(dark: bool) {
    _ = settings().map(|settings| settings.set_item("tablab dark", &dark.to_string()));
}
