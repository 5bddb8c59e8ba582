//! Tells a file's format by its content, and opens it as blocks of records.

mod archive;
#[cfg(any(feature = "parquet", feature = "workbook"))]
mod guard;
mod json;
mod pack;
mod packer;
#[cfg(feature = "parquet")]
mod parquet;
mod record;
mod stream;
#[cfg(feature = "workbook")]
mod workbook;

use serde::{Deserialize, Serialize};
use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::{ColumnType, Layout};

pub use pack::{pack, pack_table};
pub(crate) use record::{Block, Blocks, Cell, Record};

use crate::error::ReadError;
use crate::limits;
use crate::source::{Cursor, Source, append};
use crate::text::decode::Decoder;
use archive::Archive;
use stream::{Packing, Stream};

/// How other files that people may take for data begin.
const OTHERS: [(&[u8], &str); 17] = [
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"GIF89a", "a GIF image"),
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "a rich-text document"),
    (b"SQLite format", "an SQLite database"),
    (b"ARROW1", "an Arrow file"),
    (b"Obj\x01", "an Avro file"),
    (b"\x89HDF", "an HDF5 file"),
    (b"$FL2", "an SPSS file"),
    (b"<stata_dta>", "a Stata file"),
    (b"PARE\x15", "an encrypted Parquet file"),
    (b"BZh91AY", "a bzip2 archive, which must be unpacked first"),
    (b"\xfd7zXZ", "an xz archive, which must be unpacked first"),
    (
        b"\x28\xb5\x2f\xfd",
        "a zstd archive, which must be unpacked first",
    ),
    (b"7z\xbc\xaf", "a 7z archive, which must be unpacked first"),
    (b"Rar!\x1a", "a RAR archive, which must be unpacked first"),
];

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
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
    /// Empty unless the file leaves no type to be guessed.
    pub types: Vec<ColumnType>,
    /// How many cells the file says that it has, or 0.
    pub cells: u64,
    pub notes: Vec<Note>,
    pub blocks: Box<dyn Blocks + 'a>,
}

impl<'a> Opened<'a> {
    pub fn new(
        kind: Kind,
        layout: Layout,
        names: Option<Vec<String>>,
        blocks: impl Blocks + 'a,
    ) -> Self {
        Self {
            kind,
            layout,
            names,
            types: Vec::new(),
            cells: 0,
            notes: Vec::new(),
            blocks: Box::new(blocks),
        }
    }
}

fn layout(format: &str) -> Layout {
    Layout {
        format: format.to_owned(),
        ..Layout::default()
    }
}

pub(crate) fn open<'a>(
    source: &'a dyn Source,
    options: &DataOptions,
) -> Result<Opened<'a>, ReadError> {
    let stream = Stream {
        file: Cursor::new(source),
        packing: Packing::None,
        limit: limits::unpacked_bytes(source.size()),
    };
    open_stream(stream, options, 0)
}

