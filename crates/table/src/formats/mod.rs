//! Tells a file's format by its content, and opens it as blocks of records.

mod archive;
mod arff;
mod block;
#[cfg(any(feature = "parquet", feature = "statistical"))]
mod clock;
mod delimited;
mod expansion;
mod gzip;
mod json;
mod merged;
mod opened;
mod orange;
mod pack;
mod packer;
#[cfg(feature = "parquet")]
mod parquet;
mod parts;
mod sheet_details;
mod sheets;
#[cfg(feature = "statistical")]
mod statistical;
mod stream;
#[cfg(any(feature = "parquet", feature = "workbook"))]
mod unwind;
#[cfg(feature = "workbook")]
mod workbook;

use tablab_format::recipe::DataOptions;

pub(crate) use block::Block;
pub(crate) use merged::{FillDown, MergedRange};
pub(crate) use opened::{FormatKind, OpenedFile};
pub use pack::pack_table;
pub(crate) use parts::{Naming, PARTS_NOTE, ZipParts};

use crate::error::ReadError;
use crate::limits;
use crate::source::{Source, append};
use crate::text::decode::Decoder;
use archive::ZipFile;
use stream::{ByteStream, Codec};

/// How other files that people may take for data begin.
const UNSUPPORTED_SIGNATURES: [(&[u8], &str); 15] = [
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"GIF89a", "a GIF image"),
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "a rich-text document"),
    (b"SQLite format", "an SQLite database"),
    (b"ARROW1", "an Arrow file"),
    (b"Obj\x01", "an Avro file"),
    (b"\x89HDF", "an HDF5 file"),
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

pub(crate) fn open<'a>(
    source: &'a dyn Source,
    options: &DataOptions,
) -> Result<OpenedFile<'a>, ReadError> {
    open_stream(ByteStream::of(source), options, 0)
}

/// The packed form of a file that is not made of parts.
pub(crate) fn pack(source: &dyn Source, options: &DataOptions) -> Result<Vec<u8>, ReadError> {
    pack::pack_stream(open(source, options)?, &ByteStream::of(source))
}

fn open_stream<'a>(
    stream: ByteStream<'a>,
    options: &DataOptions,
    depth: usize,
) -> Result<OpenedFile<'a>, ReadError> {
    if depth > limits::COMPRESSION_DEPTH {
        let message = format!(
            "The file is packed more times than the limit of {}. Unpack it first.",
            limits::COMPRESSION_DEPTH
        );
        return Err(ReadError::Limit(message));
    }
    let mut start = Vec::new();
    append(&mut stream.reader(), 16, &mut start)?;
    if let Some((_, what)) = UNSUPPORTED_SIGNATURES
        .iter()
        .find(|(magic, _)| start.starts_with(magic))
    {
        return Err(ReadError::NotATable(what));
    }
    let limit = stream.limit;
    match start[..] {
        [0x1f, 0x8b, ..] => {
            let mut opened = open_stream(
                ByteStream {
                    file: stream.whole()?,
                    codec: Codec::Gzip,
                    limit,
                },
                options,
                depth + 1,
            )?;
            opened.layout.format += ", gzipped";
            Ok(opened)
        }
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
            let archive = ZipFile::open(stream.whole()?, limit)?;
            match archive.workbook() {
                #[cfg(feature = "workbook")]
                Some(dialect) => workbook::open_zipped(&archive, dialect, options),
                #[cfg(not(feature = "workbook"))]
                Some(_) => Err(ReadError::NeedsReader),
                None => archive.open_table(options, &|member, options| {
                    open_stream(member, options, depth + 1)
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
        [b'$', b'F', b'L', b'2' | b'3', ..] => {
            #[cfg(feature = "statistical")]
            return statistical::spss::open(stream.whole()?, limit, options);
            #[cfg(not(feature = "statistical"))]
            Err(ReadError::NeedsReader)
        }
        _ if is_stata(&start) => {
            #[cfg(feature = "statistical")]
            return statistical::stata::open(stream.whole()?, limit, options);
            #[cfg(not(feature = "statistical"))]
            Err(ReadError::NeedsReader)
        }
        _ if start.starts_with(pack::MAGIC) => pack::open(stream.whole()?),
        _ => open_text(stream, options),
    }
}

/// An old file begins with its format, its byte order and a 1.
fn is_stata(start: &[u8]) -> bool {
    matches!(start, [102..=115, 1 | 2, 1, 0, ..]) || start.starts_with(b"<stata_dta>")
}

fn open_text<'a>(
    stream: ByteStream<'a>,
    options: &DataOptions,
) -> Result<OpenedFile<'a>, ReadError> {
    let mut decoder = Decoder::new(stream.reader(), options.encoding.as_deref())?;
    let mut text = String::new();
    decoder.append(&mut text)?;
    // Whoever has set these reads the file as plain text.
    let is_laid_out_by_user =
        options.delimiter.is_some() || options.skip_rows.is_some_and(|lines| lines > 0);
    if !is_laid_out_by_user && arff::is_arff(&mut decoder, &mut text)? {
        return arff::open(decoder, text, stream.limit);
    }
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
        orange::recognise(delimited::open(decoder, text, options)?, options)
    }
}
