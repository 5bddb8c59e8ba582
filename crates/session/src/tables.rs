//! The tables that the page is looking at, at each stage from file to sorted query.

use std::sync::Arc;

use tablab_engine::Prepared;
use tablab_format::note::Note;
use tablab_format::protocol::{
    CellWindow, Peek, RequestError, Sort, TableInfo, TableRef, WriteCsv,
};
use tablab_table::{CsvWriter, Loaded, SortKey, Table};

use crate::cache::Cache;
use crate::fault;
use crate::host::{self, Host};

const CSV_BATCH_ROWS: usize = 1 << 16;

#[derive(Default)]
pub struct Tables {
    loaded: Cache<TableRef, Loaded, 1>,
    /// With no steps, and with the recipe's.
    prepared: Cache<TableRef, Prepared, 2>,
    queried: Cache<TableRef, (Table, Vec<Note>), 1>,
    sorted: Cache<(TableRef, Sort), Vec<u32>, 1>,
    opened: Cache<TableRef, TableInfo, 8>,
}

impl Tables {
    pub fn has_read(&self, table: &TableRef) -> bool {
        self.loaded.has(&table.clone().raw())
    }

    fn loaded(&mut self, table: &TableRef, host: &dyn Host) -> Result<Arc<Loaded>, RequestError> {
        if !self.has_read(table) {
            *self = Self::default();
        }
        let TableRef { files, options, .. } = table;
        self.loaded.get(table.clone().raw(), || {
            host::with_sources(files, options, host, |sources| {
                tablab_table::read(sources, options).map_err(fault)
            })
        })
    }

    /// Cleaned, but not queried.
    pub fn prepared(
        &mut self,
        table: &TableRef,
        host: &dyn Host,
    ) -> Result<Arc<Prepared>, RequestError> {
        let loaded = self.loaded(table, host)?;
        self.prepared.get(table.clone().queried(""), || {
            Ok(tablab_engine::prepare(&loaded, &table.steps))
        })
    }

    /// With the notes of the last stage.
    fn result(
        &mut self,
        table: &TableRef,
        host: &dyn Host,
    ) -> Result<(Table, Vec<Note>), RequestError> {
        let prepared = self.prepared(table, host)?;
        Ok(match &table.query {
            Some(sql) => (*self
                .queried
                .get(table.clone(), || tablab_sql::query(&prepared.table, sql))?)
            .clone(),
            None => (
                prepared.table.clone(),
                self.loaded(table, host)?.notes.clone(),
            ),
        })
    }

    pub fn open(&mut self, table: &TableRef, host: &dyn Host) -> Result<TableInfo, RequestError> {
        // Reading waits until the pool is free, so the summaries can then use it too.
        let may_use_pool = !self.has_read(table);
        let layout = self.loaded(table, host)?.layout.clone();
        let prepared = self.prepared(table, host)?;
        let (result, notes) = self.result(table, host)?;
        let columns = result.names().iter().zip(result.columns());
        let summarise = || {
            let one_by_one =
                columns.map(|(name, column)| tablab_table::summarise_column(name, column));
            let columns = if may_use_pool {
                tablab_table::summarise(&result)
            } else {
                one_by_one.collect()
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
        self.opened
            .get(table.clone(), summarise)
            .map(|opened| (*opened).clone())
    }

    /// The table, and a function from a place in the sorted order to its row.
    fn in_order(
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
            self.sorted.get((table.clone(), sort), || {
                Ok::<_, RequestError>(result.sorted_rows(&[key]))
            })
        });
        let order = order.transpose()?;
        Ok((result, move |place| {
            order.as_ref().map_or(place as u32, |order| order[place])
        }))
    }

    pub fn peek(
        &mut self,
        &Peek {
            ref table,
            sort,
            rows,
            columns,
        }: &Peek,
        host: &dyn Host,
    ) -> Result<CellWindow, RequestError> {
        let (table, row_at) = self.in_order(table, sort, host)?;
        let shown = table.columns().iter().take(columns.1).skip(columns.0);
        let cells = |row: usize| {
            (
                row,
                shown
                    .clone()
                    .map(|column| column.text_at(row).map(shortened))
                    .collect(),
            )
        };
        let window = (rows.0..rows.1.min(table.rows())).map(|place| cells(row_at(place) as usize));
        Ok(CellWindow {
            first_row: rows.0,
            first_column: columns.0,
            rows: window.collect(),
        })
    }

    pub fn write_csv(&mut self, call: &WriteCsv, host: &dyn Host) -> Result<(), RequestError> {
        let (table, row_at) = self.in_order(&call.table, call.sort, host)?;
        let mut csv = CsvWriter::new(host::writer(0, host), false);
        for first in (0..table.rows().max(1)).step_by(CSV_BATCH_ROWS) {
            let rows: Vec<u32> = (first..table.rows().min(first + CSV_BATCH_ROWS))
                .map(&row_at)
                .collect();
            csv.write(&table.take(&rows)).map_err(fault)?;
        }
        csv.finish().map(drop).map_err(fault)
    }
}

/// A cell may hold megabytes, and a screen shows a line.
pub fn shortened(text: impl AsRef<str>) -> String {
    const LETTERS: usize = 500;
    let text = text.as_ref();
    text.char_indices()
        .nth(LETTERS)
        .map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
