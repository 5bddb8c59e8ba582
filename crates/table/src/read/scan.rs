//! Reads files in batches, with the types that a model was trained on. Memory does not grow with
//! the file.

use rayon::prelude::*;
use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::{ColumnSpec, ColumnType};

use super::chunk::Conversion;
use super::infer::{self, Locale};
use super::line_index::LineIndex;
use super::names::{by_column, locate};
use super::raw_column::RawColumn;
use super::rows::{self, ColumnRequest};
use super::type_counts::{Occurrences, TypeCounts};
use super::whole::given_types;
use super::{cast, file, notes};
use crate::column::Column;
use crate::error::ReadError;
use crate::formats::FormatKind;
use crate::record::Cell;
use crate::source::Source;
use crate::table::Table;
use crate::value::missing::MissingMarkers;
use crate::value::trim;

/// Blocks in a batch.
const BATCH_BLOCKS: usize = 4;

#[derive(Debug, Clone)]
pub struct ScanBatch {
    /// Every column as a category, with its cells as they were written but trimmed. A column
    /// that is read as numbers has its codes, not their labels.
    pub written: Table,
    /// The wanted columns that the file has, under the wanted names.
    pub typed: Table,
    /// The row, and the column of `typed`, of each cell that is not of its column's type and so is
    /// missing.
    pub unreadable: Vec<(usize, usize)>,
}

/// Calls `each` with every batch of rows, and at least once. A column of `wanted` is found by its
/// name. Its decimal mark and date order settle only what the file leaves ambiguous.
pub fn scan<E: From<ReadError>>(
    sources: &[&dyn Source],
    options: &DataOptions,
    wanted: &[ColumnSpec],
    each: &mut dyn FnMut(ScanBatch) -> Result<(), E>,
) -> Result<Vec<Note>, E> {
    let input = Scan {
        sources,
        options,
        wanted,
    };
    let mut notes = Vec::new();
    let mut line_index = LineIndex::default();
    let mut scan_columns: Option<Vec<ScanColumn>> = None;
    let mut has_counted_all = false;
    input.for_each_batch::<E>(
        true,
        &mut line_index,
        &mut notes,
        &mut |mut cells, line_index, found| {
            let scan_columns = scan_columns.get_or_insert_with(|| found.scan_columns.clone());
            let typed_cells = cells.split_off(found.names.len());
            if !has_counted_all {
                scan_columns
                    .par_iter_mut()
                    .zip(&typed_cells)
                    .for_each(|(scan_column, cells)| scan_column.count_types(cells));
                // Later rows may show what these leave open.
                if scan_columns.iter().any(ScanColumn::is_ambiguous) {
                    input.count_types_of_all_rows(scan_columns)?;
                    has_counted_all = true;
                }
            }
            let changed = scan_columns
                .iter()
                .filter(|scan_column| scan_column.differs_from_training());
            let locale = Locale::of(
                changed.map(|scan_column| (scan_column.given.kind, &scan_column.type_counts)),
                found.semicolons,
            );
            let rows = cells[0].len();
            let written: Vec<Column> = cells
                .into_par_iter()
                .map(|cells| cast::category(cells, str::is_empty))
                .collect();
            let mut typed = Vec::new();
            let mut unreadable = Vec::new();
            for (at, (scan_column, cells)) in scan_columns.iter_mut().zip(typed_cells).enumerate() {
                let (column, bad_rows) =
                    scan_column.convert(cells, &written[scan_column.column], locale, line_index);
                unreadable.extend(bad_rows.into_iter().map(|row| (row, at)));
                typed.push((scan_column.given.name.clone(), column));
            }
            unreadable.sort_unstable();
            let table = |columns| Table::new(columns).map_err(ReadError::from);
            let typed = if typed.is_empty() {
                Table::of_rows(rows)
            } else {
                table(typed)?
            };
            each(ScanBatch {
                written: table(found.names.iter().cloned().zip(written).collect())?,
                typed,
                unreadable,
            })
        },
    )?;
    notes.extend(line_index.notes());
    scan_columns
        .into_iter()
        .flatten()
        .for_each(|scan_column| scan_column.add_notes(&mut notes));
    Ok(notes)
}

