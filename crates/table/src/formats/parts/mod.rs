//! The files in a zip that may be parts of one table, each of which opens as a file of its own.

mod names;
mod packed;

use serde::{Deserialize, Serialize};
use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;

use super::archive::{ZipEntry, ZipFile, largest_table};
use super::open_stream;
use super::opened::OpenedFile;
use super::sheets::sheet_note;
use super::stream::{ByteStream, Codec, decompression_limit_error};
use crate::error::ReadError;
use crate::limits;
use crate::message::{quote_list, quote_text};
use crate::source::{Source, append};
pub(crate) use names::Naming;

/// The code of the note that is about all the parts, and so names no one file.
pub(crate) const PARTS_NOTE: &str = "zip_parts";

struct Part<'a> {
    name: String,
    stream: ByteStream<'a>,
}

/// What is known of the zip around the parts.
#[derive(Serialize, Deserialize)]
struct ZipDescription {
    /// Every file that may hold a table.
    members: Vec<String>,
    largest: String,
    /// Such as ", zipped".
    wrapping: String,
    lacks_header: bool,
}

pub(crate) struct ZipParts<'a> {
    parts: Vec<Part<'a>>,
    zip: ZipDescription,
    /// The archives around each part.
    depth: usize,
    /// `None` once the parts are known to belong together.
    pub naming: Option<Naming>,
}

impl<'a> ZipParts<'a> {
    /// The sets of files that may belong together, widest first, if the source is a zip.
    pub fn find(source: &'a dyn Source, options: &DataOptions) -> Result<Vec<Self>, ReadError> {
        let mut stream = ByteStream::of(source);
        let mut wrapping = String::new();
        let limit = stream.limit;
        for depth in 1..=limits::COMPRESSION_DEPTH {
            let mut start = Vec::new();
            append(&mut stream.reader(), packed::MAGIC.len(), &mut start)?;
            match start[..] {
                _ if start == packed::MAGIC && depth == 1 => {
                    return Ok(vec![packed::open(stream)?]);
                }
                [0x1f, 0x8b, ..] => {
                    wrapping.insert_str(0, ", gzipped");
                    stream = ByteStream {
                        file: stream.whole()?,
                        codec: Codec::Gzip,
                        limit,
                    };
                }
                [b'P', b'K', 3, 4, ..] => {
                    wrapping.insert_str(0, ", zipped");
                    let archive = ZipFile::open(stream.whole()?, limit)?;
                    if archive.workbook().is_some() {
                        break;
                    }
                    match archive.tables()?[..] {
                        [only] => stream = archive.stream(only)?,
                        _ => return Self::in_zip(&archive, options, wrapping, depth),
                    }
                }
                _ => break,
            }
        }
        Ok(Vec::new())
    }

    fn in_zip(
        archive: &ZipFile<'a>,
        options: &DataOptions,
        wrapping: String,
        depth: usize,
    ) -> Result<Vec<Self>, ReadError> {
        let mut tables = archive.tables()?;
        let members: Vec<String> = tables.iter().map(|table| table.name.clone()).collect();
        if let Some(wanted) = &options.sheet {
            let folder = format!("{}/", wanted.trim_end_matches('/'));
            tables.retain(|table| table.name.starts_with(&folder));
        }
        let Some(largest) = largest_table(&tables) else {
            return Ok(Vec::new());
        };
        let paths: Vec<&str> = tables.iter().map(|table| table.name.as_str()).collect();
        let mut groups = names::groups(&paths, largest);
        if groups.is_empty() && options.sheet.is_some() {
            groups.push((Naming::Numbered, vec![largest]));
        }
        let mut candidates = Vec::new();
        for (naming, group) in groups {
            let group: Vec<&ZipEntry> = group.into_iter().map(|at| tables[at]).collect();
            let parts = match open_parts(archive, &group) {
                Err(_) if naming == Naming::Unrelated => continue,
                parts => parts?,
            };
            candidates.push(Self {
                parts,
                zip: ZipDescription {
                    members: members.clone(),
                    largest: paths[largest].to_owned(),
                    wrapping: wrapping.clone(),
                    lacks_header: false,
                },
                depth,
                naming: Some(naming),
            });
        }
        Ok(candidates)
    }

