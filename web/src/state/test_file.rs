//! The file of test rows. It is kept after the project's data files, and named in the recipe.

use leptos::prelude::*;
use tablab_format::project::FileRef;
use tablab_format::protocol::{Open, TableRef};
use tablab_format::recipe::Recipe;

use super::action::{ActionResult, run_action};
use super::current;
use super::project::{ProjectState, Snapshot};
use crate::browser::{disk, engine};

pub fn choose(picked: Vec<FileRef>) {
    let files: Vec<FileRef> = picked.iter().map(as_test_file).collect();
    run_action("Reading…", move || attach(files.clone()));
}

pub fn remove(state: ProjectState) {
    state.edit(|snapshot| set(snapshot, &[]));
}

fn as_test_file(file: &FileRef) -> FileRef {
    disk::with_id(file, FileRef::test_file_id(&file.id))
}

fn set(snapshot: &mut Snapshot, test_files: &[FileRef]) {
    snapshot.files.retain(|file| !file.is_test_file());
    snapshot.files.extend_from_slice(test_files);
    snapshot.recipe.split.edit(|keys| {
        keys.test = None;
        keys.test_file = test_files.first().map(|file| file.name.clone());
    });
}

/// Nothing changes unless it can be read together with the data.
async fn attach(test_files: Vec<FileRef>) -> ActionResult {
    let Some(state) = current::project().filter(|_| !test_files.is_empty()) else {
        return Ok(());
    };
    let mut tried = Snapshot {
        recipe: untrack(|| state.recipe.get()),
        files: current::data(),
        link: None,
    };
    set(&mut tried, &test_files);
    disk::copy_if_small(&test_files).await;
    let table = TableRef::cleaned(&tried.files, &tried.recipe).raw();
    engine::call(Open { table }).await?;
    if let Some(state) = current::project() {
        state.edit(|snapshot| set(snapshot, &test_files));
    }
    Ok(())
}

/// Of files that came together, the one that the recipe names as its test file becomes that.
pub(super) fn recognise(recipe: &Recipe, mut files: Vec<FileRef>) -> Vec<FileRef> {
    let named = recipe.split.keys().test_file.unwrap_or_default();
    let name = named.rsplit(['/', '\\']).next();
    let position = files
        .iter()
        .position(|file| Some(file.name.as_str()) == name);
    if let Some(position) = position.filter(|_| files.len() > 1) {
        let file = files.remove(position);
        files.push(as_test_file(&file));
    }
    files
}

/// The files that are not the test file.
pub(super) fn without(mut files: Vec<FileRef>) -> Vec<FileRef> {
    files.retain(|file| !file.is_test_file());
    files
}
