//! Orange's tables: delimited text whose header declares each column's type and role.

mod header;

use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::Layout;

use super::block::{Block, BlockReader};
use super::opened::{FormatKind, OpenedFile};
use super::packer::Packer;
use crate::error::ReadError;
use crate::message::quote_list;
use crate::record::Record;
use header::{Header, Variable};

/// Gives delimited text back as it is, unless it has one of Orange's headers.
pub(super) fn recognise<'a>(
    mut opened: OpenedFile<'a>,
    options: &DataOptions,
) -> Result<OpenedFile<'a>, ReadError> {
    let is_laid_out_by_user = options.header == Some(false)
        || options.skip_rows.is_some_and(|lines| lines > 0)
        || options.keep_remarks;
    if is_laid_out_by_user {
        return Ok(opened);
    }
    let first = opened.blocks.next()?;
    let header = first.as_ref().and_then(Header::find);
    if let Some(Header { variables, .. }) = &header {
        let names = variables.iter().map(|variable| variable.name.clone());
        opened.kind = FormatKind::Typed;
        opened.layout.format = "Orange table".to_owned();
        opened.names = Some(names.collect());
        opened.types = variables.iter().map(|variable| variable.kind).collect();
        opened.notes.extend(roles_note(variables));
    }
    opened.blocks = Box::new(OrangeReader {
        first,
        rest: opened.blocks,
        header,
    });
    Ok(opened)
}

fn roles_note(variables: &[Variable]) -> Option<Note> {
    let names: Vec<&str> = variables
        .iter()
        .filter(|variable| variable.is_set_aside)
        .map(|variable| variable.name.as_str())
        .collect();
    let message = format!(
        "The file marks {} as meta, weight or ignored. Such columns were read like the others, so \
         leave them out of the features.",
        quote_list(&names)
    );
    (!names.is_empty()).then(|| Note::info("column_roles", message))
}

struct OrangeReader<'a> {
    /// The block that was read to look for a header.
    first: Option<Block>,
    rest: Box<dyn BlockReader + 'a>,
    /// Without one, blocks pass through.
    header: Option<Header>,
}

impl BlockReader for OrangeReader<'_> {
    fn next(&mut self) -> Result<Option<Block>, ReadError> {
        let is_first = self.first.is_some();
        let block = match self.first.take() {
            None => self.rest.next()?,
            first => first,
        };
        Ok(match (block, &self.header) {
            (Some(block), Some(header)) => {
                let header_rows = if is_first { header.rows } else { 0 };
                Some(pack_rows(&block, header_rows, &header.variables))
            }
            (block, _) => block,
        })
    }

    fn finish(&self, layout: &mut Layout, notes: &mut Vec<Note>) {
        self.rest.finish(layout, notes);
    }
}

fn pack_rows(block: &Block, header_rows: usize, variables: &[Variable]) -> Block {
    let mut records = block.records();
    let mut record = Record::default();
    let mut packer = Packer::default();
    let mut scratch = String::new();
    for _ in 0..header_rows {
        records.next(&mut record);
    }
    while records.next(&mut record) {
        if record.is_blank() {
            continue;
        }
        for (at, cell) in record.cells.iter().enumerate() {
            let text = cell.as_text(&mut scratch);
            match variables.get(at) {
                Some(variable) if variable.is_missing(text) => packer.empty(),
                _ => packer.text(text),
            }
        }
        packer.end_record();
    }
    Block::Packed(packer.bytes)
}
