//! Gzip, zip, JSON, Parquet, workbooks and the packed form.

use tablab_table::{Column, pack_table};

use crate::{check, codes, fixture, gzip, open, open_with, show, zip};

const RAIN: &str =
    "town|rain|day / 'Malmö'|12.5|2021-03-25 18:05:00 / 'Genève'|8|_ / _|_|2021-03-25 18:05:00";

#[test]
fn gzip_and_zip() {
    let joined = open([gzip(b"a,b\n1,"), gzip(b"2\n")].concat());
    assert_eq!(
        (show(&joined.table).as_str(), joined.layout.format.as_str()),
        ("a|b / 1|2", "delimited text, gzipped")
    );
    assert_eq!(
        show(&open(zip(&[("x", &gzip(b"{\"a\": 1}"))])).table),
        "a / 1"
    );
    let zipped = open(fixture("rain.zip"));
    assert_eq!(
        (show(&zipped.table).as_str(), codes(&zipped).as_str()),
        (RAIN, "sheets")
    );
    assert_eq!(zipped.layout.sheets, ["data/rain.csv", "data/wind.csv"]);
    assert_eq!(
        show(
            &open_with(fixture("rain.zip"), r#"{"sheet": "data/wind.csv"}"#)
                .unwrap()
                .table
        ),
        "wind / 3"
    );
}

#[test]
fn json() {
    let table = "a|b / 1|'x' / 2.5|_";
    check(
        "{}",
        &[
            (r#" [{"a": 1, "b": "x"}, {"b": null, "a": 2.5}]"#, table, ""),
            (
                "\u{feff}{\"a\": 1, \"b\": \"\\u0078\"}\r\n\r\n{\"a\": \"2.5\"}",
                table,
                "",
            ),
            (
                "```json\n// é\n{\"a\": 1, \"b\": \"x\"}\n{\"a\": 2.5}\n```",
                table,
                "",
            ),
            (r#"[{"a": 1, "b": "x",}, {"a": 2.5, "b": NaN},]"#, table, ""),
            (
                r#"{"count": 2, "result": {"rows": [{"a": 1, "b": "x"}, {"a": 2.5}]}}"#,
                table,
                "json_records",
            ),
            (r#"{"a": [1, 2.5], "b": ["x", null]}"#, table, ""),
            (r#"{"a": {"0": 1, "1": 2.5}, "b": {"0": "x"}}"#, table, ""),
            (
                r#"{"columns": ["a", "b"], "index": [0, 1], "data": [[1, "x"], [2.5, null]]}"#,
                table,
                "",
            ),
            (r#"[["a", "b"], [1, "x"], [2.5]]"#, table, ""),
            ("[\"a\", \"b\"]\n[1, \"x\"]\n[2.5]\n", table, ""),
            (
                r#"{"p": {"a": 1}, "q": {"a": 2}}"#,
                "key|a / 'p'|1 / 'q'|2",
                "",
            ),
            (
                r#"{"id": 9007199254740993, "at": {"x": true}, "tags": [1, "}"]}"#,
                r#"id|at.x|tags / '9007199254740993'|'true'|'[1, "}"]'"#,
                "codes",
            ),
            ("[Date],[Price]\nx,1\n", "[Date]|[Price] / 'x'|1", ""),
        ],
    );
    let late = open(format!(
        "{}{{\"b\": \"é\"}}",
        "{\"a\": \"é\"}\n".repeat(50_000)
    ))
    .table;
    assert_eq!(show(&late.take(&[0, 50_000])), "a|b / 'é'|_ / _|'é'");
    let error = open_with("{\"a\": 1}\n{\"a\": 2}\n{\"a\" 3}\n", "{}")
        .unwrap_err()
        .to_string();
    assert!(error.contains("line 3"), "{error}");
}

#[test]
fn a_packed_table_keeps_its_types() {
    let table = open(fixture("rain.zip")).table;
    let table = table
        .with_column(
            "text",
            Column::from_texts([Some("2021-01-01"), Some("NA"), None]),
        )
        .with_column("none", Column::from_numbers([None; 3]));
    assert_eq!(open(pack_table(&table)).table, table);
}

#[cfg(not(any(feature = "parquet", feature = "workbook")))]
#[test]
fn heavy_formats_ask_for_their_reader() {
    for bytes in [
        fixture("zstd.parquet"),
        fixture("rain.xlsx"),
        gzip(&fixture("rain.ods")),
    ] {
        assert_eq!(
            open_with(bytes, "{}").unwrap_err(),
            tablab_table::ReadError::NeedsReader
        );
    }
}

#[cfg(not(feature = "statistical"))]
#[test]
fn spss_and_stata_ask_for_their_reader() {
    for name in ["plain.sav", "zlib.zsav", "survey-114.dta", "survey-118.dta"] {
        let error = open_with(fixture(name), "{}").unwrap_err();
        assert_eq!(error, tablab_table::ReadError::NeedsReader);
    }
}

#[cfg(any(feature = "parquet", feature = "workbook"))]
fn open_both_ways(name: &str, options: &str) -> tablab_table::LoadedTable {
    crate::open_packed_too(&fixture(name), options)
}

#[cfg(feature = "parquet")]
#[test]
fn wide_decimals_and_long_durations_in_parquet() {
    let wide = open_both_ways("wide.parquet", "{}");
    assert_eq!(
        show(&wide.table),
        "fine|id|wait|trip.took|count / \
         -3.25|'-1606938044258990275541962092341162602522202993782792835301376'|1|\
         -1.152921504606847e18|'1' / \
         100000|'1000000000000000000000000000000000000000000000'|3.456e16|5|'1152921504606846976'"
    );
    assert_eq!(codes(&wide), "durations codes codes");
    assert!(wide.notes[0].message.contains("`wait` are in nanoseconds"));
}

#[cfg(feature = "parquet")]
#[test]
fn parquet() {
    for codec in ["snappy", "gzip", "zstd", "lz4"] {
        assert_eq!(
            show(&open_both_ways(&format!("{codec}.parquet"), "{}").table),
            RAIN,
            "{codec}"
        );
    }
    let types = open_both_ways("types.parquet", "{}");
    assert_eq!(
        show(&types.table),
        "id|big|single|money|date|nanos|time|flag|code|region|bytes|place.x / \
         '9007199254740993'|4294967295|0.1|-12.3|\
         2021-03-25 00:00:00|2021-03-25 18:05:00|'18:05:00'|'true'|'12'|'NA'|'ff00'|1"
    );
    assert_eq!(codes(&types), "nested_columns codes stored_as_text");

    let table = open(fixture("snappy.parquet")).table;
    let mut writer = tablab_table::ParquetWriter::new(Vec::new());
    writer.write(&table.take(&[0])).unwrap();
    writer.write(&table.take(&[1, 2])).unwrap();
    assert!(writer.write(&table.drop_columns(&[0])).is_err());
    assert_eq!(open(writer.finish().unwrap()).table, table);
}

#[cfg(feature = "workbook")]
#[test]
fn workbooks() {
    for name in ["rain.ods", "rain.xls"] {
        assert_eq!(show(&open_both_ways(name, "{}").table), RAIN);
    }
    let book = open_both_ways("rain.xlsx", "{}");
    assert_eq!(
        (show(&book.table).as_str(), codes(&book).as_str()),
        (RAIN, "sheets title_rows")
    );
    assert_eq!(
        (book.layout.sheet.as_deref(), book.layout.skip_rows),
        (Some("Rain"), Some(2))
    );
    assert_eq!(
        show(&open_both_ways("rain.xlsx", r#"{"sheet": "types"}"#).table),
        "time|flag|mixed|error|late / '18:05:00'|'TRUE'|1.234|_|2021-03-26 00:00:00 / \
         _|'FALSE'|2.5|1|_"
    );
    let error = open_with(fixture("rain.xlsx"), r#"{"sheet": "Rian"}"#).unwrap_err();
    assert!(
        error.to_string().contains("Did you mean `Rain`?"),
        "{error}"
    );
}

/// A Parquet file with one duration, `wait`. Arrow numbers its units from 0, for seconds.
#[cfg(feature = "parquet")]
fn parquet_with_duration(value: i64, unit: u32) -> Vec<u8> {
    use base64::prelude::{BASE64_STANDARD, Engine};
    use parquet::file::{metadata::KeyValue, writer::SerializedFileWriter};

    // Arrow's schema is a FlatBuffer. These tables share one vtable of four fields.
    let words: [&[u32]; 8] = [
        &[0, 16],                                 // length, root
        &[0x0014_000c, 0x0008_0004, 0x0010_000c], // vtable
        &[12, 0, 0, 8, 0],                        // message
        &[32, 0, 12, 0, 0],                       // schema
        &[1, 4],                                  // its fields
        &[60, 36, 0, 18, 4],                      // field
        &[80, unit, 0, 0, 0],                     // duration
        &[4, u32::from_le_bytes(*b"wait")],       // name
    ];
    let arrow = Vec::from_iter(words.concat().into_iter().flat_map(u32::to_le_bytes));
    let schema = parquet::schema::parser::parse_message_type("message m { required int64 wait; }");
    let mut writer =
        SerializedFileWriter::new(Vec::new(), schema.unwrap().into(), Default::default()).unwrap();
    writer.append_key_value_metadata(KeyValue::new(
        "ARROW:schema".to_owned(),
        BASE64_STANDARD.encode(arrow),
    ));
    let mut group = writer.next_row_group().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    let values = column.typed::<parquet::data_type::Int64Type>();
    values.write_batch(&[value], None, None).unwrap();
    column.close().unwrap();
    group.close().unwrap();
    writer.into_inner().unwrap()
}

#[cfg(feature = "parquet")]
#[test]
fn durations_take_the_unit_of_the_first_file() {
    let bytes = crate::zip(&[
        ("d1.parquet", &parquet_with_duration(1500, 1)),
        ("d2.parquet", &parquet_with_duration(2, 0)),
        ("d3.parquet", &parquet_with_duration(2_500_000, 3)),
    ]);
    let loaded = crate::open_packed_too(&bytes, "{}");
    assert_eq!(show(&loaded.table), "wait / 1500 / 2000 / 2.5");
    assert_eq!(codes(&loaded), "durations zip_parts");
    assert!(loaded.notes[0].message.contains("in milliseconds"));
}