fn open_stream<'a>(
    stream: Stream<'a>,
    options: &DataOptions,
    wrappings: usize,
) -> Result<Opened<'a>, ReadError> {
    if wrappings > limits::WRAPPINGS {
        let message = format!(
            "The file is packed more times than the limit of {}. Unpack it first.",
            limits::WRAPPINGS
        );
        return Err(ReadError::Limit(message));
    }
    let mut start = Vec::new();
    append(&mut stream.reader(), 16, &mut start)?;
    if let Some((_, what)) = OTHERS.iter().find(|(magic, _)| start.starts_with(magic)) {
        return Err(ReadError::NotATable(what));
    }
    let limit = stream.limit;
    match start[..] {
        [0x1f, 0x8b, ..] => {
            let mut opened = open_stream(
                Stream {
                    file: stream.whole()?,
                    packing: Packing::Gzip,
                    limit,
                },
                options,
                wrappings + 1,
            )?;
            opened.layout.format += ", gzipped";
            Ok(opened)
        }
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
            let archive = Archive::open(stream.whole()?, limit)?;
            match archive.workbook() {
                #[cfg(feature = "workbook")]
                Some(dialect) => workbook::open_zipped(&archive, dialect, options),
                #[cfg(not(feature = "workbook"))]
                Some(_) => Err(ReadError::NeedsReader),
                None => archive.open_table(options, &|member, options| {
                    open_stream(member, options, wrappings + 1)
                }),
            }
        }
        #[cfg(feature = "workbook")]
        [0xd0, 0xcf, 0x11, 0xe0, ..] => workbook::open_legacy(stream.whole()?, limit, options),
        #[cfg(not(feature = "workbook"))]
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(ReadError::NeedsReader),
        // A header may begin with `PAR1` too, but goes on as text.
        [b'P', b'A', b'R', b'1', ..]
            if start
                .iter()
                .any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) =>
        {
            #[cfg(feature = "parquet")]
            return parquet::open(stream.whole()?, limit);
            #[cfg(not(feature = "parquet"))]
            Err(ReadError::NeedsReader)
        }
        _ if start.starts_with(pack::MAGIC) => pack::open(stream.whole()?),
        _ => open_text(stream, options),
    }
}

fn open_text<'a>(stream: Stream<'a>, options: &DataOptions) -> Result<Opened<'a>, ReadError> {
    let mut decoder = Decoder::new(stream.reader(), options.encoding.as_deref())?;
    let mut text = String::new();
    decoder.append(&mut text)?;
    // Some exports pad their end with zero bytes, and a few hold one by accident.
    let start = text.trim_end_matches('\0').trim_start();
    let odd = start
        .bytes()
        .take(4096)
        .filter(|&byte| byte < 9 || (14..26).contains(&byte))
        .count();
    let begins = |opening: &str| {
        start
            .get(..opening.len())
            .is_some_and(|found| found.eq_ignore_ascii_case(opening))
    };
    if odd * 50 > start.len().clamp(100, 4096) && options.delimiter.is_none() {
        Err(ReadError::NotATable("a binary file"))
    } else if ["<!doctype", "<html", "<table"].into_iter().any(begins) {
        Err(ReadError::NotATable(
            "a web page (if it came from a link, use the link to the raw file)",
        ))
    } else if begins("<?xml") {
        Err(ReadError::NotATable("an XML document"))
    } else if begins("version https://git-lfs") {
        Err(ReadError::NotATable(
            "a Git LFS pointer, which only says where the real file is",
        ))
    } else if options.delimiter.is_none() && json::is_json(start) {
        json::open(&stream, options)
    } else {
        crate::text::open(decoder, text, options)
    }
}

/// Finds the sheet or file that the user asked for.
fn chosen(names: &[String], wanted: &str, what: &str) -> Result<usize, ReadError> {
    let by_number = || {
        wanted
            .parse::<usize>()
            .ok()?
            .checked_sub(1)
            .filter(|&at| at < names.len())
    };
    crate::table::find_name(names, wanted)
        .or_else(by_number)
        .ok_or_else(|| {
            let hint = tablab_format::suggest::hint(wanted, names.iter().map(String::as_str));
            ReadError::BadOption(format!("There is no {what} `{wanted}`. {hint}"))
        })
}

/// Says which of several sheets or files was read.
fn choice_note(names: &[String], at: usize, what: &str) -> Option<Note> {
    let others: Vec<&String> = names.iter().filter(|name| **name != names[at]).collect();
    let message = format!(
        "The {what} `{}` was read. Set `sheet` to read another: {}.",
        names[at],
        crate::read::listed(&others)
    );
    (!others.is_empty()).then(|| Note::info("sheets", message))
}

/// Whether a path is one of those that Spark, macOS and others put beside the data.
pub(crate) fn is_bookkeeping(path: &str) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let markers = [
        "_SUCCESS",
        "_metadata",
        "_common_metadata",
        "_started_",
        "_committed_",
        "Thumbs.db",
        ".",
    ];
    path.contains("__MACOSX") || markers.iter().any(|marker| name.starts_with(marker))
}
