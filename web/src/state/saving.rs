//! Keeping the browser's store up to date with every edit.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use leptos::prelude::*;
use tablab_format::project::Project;

use super::app::{Notice, NoticeAction, SaveStatus, app};
use super::project::ProjectState;
use super::{current, downloads};
use crate::browser::store::{self, ProjectSummary};
use crate::browser::{self, files, location};

#[derive(Default)]
struct SaveQueue {
    /// The revision of each project that this tab last read or wrote.
    revisions: HashMap<String, u32>,
    /// What the store does not hold yet. If it never takes them, they can still be reopened from
    /// here.
    unsaved: HashMap<String, Rc<Project>>,
    queue: Vec<String>,
    is_writing: bool,
}

thread_local! {
    static SAVE_QUEUE: RefCell<SaveQueue> = RefCell::default();
}

fn revision(id: &str) -> u32 {
    SAVE_QUEUE.with_borrow(|saves| saves.revisions.get(id).copied().unwrap_or(0))
}

fn unsaved(id: &str) -> Option<Rc<Project>> {
    SAVE_QUEUE.with_borrow(|saves| saves.unsaved.get(id).cloned())
}

/// Saves the project after every edit. Merely opening a saved one writes nothing, so that it cannot
/// clash with another tab.
pub fn autosave(state: ProjectState, is_saved: bool) {
    Effect::new(move |ran_before: Option<()>| {
        let project = state.project();
        if ran_before.is_some() || !is_saved {
            save(&state.id.get_untracked(), project);
        }
    });
}

fn save(id: &str, project: Project) {
    store::journal_edit(id, revision(id), &project.recipe);
    let was_idle = SAVE_QUEUE.with_borrow_mut(|saves| {
        saves.unsaved.insert(id.to_owned(), Rc::new(project));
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
        let download = || _ = current::project().map(downloads::download_project);
        let text =
            format!("{cause} Your work is not saved, and will be lost when this tab closes.");
        app().post(Notice {
            topic: "storage",
            text,
            is_error: true,
            action: Some(NoticeAction::new("Download project", download)),
        });
    }
    app().save_status.set(SaveStatus::Failed);
}

fn mark_written(id: &str, project: &Rc<Project>) {
    let revision = revision(id) + 1;
    SAVE_QUEUE.with_borrow_mut(|saves| {
        saves.revisions.insert(id.to_owned(), revision);
        saves
            .unsaved
            .retain(|_, waiting| !Rc::ptr_eq(waiting, project));
    });
    match unsaved(id) {
        Some(newer) => store::journal_edit(id, revision, &newer.recipe),
        None => _ = store::take_journalled_edit(id),
    }
}

/// Another tab has changed the project, so this tab's work goes on as a copy.
fn fork(id: &str) {
    let Some(project) = SAVE_QUEUE.with_borrow_mut(|saves| saves.unsaved.remove(id)) else {
        return;
    };
    store::take_journalled_edit(id);
    let mut project = Rc::unwrap_or_clone(project);
    let copy = browser::new_id();
    let title = format!(
        "{} (copy)",
        project.recipe.title.as_deref().unwrap_or("Untitled")
    );
    app().inform(
        "fork",
        format!("Another tab changed this project, so your work here is saved as “{title}”."),
    );
    project.recipe.title = Some(title.clone());
    save(&copy, project);
    if let Some(state) = current::project_with_id(id) {
        let fragment = location::fragment(&copy, state.section.get_untracked());
        location::set_fragment(&fragment, true);
        state.id.set(copy);
        state.recipe.update(|recipe| recipe.title = Some(title));
    }
}

/// The project, and whether the store holds it just so.
pub async fn load(id: &str) -> Result<Option<(Project, bool)>, String> {
    if let Some(project) = unsaved(id) {
        return Ok(Some((Rc::unwrap_or_clone(project), false)));
    }
    let Some((mut project, mut revision)) = store::load(id).await? else {
        return Ok(None);
    };
    let edit = store::take_journalled_edit(id).filter(|(recipe, _)| *recipe != project.recipe);
    let is_saved = edit.is_none();
    if let Some(edit) = edit {
        (project.recipe, revision) = edit;
    }
    SAVE_QUEUE.with_borrow_mut(|saves| saves.revisions.insert(id.to_owned(), revision));
    Ok(Some((project, is_saved)))
}

/// Those that are not saved come first, and have no time.
pub async fn list() -> Vec<ProjectSummary> {
    let mut stored = store::list().await.unwrap_or_default();
    stored.retain(|summary| unsaved(&summary.id).is_none());
    let summary = |(id, project): (&String, &Rc<Project>)| ProjectSummary {
        id: id.clone(),
        title: project.recipe.title.clone().unwrap_or_default(),
        updated: None,
    };
    SAVE_QUEUE.with_borrow(|saves| saves.unsaved.iter().map(summary).chain(stored).collect())
}

pub async fn rename(id: &str, title: String) -> Result<(), String> {
    if let Some((mut project, _)) = load(id).await? {
        project.recipe.title = Some(title);
        save(id, project);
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
