//! Files from the user's disk. A browser holds one by reference, and refuses to read it once it is
//! edited or moved, so the page works on a copy.

use std::cell::RefCell;
use std::collections::HashMap;

use tablab_format::project::FileRef;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, FileList, Response};

use super::files;

/// Up to this many bytes are copied at once. More would fill the memory, and wait for the copy that
/// saving the project makes.
const COPY_LIMIT: u64 = 100_000_000;

/// Up to this many bytes, a file is compared with its copy.
const COMPARE_LIMIT: u64 = 2_000_000;

thread_local! {
    /// By each file's id.
    static ORIGINALS: RefCell<HashMap<String, Blob>> = RefCell::default();
}

pub fn register_all(list: Option<FileList>) -> Vec<FileRef> {
    let picked = list
        .iter()
        .flat_map(|list| (0..list.length()).filter_map(|index| list.get(index)));
    let register = |picked: web_sys::File| {
        let file = files::register(&picked.name(), picked.clone().into());
        ORIGINALS.with_borrow_mut(|originals| originals.insert(file.id.clone(), picked.into()));
        file
    };
    picked.map(register).collect()
}

/// The same file under another id, which takes the place of its own.
pub fn with_id(file: &FileRef, id: String) -> FileRef {
    let renamed = FileRef { id, ..file.clone() };
    if let Some(blob) = files::blob(file) {
        files::register_as(&renamed, blob);
    }
    files::release(file);
    ORIGINALS.with_borrow_mut(|originals| {
        let original = originals.remove(&file.id);
        originals.extend(original.map(|blob| (renamed.id.clone(), blob)));
    });
    renamed
}

fn original(file: &FileRef) -> Option<Blob> {
    ORIGINALS.with_borrow(|originals| originals.get(&file.id).cloned())
}

pub fn is_held_by_reference(file: &FileRef) -> bool {
    original(file).is_some_and(|original| files::blob(file) == Some(original))
}

/// A file that cannot be copied stays as it is, and its first read says why.
pub async fn copy_if_small(picked: &[FileRef]) {
    if picked.iter().map(|file| file.size).sum::<u64>() > COPY_LIMIT {
        return;
    }
    for file in picked.iter().filter(|file| is_held_by_reference(file)) {
        if let Some(copy) = copy_of(file).await {
            files::register_as(file, copy);
        }
    }
}

async fn copy_of(file: &FileRef) -> Option<Blob> {
    let response = Response::new_with_opt_readable_stream(Some(&original(file)?.stream())).ok()?;
    let copy: Blob = JsFuture::from(response.blob().ok()?)
        .await
        .ok()?
        .unchecked_into();
    (copy.size() as u64 == file.size).then_some(copy)
}

/// Whether the file on disk has been edited or moved since it was picked, in this tab.
pub async fn has_changed(file: &FileRef) -> bool {
    let Some(original) = original(file).filter(|_| file.size > 0) else {
        return false;
    };
    let length = if file.size <= COMPARE_LIMIT {
        file.size
    } else {
        1
    };
    // Chromium refuses to read a changed file. Firefox reads what is there now.
    let Some(now) = files::read_start(&original, length as usize).await else {
        return true;
    };
    let copy = files::head(file, length as usize).await;
    copy.is_ok_and(|copy| copy != now)
}
