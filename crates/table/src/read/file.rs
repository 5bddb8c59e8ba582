//! Opens each file in turn, finds its table, and lines its columns up with the first file's.

use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::{ColumnType, Layout};

use super::chunk::{Chunk, ColumnMapping, Conversion};
use super::header::{self, Header, SampleRow};
use super::names::{locate, make_unique};
use super::parts;
use crate::error::ReadError;
use crate::formats::{Block, FillDown, FormatKind, OpenedFile, PARTS_NOTE};
use crate::limits;
use crate::message::quote_list;
use crate::record::Record;
use crate::source::{Source, is_sidecar};

const SAMPLE_ROWS: usize = 300;
const SAMPLE_CELLS: usize = 400_000;

pub(super) struct FileReader<'a> {
    opened: OpenedFile<'a>,
    /// The block to be given next, which is read ahead so that the last is known for the last.
    ahead: Option<Block>,
    skip: u64,
    fill_down: FillDown,
    /// The lines in blank or skipped blocks before the first that is given.
    pub lines_before: u64,
    /// Its name, if it is one of several.
    pub label: Option<&'a str>,
    pub mapping: ColumnMapping,
    pub columns: FileSchema,
}

/// The table's columns, as the first file has them.
#[derive(Clone, Default)]
pub(super) struct FileSchema {
    pub names: Vec<String>,
    pub unnamed: Vec<bool>,
    /// What the first rows suggest. It decides how fast a column is read, never what it is read as.
    pub likely: Vec<ColumnType>,
    pub has_header: bool,
    /// The types that the file prescribes, if it does.
    pub types: Vec<Option<ColumnType>>,
    units_per_second: Vec<Option<u32>>,
}

impl<'a> FileReader<'a> {
    pub fn open(
        mut opened: OpenedFile<'a>,
        options: &DataOptions,
        expected: &[&str],
    ) -> Result<Self, ReadError> {
        let named = opened.names.take();
        let skip = if named.is_some() {
            0
        } else {
            options.skip_rows.unwrap_or(0) as u64
        };
        let mut lines_before = 0;
        let mut rows = Vec::new();
        let mut ahead = None;
        while let Some(block) = opened.blocks.next()? {
            let lines = sample(&block, lines_before, skip, &mut rows)?;
            if named.is_some() || !rows.is_empty() {
                ahead = Some(block);
                break;
            }
            lines_before += lines;
        }
        let header = match named {
            Some(names) => Header {
                names,
                present: true,
                skipped: 0,
                data_line: 0,
            },
            None => {
                let header = header::find(
                    &rows,
                    &opened.sheet.merged,
                    options,
                    expected,
                    &mut opened.notes,
                )
                .ok_or_else(|| match skip {
                    0 => ReadError::Empty,
                    _ => ReadError::BadOption(format!(
                        "Nothing is left after `skip_rows` passes over {skip} lines."
                    )),
                })?;
                opened.layout.header = Some(header.present);
                opened.layout.skip_rows = Some(header.skipped as usize);
                header
            }
        };
        match header.names.len() {
            0 => return Err(ReadError::Empty),
            width if width > limits::COLUMNS => return Err(ReadError::too_many_columns()),
            _ => {}
        }
        rows.retain(|row| row.line >= header.data_line);
        let likely = |at| header::majority_type(&rows, at).unwrap_or(ColumnType::Number);
        let columns = FileSchema {
            names: make_unique(&header.names, &mut opened.notes),
            unnamed: header.names.iter().map(String::is_empty).collect(),
            likely: (0..header.names.len()).map(likely).collect(),
            has_header: header.present,
            types: std::mem::take(&mut opened.types),
            units_per_second: std::mem::take(&mut opened.units_per_second),
        };
        let formulas = opened.sheet.formula_note(&columns.names, header.data_line);
        opened.notes.extend(formulas);
        let fill_down = match options.keep_remarks {
            true => FillDown::default(),
            false => FillDown::new(&opened.sheet.merged, lines_before, header.data_line),
        };
        let mapping = ColumnMapping {
            kind: opened.kind,
            positions: (0..header.names.len()).map(Some).collect(),
            header: header.names,
            keep_remarks: options.keep_remarks,
            conversions: Vec::new(),
        };
        let skip = header.data_line.saturating_sub(lines_before);
        Ok(Self {
            opened,
            ahead,
            skip,
            fill_down,
            lines_before,
            label: None,
            mapping,
            columns,
        })
    }

    pub fn next(&mut self) -> Result<Option<Chunk>, ReadError> {
        let Some(block) = self.ahead.take() else {
            return Ok(None);
        };
        let block = self
            .fill_down
            .apply(block)
            .map_err(|error| self.with_file_name(error))?;
        self.ahead = self
            .opened
            .blocks
            .next()
            .map_err(|error| self.with_file_name(error))?;
        Ok(Some(Chunk {
            block,
            skip: std::mem::take(&mut self.skip),
            is_last: self.ahead.is_none(),
        }))
    }

    pub fn with_file_name(&self, error: ReadError) -> ReadError {
        match self.label {
            Some(name) => error.in_file(name),
            None => error,
        }
    }

    /// How many cells the file says that it has, if it says.
    pub fn declared_cells(&self) -> u64 {
        self.opened.cells
    }

    /// Whether the file comes from where a comma is the decimal mark and the day stands first.
    pub fn has_semicolons(&self) -> bool {
        self.opened.layout.delimiter.as_deref() == Some(";")
    }

