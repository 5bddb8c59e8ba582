//! A private form of a file or a table, by which a build that has the heavy readers and writers
//! works for one that lacks them. It holds a description in JSON and then the blocks, each after
//! its length.

use std::io::Read;

use serde::{Deserialize, Serialize};
use tablab_format::note::Note;
use tablab_format::schema::{ColumnType, Layout};

use super::block::{Block, BlockReader};
use super::opened::{FormatKind, OpenedFile, layout_of};
use super::packer::Packer;
use super::sheet_details::SheetDetails;
use super::stream::ByteStream;
use crate::column::Column;
use crate::error::ReadError;
use crate::limits;
use crate::source::{Cursor, append};
use crate::table::Table;

pub(super) const MAGIC: &[u8] = b"\x89TABLAB\n";

#[derive(Serialize, Deserialize)]
struct PackMetadata {
    kind: FormatKind,
    layout: Layout,
    names: Option<Vec<String>>,
    types: Vec<Option<ColumnType>>,
    notes: Vec<Note>,
    #[serde(default)]
    sheet: SheetDetails,
    #[serde(default)]
    units_per_second: Vec<Option<u32>>,
}

/// Packs a file that was opened from `stream`. Delimited text stays as it is.
pub(super) fn pack_stream(opened: OpenedFile, stream: &ByteStream) -> Result<Vec<u8>, ReadError> {
    if opened.kind != FormatKind::Text {
        return pack_file(opened);
    }
    let mut bytes = Vec::new();
    stream.reader().read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn pack_file(opened: OpenedFile) -> Result<Vec<u8>, ReadError> {
    let OpenedFile {
        kind,
        mut layout,
        names,
        types,
        cells,
        mut notes,
        sheet,
        units_per_second,
        mut blocks,
    } = opened;
    if cells > limits::CELLS {
        return Err(ReadError::too_many_cells());
    }
    let mut bytes = Vec::new();
    while let Some(Block::Packed(block)) = blocks.next()? {
        // Doubling would need three times the size at once.
        if bytes.capacity() - bytes.len() < block.len() + 4 {
            bytes.try_reserve_exact(bytes.len() / 4 + block.len() + 4)?;
        }
        push_section(&mut bytes, &block);
    }
    // Some notes are known only after the last block.
    blocks.finish(&mut layout, &mut notes);
    let metadata = begin(&PackMetadata {
        kind,
        layout,
        names,
        types,
        notes,
        sheet,
        units_per_second,
    });
    bytes.try_reserve_exact(metadata.len())?;
    bytes.splice(..0, metadata);
    Ok(bytes)
}

/// Gives bytes that `read` turns back into the table, with its text trimmed and its empty text
/// missing.
pub fn pack_table(table: &Table) -> Vec<u8> {
    let types = table
        .columns()
        .iter()
        .map(|column| Some(column.kind()))
        .collect();
    let names = Some(table.names().to_vec());
    let mut bytes = begin(&PackMetadata {
        kind: FormatKind::Typed,
        layout: layout_of("table"),
        names,
        types,
        notes: Vec::new(),
        sheet: SheetDetails::default(),
        units_per_second: Vec::new(),
    });
    let mut rows = 0..table.rows();
    let mut record = |packer: &mut Packer| {
        let Some(row) = rows.next() else {
            return Ok(false);
        };
        for column in table.columns() {
            match column {
                _ if column.is_missing(row) => packer.empty(),
                Column::Number(array) => packer.number(array.value(row)),
                Column::Datetime(array) => packer.datetime(array.value(row)),
                Column::Category(_) => packer.text(&column.text_at(row).unwrap_or_default()),
            }
        }
        Ok(true)
    };
    while let Ok(Some(Block::Packed(block))) = Block::packed(&mut record) {
        push_section(&mut bytes, &block);
    }
    bytes
}

fn begin(metadata: &PackMetadata) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    push_section(
        &mut bytes,
        &serde_json::to_vec(metadata).unwrap_or_default(),
    );
    bytes
}

fn push_section(bytes: &mut Vec<u8>, section: &[u8]) {
    bytes.extend((section.len() as u32).to_le_bytes());
    bytes.extend_from_slice(section);
}

pub(super) fn open(file: Cursor<'_>) -> Result<OpenedFile<'_>, ReadError> {
    let mut reader = PackReader(file.at(MAGIC.len() as u64));
    let metadata = serde_json::from_slice(&reader.section()?.unwrap_or_default());
    let PackMetadata {
        kind,
        layout,
        names,
        types,
        notes,
        sheet,
        units_per_second,
    } = metadata.map_err(|error| ReadError::damaged("converted", error))?;
    Ok(OpenedFile {
        types,
        notes,
        sheet,
        units_per_second,
        ..OpenedFile::new(kind, layout, names, reader)
    })
}

struct PackReader<'a>(Cursor<'a>);

impl PackReader<'_> {
    fn section(&mut self) -> Result<Option<Vec<u8>>, ReadError> {
        let mut length = Vec::new();
        let mut section = Vec::new();
        append(&mut self.0, 4, &mut length)?;
        if length.is_empty() {
            return Ok(None);
        }
        match length.try_into().map(u32::from_le_bytes) {
            Ok(length)
                if u64::from(length) <= self.0.size()
                    && append(&mut self.0, length as usize, &mut section)? =>
            {
                Ok(Some(section))
            }
            _ => Err(ReadError::damaged("converted", "it ends too soon")),
        }
    }
}

impl BlockReader for PackReader<'_> {
    fn next(&mut self) -> Result<Option<Block>, ReadError> {
        Ok(self.section()?.map(Block::Packed))
    }
}
