//! Keeping the browser's store up to date with every edit.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use leptos::prelude::*;
use tablab_format::recipe::Section;

use super::app::{Notice, NoticeAction, SaveStatus, app};
use super::downloads::download_project;
use super::project::{InitialProject, ProjectState};
use super::{backup, current};
use crate::browser::store::{self, ProjectSummary, StoredProject};
use crate::browser::{self, files, location};

#[derive(Default)]
struct SaveQueue {
    /// The revision of each project that this tab last read or wrote.
    revisions: HashMap<String, u32>,
    /// What the store does not hold yet. If it never takes them, they can still be reopened from
    /// here.
    unsaved: HashMap<String, Rc<StoredProject>>,
    queue: Vec<String>,
    is_writing: bool,
}

thread_local! {
    static SAVE_QUEUE: RefCell<SaveQueue> = RefCell::default();
}

fn revision(id: &str) -> u32 {
    SAVE_QUEUE.with_borrow(|saves| saves.revisions.get(id).copied().unwrap_or(0))
}

fn unsaved(id: &str) -> Option<Rc<StoredProject>> {
    SAVE_QUEUE.with_borrow(|saves| saves.unsaved.get(id).cloned())
}

/// Saves the project after every edit. Merely opening a saved one writes nothing, so that it cannot
/// clash with another tab.
pub fn autosave(state: ProjectState, is_saved: bool) {
    Effect::new(move |ran_before: Option<()>| {
        let project = state.project();
        let results = state.results.read().to_json();
        let has_own_file = project.files.iter().any(|file| file.url.is_none());
        if ran_before.is_some() || has_own_file {
            backup::request_persistence();
        }
        if ran_before.is_some() || !is_saved {
            let link = state.link.get_untracked();
            let stored = StoredProject {
                project,
                link,
                results,
                updated: None,
            };
            save(&state.id.get_untracked(), stored);
        }
    });
}

fn save(id: &str, stored: StoredProject) {
    store::journal_edit(id, revision(id), &stored.project.recipe);
    let was_idle = SAVE_QUEUE.with_borrow_mut(|saves| {
        saves.unsaved.insert(id.to_owned(), Rc::new(stored));
        saves.queue.push(id.to_owned());
        !std::mem::replace(&mut saves.is_writing, true)
    });
    if app().save_status.get_untracked() == SaveStatus::Saved {
        app().save_status.set(SaveStatus::Saving);
    }
    if was_idle {
        wasm_bindgen_futures::spawn_local(write_all());
    }
}

async fn write_all() {
    let mut failure = None;
    while let Some(id) = SAVE_QUEUE.with_borrow_mut(|saves| saves.queue.pop()) {
        SAVE_QUEUE.with_borrow_mut(|saves| saves.queue.retain(|other| *other != id));
        let Some(project) = unsaved(&id) else {
            continue;
        };
        match store::save(&id, revision(&id), &project).await {
            Ok(true) => mark_written(&id, &project),
            Ok(false) => fork(&id),
            Err(cause) => failure = Some(cause),
        }
    }
    SAVE_QUEUE.with_borrow_mut(|saves| saves.is_writing = false);
    let Some(cause) = failure else {
        app().dismiss("storage");
        return app().save_status.set(SaveStatus::Saved);
    };
    // Said once, not at every edit.
    if app().save_status.get_untracked() != SaveStatus::Failed {
        let text =
            format!("{cause} Your work is not saved, and will be lost when this tab closes.");
        app().post(Notice {
            topic: "storage",
            text,
            is_error: true,
            action: Some(NoticeAction::new("Download project", download_project)),
        });
    }
    app().save_status.set(SaveStatus::Failed);
}

fn mark_written(id: &str, project: &Rc<StoredProject>) {
    let revision = revision(id) + 1;
    SAVE_QUEUE.with_borrow_mut(|saves| {
        saves.revisions.insert(id.to_owned(), revision);
        saves
            .unsaved
            .retain(|_, waiting| !Rc::ptr_eq(waiting, project));
    });
    match unsaved(id) {
        Some(newer) => store::journal_edit(id, revision, &newer.project.recipe),
        None => _ = store::take_journalled_edit(id),
    }
}

/// Another tab has changed the project, so this tab's work goes on as a copy.
fn fork(id: &str) {
    let Some(stored) = SAVE_QUEUE.with_borrow_mut(|saves| saves.unsaved.remove(id)) else {
        return;
    };
    store::take_journalled_edit(id);
    let mut stored = Rc::unwrap_or_clone(stored);
    let copy = browser::new_id();
    let title = format!(
        "{} (copy)",
        stored.project.recipe.title.as_deref().unwrap_or("Untitled")
    );
    app().inform(
        "fork",
        format!("Another tab changed this project, so your work here is saved as “{title}”."),
    );
    stored.project.recipe.title = Some(title.clone());
    save(&copy, stored);
    if let Some(state) = current::project_with_id(id) {
        let fragment = location::fragment(&copy, state.section.get_untracked());
        location::set_fragment(&fragment, true);
        state.id.set(copy);
        state.recipe.update(|recipe| recipe.title = Some(title));
    }
}

/// The project, and whether the store holds it just so.
async fn load(id: &str) -> Result<Option<(StoredProject, bool)>, String> {
    if let Some(stored) = unsaved(id) {
        return Ok(Some((Rc::unwrap_or_clone(stored), false)));
    }
    let Some((mut stored, mut revision)) = store::load(id).await? else {
        return Ok(None);
    };
    let saved_recipe = &mut stored.project.recipe;
    let edit = store::take_journalled_edit(id).filter(|(recipe, _)| recipe != saved_recipe);
    let is_saved = edit.is_none();
    if let Some(edit) = edit {
        (*saved_recipe, revision) = edit;
    }
    SAVE_QUEUE.with_borrow_mut(|saves| saves.revisions.insert(id.to_owned(), revision));
    Ok(Some((stored, is_saved)))
}

pub async fn reopen(id: &str, section: Section) -> Result<Option<InitialProject>, String> {
    Ok(load(id).await?.map(|(stored, is_saved)| InitialProject {
        id: id.to_owned(),
        link: stored.link,
        results: stored.results,
        is_saved,
        is_reopened: true,
        ..InitialProject::new(stored.project, section)
    }))
}

/// The newest first. Those that are not saved come before them, and have no time.
pub async fn list() -> Vec<ProjectSummary> {
    let mut stored = store::list().await.unwrap_or_default();
    stored.retain(|summary| unsaved(&summary.id).is_none());
    let summary = |(id, waiting): (&String, &Rc<StoredProject>)| ProjectSummary {
        id: id.clone(),
        title: waiting.project.recipe.title.clone().unwrap_or_default(),
        updated: None,
        link: waiting.link.as_ref().map(|link| link.address.clone()),
    };
    SAVE_QUEUE.with_borrow(|saves| saves.unsaved.iter().map(summary).chain(stored).collect())
}

/// Keeps the project's time, by which a link chooses the work to resume.
pub async fn rename(id: &str, title: String) -> Result<(), String> {
    if let Some((mut stored, _)) = load(id).await? {
        stored.project.recipe.title = Some(title);
        save(id, stored);
    }
    Ok(())
}

/// Without an id, forgets everything.
pub async fn delete(id: Option<&str>) -> Result<(), String> {
    SAVE_QUEUE.with_borrow_mut(|saves| {
        saves
            .unsaved
            .retain(|other, _| id.is_some_and(|id| id != other))
    });
    if id.is_none() {
        files::release_all();
    }
    store::delete(id).await
}
