//! Reads files whole, and guesses each column's type from all of its cells.

use std::cell::Cell;
use std::io;

use rayon::prelude::*;
use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::{ColumnSpec, ColumnType, Layout};

use super::anomaly::EMPTY_ROWS;
use super::chunk::{Chunk, ColumnMapping};
use super::file::{self, FileReader, FileSchema};
use super::infer::{self, Locale};
use super::line_index::LineIndex;
use super::names::by_column;
use super::raw_column::RawColumn;
use super::rows::{self, ColumnRequest, ParsedChunk};
use super::type_counts::TypeCounts;
use super::{cast, missing_codes, notes};
use crate::column::Column;
use crate::error::ReadError;
use crate::formats::FormatKind;
use crate::limits;
use crate::source::Source;
use crate::table::Table;
use crate::value::missing::{DEFAULT_MARKERS, MissingMarkers};

/// Blocks that are parsed together while the next as many are read.
const PREFETCH_BLOCKS: usize = 16;

#[derive(Debug, Clone)]
pub struct LoadedTable {
    pub table: Table,
    /// One for each column of the table.
    pub specs: Vec<ColumnSpec>,
    pub layout: Layout,
    pub notes: Vec<Note>,
}

/// Reads one file, or several with the same columns, as one table.
pub fn read(sources: &[&dyn Source], options: &DataOptions) -> Result<LoadedTable, ReadError> {
    Ok(read_counting(sources, options)?.0)
}

/// As [`read`], with the number of rows that each source gave.
pub fn read_counting(
    sources: &[&dyn Source],
    options: &DataOptions,
) -> Result<(LoadedTable, Vec<usize>), ReadError> {
    let mut pass = ReadPass::run(sources, options, &|columns| {
        let given = given_types(columns, options, &mut Vec::new());
        given
            .into_iter()
            .zip(&columns.likely)
            .map(|(given, likely)| given.unwrap_or(*likely))
            .enumerate()
            .collect()
    })?;
    let mut notes = std::mem::take(&mut pass.notes);
    notes.extend(
        pass.line_index
            .notes()
            .filter(|note| note.code != EMPTY_ROWS),
    );
    let marks = MissingMarkers::new(options.missing.as_deref());
    let type_counts: Vec<TypeCounts> = pass
        .cells
        .par_iter()
        .map(|cells| TypeCounts::of(cells, &marks))
        .collect();
    let given = given_types(&pass.columns, options, &mut notes);
    let specs = pass.decide(&type_counts, &given, options, &mut notes);

    let again: Vec<ColumnRequest> = (0..specs.len())
        .filter(|&at| cast::needs_text(&pass.cells[at], &specs[at]))
        .map(|at| (at, ColumnType::Category))
        .collect();
    if !again.is_empty() {
        again
            .iter()
            .for_each(|&(at, guess)| pass.cells[at] = RawColumn::new(guess, 0));
        for (&(at, _), cells) in again
            .iter()
            .zip(ReadPass::run(sources, options, &|_| again.clone())?.cells)
        {
            pass.cells[at] = cells;
        }
    }

    let ReadPass {
        cells,
        line_index,
        columns,
        layout,
        rows_by_source,
        ..
    } = pass;
    let finish = |(at, cells): (usize, RawColumn)| {
        finish(
            cells,
            &specs[at],
            &type_counts[at],
            given[at].is_none(),
            &line_index,
        )
    };
    let finished: Vec<(Column, Vec<Note>)> =
        cells.into_par_iter().enumerate().map(finish).collect();
    let mut kept = Vec::new();
    let mut kept_specs = Vec::new();
    for ((spec, (column, own_notes)), unnamed) in
        specs.into_iter().zip(finished).zip(columns.unnamed)
    {
        if !unnamed || column.null_count() < column.len() {
            notes.extend(own_notes);
            kept.push((spec.name.clone(), column));
            kept_specs.push(spec);
        }
    }
    if kept.is_empty() {
        return Err(ReadError::Empty);
    }
    if line_index.rows == 0 {
        notes.push(Note::warning(
            "no_rows",
            "The file has column names but no rows.",
        ));
    }
    notes.extend(missing_codes::notes(&kept, &notes));
    notes::cap_repeats(&mut notes);
    let loaded = LoadedTable {
        table: Table::new(kept)?,
        specs: kept_specs,
        layout,
        notes,
    };
    Ok((loaded, rows_by_source))
}