    pub fn len(&self) -> usize {
        self.parts.len()
    }

    pub fn name(&self, at: usize) -> &str {
        &self.parts[at].name
    }

    pub fn remove(&mut self, at: usize) {
        self.parts.remove(at);
    }

    pub fn largest(&self) -> Option<usize> {
        self.parts
            .iter()
            .position(|part| part.name == self.zip.largest)
    }

    pub fn are_named_as_parts(&self) -> bool {
        names::are_parts(self.parts.iter().map(|part| part.name.as_str()))
    }

    /// Leaves the file that is read if the parts do not belong together.
    pub fn keep_largest(&mut self, source_bytes: u64) {
        self.parts.retain(|part| part.name == self.zip.largest);
        for part in &mut self.parts {
            part.stream.limit = limits::unpacked_bytes(source_bytes);
        }
    }

    pub fn lacks_header(&self) -> bool {
        self.zip.lacks_header
    }

    pub fn set_lacks_header(&mut self) {
        self.zip.lacks_header = true;
    }

    pub fn open_alone(
        &self,
        at: usize,
        options: &DataOptions,
    ) -> Result<OpenedFile<'a>, ReadError> {
        let options = DataOptions {
            sheet: None,
            ..options.clone()
        };
        open_stream(self.parts[at].stream.clone(), &options, self.depth)
    }

    /// Opens a part. The first also describes the zip.
    pub fn open(&self, at: usize, options: &DataOptions) -> Result<OpenedFile<'a>, ReadError> {
        let mut opened = self.open_alone(at, options)?;
        if at > 0 {
            return Ok(opened);
        }
        let members = &self.zip.members;
        opened.layout.format += &self.zip.wrapping;
        opened.layout.sheets = members.clone();
        opened.layout.sheet = None;
        if let [only] = &self.parts[..] {
            let at = members.iter().position(|name| *name == only.name);
            let note = at.and_then(|at| sheet_note(members, at, "zipped file"));
            opened.notes.extend(note);
            opened.layout.sheet = Some(only.name.clone());
        } else {
            opened.notes.push(self.note());
        }
        Ok(opened)
    }

    fn note(&self) -> Note {
        let names: Vec<&String> = self.parts.iter().map(|part| &part.name).collect();
        let is_sure = self.are_named_as_parts();
        let reason = if is_sure {
            ""
        } else {
            ", only because they have the same columns"
        };
        let mut message = format!(
            "These files in the zip were read as one table{reason}: {}.",
            quote_list(&names)
        );
        let read: std::collections::BTreeSet<&String> = names.into_iter().collect();
        if let Some(other) = self.zip.members.iter().find(|name| !read.contains(name)) {
            message += &format!(" Others, such as {}, were not.", quote_text(other));
        }
        message += " Set `sheet` to read one file or folder alone.";
        let note = match is_sure {
            true => Note::info(PARTS_NOTE, message),
            false => Note::warning(PARTS_NOTE, message),
        };
        note.with_fix(Fix::SetSheet {
            to: self.zip.largest.clone(),
        })
    }
}

/// The parts share the zip's limit by their sizes, so that many small bombs gain nothing.
fn open_parts<'a>(archive: &ZipFile<'a>, group: &[&ZipEntry]) -> Result<Vec<Part<'a>>, ReadError> {
    const LEAST_SHARE: u64 = 1 << 20;
    if group.len() > limits::ZIP_PARTS {
        return Err(ReadError::Limit(format!(
            "The zip has more part files than the limit of {}. Set `sheet` to read one.",
            limits::ZIP_PARTS
        )));
    }
    let total = group
        .iter()
        .map(|entry| entry.size)
        .fold(0, u64::saturating_add);
    if total > archive.limit {
        return Err(decompression_limit_error(archive.limit));
    }
    let ratio = archive.limit / total.max(1);
    let part = |entry: &&ZipEntry| {
        let stream = ByteStream {
            limit: (entry.size * ratio).max(LEAST_SHARE),
            ..archive.stream(entry)?
        };
        Ok(Part {
            name: entry.name.clone(),
            stream,
        })
    };
    group.iter().map(part).collect()
}
