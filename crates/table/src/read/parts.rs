//! Turns each source into the files to be read: itself, or the parts of one table in a zip.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::rc::Rc;

use foldhash::fast::FixedState;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::ColumnType;

use super::file::{FileReader, FileSchema};
use super::names::locate;
use crate::error::ReadError;
use crate::formats::{self, Naming, OpenedFile, ZipParts};
use crate::record::Record;
use crate::source::Source;

const COMPARED_ROWS: usize = 5;

pub(super) enum Input<'a> {
    File(&'a dyn Source),
    Part(Rc<ZipParts<'a>>, usize),
}

impl<'a> Input<'a> {
    pub fn name(&self) -> &str {
        match self {
            Self::File(source) => source.name(),
            Self::Part(parts, at) => parts.name(*at),
        }
    }

    pub fn open(&self, options: &DataOptions) -> Result<OpenedFile<'a>, ReadError> {
        match self {
            Self::File(source) => formats::open(*source, options),
            Self::Part(parts, at) => parts.open(*at, options),
        }
    }
}

/// Each comes with the index of its source. Sets `header` if the parts of a zip show that they have none.
pub(super) fn inputs<'a>(
    sources: &[&'a dyn Source],
    options: &mut DataOptions,
) -> Result<Vec<(usize, Input<'a>)>, ReadError> {
    let mut inputs = Vec::new();
    for (index, &source) in sources.iter().enumerate() {
        match parts_of(source, options) {
            Ok(Some(parts)) => {
                if parts.lacks_header() {
                    options.header.get_or_insert(false);
                }
                let parts = Rc::new(parts);
                inputs.extend((0..parts.len()).map(|at| (index, Input::Part(parts.clone(), at))));
            }
            Ok(None) => inputs.push((index, Input::File(source))),
            Err(error) if sources.len() > 1 => return Err(error.in_file(source.name())),
            Err(error) => return Err(error),
        }
    }
    Ok(inputs)
}

/// Gives bytes from which `read` and `scan` get just what they get from `source`, even in a build
/// without the `parquet`, `workbook` and `statistical` features. Of the options only `sheet` is
/// used up; give the rest again.
pub fn pack(source: &dyn Source, options: &DataOptions) -> Result<Vec<u8>, ReadError> {
    match parts_of(source, options)? {
        Some(parts) => parts.pack(options),
        None => formats::pack(source, options),
    }
}

fn parts_of<'a>(
    source: &'a dyn Source,
    options: &DataOptions,
) -> Result<Option<ZipParts<'a>>, ReadError> {
    let mut rejected = None;
    let mut candidates = ZipParts::find(source, options)?.into_iter().peekable();
    while let Some(mut parts) = candidates.next() {
        let Some(naming) = parts.naming else {
            return Ok(Some(parts));
        };
        // If only a numbered series is left, the rules for such a series decide.
        let is_narrowed = naming == Naming::Unrelated
            && drop_other_tables(&mut parts, options)
            && parts.are_named_as_parts()
            && candidates.peek().is_some();
        if !is_narrowed
            && (naming != Naming::Unrelated || parts.len() > 1)
            && belong_together(&mut parts, naming, options)?
        {
            return Ok(Some(parts));
        }
        parts.keep_largest(source.size());
        rejected = Some(parts);
    }
    Ok(rejected)
}

/// Leaves out the files whose columns are not the largest's, such as a lookup table, and says
/// whether there were any. A file that cannot be read stays, for `belong_together` to judge.
fn drop_other_tables(parts: &mut ZipParts, options: &DataOptions) -> bool {
    let Some(Ok((largest, _))) = parts.largest().map(|at| preview(parts, at, options, &[])) else {
        return false;
    };
    let known: Vec<&str> = largest.names.iter().map(String::as_str).collect();
    let count = parts.len();
    for at in (0..count).rev() {
        let is_other = match preview(parts, at, options, &known) {
            _ if parts.largest() == Some(at) => false,
            Ok((columns, _)) => !is_alike(&columns, &known),
            Err(error) => matches!(error, ReadError::NotATable(_)),
        };
        if is_other {
            parts.remove(at);
        }
    }
    parts.len() < count
}

fn is_alike(columns: &FileSchema, known: &[&str]) -> bool {
    let positions = locate(known.iter().copied(), &columns.names);
    columns.names.len() == known.len()
        && (!columns.has_header || positions.iter().all(Option::is_some))
}

/// Whether the parts have the same columns. The less their names say, the more is asked of them.
fn belong_together(
    parts: &mut ZipParts,
    naming: Naming,
    options: &DataOptions,
) -> Result<bool, ReadError> {
    let mut options = options.clone();
    let mut first: Option<FileSchema> = None;
    let mut starts = BTreeSet::new();
    let mut at = 0;
    while at < parts.len() {
        let known = first.iter().flat_map(|first| &first.names);
        let known: Vec<&str> = known.map(String::as_str).collect();
        let (columns, start) = match preview(parts, at, &options, &known) {
            Ok(preview) => preview,
            Err(ReadError::Empty) if first.is_none() => {
                parts.remove(at);
                continue;
            }
            Err(ReadError::Empty) => {
                at += 1;
                continue;
            }
            Err(error @ (ReadError::NeedsReader | ReadError::OutOfMemory)) => return Err(error),
            Err(ReadError::NotATable(_)) if naming == Naming::Numbered => return Ok(false),
            Err(_) if naming == Naming::Unrelated => return Ok(false),
            Err(error) => return Err(error.in_file(parts.name(at))),
        };
        // A sample or a later edition of a table begins as the table does.
        let is_telling = match naming {
            Naming::Spark => false,
            Naming::Numbered => start.len() == COMPARED_ROWS && !parts.name(at).contains("part"),
            Naming::Unrelated => !start.is_empty(),
        };
        let is_copy = is_telling && !starts.insert(FixedState::default().hash_one(start));
        if is_copy || naming == Naming::Unrelated && !columns.has_header {
            return Ok(false);
        }
        at += 1;
        let Some(first) = &first else {
            options.header = options.header.or((!columns.has_header).then_some(false));
            first = Some(columns);
            continue;
        };
        let is_as_wide = columns.names.len() == known.len();
        let is_alike = is_alike(&columns, &known);
        if naming == Naming::Spark {
            // Spark gives every part a header or none, so rows of words that differ are data.
            let is_words = first
                .likely
                .iter()
                .all(|&kind| kind == ColumnType::Category);
            if is_as_wide && !is_alike && is_words {
                parts.set_lacks_header();
            }
            // A part that differs is an error, which reading it will name.
            return Ok(true);
        }
        if !is_alike {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A part's columns, and its first rows.
fn preview(
    parts: &ZipParts,
    at: usize,
    options: &DataOptions,
    expected: &[&str],
) -> Result<(FileSchema, Vec<Vec<String>>), ReadError> {
    let mut file = FileReader::open(parts.open_alone(at, options)?, options, expected)?;
    let mut rows = Vec::new();
    if let Some(chunk) = file.next()? {
        let mut records = chunk.block.records();
        let mut record = Record::default();
        while rows.len() < COMPARED_ROWS && records.next(&mut record) {
            if record.line >= chunk.skip && !record.is_blank() {
                rows.push(record.texts());
            }
        }
    }
    Ok((file.columns, rows))
}