/// Reads typed-in or JSON values as `spec` says, and gives the rows that could not be read.
pub fn convert(cells: &Column, spec: &ColumnSpec) -> (Column, Vec<usize>) {
    let cells = cells_of(cells);
    let mut scan_column = ScanColumn::new(
        0,
        spec,
        infer::with_overrides(spec.clone(), None, &DataOptions::default()),
    );
    scan_column.count_types(&cells);
    let typed = cast::to_column(cells, &scan_column.resolve_locale(Locale::default()));
    (typed.column, typed.unreadable)
}

fn cells_of(column: &Column) -> RawColumn {
    let mut cells = RawColumn::new(ColumnType::Category, column.len());
    let mut scratch = String::new();
    for row in 0..column.len() {
        cells.extend(
            [Cell::Text(trim(&column.text_at(row).unwrap_or_default()))].iter(),
            &mut scratch,
        );
    }
    cells
}

/// A wanted column that the file has.
#[derive(Clone)]
struct ScanColumn {
    column: usize,
    trained: ColumnSpec,
    /// Holds only the conventions that the user set for this file.
    given: ColumnSpec,
    /// How the last batch was read.
    used: ColumnSpec,
    type_counts: TypeCounts,
    guess: Option<Note>,
    unreadable: Occurrences,
    first_unreadable: String,
}

impl ScanColumn {
    fn new(column: usize, trained: &ColumnSpec, given: ColumnSpec) -> Self {
        Self {
            column,
            trained: trained.clone(),
            used: given.clone(),
            given,
            type_counts: TypeCounts::default(),
            guess: None,
            unreadable: Occurrences::default(),
            first_unreadable: String::new(),
        }
    }

    fn count_types(&mut self, cells: &RawColumn) {
        if self.given.kind != ColumnType::Category {
            self.type_counts
                .add(cells, &MissingMarkers::new(self.given.missing.as_deref()));
        }
    }

    fn is_ambiguous(&self) -> bool {
        self.given.decimal.is_none()
            && self.given.date_order.is_none()
            && self.type_counts.is_ambiguous(self.given.kind)
    }

    /// Whether the column shows that this file is written otherwise than the training file was.
    fn differs_from_training(&self) -> bool {
        self.type_counts
            .decimal()
            .is_some_and(|mark| Some(mark) != self.trained.decimal)
            || self
                .type_counts
                .date_order()
                .is_some_and(|order| Some(order) != self.trained.date_order)
    }

    fn resolve_locale(&mut self, locale: Locale) -> ColumnSpec {
        let locale = Locale {
            decimal: locale.decimal.or(self.trained.decimal),
            date_order: locale.date_order.or(self.trained.date_order),
            ..locale
        };
        self.used = self.given.clone();
        self.guess = infer::resolve_locale(&mut self.used, &self.type_counts, locale);
        self.used.clone()
    }

    fn convert(
        &mut self,
        cells: RawColumn,
        written: &Column,
        locale: Locale,
        line_index: &LineIndex,
    ) -> (Column, Vec<usize>) {
        let spec = self.resolve_locale(locale);
        let typed = cast::to_column(
            if cast::needs_text(&cells, &spec) {
                cells_of(written)
            } else {
                cells
            },
            &spec,
        );
        if let Some(&row) = typed.unreadable.first().filter(|_| !self.unreadable.any()) {
            self.first_unreadable = line_index.of_row(row);
        }
        self.unreadable.add(&typed.example, typed.unreadable.len());
        (typed.column, typed.unreadable)
    }

    fn add_notes(self, notes: &mut Vec<Note>) {
        notes.extend(self.guess);
        notes::on_values(&self.used, &self.type_counts, notes);
        if self.unreadable.any() {
            notes.push(notes::unreadable(
                &self.used,
                self.unreadable.count,
                &self.unreadable.example,
                &self.first_unreadable,
            ));
        }
    }
}

struct Scan<'a> {
    sources: &'a [&'a dyn Source],
    options: &'a DataOptions,
    wanted: &'a [ColumnSpec],
}

/// What the first file was found to hold.
struct ScanPlan {
    names: Vec<String>,
    scan_columns: Vec<ScanColumn>,
    semicolons: bool,
}

type Visit<'a, E> = dyn FnMut(Vec<RawColumn>, &LineIndex, &ScanPlan) -> Result<(), E> + 'a;

