//! A private form of a file or a table, by which a build that has the heavy readers and writers works for one that
//! lacks them. It holds a description in JSON and then the blocks, each after its length.

use std::io::Read;

use serde::{Deserialize, Serialize};
use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::{ColumnType, Layout};

use super::packer::Packer;
use super::{Block, Blocks, Kind, Opened};
use crate::column::Column;
use crate::error::ReadError;
use crate::limits;
use crate::source::{Cursor, Source, append};
use crate::table::Table;

pub(super) const MAGIC: &[u8] = b"\x89TABLAB\n";

#[derive(Serialize, Deserialize)]
struct Description {
    kind: Kind,
    layout: Layout,
    names: Option<Vec<String>>,
    types: Vec<ColumnType>,
    notes: Vec<Note>,
}

/// Gives bytes from which `read` and `scan` get just what they get from `source`, even in a build without the
/// `parquet` and `workbook` features. Of the options only `sheet` is used up; give the rest again.
pub fn pack(source: &dyn Source, options: &DataOptions) -> Result<Vec<u8>, ReadError> {
    let Opened {
        kind,
        mut layout,
        names,
        types,
        cells,
        mut notes,
        mut blocks,
    } = super::open(source, options)?;
    let mut bytes = Vec::new();
    if kind == Kind::Text {
        Cursor::new(source).read_to_end(&mut bytes)?;
        return Ok(bytes);
    }
    if cells > limits::CELLS {
        return Err(ReadError::too_many_cells());
    }
    blocks.finish(&mut layout, &mut notes);
    bytes = begin(&Description {
        kind,
        layout,
        names,
        types,
        notes,
    });
    while let Some(Block::Packed(block)) = blocks.next()? {
        // Doubling would need three times the size at once.
        if bytes.capacity() - bytes.len() < block.len() + 4 {
            bytes.try_reserve_exact(bytes.len() / 4 + block.len() + 4)?;
        }
        push_part(&mut bytes, &block);
    }
    Ok(bytes)
}

/// Gives bytes that `read` turns back into the table, with its text trimmed and its empty text missing.
pub fn pack_table(table: &Table) -> Vec<u8> {
    let types = table.columns().iter().map(Column::kind).collect();
    let names = Some(table.names().to_vec());
    let mut bytes = begin(&Description {
        kind: Kind::Typed,
        layout: super::layout("table"),
        names,
        types,
        notes: Vec::new(),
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
    while let Ok(Some(Block::Packed(block))) = Packer::block(&mut record) {
        push_part(&mut bytes, &block);
    }
    bytes
}

fn begin(description: &Description) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    push_part(
        &mut bytes,
        &serde_json::to_vec(description).unwrap_or_default(),
    );
    bytes
}

fn push_part(bytes: &mut Vec<u8>, part: &[u8]) {
    bytes.extend((part.len() as u32).to_le_bytes());
    bytes.extend_from_slice(part);
}

pub(super) fn open(file: Cursor<'_>) -> Result<Opened<'_>, ReadError> {
    let mut parts = Parts(file.at(MAGIC.len() as u64));
    let description = serde_json::from_slice(&parts.part()?.unwrap_or_default());
    let Description {
        kind,
        layout,
        names,
        types,
        notes,
    } = description.map_err(|error| ReadError::damaged("converted", error))?;
    Ok(Opened {
        types,
        notes,
        ..Opened::new(kind, layout, names, parts)
    })
}

struct Parts<'a>(Cursor<'a>);

impl Parts<'_> {
    fn part(&mut self) -> Result<Option<Vec<u8>>, ReadError> {
        let mut length = Vec::new();
        let mut part = Vec::new();
        append(&mut self.0, 4, &mut length)?;
        if length.is_empty() {
            return Ok(None);
        }
        match length.try_into().map(u32::from_le_bytes) {
            Ok(length)
                if u64::from(length) <= self.0.size()
                    && append(&mut self.0, length as usize, &mut part)? =>
            {
                Ok(Some(part))
            }
            _ => Err(ReadError::damaged("converted", "it ends too soon")),
        }
    }
}

impl Blocks for Parts<'_> {
    fn next(&mut self) -> Result<Option<Block>, ReadError> {
        Ok(self.part()?.map(Block::Packed))
    }
}
