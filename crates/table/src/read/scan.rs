//! Reads files in batches, with the types that a model was trained on. Memory does not grow with the file.

use rayon::prelude::*;
use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::{ColumnSpec, ColumnType};

use super::cells::Cells;
use super::decide::{self, Custom};
use super::evidence::{Evidence, Tally};
use super::names::{by_column, locate};
use super::places::Places;
use super::rows::{self, Request};
use super::{file, notes, typed};
use crate::column::Column;
use crate::error::ReadError;
use crate::formats::Cell;
use crate::source::Source;
use crate::table::Table;
use crate::value::missing::Marks;
use crate::value::trim;

/// Blocks in a batch.
const BATCH_BLOCKS: usize = 4;

#[derive(Debug, Clone)]
pub struct Batch {
    /// Every column as a category, with its cells as they were written but trimmed.
    pub written: Table,
    /// The wanted columns that the file has, under the wanted names.
    pub typed: Table,
    /// The row, and the column of `typed`, of each cell that is not of its column's type and so is missing.
    pub unreadable: Vec<(usize, usize)>,
}

/// Calls `each` with every batch of rows, and at least once. A column of `wanted` is found by its name. Its decimal
/// mark and date order settle only what the file leaves ambiguous.
pub fn scan<E: From<ReadError>>(
    sources: &[&dyn Source],
    options: &DataOptions,
    wanted: &[ColumnSpec],
    each: &mut dyn FnMut(Batch) -> Result<(), E>,
) -> Result<Vec<Note>, E> {
    let input = Input {
        sources,
        options,
        wanted,
    };
    let mut notes = Vec::new();
    let mut places = Places::default();
    let mut targets: Option<Vec<Target>> = None;
    let mut surveyed = false;
    input.for_each_batch::<E>(
        true,
        &mut places,
        &mut notes,
        &mut |mut cells, places, found| {
            let targets = targets.get_or_insert_with(|| found.targets.clone());
            let typed_cells = cells.split_off(found.names.len());
            if !surveyed {
                targets
                    .par_iter_mut()
                    .zip(&typed_cells)
                    .for_each(|(target, cells)| target.weigh(cells));
                // Later rows may show what these leave open.
                if targets.iter().any(Target::is_open) {
                    input.survey(targets)?;
                    surveyed = true;
                }
            }
            let changed = targets
                .iter()
                .filter(|target| target.differs_from_training());
            let custom = Custom::of(
                changed.map(|target| (target.given.kind, &target.evidence)),
                found.semicolons,
            );
            let rows = cells[0].len();
            let written: Vec<Column> = cells
                .into_par_iter()
                .map(|cells| typed::category(cells, str::is_empty))
                .collect();
            let mut typed = Vec::new();
            let mut unreadable = Vec::new();
            for (at, (target, cells)) in targets.iter_mut().zip(typed_cells).enumerate() {
                let (column, bad_rows) =
                    target.convert(cells, &written[target.column], custom, places);
                unreadable.extend(bad_rows.into_iter().map(|row| (row, at)));
                typed.push((target.given.name.clone(), column));
            }
            unreadable.sort_unstable();
            let table = |columns| Table::new(columns).map_err(ReadError::from);
            let typed = if typed.is_empty() {
                Table::of_rows(rows)
            } else {
                table(typed)?
            };
            each(Batch {
                written: table(found.names.iter().cloned().zip(written).collect())?,
                typed,
                unreadable,
            })
        },
    )?;
    notes.extend(places.notes());
    targets
        .into_iter()
        .flatten()
        .for_each(|target| target.add_notes(&mut notes));
    Ok(notes)
}

/// Reads typed-in or JSON values as `spec` says, and gives the rows that could not be read.
pub fn convert(cells: &Column, spec: &ColumnSpec) -> (Column, Vec<usize>) {
    let cells = cells_of(cells);
    let mut target = Target::new(
        0,
        spec,
        decide::overridden(spec.clone(), None, &DataOptions::default()),
    );
    target.weigh(&cells);
    let typed = typed::finish(cells, &target.settle(Custom::default()));
    (typed.column, typed.unreadable)
}

