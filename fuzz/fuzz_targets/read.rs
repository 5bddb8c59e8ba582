//! Any bytes are read or refused, and reading in batches finds the rows that reading whole does.
#![no_main]

use tablab_table::{CsvWriter, MemorySource, ReadError, read, scan, summarise};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = MemorySource {
        name: String::new(),
        bytes: bytes.to_vec(),
    };
    let mut options = Default::default();
    let Ok(loaded) = read(&[&file], &options) else {
        return;
    };
    summarise(&loaded.table);
    CsvWriter::new(std::io::sink(), false)
        .write(&loaded.table)
        .expect("a sink takes anything");

    options.header = loaded.layout.header;
    options.skip_rows = loaded.layout.skip_rows;
    options.delimiter = loaded.layout.delimiter;
    options.quote = loaded.layout.quote;
    let Ok(again) = read(&[&file], &options) else {
        return;
    };
    let mut rows = 0;
    let scanned = scan::<ReadError>(&[&file], &options, &again.specs, &mut |batch| {
        rows += batch.written.rows();
        Ok(())
    });
    assert_eq!(scanned.map(|_| rows), Ok(again.table.rows()));
});
