//! Which project is open, if any.

use std::cell::Cell;
use std::sync::OnceLock;

use leptos::prelude::*;
use tablab_format::project::FileRef;

use super::app::app;
use super::project::{InitialProject, ProjectState};
use crate::browser::{location, scheduler};

thread_local! {
    static PROJECT: Cell<Option<ProjectState>> = const { Cell::new(None) };
}

/// The project to show, or `None` for the start screen. The first call must come from the root of
/// the page, which then owns the signal.
pub fn initial_project() -> RwSignal<Option<InitialProject>> {
    static INITIAL: OnceLock<RwSignal<Option<InitialProject>>> = OnceLock::new();
    *INITIAL.get_or_init(RwSignal::default)
}

pub fn project() -> Option<ProjectState> {
    PROJECT.get()
}

/// The open project, once the page has caught up with [`enter`].
pub async fn settled_project() -> Option<ProjectState> {
    scheduler::next_task().await;
    project()
}

/// The open project's data files, without its test file.
pub fn data() -> Vec<FileRef> {
    let data = project().map(|state| state.files.get_untracked());
    super::test_file::without(data.unwrap_or_default())
}

pub fn project_with_id(id: &str) -> Option<ProjectState> {
    project().filter(|state| *state.id.read_untracked() == id)
}

/// For the screen that has built the state from [`initial_project`].
pub fn set_project(state: ProjectState) {
    PROJECT.set(Some(state));
}

/// Shows a project, or the start screen.
pub fn show(initial: Option<InitialProject>) {
    PROJECT.set(None);
    for topic in ["run", "fingerprint", "fork", "link", "lesson"] {
        app().dismiss(topic);
    }
    initial_project().set(initial);
}

/// Shows a new project. If a link led to it, it takes the link's place in the browser's history.
pub fn enter(initial: InitialProject, from_link: bool) {
    location::set_fragment(&location::fragment(&initial.id, initial.section), from_link);
    show(Some(initial));
}
