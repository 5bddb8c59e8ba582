//! Files that are damaged, are no table, or are past a limit get an error, and never a panic.

use tablab_table::{ReadError, limits, scan};

use crate::{file, fixture, gzip, open, open_with, options, refused, zip};

#[test]
fn what_is_no_table_is_named() {
    refused("", "empty");
    refused("\n ,\n", "empty");
    refused("[]", "empty");
    refused(b"\x89PNG\r\n\x1a\n", "PNG");
    refused(Vec::from_iter((0..=255u8).cycle().take(2000)), "binary");
    refused("<!DOCTYPE html>\n<p>a,b", "web page");
    refused("[{\"a\": 1}, {\"a\":", "cut short");
    refused(&gzip("a,1\n".repeat(999).as_bytes())[..30], "cut short");
    let mut flipped = zip(&[("a.csv", b"a,b\n1,2\n")]);
    let at = flipped
        .windows(3)
        .position(|bytes| bytes == b"1,2")
        .unwrap();
    flipped[at] = b'7';
    refused(flipped, "checksum");
    for bad in [
        r#"{"encoding": "klingon"}"#,
        r#"{"delimiter": "ab"}"#,
        r#"{"skip_rows": 9}"#,
    ] {
        assert!(
            matches!(open_with("a\n1\n", bad), Err(ReadError::BadOption(_))),
            "{bad}"
        );
    }
}

#[test]
fn limits_are_named() {
    refused("a,".repeat(limits::COLUMNS) + "a\n", "limit of 50000");
    refused(
        format!("a,b\n1,{}\n", "x".repeat(limits::CELL_BYTES + 1)),
        "limit of 16 MB",
    );
    refused(
        format!(
            "{}\n{}",
            Vec::from_iter((0..2000).map(|at| format!("c{at}"))).join(","),
            "1\n".repeat(100_000)
        ),
        "limit",
    );
    refused(gzip(&gzip(&gzip(&gzip(b"a\n1\n")))), "limit of 3");
    refused(
        String::from_iter((0..=limits::COLUMNS).map(|at| format!("{{\"k{at}\":1}}\n"))),
        "limit of 50000",
    );
    let megabyte = gzip(("x".repeat(4095) + "\n").repeat(256).as_bytes());
    refused(gzip(&megabyte.repeat(200)), "limit of 128 MB");
    refused(megabyte.repeat(5000), "limit of 128 MB");
}

#[cfg(feature = "parquet")]
#[test]
fn a_parquet_bomb_is_refused() {
    refused(fixture("swelling.parquet"), "limit of 128 MB");
    refused(&fixture("zstd.parquet")[..500], "cut short");
}

#[cfg(feature = "workbook")]
#[test]
fn a_workbook_bomb_is_refused() {
    let sheet = r#"<table:table><table:table-row table:number-rows-repeated="9000">
        <table:table-cell office:value="1" table:number-columns-repeated="9000"/>
        </table:table-row></table:table>"#;
    refused(
        zip(&[
            ("META-INF/manifest.xml", b""),
            ("content.xml", sheet.as_bytes()),
        ]),
        "limit of 1024 MB",
    );
}

#[test]
fn mutated_files_never_panic() {
    let text = "sep=;\n# é\nTitle\n\na;\"b \"\"c\"\"\";d\r\n1.250,5 €;\"x\ny\";25 Mar 2021 6:05 pm \
         +01:00\n(3%);'q';03/04/21\n\nSource: z";
    let json = r#"{"data": [{"a": -1e3, "b": {"c": "é\n"}}, {"a": NaN, "d": [1,]}]}"#;
    let arff = "@relation r\n@attribute a {x,'y z'}\n@attribute d date 'd MMM yy'\n@data\n\
         x,'5 Mar 21',{2}\n{0 'y z'}";
    let orange = "a\tb\nc\tx y\n\tclass\n1\tx\n~\ty\n";
    let mut seeds = vec![
        arff.into(),
        orange.into(),
        text.into(),
        json.into(),
        gzip(text.as_bytes()),
        tablab_table::pack_table(&open(text).table),
    ];
    seeds.extend(
        [
            "rain.zip",
            "types.parquet",
            "gzip.parquet",
            "zstd.parquet",
            "lz4.parquet",
            "rain.xlsx",
            "rain.xls",
            "wide.parquet",
            "bytecode.sav",
            "zlib.zsav",
            "survey-114.dta",
            "survey-118.dta",
        ]
        .map(fixture),
    );
    let mut random = fastrand::Rng::with_seed(1);
    let wanted = open(text).specs;
    let mut opened = 0;
    for round in 0..3600 {
        let mut bytes = seeds[round % seeds.len()].clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            let from = random.usize(..bytes.len());
            match random.u8(..4) {
                0 => _ = bytes.remove(at),
                1 => bytes.insert(at, bytes[from]),
                _ => bytes[at] = random.u8(..),
            }
        }
        opened += usize::from(open_with(&bytes, "{}").is_ok());
        _ = scan::<ReadError>(&[&file(&bytes)], &options("{}"), &wanted, &mut |_| Ok(()));
    }
    assert!(opened > 300, "only {opened} files opened");
}

#[cfg(feature = "parquet")]
#[test]
fn a_damaged_arrow_schema_is_passed_over() {
    const BASE64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let whole = fixture("wide.parquet");
    let start = memchr::memmem::find(&whole, b"/////").unwrap();
    let length = whole[start..]
        .iter()
        .take_while(|byte| BASE64.contains(byte))
        .count();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let mut bytes = whole.clone();
        for _ in 0..random.usize(1..6) {
            bytes[start + random.usize(..length)] = BASE64[random.usize(..64)];
        }
        assert_eq!(open(bytes).table.rows(), 2);
    }
}
