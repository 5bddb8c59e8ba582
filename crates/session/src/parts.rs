//! Writing some columns of a table's first rows as CSV.

use std::io;
use std::sync::Arc;

use tablab_engine::{ScoreOptions, Scorer};
use tablab_format::protocol::{RequestError, Sort, TablePart, WriteScoredPart};
use tablab_format::recipe::DataOptions;
use tablab_table::{Column, CsvWriter, MemorySource, SortKey, Table};

use crate::error::request_error;
use crate::host::{self, Host};
use crate::tables::CSV_BATCH_ROWS;

pub fn write(table: &Table, part: &TablePart, host: &dyn Host) -> Result<(), RequestError> {
    let picked = picked(table, part).map_err(request_error)?;
    let mut rows = match part.sort {
        Some(sort) => sorted_rows(table, sort),
        None => Vec::from_iter(0..table.rows() as u32),
    };
    rows.truncate(part.limit.unwrap_or(usize::MAX));
    write_rows(&picked, &rows, host)
}

/// Unsorted rows are written as they are scored. To sort, it holds the chosen columns alone.
pub fn write_scored(
    scorers: &[Arc<Scorer>],
    WriteScoredPart { scoring, part }: &WriteScoredPart,
    host: &dyn Host,
) -> Result<(), RequestError> {
    let scorers = Vec::from_iter(scorers.iter().map(Arc::as_ref));
    let options = ScoreOptions {
        apply_filters: scoring.apply_filters,
    };
    let score = |each: &mut dyn FnMut(Table) -> io::Result<()>| {
        host::with_sources(&scoring.files, &scoring.options, host, |sources| {
            tablab_engine::score(&scorers, sources, &scoring.options, &options, each)
                .map_err(request_error)
        })
    };
    let mut rows_left = part.limit.unwrap_or(usize::MAX);
    let Some(sort) = part.sort else {
        let mut csv = CsvWriter::new(host::writer(0, host), false);
        score(&mut |batch| {
            let rows = Vec::from_iter(0..batch.rows().min(rows_left) as u32);
            rows_left -= rows.len();
            csv.write(&picked(&batch, part)?.take(&rows))
        })?;
        return csv.finish().map(drop).map_err(request_error);
    };

    let mut keys = Vec::new();
    let mut columns = vec![Vec::new(); part.columns.len()];
    score(&mut |batch| {
        keys.push(column_at(&batch, sort.column)?);
        for (pieces, piece) in columns.iter_mut().zip(picked(&batch, part)?.columns()) {
            pieces.push(piece.clone());
        }
        Ok(())
    })?;
    let keys = Table::default().with_column("key", sort_key(joined(&keys)));
    let mut rows = sorted_rows(&keys, Sort { column: 0, ..sort });
    rows.truncate(rows_left);
    let names = part.columns.iter().map(|(_, name)| name.clone());
    let columns = columns.into_iter().map(|pieces| joined(&pieces));
    let table = Table::new(names.zip(columns).collect()).map_err(RequestError::refused)?;
    write_rows(&table, &rows, host)
}

fn column_at(table: &Table, index: usize) -> io::Result<Column> {
    let column = table.columns().get(index).cloned();
    column.ok_or_else(|| io::Error::other("The table's columns have changed. Choose them again."))
}

fn picked(table: &Table, part: &TablePart) -> io::Result<Table> {
    let named = |(index, name): &(usize, String)| Ok((name.clone(), column_at(table, *index)?));
    let columns = part.columns.iter().map(named).collect::<io::Result<_>>()?;
    Table::new(columns).map_err(io::Error::other)
}

fn sorted_rows(table: &Table, sort: Sort) -> Vec<u32> {
    table.sorted_rows(&[SortKey {
        column: sort.column,
        descending: sort.descending,
        nulls_first: false,
    }])
}

fn write_rows(table: &Table, rows: &[u32], host: &dyn Host) -> Result<(), RequestError> {
    let mut csv = CsvWriter::new(host::writer(0, host), false);
    // With no rows, the names are still written.
    let no_rows = rows.is_empty().then_some(rows);
    for batch in rows.chunks(CSV_BATCH_ROWS).chain(no_rows) {
        csv.write(&table.take(batch)).map_err(request_error)?;
    }
    csv.finish().map(drop).map_err(request_error)
}

/// A scored file's columns are numbers or text.
fn joined(pieces: &[Column]) -> Column {
    let cells = pieces
        .iter()
        .flat_map(|piece| (0..piece.len()).map(move |row| (piece, row)));
    match pieces.first() {
        Some(Column::Number(_)) => {
            Column::from_numbers(cells.map(|(piece, row)| piece.number_at(row)))
        }
        _ => Column::from_texts(cells.map(|(piece, row)| piece.text_at(row))),
    }
}

/// The input's cells pass through scoring as text. The reader finds the numbers or dates in them,
/// so that 9 sorts before 10.
fn sort_key(column: Column) -> Column {
    if let Column::Number(_) = column {
        return column;
    }
    // The first column keeps a row whose key is missing from being a blank line.
    let mut csv = "row,key\n".to_owned();
    for row in 0..column.len() {
        let text = column.text_at(row).unwrap_or_default();
        csv += &format!("{row},\"{}\"\n", text.replace('"', "\"\""));
    }
    let file = MemorySource {
        name: "key.csv".to_owned(),
        bytes: csv.into(),
    };
    let options = DataOptions {
        header: Some(true),
        keep_remarks: true,
        ..DataOptions::default()
    };
    let typed = tablab_table::read(&[&file], &options).ok();
    let typed = typed.and_then(|loaded| loaded.table.columns().get(1).cloned());
    typed
        .filter(|typed| typed.len() == column.len())
        .unwrap_or(column)
}