    pub fn finish(self, notes: &mut Vec<Note>) -> Layout {
        let merged = self.merged_note();
        let OpenedFile {
            mut layout,
            notes: mut own,
            blocks,
            ..
        } = self.opened;
        blocks.finish(&mut layout, &mut own);
        own.extend(merged);
        // Many files would each say the same.
        own.retain(|note| notes.iter().all(|earlier| earlier.code != note.code));
        for mut note in own {
            if let Some(name) = self.label.filter(|_| note.code != PARTS_NOTE) {
                note.message = format!("In `{name}`: {}", note.message);
            }
            notes.push(note);
        }
        layout
    }

    fn merged_note(&self) -> Option<Note> {
        let filled = &self.fill_down.filled;
        let row = filled.values().min()? + 1;
        let columns = self.columns.names.iter().zip(&self.mapping.positions);
        let names: Vec<&String> = columns
            .filter(|(_, at)| at.is_some_and(|at| filled.contains_key(&at)))
            .map(|(name, _)| name)
            .collect();
        names.first()?;
        let message = format!(
            "In {}, a cell that is merged over several rows gave its value to each, first on row \
             {row}. Set `keep_remarks` to leave the lower rows empty.",
            quote_list(&names)
        );
        Some(Note::info("merged_cells", message))
    }

    fn align(&mut self, first: &FileSchema, first_name: &str) -> Result<(), ReadError> {
        let own = std::mem::replace(&mut self.columns, first.clone());
        if !own.has_header && own.names.len() == first.names.len() {
            return Ok(());
        }
        let positions = locate(first.names.iter().map(String::as_str), &own.names);
        let mut used = vec![false; own.names.len()];
        positions.iter().flatten().for_each(|&at| used[at] = true);
        let absent: Vec<_> = first
            .names
            .iter()
            .zip(&positions)
            .filter(|(_, at)| at.is_none())
            .map(|(name, _)| name)
            .collect();
        let extra: Vec<_> = own
            .names
            .iter()
            .zip(used)
            .filter(|(_, used)| !used)
            .map(|(name, _)| name)
            .collect();
        // JSON writers leave out a field that is always null.
        let difference = if !absent.is_empty()
            && (self.mapping.kind != FormatKind::Records || !extra.is_empty())
        {
            format!("lacks {}, which `{first_name}` has", quote_list(&absent))
        } else if !extra.is_empty() {
            format!("has {}, which `{first_name}` lacks", quote_list(&extra))
        } else {
            let rescale = |(at, to): (&Option<usize>, &Option<u32>)| {
                let (at, to) = ((*at)?, (*to)?);
                let from = (*own.units_per_second.get(at)?)?;
                (from != to).then_some((at, Conversion::Rescale { from, to }))
            };
            let units = positions.iter().zip(&first.units_per_second);
            self.mapping.conversions = units.filter_map(rescale).collect();
            self.mapping.positions = positions;
            return Ok(());
        };
        let name = self.label.unwrap_or_default();
        Err(ReadError::ColumnsDiffer(format!(
            "`{name}` {difference}. Files open as one table only if they have the same columns."
        )))
    }
}

/// Adds the block's first rows that are not blank, and gives the lines read.
pub(super) fn sample(
    block: &Block,
    lines_before: u64,
    skip: u64,
    rows: &mut Vec<SampleRow>,
) -> Result<u64, ReadError> {
    let mut records = block.records();
    let mut record = Record::default();
    let mut cells = 0;
    while rows.len() < SAMPLE_ROWS && cells < SAMPLE_CELLS && records.next(&mut record) {
        let line = lines_before + record.line;
        if record.cells.len() > limits::COLUMNS {
            return Err(ReadError::too_many_columns());
        }
        if line >= skip && !record.is_blank() {
            super::rows::check_cell_length(&record)?;
            cells += record.cells.len();
            rows.push(SampleRow {
                line,
                end: lines_before + records.lines(),
                cells: record.texts(),
            });
        }
    }
    Ok(records.lines())
}

/// Visits every file that holds a table, of which there is at least one. All have the first one's
/// `columns`.
pub(super) fn for_each<E: From<ReadError>>(
    sources: &[&dyn Source],
    options: &DataOptions,
    expected: &[&str],
    visit: &mut dyn FnMut(usize, FileReader) -> Result<(), E>,
) -> Result<(), E> {
    let mut options = options.clone();
    let sources = parts::inputs(sources, &mut options)?;
    let several = sources.len() > 1;
    let mut first: Option<(FileSchema, &str)> = None;
    for (index, source) in sources
        .iter()
        .filter(|(_, source)| !several || !is_sidecar(source.name()))
    {
        let known: Option<Vec<&str>> = first
            .as_ref()
            .map(|(first, _)| first.names.iter().map(String::as_str).collect());
        let open =
            |opened| FileReader::open(opened, &options, known.as_deref().unwrap_or(expected));
        let mut file = match source.open(&options).and_then(open) {
            Err(ReadError::Empty) if several => continue,
            Err(error) if several => return Err(error.in_file(source.name()).into()),
            file => file?,
        };
        file.label = several.then(|| source.name());
        match &first {
            Some((columns, name)) => file.align(columns, name)?,
            None => {
                options.header = options
                    .header
                    .or((!file.columns.has_header).then_some(false));
                first = Some((file.columns.clone(), source.name()));
            }
        }
        visit(*index, file)?;
    }
    first.map(|_| ()).ok_or_else(|| ReadError::Empty.into())
}
