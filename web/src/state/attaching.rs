//! Giving the open recipe its data, or newer data.

use leptos::prelude::*;
use tablab_format::project::FileRef;
use tablab_format::protocol::{Fingerprint, Open, TableRef};
use tablab_forms::sniff;

use super::action::{ActionResult, run_action};
use super::app::{Notice, Prompt, app};
use super::project::ProjectState;
use super::{current, opening, test_file};
use crate::browser::{disk, engine};

/// Other data for the open recipe.
pub fn replace_data(files: Vec<FileRef>) {
    run_action("Reading…", move || attach(files.clone(), false));
}

/// Newer forms of the open data's files, or of some of them.
pub fn load_newer(files: Vec<FileRef>) {
    if is_newer_test_file(&files) {
        return test_file::choose(files);
    }
    replace_data(with_newer(files));
}

fn is_newer_test_file(files: &[FileRef]) -> bool {
    let own = current::project().map(|state| state.files.get_untracked());
    let mut test_files = own.unwrap_or_default();
    test_files.retain(FileRef::is_test_file);
    let is_its_namesake = |file| {
        position_by_name(&test_files, file).is_some()
            && position_by_name(&current::data(), file).is_none()
    };
    files.iter().all(is_its_namesake)
}

fn position_by_name(files: &[FileRef], file: &FileRef) -> Option<usize> {
    let exact = files.iter().position(|own| own.name == file.name);
    exact.or_else(|| {
        files
            .iter()
            .position(|own| sniff::is_same_name(&own.name, &file.name))
    })
}

/// Whether the tables are named as the project's own, and there is a recipe worth keeping.
pub(super) fn is_newer_file(state: ProjectState, tables: &[FileRef]) -> bool {
    let own = current::data();
    let is_known = |table| position_by_name(&own, table).is_some();
    state.has_recipe() && tables.iter().any(is_known)
}

/// The open data, with each newer file in place of its namesake, so that other parts stay. If one
/// has no namesake, the newer files alone.
fn with_newer(newer: Vec<FileRef>) -> Vec<FileRef> {
    let mut data = current::data();
    for file in &newer {
        match position_by_name(&data, file) {
            Some(position) => data[position] = file.clone(),
            None => return newer,
        }
    }
    data
}

pub(super) async fn offer_to_attach(tables: Vec<FileRef>) -> ActionResult {
    const NEW_PROJECT: &str = "Start a new project";
    let prompt = Prompt {
        title: "Load the newer file?",
        text: "This project already has a file of that name. The new one can take its place, and \
               keep your steps, charts and experiments."
            .to_owned(),
        confirm: "Load it here",
        alternative: Some(NEW_PROJECT),
        field: None,
    };
    app().busy.set(None);
    match app().prompt(prompt).await.as_deref() {
        None => Ok(()),
        Some(NEW_PROJECT) => opening::open_tables(tables).await,
        Some(_) => attach(with_newer(tables), false).await,
    }
}

/// Gives the open recipe its data. `is_original` is for the file that the recipe was made with.
pub(super) async fn attach(data: Vec<FileRef>, is_original: bool) -> ActionResult {
    let Some(state) = current::project().filter(|_| !data.is_empty()) else {
        return Ok(());
    };
    let given = test_file::recognise(&state.recipe.get(), data);
    let table = TableRef::cleaned(&given, &state.recipe.get()).raw();
    let data = test_file::without(given.clone());
    disk::copy_if_small(&given).await;
    engine::call(Open { table }).await?;
    let Some(state) = current::project() else {
        return Ok(());
    };
    state.edit(|snapshot| {
        snapshot.recipe.data.source = opening::source_of(&data);
        snapshot.recipe.data.fingerprint.take_if(|_| !is_original);
        // The test file stays, unless another came with the data.
        let keeps_test_file = given.len() == data.len();
        snapshot
            .files
            .retain(|file| keeps_test_file && file.is_test_file());
        snapshot.files.splice(..0, given);
    });
    check_fingerprint(data).await
}

pub(super) async fn check_fingerprint(files: Vec<FileRef>) -> ActionResult {
    app().dismiss("fingerprint");
    let files = test_file::without(files);
    let expected = current::settled_project()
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
