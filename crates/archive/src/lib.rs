//! Writes and reads project files. A project file is a zip: the manifest first, then `data/N-NAME`
//! for each data file and `models/N-NAME` for each model. Last come the page's own two
//! entries: `link.json` for work on a lesson, and `results.json` for runs and kept charts.
//!
//! # Invariants
//!
//! - Nothing is compressed, so a file is written and read in one pass, and cannot unpack past its
//!   own size.
//! - Entry names are sanitised, so unzipping writes nowhere else.
//! - A damaged entry is an error, never other bytes.
//!
//! # Example
//!
//! ```
//! use std::io::Cursor;
//!
//! use tablab_archive::{Archive, pack};
//! use tablab_format::project::{FileRef, Project};
//!
//! let csv = b"a\n1\n";
//! let file = FileRef {
//!     id: "1".into(),
//!     name: "a.csv".into(),
//!     size: 4,
//!     url: None,
//! };
//! let project = Project::new(Default::default(), vec![file], Vec::new());
//! let mut packed = Vec::new();
//! pack(&project, |_| &csv[..], &mut packed)?;
//!
//! let mut data = Vec::new();
//! Archive::open(Cursor::new(packed))?.copy(0, &mut data)?;
//! assert_eq!(data, csv);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::io::{self, Read, Seek, Write};

use tablab_format::document::DocumentError;
use tablab_format::project::{FileRef, MANIFEST, Project};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

pub const MAX_MANIFEST_BYTES: u64 = 64 << 20;
const LINK: &str = "link.json";
const RESULTS: &str = "results.json";

#[derive(Debug, thiserror::Error)]
pub enum ArchiveError {
    #[error("The project file is damaged, cut short or was zipped anew ({0}). Download it again.")]
    Damaged(String),
    #[error("The project's manifest is over the limit of {} MB.", MAX_MANIFEST_BYTES >> 20)]
    TooLarge,
    #[error(transparent)]
    Manifest(#[from] DocumentError),
}

fn damaged(cause: impl ToString) -> ArchiveError {
    ArchiveError::Damaged(cause.to_string())
}

/// The entry of each of the project's contents. Names are made plain, so that unzipping writes
/// nowhere else.
fn entries(project: &Project) -> Vec<String> {
    let entry = |(index, file): (usize, &FileRef)| {
        let folder = if index < project.files.len() {
            "data"
        } else {
            "models"
        };
        let sanitise = |character: char| {
            if character.is_ascii_alphanumeric() || ".-".contains(character) {
                character
            } else {
                '_'
            }
        };
        let name: String = file.name.chars().map(sanitise).take(200).collect();
        format!("{folder}/{index}-{name}")
    };
    project.contents().enumerate().map(entry).collect()
}

pub fn pack<R: Read>(
    project: &Project,
    open: impl Fn(&FileRef) -> R,
    output: impl Write,
) -> io::Result<()> {
    pack_with_link(project, None, open, output)
}

/// `link` is the page's record of the link that the project was started from.
pub fn pack_with_link<R: Read>(
    project: &Project,
    link: Option<&str>,
    open: impl Fn(&FileRef) -> R,
    output: impl Write,
) -> io::Result<()> {
    pack_with_results(project, link, None, open, output)
}

/// `results` is the page's record of the project's runs and kept charts.
pub fn pack_with_results<R: Read>(
    project: &Project,
    link: Option<&str>,
    results: Option<&str>,
    open: impl Fn(&FileRef) -> R,
    output: impl Write,
) -> io::Result<()> {
    let mut zip = ZipWriter::new_stream(output);
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    zip.start_file(MANIFEST, stored)?;
    zip.write_all(project.to_json().as_bytes())?;
    for (file, entry) in project.contents().zip(entries(project)) {
        zip.start_file(entry, stored.large_file(file.size >= u32::MAX.into()))?;
        io::copy(&mut open(file), &mut zip)?;
    }
    for (entry, text) in [(LINK, link), (RESULTS, results)] {
        if let Some(text) = text {
            zip.start_file(entry, stored)?;
            zip.write_all(text.as_bytes())?;
        }
    }
    zip.finish()?.flush()
}

pub struct Archive<R> {
    pub project: Project,
    zip: ZipArchive<R>,
    entries: Vec<String>,
}

impl<R: Read + Seek> Archive<R> {
    pub fn open(file: R) -> Result<Self, ArchiveError> {
        let mut zip = ZipArchive::new(file).map_err(damaged)?;
        let mut text = String::new();
        zip.by_name(MANIFEST)
            .map_err(damaged)?
            .take(MAX_MANIFEST_BYTES + 1)
            .read_to_string(&mut text)
            .map_err(damaged)?;
        if text.len() as u64 > MAX_MANIFEST_BYTES {
            return Err(ArchiveError::TooLarge);
        }
        let project = Project::from_json(&text)?;
        Ok(Self {
            entries: entries(&project),
            project,
            zip,
        })
    }

