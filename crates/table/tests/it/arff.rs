//! Weka's ARFF.

use crate::{check, gzip, open, open_packed_too, open_with, refused, scan_as, show, zip};

const HEADER: &str = "@relation r\n@attribute n real\n@attribute sky {sun,'light rain'}\n@data\n";

fn with_rows(rows: &str) -> String {
    format!("{HEADER}{rows}")
}

#[test]
fn declared_types_hold() {
    check(
        "{}",
        &[
            (
                "% a comment\r\n\r\n@RELATION 'a b'\r\n@Attribute\t'the zone'\t{1, 2}\r\n\
                 @ATTRIBUTE n INTEGER % count\r\n@attribute day String\r\n@DATA\r\n\
                 1, 007, 2021-03-25\r\n% more\r\n2,?,?\r\n\x1a",
                "the zone|n|day / '1'|7|'2021-03-25' / '2'|_|_",
                "",
            ),
            (
                "@relation r\n@attribute a{NA,None,\n  '?'}\n@data\nNA\nNone\n'?'\n?",
                "a / 'NA' / 'None' / '?' / _",
                "",
            ),
            (
                "@relation keel\n@attribute x real[1.0, 2.0]\n@inputs x\n@data\n1.250\n",
                "x / 1.25",
                "",
            ),
            (HEADER, "n|sky", "no_rows"),
            (&with_rows("many,sun"), "n|sky / _|'sun'", "stray_words"),
            ("@relation,b\n1,2\n", "@relation|b / 1|2", ""),
        ],
    );
}

#[test]
fn values_are_split_and_unquoted() {
    for (row, sky) in [
        ("1,'light rain'", "light rain"),
        ("1 , light rain % wet", "light rain"),
        ("1\t\"a, b\"", "a, b"),
        ("1,,sun,", "sun"),
        ("1,<50%", "<50%"),
        ("1,rock 'n' roll", "rock 'n' roll"),
        ("1,o'clock", "o'clock"),
        (r"1,'it\'s\t\u00e9 \\ \% C:\x'", "it's\té \\ % C:\\x"),
        ("1,'{2}'", "{2}"),
    ] {
        let table = open(with_rows(row)).table;
        assert_eq!(show(&table), format!("n|sky / 1|'{sky}'"), "{row}");
    }
}

#[test]
fn sparse_rows_and_weights() {
    check(
        "{}",
        &[
            (
                &with_rows("{0 2.5}\n{1 'light rain'}\n{ }\n{0 ?, 1 ?}\n3,sun"),
                "n|sky / 2.5|'sun' / 0|'light rain' / 0|'sun' / _|_ / 3|'sun'",
                "",
            ),
            (&with_rows("1,sun,{5}"), "n|sky / 1|'sun'", "row_weights"),
            (&with_rows("{0 1}, {5}"), "n|sky / 1|'sun'", "row_weights"),
        ],
    );
}

#[test]
fn dates_follow_their_pattern() {
    for (pattern, text, expected) in [
        ("", "2021-03-25T18:05:09", "2021-03-25 18:05:09"),
        ("'dd/MM/yyyy'", "03/04/2021", "2021-04-03 00:00:00"),
        ("MM/dd/yy", "03/04/99", "1999-03-04 00:00:00"),
        ("yyyyMMddHHmm", "202103251805", "2021-03-25 18:05:00"),
        ("yyyy-DDD", "2020-366", "2020-12-31 00:00:00"),
        ("yyyy-MM", "1949-02", "1949-02-01 00:00:00"),
        (
            "\"EEE, d MMMM yyyy 'at' h:mm:ss.SSS a XXX\"",
            "Thu, 25 March 2021 at 12:05:09.250 AM +02:00",
            "2021-03-24 22:05:09.25",
        ),
    ] {
        let file = format!("@relation r\n@attribute d date {pattern}\n@data\n'{text}'\n");
        let loaded = open(file);
        assert_eq!(show(&loaded.table), format!("d / {expected}"), "{pattern}");
        assert_eq!(loaded.notes, []);
    }
}

#[test]
fn errors_name_their_cause() {
    refused(
        with_rows("1,sun\n2"),
        "Line 6 of the ARFF file has values for 1",
    );
    refused(with_rows("1,sun,3"), "more values than the 2");
    refused(with_rows("1,'sun"), "quote that is not closed");
    refused(with_rows("{2 1}"), "index `2`");
    refused(with_rows("{0 1"), "no closing brace");
    refused("@relation r\n@attribute n real\n", "no `@data`");
    refused("@relation r\n@attribute n big\n@data", "unknown type `big`");
    refused(
        "@relation r\n@attribute bag relational\n@attribute x real\n@end bag\n@data",
        "`bag` is relational",
    );
    let wide = "@attribute n real\n".repeat(tablab_table::limits::COLUMNS + 1);
    refused(wide + "@data", "limit of 50000");
}

#[test]
fn a_long_file_streams_in_any_container() {
    let comments = "% é\r\n".repeat(60_000);
    let text = comments + &with_rows(&"1.5,'light rain'\r\n".repeat(100_000));
    for bytes in [gzip(text.as_bytes()), zip(&[("a.arff", text.as_bytes())])] {
        let loaded = open_packed_too(&bytes, "{}");
        let batches = scan_as(&bytes, &loaded.specs);
        assert!(batches.len() > 1);
        let rows: usize = batches.iter().map(|batch| batch.rows()).sum();
        assert_eq!((rows, loaded.table.rows()), (100_000, 100_000));
        assert_eq!(show(&batches[1].take(&[0])), "n|sky / 1.5|'light rain'");
    }
    refused(text + "1", "Line 160005 ");
}

#[test]
fn options_still_apply() {
    let read = |options| {
        show(
            &open_with(with_rows("1,sun\n2,sun\n"), options)
                .unwrap()
                .table,
        )
    };
    assert_eq!(
        read(r#"{"types": {"n": "category"}, "missing": ["sun"]}"#),
        "n|sky / '1'|_ / '2'|_"
    );
    assert_eq!(
        read(r#"{"skip_rows": 4, "header": false, "delimiter": ","}"#),
        "column_1|column_2 / 1|'sun' / 2|'sun'"
    );
}
