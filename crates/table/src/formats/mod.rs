//! Tells a file's format by its content, and opens it as blocks of records.

mod packer;
mod record;
mod unpack;

use std::io::{BufReader, Read};

use flate2::bufread::MultiGzDecoder;
use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::Layout;

pub(crate) use record::{Block, Blocks, Cell, Record};

use crate::error::ReadError;
use crate::limits;
use crate::source::{Cursor, Source, append};
use crate::text::decode::{Decoder, PIECE_BYTES};
use unpack::Unpacking;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Text,
    /// A grid whose cells have types, but which may have titles and gaps as text does.
    Sheet,
    /// Named fields.
    Records,
    /// Named columns with declared types, so that text is known to be meant as text.
    Typed,
}

pub(crate) struct Opened<'a> {
    pub kind: Kind,
    pub layout: Layout,
    /// `None` if the names, if any, are among the records.
    pub names: Option<Vec<String>>,
    pub notes: Vec<Note>,
    pub blocks: Box<dyn Blocks + 'a>,
}

impl<'a> Opened<'a> {
    pub fn new(kind: Kind, layout: Layout, names: Option<Vec<String>>, blocks: impl Blocks + 'a) -> Self {
        Self { kind, layout, names, notes: Vec::new(), blocks: Box::new(blocks) }
    }
}

pub(crate) fn open<'a>(source: &'a dyn Source, options: &DataOptions) -> Result<Opened<'a>, ReadError> {
    let mut reader: Box<dyn Read> = Box::new(Cursor::new(source));
    let mut start = Vec::new();
    append(&mut Cursor::new(source), 8, &mut start)?;
    if start.starts_with(b"\x1f\x8b") {
        let inner = MultiGzDecoder::new(BufReader::with_capacity(PIECE_BYTES, reader));
        reader = Box::new(Unpacking::new(inner, "gzip", limits::unpacked_bytes(source.size())));
    }
    let mut decoder = Decoder::new(reader, options.encoding.as_deref())?;
    let mut text = String::new();
    decoder.append(&mut text)?;
    if text.contains('\0') {
        return Err(ReadError::NotATable("a binary file"));
    }
    crate::text::open(decoder, text, options)
}

/// Whether a path is one of those that Spark, macOS and others put beside the data.
pub(crate) fn is_bookkeeping(path: &str) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let markers = ["_SUCCESS", "_metadata", "_common_metadata", "_started_", "_committed_", "Thumbs.db", "."];
    path.contains("__MACOSX") || markers.iter().any(|marker| name.starts_with(marker))
}