impl Scan<'_> {
    /// Gives `visit` the cells of every column as text, if `with_written`, and then those of the
    /// wanted columns.
    fn for_each_batch<E: From<ReadError>>(
        &self,
        with_written: bool,
        line_index: &mut LineIndex,
        notes: &mut Vec<Note>,
        visit: &mut Visit<E>,
    ) -> Result<(), E> {
        let expected: Vec<&str> = self.wanted.iter().map(|spec| spec.name.as_str()).collect();
        let mut first = None;
        let mut visited = false;
        let fresh = |requests: &[ColumnRequest]| {
            requests
                .iter()
                .map(|&(_, guess)| RawColumn::new(guess, 0))
                .collect::<Vec<_>>()
        };
        file::for_each::<E>(self.sources, self.options, &expected, &mut |_, mut file| {
            let (found, requests) = &*first.get_or_insert_with(|| {
                let found = self.find(&file);
                let written = (0..found.names.len())
                    .filter(|_| with_written)
                    .map(|at| (at, ColumnType::Category));
                let requests: Vec<ColumnRequest> = written
                    .chain(
                        found
                            .scan_columns
                            .iter()
                            .map(|scan_column| (scan_column.column, scan_column.given.kind)),
                    )
                    .collect();
                (found, requests)
            });
            self.drop_labels_of_numbers(&mut file, found);
            line_index.start(&file);
            loop {
                let chunks: Vec<_> = std::iter::from_fn(|| file.next().transpose())
                    .take(BATCH_BLOCKS)
                    .collect::<Result<_, _>>()?;
                if chunks.is_empty() {
                    break;
                }
                let mapping = &file.mapping;
                let parsed: Vec<_> = chunks
                    .into_par_iter()
                    .map(|chunk| rows::parse(&chunk, mapping, requests))
                    .collect();
                let parsed: Vec<_> = parsed
                    .into_iter()
                    .collect::<Result<_, _>>()
                    .map_err(|error| file.with_file_name(error))?;
                line_index.forget_rows();
                parsed.iter().for_each(|rows| line_index.add(rows));
                let mut cells = fresh(requests);
                let append = |(at, cells): (usize, &mut RawColumn)| {
                    parsed
                        .iter()
                        .try_for_each(|rows| cells.append(&rows.columns[at], line_index.rows))
                };
                cells.par_iter_mut().enumerate().try_for_each(append)?;
                visited = true;
                visit(cells, line_index, found)?;
            }
            file.finish(notes);
            Ok(())
        })?;
        match first {
            Some((found, requests)) if !visited => visit(fresh(&requests), line_index, &found),
            _ => Ok(()),
        }
    }

    /// A scale that has labels only at its ends would otherwise be written as `4`, `6`, `good`.
    fn drop_labels_of_numbers(&self, file: &mut file::FileReader, found: &ScanPlan) {
        if file.mapping.kind != FormatKind::Typed {
            return;
        }
        let mut kinds = given_types(&file.columns, self.options, &mut Vec::new());
        for scan_column in &found.scan_columns {
            kinds[scan_column.column] = Some(scan_column.given.kind);
        }
        let columns = kinds.into_iter().zip(&file.mapping.positions);
        let numbers = columns.filter(|(kind, _)| *kind == Some(ColumnType::Number));
        let codes = numbers.filter_map(|(_, at)| Some(((*at)?, Conversion::Code)));
        file.mapping.conversions.extend(codes);
    }

    fn find(&self, file: &file::FileReader) -> ScanPlan {
        let names = file.columns.names.clone();
        let own = by_column(&self.options.columns, &names, &mut Vec::new());
        let located = locate(self.wanted.iter().map(|spec| spec.name.as_str()), &names);
        let scan_column = |(spec, column): (&ColumnSpec, Option<usize>)| {
            Some(ScanColumn::new(
                column?,
                spec,
                infer::with_overrides(spec.clone(), own[column?], self.options),
            ))
        };
        ScanPlan {
            scan_columns: self
                .wanted
                .iter()
                .zip(located)
                .filter_map(scan_column)
                .collect(),
            names,
            semicolons: file.has_semicolons(),
        }
    }

    /// Counts the types of the wanted columns afresh, over all of the input.
    fn count_types_of_all_rows(&self, scan_columns: &mut [ScanColumn]) -> Result<(), ReadError> {
        scan_columns
            .iter_mut()
            .for_each(|scan_column| scan_column.type_counts = TypeCounts::default());
        self.for_each_batch(
            false,
            &mut LineIndex::default(),
            &mut Vec::new(),
            &mut |cells, _, _| {
                scan_columns
                    .par_iter_mut()
                    .zip(&cells)
                    .for_each(|(scan_column, cells)| scan_column.count_types(cells));
                Ok(())
            },
        )
    }
}
