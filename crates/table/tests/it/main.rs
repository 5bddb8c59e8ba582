//! Tests of the table crate through its public interface, and the helpers that they share.
#![allow(clippy::unwrap_used, clippy::panic)]

mod arff;
mod compat;
mod containers;
mod damage;
mod formats;
mod frame;
mod header_rows;
mod layout;
mod missing;
mod orange;
mod round_trip;
mod scanning;
#[cfg(feature = "workbook")]
mod sheets;
#[cfg(feature = "statistical")]
mod spss;
#[cfg(feature = "statistical")]
mod stata;
mod values;
mod years;

use tablab_format::recipe::DataOptions;
use tablab_format::schema::ColumnSpec;
use tablab_table::{LoadedTable, MemorySource, ReadError, Table, pack, read, scan};

fn file(bytes: impl AsRef<[u8]>) -> MemorySource {
    MemorySource {
        name: "data".to_owned(),
        bytes: bytes.as_ref().to_vec(),
    }
}

fn options(json: &str) -> DataOptions {
    serde_json::from_str(json).unwrap()
}

fn open_with(bytes: impl AsRef<[u8]>, json: &str) -> Result<LoadedTable, ReadError> {
    read(&[&file(bytes)], &options(json))
}

fn open(bytes: impl AsRef<[u8]>) -> LoadedTable {
    open_with(bytes, "{}").unwrap()
}

/// Opens a file, and checks that its packed form gives the same.
#[track_caller]
fn open_packed_too(bytes: &[u8], json: &str) -> LoadedTable {
    let direct = open_with(bytes, json).unwrap();
    let packed = open_with(pack(&file(bytes), &options(json)).unwrap(), json).unwrap();
    assert_eq!(
        (&direct.table, &direct.specs, &direct.layout, &direct.notes),
        (&packed.table, &packed.specs, &packed.layout, &packed.notes)
    );
    direct
}

/// The wanted columns of each batch.
fn scan_as(bytes: &[u8], wanted: &[ColumnSpec]) -> Vec<Table> {
    let mut batches = Vec::new();
    scan::<ReadError>(&[&file(bytes)], &options("{}"), wanted, &mut |batch| {
        batches.push(batch.typed);
        Ok(())
    })
    .unwrap();
    batches
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, words: &str) {
    let error = open_with(bytes, "{}")
        .map(|loaded| loaded.table.rows())
        .unwrap_err()
        .to_string();
    assert!(error.contains(words), "{error}");
}

/// The table on one line. Text stands in quotes, so that it shows the types too, and `_` is a
/// missing value.
fn show(table: &Table) -> String {
    let cell = |column: &tablab_table::Column, row| match (column, column.text_at(row)) {
        (_, None) => "_".to_owned(),
        (tablab_table::Column::Category(_), Some(text)) => format!("'{text}'"),
        (_, Some(text)) => text.into_owned(),
    };
    let row = |row| {
        table
            .columns()
            .iter()
            .map(|column| cell(column, row))
            .collect::<Vec<_>>()
            .join("|")
    };
    [table.names().join("|")]
        .into_iter()
        .chain((0..table.rows()).map(row))
        .collect::<Vec<_>>()
        .join(" / ")
}

fn codes(loaded: &LoadedTable) -> String {
    loaded
        .notes
        .iter()
        .map(|note| note.code.as_str())
        .collect::<Vec<_>>()
        .join(" ")
}

/// Each case is a file, the table that it holds, and the codes of its notes.
#[track_caller]
fn check(options: &str, cases: &[(&str, &str, &str)]) {
    let wrong: Vec<String> = cases
        .iter()
        .filter_map(|&(text, table, notes)| {
            let got = open_with(text, options).map(|loaded| (show(&loaded.table), codes(&loaded)));
            (got != Ok((table.to_owned(), notes.to_owned())))
                .then(|| format!("{text:?}\n  gave {got:?}\n  not  {table:?}, {notes:?}"))
        })
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/tests/fixtures/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

/// A zip of files that are stored as they are.
fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer
            .start_file(
                name,
                zip::write::SimpleFileOptions::default()
                    .compression_method(zip::CompressionMethod::STORE),
            )
            .unwrap();
        std::io::Write::write_all(&mut writer, bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}
