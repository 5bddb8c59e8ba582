//! Keeping the browser's store up to date with every edit.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use leptos::prelude::*;
use tablab_format::project::Project;

use super::{Notice, app, sharing};
use crate::browser::store::{self, Entry};
use crate::browser::{self, address, files};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Saved {
    #[default]
    Yes,
    Soon,
    Failed,
}

#[derive(Default)]
struct Shelf {
    /// The revision of each project that this tab last read or wrote.
    revisions: HashMap<String, u32>,
    /// What the store does not hold yet. If it never takes them, they can still be reopened from here.
    unsaved: HashMap<String, Rc<Project>>,
    queue: Vec<String>,
    writing: bool,
}

thread_local! {
    static SHELF: RefCell<Shelf> = RefCell::default();
}

fn revision(id: &str) -> u32 {
    SHELF.with_borrow(|shelf| shelf.revisions.get(id).copied().unwrap_or(0))
}

fn unsaved(id: &str) -> Option<Rc<Project>> {
    SHELF.with_borrow(|shelf| shelf.unsaved.get(id).cloned())
}

pub fn save(id: &str, project: Project) {
    store::note_edit(id, revision(id), &project.recipe);
    let idle = SHELF.with_borrow_mut(|shelf| {
        shelf.unsaved.insert(id.to_owned(), Rc::new(project));
        shelf.queue.push(id.to_owned());
        !std::mem::replace(&mut shelf.writing, true)
    });
    if app().saved.get_untracked() == Saved::Yes {
        app().saved.set(Saved::Soon);
    }
    if idle {
        wasm_bindgen_futures::spawn_local(write_all());
    }
}

async fn write_all() {
    let mut failure = None;
    while let Some(id) = SHELF.with_borrow_mut(|shelf| shelf.queue.pop()) {
        SHELF.with_borrow_mut(|shelf| shelf.queue.retain(|other| *other != id));
        let Some(project) = unsaved(&id) else {
            continue;
        };
        match store::save(&id, revision(&id), &project).await {
            Ok(true) => written(&id, &project),
            Ok(false) => fork(&id),
            Err(cause) => failure = Some(cause),
        }
    }
    SHELF.with_borrow_mut(|shelf| shelf.writing = false);
    let Some(cause) = failure else {
        app().dismiss("storage");
        return app().saved.set(Saved::Yes);
    };
    // Said once, not at every edit.
    if app().saved.get_untracked() != Saved::Failed {
        let download = || _ = app().bench.get_value().map(sharing::download_project);
        let text =
            format!("{cause} Your work is not saved, and will be lost when this tab closes.");
        app().post(Notice {
            topic: "storage",
            text,
            alarming: true,
            action: Some(("Download project", Arc::new(download))),
        });
    }
    app().saved.set(Saved::Failed);
}

fn written(id: &str, project: &Rc<Project>) {
    let revision = revision(id) + 1;
    SHELF.with_borrow_mut(|shelf| {
        shelf.revisions.insert(id.to_owned(), revision);
        shelf
            .unsaved
            .retain(|_, waiting| !Rc::ptr_eq(waiting, project));
    });
    match unsaved(id) {
        Some(newer) => store::note_edit(id, revision, &newer.recipe),
        None => _ = store::take_edit(id),
    }
}

/// Another tab has changed the project, so this tab's work goes on as a copy.
fn fork(id: &str) {
    let Some(project) = SHELF.with_borrow_mut(|shelf| shelf.unsaved.remove(id)) else {
        return;
    };
    store::take_edit(id);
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
    if let Some(bench) = app()
        .bench
        .get_value()
        .filter(|bench| *bench.id.read_untracked() == id)
    {
        address::show(
            &address::fragment(&copy, bench.section.get_untracked()),
            true,
        );
        bench.id.set(copy);
        bench.recipe.update(|recipe| recipe.title = Some(title));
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
    let edit = store::take_edit(id).filter(|(recipe, _)| *recipe != project.recipe);
    let is_saved = edit.is_none();
    if let Some(edit) = edit {
        (project.recipe, revision) = edit;
    }
    SHELF.with_borrow_mut(|shelf| shelf.revisions.insert(id.to_owned(), revision));
    Ok(Some((project, is_saved)))
}

/// Those that are not saved come first, and have no time.
pub async fn list() -> Vec<Entry> {
    let mut stored = store::list().await.unwrap_or_default();
    stored.retain(|(id, ..)| unsaved(id).is_none());
    let entry = |(id, project): (&String, &Rc<Project>)| {
        (
            id.clone(),
            project.recipe.title.clone().unwrap_or_default(),
            0.0,
        )
    };
    SHELF.with_borrow(|shelf| shelf.unsaved.iter().map(entry).chain(stored).collect())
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
    SHELF.with_borrow_mut(|shelf| {
        shelf
            .unsaved
            .retain(|other, _| id.is_some_and(|id| id != other))
    });
    if id.is_none() {
        files::release_all();
    }
    store::delete(id).await
}