pub(super) fn given_types(
    columns: &FileSchema,
    options: &DataOptions,
    notes: &mut Vec<Note>,
) -> Vec<Option<ColumnType>> {
    let set = by_column(&options.types, &columns.names, notes);
    set.into_iter()
        .enumerate()
        .map(|(at, set)| set.copied().or_else(|| *columns.types.get(at)?))
        .collect()
}

fn finish(
    cells: RawColumn,
    spec: &ColumnSpec,
    type_counts: &TypeCounts,
    guessed: bool,
    line_index: &LineIndex,
) -> (Column, Vec<Note>) {
    let mut found = Vec::new();
    if spec.kind == ColumnType::Category {
        if guessed {
            let reason = || notes::on_guessed_category(spec, type_counts, &cells, line_index);
            found.extend(notes::on_flags(spec, type_counts, &cells).or_else(reason));
        }
        notes::on_levels(spec, &cells, &mut found);
    }
    notes::on_values(spec, type_counts, &mut found);
    if guessed && spec.kind == ColumnType::Number {
        found.extend(cells.spellings.note(&spec.name));
    }
    let typed = cast::to_column(cells, spec);
    if let Some(&row) = typed.unreadable.first() {
        found.push(notes::unreadable(
            spec,
            typed.unreadable.len(),
            &typed.example,
            &line_index.of_row(row),
        ));
    }
    if guessed && spec.kind == ColumnType::Number {
        found.extend(notes::on_coded_dates(spec, &typed.column));
    }
    found.extend(type_counts.short_years.note(spec, &typed.column));
    (typed.column, found)
}

/// One reading of all the files.
#[derive(Default)]
struct ReadPass {
    columns: FileSchema,
    requests: Vec<ColumnRequest>,
    cells: Vec<RawColumn>,
    line_index: LineIndex,
    rows_by_source: Vec<usize>,
    layout: Layout,
    notes: Vec<Note>,
    semicolons: bool,
    declares_types: bool,
}

impl ReadPass {
    fn run(
        sources: &[&dyn Source],
        options: &DataOptions,
        request: &dyn Fn(&FileSchema) -> Vec<ColumnRequest>,
    ) -> Result<Self, ReadError> {
        let counted: Vec<CountingSource> = sources
            .iter()
            .map(|&source| CountingSource {
                source,
                read: Cell::new(0),
            })
            .collect();
        let size: u64 = sources.iter().map(|source| source.size()).sum();
        let progress = || {
            counted
                .iter()
                .map(|file| file.read.get().min(file.size()))
                .sum::<u64>() as f64
                / size as f64
        };
        let mut pass = Self {
            rows_by_source: vec![0; sources.len()],
            ..Self::default()
        };
        let mut files = 0;
        let sources: Vec<&dyn Source> =
            counted.iter().map(|source| source as &dyn Source).collect();
        file::for_each::<ReadError>(&sources, options, &[], &mut |source, mut file| {
            if files == 0 {
                pass.columns = file.columns.clone();
                pass.requests = request(&pass.columns);
                pass.cells = pass
                    .requests
                    .iter()
                    .map(|&(_, guess)| RawColumn::new(guess, 0))
                    .collect();
                pass.semicolons = file.has_semicolons();
                pass.declares_types = file.mapping.kind == FormatKind::Typed;
            }
            let rows_before = pass.line_index.rows;
            pass.read_file(&mut file, &progress)?;
            pass.rows_by_source[source] += pass.line_index.rows - rows_before;
            let layout = file.finish(&mut pass.notes);
            if files == 0 {
                pass.layout = layout;
            }
            files += 1;
            Ok(())
        })?;
        if files > 1 {
            pass.layout.format += &format!(", {files} files");
        }
        pass.cells.iter_mut().for_each(|cells| cells.levels.close());
        Ok(pass)
    }

    /// The source is read on this thread while the pool parses what was read before.
    fn read_file(
        &mut self,
        file: &mut FileReader,
        progress: &dyn Fn() -> f64,
    ) -> Result<(), ReadError> {
        if file.declared_cells() > limits::CELLS {
            return Err(file.with_file_name(ReadError::too_many_cells()));
        }
        let mapping = file.mapping.clone();
        self.line_index.start(file);
        let mut chunks = next_chunks(file)?;
        while !chunks.is_empty() {
            let done = progress();
            let mut added = Ok(());
            let next = rayon::in_place_scope(|scope| {
                scope.spawn(|_| added = self.add(chunks, &mapping, done));
                next_chunks(file)
            });
            added.map_err(|error| file.with_file_name(error))?;
            chunks = next?;
        }
        Ok(())
    }