    /// `None` if it has none, or a damaged one: the project is whole without it.
    pub fn link(&mut self) -> Option<String> {
        self.text(LINK)
    }

    /// `None` as for [`Self::link`].
    pub fn results(&mut self) -> Option<String> {
        self.text(RESULTS)
    }

    fn text(&mut self, name: &str) -> Option<String> {
        let mut text = String::new();
        let entry = self.zip.by_name(name).ok()?;
        let read = entry.take(MAX_MANIFEST_BYTES).read_to_string(&mut text);
        read.ok().map(|_| text)
    }

    /// Copies out one of the project's contents, by its place among them, and verifies its
    /// checksum.
    pub fn copy(&mut self, index: usize, output: &mut dyn Write) -> Result<(), ArchiveError> {
        let name = self
            .entries
            .get(index)
            .ok_or_else(|| damaged("a file is missing"))?;
        let size = self
            .project
            .contents()
            .nth(index)
            .map_or(0, |file| file.size);
        let copied = io::copy(
            &mut self
                .zip
                .by_name(name)
                .map_err(damaged)?
                .take(size.saturating_add(1)),
            output,
        );
        if copied.map_err(damaged)? == size {
            Ok(())
        } else {
            Err(damaged(format!("`{name}` has another size")))
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn packed() -> (Project, Vec<u8>) {
        let file = FileRef {
            id: "1".into(),
            name: "../é.csv".into(),
            size: 4,
            url: None,
        };
        let project = Project::new(Default::default(), vec![file], Vec::new());
        let mut bytes = Vec::new();
        pack(&project, |_| &b"a\n1\n"[..], &mut bytes).unwrap();
        (project, bytes)
    }

    fn unpacked(bytes: &[u8]) -> Result<(Project, Vec<u8>), ArchiveError> {
        let mut archive = Archive::open(Cursor::new(bytes))?;
        let mut data = Vec::new();
        archive.copy(0, &mut data)?;
        Ok((archive.project, data))
    }

    #[test]
    fn a_project_comes_back_whole_under_plain_names() {
        let (project, bytes) = packed();
        assert_eq!(entries(&project), ["data/0-..__.csv"]);
        assert_eq!(unpacked(&bytes).unwrap(), (project, b"a\n1\n".to_vec()));
    }

    #[test]
    fn a_link_comes_back_and_leaves_the_project_as_it_is() {
        let (project, plain) = packed();
        let mut linked = Vec::new();
        pack_with_link(&project, Some("{}"), |_| &b"a\n1\n"[..], &mut linked).unwrap();
        assert_eq!(unpacked(&linked).unwrap(), unpacked(&plain).unwrap());
        let link = |bytes| Archive::open(Cursor::new(bytes)).unwrap().link();
        assert_eq!((link(linked), link(plain)), (Some("{}".into()), None));
    }

    #[test]
    fn damage_is_refused_or_harmless() {
        let (project, bytes) = packed();
        for offset in 0..bytes.len() {
            assert!(unpacked(&bytes[..offset]).is_err());
            let mut changed = bytes.clone();
            changed[offset] ^= 0x55;
            assert!(
                unpacked(&changed)
                    .ok()
                    .is_none_or(|read| read == (project.clone(), b"a\n1\n".to_vec()))
            );
        }
    }
}
