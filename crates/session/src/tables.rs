//! The tables that the page is looking at, at each stage from file to sorted query.

use std::sync::Arc;

use tablab_engine::PreparedTable;
use tablab_format::note::Note;
use tablab_format::project::FileRef;
use tablab_format::protocol::{CellWindow, Peek, RequestError, Sort, TableInfo, TableRef};
use tablab_table::{CsvWriter, SortKey, Table};

use crate::cache::LruCache;
use crate::cleaning::CleaningCache;
use crate::error::request_error;
use crate::host::{self, Host};

pub const CSV_BATCH_ROWS: usize = 1 << 16;

#[derive(Default)]
pub struct TableCache {
    /// With the files and the options that it was read by.
    loaded: Option<(TableRef, CleaningCache)>,
    queried: LruCache<TableRef, (Table, Vec<Note>), 1>,
    sorted: LruCache<(TableRef, Sort), Vec<u32>, 1>,
    summaries: LruCache<TableRef, TableInfo, 8>,
}

impl TableCache {
    pub fn has_read(&self, table: &TableRef) -> bool {
        let raw = table.clone().raw();
        self.loaded.as_ref().is_some_and(|(own, _)| *own == raw)
    }

    fn loaded(
        &mut self,
        table: &TableRef,
        host: &dyn Host,
    ) -> Result<&mut CleaningCache, RequestError> {
        if !self.has_read(table) {
            *self = Self::default();
        }
        let TableRef { files, options, .. } = table;
        let entry = match self.loaded.take() {
            Some(entry) => entry,
            None => {
                let (loaded, rows_by_file) = host::with_sources(files, options, host, |sources| {
                    tablab_table::read_counting(sources, options).map_err(request_error)
                })?;
                (
                    table.clone().raw(),
                    CleaningCache::new(loaded, rows_by_file),
                )
            }
        };
        Ok(&mut self.loaded.insert(entry).1)
    }

    /// Cleaned, but not queried.
    pub fn prepared(
        &mut self,
        table: &TableRef,
        host: &dyn Host,
    ) -> Result<Arc<PreparedTable>, RequestError> {
        let loaded = self.loaded(table, host)?;
        let first_test_file = table.files.iter().position(FileRef::is_test_file);
        let n_test_rows = first_test_file.map(|first| loaded.rows_by_file[first..].iter().sum());
        Ok(loaded.prepared(&table.steps, n_test_rows))
    }

    /// As [`Self::prepared`], and it makes room for training.
    pub fn prepared_for_training(
        &mut self,
        table: &TableRef,
        host: &dyn Host,
    ) -> Result<Arc<PreparedTable>, RequestError> {
        let prepared = self.prepared(table, host)?;
        self.loaded(table, host)?.keep_only_newest();
        Ok(prepared)
    }

    /// With the notes of the last stage.
    pub fn result(
        &mut self,
        table: &TableRef,
        host: &dyn Host,
    ) -> Result<(Table, Vec<Note>), RequestError> {
        let prepared = self.prepared(table, host)?;
        Ok(match &table.query {
            Some(sql) => (*self
                .queried
                .get_or_try_insert(table.clone(), || tablab_sql::query(&prepared.table, sql))?)
            .clone(),
            None => (
                prepared.table.clone(),
                self.loaded(table, host)?.raw.notes.clone(),
            ),
        })
    }

    pub fn open(&mut self, table: &TableRef, host: &dyn Host) -> Result<TableInfo, RequestError> {
        // Reading waits until the pool is free, so the summaries can then use it too.
        let may_use_pool = !self.has_read(table);
        let layout = self.loaded(table, host)?.raw.layout.clone();
        if let Some(info) = self.summaries.get(table) {
            return Ok((*info).clone());
        }
        let prepared = self.prepared(table, host)?;
        let (result, notes) = self.result(table, host)?;
        let columns = result.names().iter().zip(result.columns());
        let summarise = || {
            let serially =
                columns.map(|(name, column)| tablab_table::summarise_column(name, column));
            let columns = if may_use_pool {
                tablab_table::summarise(&result)
            } else {
                serially.collect()
            };
            let rows_read = prepared.rows_read();
            let rows = result.rows();
            let steps = prepared.steps.clone();
            Ok(TableInfo {
                rows_read,
                rows,
                columns,
                layout,
                notes,
                steps,
            })
        };
        self.summaries
            .get_or_try_insert(table.clone(), summarise)
            .map(|info| (*info).clone())
    }

    /// The table, and a function from a position in the sorted order to its row.
    fn sorted(
        &mut self,
        table: &TableRef,
        sort: Option<Sort>,
        host: &dyn Host,
    ) -> Result<(Table, impl Fn(usize) -> u32 + use<>), RequestError> {
        let (result, _) = self.result(table, host)?;
        let order = sort.map(|sort| {
            let key = SortKey {
                column: sort.column,
                descending: sort.descending,
                nulls_first: false,
            };
            self.sorted.get_or_try_insert((table.clone(), sort), || {
                Ok::<_, RequestError>(result.sorted_rows(&[key]))
            })
        });
        let order = order.transpose()?;
        Ok((result, move |position| {
            order
                .as_ref()
                .map_or(position as u32, |order| order[position])
        }))
    }

    pub fn peek(&mut self, call: &Peek, host: &dyn Host) -> Result<CellWindow, RequestError> {
        let (first_row, end_row) = call.rows;
        let (first_column, end_column) = call.columns;
        let (table, row_at) = self.sorted(&call.table, call.sort, host)?;
        let shown = table.columns().iter().take(end_column).skip(first_column);
        let cells = |row: usize| {
            (
                row,
                shown
                    .clone()
                    .map(|column| column.text_at(row).map(truncate_cell))
                    .collect(),
            )
        };
        let window =
            (first_row..end_row.min(table.rows())).map(|position| cells(row_at(position) as usize));
        Ok(CellWindow {
            first_row,
            first_column,
            rows: window.collect(),
        })
    }

    pub fn write_csv(
        &mut self,
        table: &TableRef,
        sort: Option<Sort>,
        is_numbered: bool,
        host: &dyn Host,
    ) -> Result<(), RequestError> {
        let (table, row_at) = self.sorted(table, sort, host)?;
        let mut csv = CsvWriter::new(host::writer(0, host), false);
        for first in (0..table.rows().max(1)).step_by(CSV_BATCH_ROWS) {
            let rows: Vec<u32> = (first..table.rows().min(first + CSV_BATCH_ROWS))
                .map(&row_at)
                .collect();
            let mut batch = table.take(&rows);
            if is_numbered {
                batch = batch.with_row_numbers(rows.iter().map(|&row| row as usize + 1));
            }
            csv.write(&batch).map_err(request_error)?;
        }
        csv.finish().map(drop).map_err(request_error)
    }
}

/// A cell may hold megabytes, and a screen shows a line.
pub fn truncate_cell(text: impl AsRef<str>) -> String {
    const MAX_CHARS: usize = 500;
    let text = text.as_ref();
    text.char_indices()
        .nth(MAX_CHARS)
        .map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