    /// `done` is the share of the input that has been read.
    fn add(
        &mut self,
        chunks: Vec<Chunk>,
        mapping: &ColumnMapping,
        done: f64,
    ) -> Result<(), ReadError> {
        let parsed: Vec<_> = chunks
            .into_par_iter()
            .map(|chunk| rows::parse(&chunk, mapping, &self.requests))
            .collect();
        let parsed: Vec<ParsedChunk> = parsed.into_iter().collect::<Result<_, _>>()?;
        parsed.iter().for_each(|rows| self.line_index.add(rows));
        let max_rows = (limits::CELLS / self.columns.names.len() as u64) as usize;
        if self.line_index.rows > max_rows {
            return Err(ReadError::too_many_cells());
        }
        let columns = self
            .cells
            .iter()
            .chain(parsed.iter().flat_map(|rows| &rows.columns));
        if columns.map(|cells| cells.levels.bytes()).sum::<usize>() > limits::TEXT_BYTES {
            return Err(ReadError::too_large(
                "The table's text",
                limits::TEXT_BYTES as u64,
                "Use a sample of its rows.",
            ));
        }
        // Early estimates are rough, so they are trusted only so far.
        let growth = if done < 1.0 {
            (1.02 / done).min(16.0)
        } else {
            1.0
        };
        let expected = ((self.line_index.rows as f64 * growth) as usize).min(max_rows);
        let append = |(at, cells): (usize, &mut RawColumn)| {
            parsed
                .iter()
                .try_for_each(|rows| cells.append(&rows.columns[at], expected))
        };
        self.cells.par_iter_mut().enumerate().try_for_each(append)
    }

    fn decide(
        &self,
        type_counts: &[TypeCounts],
        given: &[Option<ColumnType>],
        options: &DataOptions,
        notes: &mut Vec<Note>,
    ) -> Vec<ColumnSpec> {
        let keeps_text = self.declares_types && self.columns.types.is_empty();
        let guess = |at: usize| match infer::column_type(&type_counts[at]) {
            ColumnType::Number if keeps_text && self.cells[at].parsed.declared == 0 => {
                ColumnType::Category
            }
            kind => kind,
        };
        let kinds: Vec<ColumnType> = (0..type_counts.len())
            .map(|at| given[at].unwrap_or_else(|| guess(at)))
            .collect();
        let locale = Locale::of(kinds.iter().copied().zip(type_counts), self.semicolons);
        let own = by_column(&options.columns, &self.columns.names, notes);
        let spec = |at: usize| {
            let mut spec = infer::with_overrides(
                ColumnSpec::new(&self.columns.names[at], kinds[at]),
                own[at],
                options,
            );
            // Parquet has real nulls, so its `NA` is meant.
            if self.declares_types
                && spec.kind == ColumnType::Category
                && self.cells[at]
                    .levels
                    .iter()
                    .any(|level| DEFAULT_MARKERS.contains(&level))
            {
                let mut marks = options.missing_marks();
                marks.instead.get_or_insert_default();
                spec.missing = marks.to_field();
            }
            notes.extend(infer::resolve_locale(&mut spec, &type_counts[at], locale));
            spec
        };
        (0..kinds.len()).map(spec).collect()
    }
}

fn next_chunks(file: &mut FileReader) -> Result<Vec<Chunk>, ReadError> {
    let mut chunks = Vec::new();
    let mut bytes = 0;
    while chunks.len() < PREFETCH_BLOCKS
        && bytes < limits::CELL_BYTES
        && let Some(chunk) = file.next()?
    {
        bytes += chunk.block.len();
        chunks.push(chunk);
    }
    Ok(chunks)
}

/// A source that counts the bytes read from it, from which the number of rows is estimated.
struct CountingSource<'a> {
    source: &'a dyn Source,
    read: Cell<u64>,
}

impl Source for CountingSource<'_> {
    fn name(&self) -> &str {
        self.source.name()
    }

    fn size(&self) -> u64 {
        self.source.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.source
            .read_at(offset, buffer)
            .inspect(|&count| self.read.set(self.read.get() + count as u64))
    }
}
