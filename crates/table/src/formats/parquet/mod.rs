//! Parquet, a row group at a time. Fields of a struct become columns; lists and maps are left out.

mod column;
mod decimal;
mod durations;
mod pages;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use bytes::Bytes;
use parquet::basic::Compression;
use parquet::column::reader::get_column_reader;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;
use tablab_format::note::Note;

use super::block::{Block, BlockReader};
use super::expansion::ExpansionLimit;
use super::opened::{FormatKind, OpenedFile, layout_of};
use super::packer::Packer;
use super::stream::check_size;
use super::unwind::catch_panic;
use crate::error::ReadError;
use crate::message::quote_list;
use crate::source::{Cursor, append};
use column::{CellWriter, ColumnDecoder};
use pages::PageDecompressor;

const FORMAT: &str = "Parquet";
const BATCH_CELLS: usize = 1 << 16;

fn damaged(error: ParquetError) -> ReadError {
    match error {
        ParquetError::External(inner) => inner
            .downcast()
            .map_or_else(|other| ReadError::damaged(FORMAT, other), |own| *own),
        other => ReadError::damaged(
            FORMAT,
            other.to_string().trim_start_matches("Parquet error: "),
        ),
    }
}

fn bytes_at(file: &Cursor, start: i64, length: i64) -> Result<Vec<u8>, ReadError> {
    let range = u64::try_from(start)
        .ok()
        .zip(u64::try_from(length).ok())
        .filter(|(start, length)| start + length <= file.size());
    let (start, length) =
        range.ok_or_else(|| ReadError::damaged(FORMAT, "a part lies outside the file"))?;
    check_size(length, u64::MAX)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize)?;
    append(&mut file.at(start), length as usize, &mut bytes)?;
    Ok(bytes)
}

pub(super) fn open(file: Cursor<'_>, limit: u64) -> Result<OpenedFile<'_>, ReadError> {
    let end = file.size() as i64 - 8;
    let [a, b, c, d, b'P', b'A', b'R', b'1'] = bytes_at(&file, end, 8)?[..] else {
        return Err(ReadError::damaged(FORMAT, "its footer is missing"));
    };
    let length = i64::from(u32::from_le_bytes([a, b, c, d]));
    let footer = bytes_at(&file, end - length, length)?;
    let metadata = catch_panic(FORMAT, || {
        ParquetMetaDataReader::decode_metadata(&footer).map_err(damaged)
    })?;

    let leaves = metadata.file_metadata().schema_descr().columns();
    let (flat, repeated): (Vec<usize>, Vec<usize>) =
        (0..leaves.len()).partition(|&at| leaves[at].max_rep_level() == 0);
    let names: Vec<String> = flat.iter().map(|&at| leaves[at].path().string()).collect();
    let mut lists: Vec<&String> = repeated
        .iter()
        .filter_map(|&at| leaves[at].path().parts().first())
        .collect();
    lists.dedup();
    let message = format!(
        "Lists and maps do not fit in a cell, so they were left out: {}.",
        quote_list(&lists)
    );
    if flat.is_empty() && !lists.is_empty() {
        return Err(ReadError::Unsupported(message));
    }
    let durations = durations::units(metadata.file_metadata());
    let per_second = |name: &String| durations::per_second(durations.get(name)?);
    let units_per_second = names.iter().map(per_second).collect();
    let notes = (!lists.is_empty())
        .then(|| Note::warning("nested_columns", message))
        .into_iter()
        .chain(duration_note(&durations))
        .collect();
    let rows = metadata.row_groups().iter().fold(0u64, |rows, group| {
        rows.saturating_add(group.num_rows().max(0) as u64)
    });
    let cells = rows.saturating_mul(flat.len() as u64);
    let groups = RowGroupReader {
        file,
        metadata,
        flat,
        durations,
        limit,
        next_group: 0,
        columns: Vec::new(),
        unread: 0,
        batched: 0,
        unpacked: Arc::default(),
        expansion: ExpansionLimit::new(limit),
    };
    Ok(OpenedFile {
        notes,
        cells,
        units_per_second,
        ..OpenedFile::new(FormatKind::Typed, layout_of(FORMAT), Some(names), groups)
    })
}

fn duration_note(units: &BTreeMap<String, &str>) -> Option<Note> {
    let mut by_unit: BTreeMap<&str, Vec<&String>> = BTreeMap::new();
    for (name, unit) in units {
        by_unit.entry(unit).or_default().push(name);
    }
    let sentence = |(unit, names): (&str, Vec<&String>)| {
        format!("The durations in {} are in {unit}.", quote_list(&names))
    };
    let sentences: Vec<String> = by_unit.into_iter().map(sentence).collect();
    (!sentences.is_empty()).then(|| Note::info("durations", sentences.join(" ")))
}

struct RowGroupReader<'a> {
    file: Cursor<'a>,
    metadata: ParquetMetaData,
    /// The columns that are read.
    flat: Vec<usize>,
    /// The unit of each column of durations.
    durations: BTreeMap<String, &'static str>,
    limit: u64,
    next_group: usize,
    columns: Vec<Box<dyn ColumnDecoder>>,
    /// Rows of the present group that are still to be decoded, and decoded rows that are still to
    /// be packed.
    unread: u64,
    batched: usize,
    unpacked: Arc<AtomicU64>,
    expansion: ExpansionLimit,
}

