//! Opening a project file that the page saved.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result};
use tablab_archive::Archive;
use tablab_format::project;
use tablab_format::recipe::Recipe;
use tablab_table::MemorySource;

pub fn is_project(location: &str) -> bool {
    let mut start = Vec::new();
    // Looking into a pipe would use up what is in it.
    let read = Path::new(location).is_file()
        && File::open(location)
            .and_then(|file| file.take(256).read_to_end(&mut start))
            .is_ok();
    read && project::is_project_file(&start)
}

/// Its recipe and its data files.
pub fn open(path: &str) -> Result<(Recipe, Vec<MemorySource>)> {
    let unpack = || -> Result<_> {
        let mut archive = Archive::open(BufReader::new(File::open(path)?))?;
        let mut files = Vec::new();
        for (index, file) in archive.project.files.clone().into_iter().enumerate() {
            let mut bytes = Vec::new();
            archive.copy(index, &mut bytes)?;
            files.push(MemorySource {
                name: file.name,
                bytes,
            });
        }
        Ok((archive.project.recipe, files))
    };
    unpack().with_context(|| format!("In `{path}`"))
}
