//! A zip of any files is refused, or gives the same table in every way that it can be read.
#![no_main]

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

// Changing a zip's own bytes would only break its checksums. So a `|` parts the files, and the
// first line of each is its name.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for file in bytes.split(|&byte| byte == b'|').take(8) {
        let mut lines = file.splitn(2, |&byte| byte == b'\n');
        let name = String::from_utf8_lossy(lines.next().unwrap_or_default());
        if zip.start_file(name, SimpleFileOptions::default()).is_ok() {
            let content = lines.next().unwrap_or_default();
            zip.write_all(content).expect("memory takes anything");
        }
    }
    let zip = zip.finish().expect("memory takes anything");
    tablab_fuzz::check_all_ways_agree(zip.into_inner());
});