impl RowGroupReader<'_> {
    /// Decodes more rows if need be, and says whether there are any.
    fn has_row(&mut self) -> Result<bool, ReadError> {
        while self.batched == 0 && self.unread == 0 {
            self.columns.clear();
            let Some(group) = self.metadata.row_groups().get(self.next_group) else {
                return Ok(false);
            };
            self.next_group += 1;
            self.unread = group.num_rows().max(0) as u64;
            if self.unread > 0 {
                self.columns = self
                    .flat
                    .iter()
                    .map(|&at| self.column(group.column(at)))
                    .collect::<Result<_, _>>()?;
            }
        }
        if self.batched == 0 {
            self.batched = self
                .unread
                .min((BATCH_CELLS / self.flat.len().max(1)).max(16) as u64)
                as usize;
            self.unread -= self.batched as u64;
            self.columns
                .iter_mut()
                .try_for_each(|column| column.read(self.batched))
                .map_err(damaged)?;
        }
        Ok(true)
    }

    fn column(&self, chunk: &ColumnChunkMetaData) -> Result<Box<dyn ColumnDecoder>, ReadError> {
        let compression = chunk.compression();
        if matches!(
            compression,
            Compression::BROTLI(_) | Compression::LZO | Compression::LZ4
        ) {
            let message = "This Parquet file is compressed with Brotli, LZO or Hadoop's LZ4. Write \
                 it again with snappy, gzip or zstd.";
            return Err(ReadError::Unsupported(message.to_owned()));
        }
        // Some writers give 0 for no dictionary.
        let start = chunk
            .dictionary_page_offset()
            .filter(|&offset| offset > 0)
            .unwrap_or(chunk.data_page_offset());
        let bytes = Bytes::from(bytes_at(&self.file, start, chunk.compressed_size())?);
        let alone = ColumnChunkMetaData::builder(chunk.column_descr_ptr())
            .set_total_compressed_size(chunk.compressed_size())
            .build();
        let raw = SerializedPageReader::new(
            Arc::new(bytes),
            &alone.map_err(damaged)?,
            self.unread as usize,
            None,
        )
        .map_err(damaged)?;
        let pages = PageDecompressor {
            raw,
            compression,
            unpacked: self.unpacked.clone(),
            limit: self.limit,
            has_dictionary: false,
        };
        Ok(column::decoder(
            get_column_reader(chunk.column_descr_ptr(), Box::new(pages)),
            chunk.column_descr(),
            self.durations.contains_key(&chunk.column_path().string()),
        ))
    }
}

impl BlockReader for RowGroupReader<'_> {
    fn next(&mut self) -> Result<Option<Block>, ReadError> {
        let mut scratch = String::new();
        let record = |packer: &mut Packer| {
            let has_row = self.has_row()?;
            let mut output = CellWriter {
                packer,
                scratch: &mut scratch,
            };
            self.columns
                .iter_mut()
                .for_each(|column| column.push_next(&mut output));
            self.batched -= usize::from(has_row);
            Ok(has_row)
        };
        let block = catch_panic(FORMAT, || Block::packed(record))?;
        self.expansion.count(block)
    }
}