fn cells_of(column: &Column) -> Cells {
    let mut cells = Cells::new(ColumnType::Category, column.len());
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
struct Target {
    column: usize,
    trained: ColumnSpec,
    /// Holds only the conventions that the user set for this file.
    given: ColumnSpec,
    /// How the last batch was read.
    used: ColumnSpec,
    evidence: Evidence,
    guess: Option<Note>,
    unreadable: Tally,
    first_unreadable: String,
}

impl Target {
    fn new(column: usize, trained: &ColumnSpec, given: ColumnSpec) -> Self {
        Self {
            column,
            trained: trained.clone(),
            used: given.clone(),
            given,
            evidence: Evidence::default(),
            guess: None,
            unreadable: Tally::default(),
            first_unreadable: String::new(),
        }
    }

    fn weigh(&mut self, cells: &Cells) {
        if self.given.kind != ColumnType::Category {
            self.evidence
                .add(cells, Marks(self.given.missing.as_deref()));
        }
    }

    fn is_open(&self) -> bool {
        self.given.decimal.is_none()
            && self.given.date_order.is_none()
            && self.evidence.is_ambiguous(self.given.kind)
    }

    /// Whether the column shows that this file is written otherwise than the training file was.
    fn differs_from_training(&self) -> bool {
        self.evidence
            .decimal()
            .is_some_and(|mark| Some(mark) != self.trained.decimal)
            || self
                .evidence
                .date_order()
                .is_some_and(|order| Some(order) != self.trained.date_order)
    }

    fn settle(&mut self, custom: Custom) -> ColumnSpec {
        let custom = Custom {
            decimal: custom.decimal.or(self.trained.decimal),
            date_order: custom.date_order.or(self.trained.date_order),
            ..custom
        };
        self.used = self.given.clone();
        self.guess = decide::settle(&mut self.used, &self.evidence, custom);
        self.used.clone()
    }

    fn convert(
        &mut self,
        cells: Cells,
        written: &Column,
        custom: Custom,
        places: &Places,
    ) -> (Column, Vec<usize>) {
        let spec = self.settle(custom);
        let typed = typed::finish(
            if typed::needs_text(&cells, &spec) {
                cells_of(written)
            } else {
                cells
            },
            &spec,
        );
        if let Some(&row) = typed.unreadable.first().filter(|_| !self.unreadable.any()) {
            self.first_unreadable = places.of_row(row);
        }
        self.unreadable.add(&typed.example, typed.unreadable.len());
        (typed.column, typed.unreadable)
    }

    fn add_notes(self, notes: &mut Vec<Note>) {
        notes.extend(self.guess);
        notes::on_values(&self.used, &self.evidence, notes);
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

struct Input<'a> {
    sources: &'a [&'a dyn Source],
    options: &'a DataOptions,
    wanted: &'a [ColumnSpec],
}

/// What the first file was found to hold.
struct Found {
    names: Vec<String>,
    targets: Vec<Target>,
    semicolons: bool,
}

type Visit<'a, E> = dyn FnMut(Vec<Cells>, &Places, &Found) -> Result<(), E> + 'a;

impl Input<'_> {
    /// Gives `visit` the cells of every column as text, if `with_written`, and then those of the targets.
    fn for_each_batch<E: From<ReadError>>(
        &self,
        with_written: bool,
        places: &mut Places,
        notes: &mut Vec<Note>,
        visit: &mut Visit<E>,
    ) -> Result<(), E> {
        let expected: Vec<&str> = self.wanted.iter().map(|spec| spec.name.as_str()).collect();
        let mut first = None;
        let mut visited = false;
        let fresh = |requests: &[Request]| {
            requests
                .iter()
                .map(|&(_, guess)| Cells::new(guess, 0))
                .collect::<Vec<_>>()
        };
        file::for_each::<E>(self.sources, self.options, &expected, &mut |mut file| {
            let (found, requests) = &*first.get_or_insert_with(|| {
                let found = self.find(&file);
                let written = (0..found.names.len())
                    .filter(|_| with_written)
                    .map(|at| (at, ColumnType::Category));
                let requests: Vec<Request> = written
                    .chain(
                        found
                            .targets
                            .iter()
                            .map(|target| (target.column, target.given.kind)),
                    )
                    .collect();
                (found, requests)
            });
            places.start(&file);
            loop {
                let pieces: Vec<_> = std::iter::from_fn(|| file.next().transpose())
                    .take(BATCH_BLOCKS)
                    .collect::<Result<_, _>>()?;
                if pieces.is_empty() {
                    break;
                }
                let shape = &file.shape;
                let parsed: Vec<_> = pieces
                    .into_par_iter()
                    .map(|piece| rows::parse(&piece, shape, requests))
                    .collect();
                let parsed: Vec<_> = parsed
                    .into_iter()
                    .collect::<Result<_, _>>()
                    .map_err(|error| file.blame(error))?;
                places.forget_rows();
                parsed.iter().for_each(|rows| places.add(rows));
                let mut cells = fresh(requests);
                let append = |(at, cells): (usize, &mut Cells)| {
                    parsed
                        .iter()
                        .try_for_each(|rows| cells.append(&rows.columns[at], places.rows))
                };
                cells.par_iter_mut().enumerate().try_for_each(append)?;
                visited = true;
                visit(cells, places, found)?;
            }
            file.finish(notes);
            Ok(())
        })?;
        match first {
            Some((found, requests)) if !visited => visit(fresh(&requests), places, &found),
            _ => Ok(()),
        }
    }

    fn find(&self, file: &file::File) -> Found {
        let names = file.columns.names.clone();
        let own = by_column(&self.options.columns, &names, &mut Vec::new());
        let located = locate(self.wanted.iter().map(|spec| spec.name.as_str()), &names);
        let target = |(spec, column): (&ColumnSpec, Option<usize>)| {
            Some(Target::new(
                column?,
                spec,
                decide::overridden(spec.clone(), own[column?], self.options),
            ))
        };
        Found {
            targets: self.wanted.iter().zip(located).filter_map(target).collect(),
            names,
            semicolons: file.has_semicolons(),
        }
    }

    /// Weighs the targets afresh, over all of the input.
    fn survey(&self, targets: &mut [Target]) -> Result<(), ReadError> {
        targets
            .iter_mut()
            .for_each(|target| target.evidence = Evidence::default());
        self.for_each_batch(
            false,
            &mut Places::default(),
            &mut Vec::new(),
            &mut |cells, _, _| {
                targets
                    .par_iter_mut()
                    .zip(&cells)
                    .for_each(|(target, cells)| target.weigh(cells));
                Ok(())
            },
        )
    }
}
