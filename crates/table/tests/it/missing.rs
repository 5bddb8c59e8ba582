//! Marks and codes for a missing value.

use tablab_format::fix::Fix;
use tablab_table::{Column, ReadError, ScanBatch, convert, pack_table, scan};

use crate::{check, codes, file, open, open_with, options, show};

const ALSO: &str = r#"{"also_missing": ["-999", "lost"]}"#;

/// A file with these columns, whose values are repeated to fill 60 rows.
fn table(columns: &[(&str, &[f64])]) -> String {
    let names: Vec<&str> = columns.iter().map(|(name, _)| *name).collect();
    let row = |row: usize| {
        let cells = columns
            .iter()
            .map(|(_, values)| values[row % values.len()].to_string());
        cells.collect::<Vec<_>>().join(",") + "\n"
    };
    names.join(",") + "\n" + &(0..60).map(row).collect::<String>()
}

fn fixes(columns: &[(&str, &[f64])]) -> Vec<Fix> {
    let notes = open(table(columns)).notes;
    notes.into_iter().map(|note| note.fix.unwrap()).collect()
}

fn also_missing(marks: &[&str]) -> Fix {
    let marks = marks.iter().map(|&mark| mark.to_owned()).collect();
    Fix::AlsoMissing { marks }
}

#[test]
fn the_marks_of_statistics_offices() {
    check(
        "{}",
        &[
            (
                "k,v\na,:\nb,..\nc,: c\nd,4\n",
                "k|v / 'a'|_ / 'b'|_ / 'c'|_ / 'd'|4",
                "",
            ),
            ("k,v\n:,1\nb,2\n", "k|v / ':'|1 / 'b'|2", ""),
            (
                "k,v\na,4\nb,1.5 p\n",
                "k|v / 'a'|'4' / 'b'|'1.5 p'",
                "flagged_numbers",
            ),
        ],
    );
}

#[test]
fn added_marks_join_the_usual_ones_and_match_by_value() {
    check(
        ALSO,
        &[
            (
                "v\n1\n-999\n-999.0\nNA\nlost\n-\n",
                "v / 1 / _ / _ / _ / _ / _",
                "",
            ),
            (
                "k;v\na;1,5\nb;-999,0\nc;-999,000\n",
                "k|v / 'a'|1.5 / 'b'|_ / 'c'|_",
                "",
            ),
            (
                "k,v\na,1\n-999.0,2\nlost,3\n",
                "k|v / 'a'|1 / _|2 / _|3",
                "",
            ),
            (
                "day\n2021-03-25\n-999\n-999\n-999\n",
                "day / 2021-03-25 00:00:00 / _ / _ / _",
                "",
            ),
        ],
    );
    let both = r#"{"missing": ["x"], "also_missing": ["9"]}"#;
    check(both, &[("k,v\nNA,9\nx,1\n", "k|v / 'NA'|_ / _|1", "")]);
    let typed = open_with("k,v\nNA,-999\nlost,1\n", r#"{"missing": []}"#).unwrap();
    let packed = open_with(pack_table(&typed.table), ALSO).unwrap();
    assert_eq!(show(&packed.table), "k|v / 'NA'|_ / _|1");
}

#[test]
fn added_marks_hold_when_scoring() {
    let specs = open_with("v\n1\n-999\n", ALSO).unwrap().specs;
    let mut compare = |batch: ScanBatch| -> Result<(), ReadError> {
        assert_eq!(show(&batch.typed), "v / 2 / _ / _ / _");
        assert_eq!(batch.unreadable, []);
        Ok(())
    };
    let more = options(r#"{"also_missing": ["77"]}"#);
    scan(
        &[&file("v\n2\n-999.0\nNA\n77\n")],
        &more,
        &specs,
        &mut compare,
    )
    .unwrap();
    let typed_in = Column::from_numbers([Some(-999.0), Some(3.0)]);
    assert_eq!(
        convert(&typed_in, &specs[0]).0,
        Column::from_numbers([None, Some(3.0)])
    );
}

#[test]
fn codes_for_missing_are_noted() {
    let cases: [(&[f64], &[&str]); 7] = [
        (&[20.0, 45.0, 80.0, -999.0], &["-999"]),
        (&[1990.0, 2005.0, 2020.0, 9999.0], &["9999"]),
        (&[100.0, 52_000.0, 80_000.0, -99.0], &["-99"]),
        (&[1.0, 2.0, 5.0, 98.0, 99.0], &["98", "99"]),
        (&[-4.5, 12.0, 30.0, 999.9], &["999.9"]),
        (&[0.5, 3.0, 11.0, -200.0], &["-200"]),
        (&[1.0, 3.0, 5.0, -8.0, -9.0], &["-9", "-8"]),
    ];
    for (values, marks) in cases {
        assert_eq!(fixes(&[("v", values)]), [also_missing(marks)], "{values:?}");
    }
    assert_eq!(codes(&open("v\n20\n31\n-999\n45\n28\n")), "missing_code");
}

#[test]
fn columns_that_share_a_code_share_a_warning() {
    let columns: [(&str, &[f64]); 2] = [
        ("gas", &[0.5, 11.0, -200.0]),
        ("dust", &[600.0, 2000.0, -200.0]),
    ];
    assert_eq!(fixes(&columns), [also_missing(&["-200"])]);
    assert!(
        open(table(&columns)).notes[0]
            .message
            .contains("`gas`, `dust`")
    );
    assert_eq!(
        codes(&open_with(table(&columns), r#"{"also_missing": ["-200"]}"#).unwrap()),
        ""
    );
}

#[test]
fn the_fix_spares_a_column_where_the_code_is_a_value() {
    let fixes = fixes(&[
        ("age", &[20.0, 80.0, 999.0]),
        ("rent", &[700.0, 999.0, 1500.0]),
    ]);
    let [Fix::ReplaceColumn { sql, .. }] = &fixes[..] else {
        panic!("{fixes:?}")
    };
    assert_eq!(sql, "NULLIF(`age`, 999)");
}

#[test]
fn honest_values_are_no_codes() {
    let cases: [(&str, &[f64]); 15] = [
        ("gain", &[0.0, 0.0, 0.0, 5000.0]),
        ("age", &[18.0, 60.0, 97.0, 98.0, 99.0]),
        ("score", &[12.0, 40.0, 61.0, 99.0]),
        ("size", &[10.0, 999.0, 1500.0]),
        ("price", &[499.0, 999.0, 1299.0]),
        ("cost", &[49.0, 199.0, 299.0, 999.0]),
        ("cost", &[4.5, 12.0, 25.0, 99.99]),
        ("celsius", &[-9.0, -3.0, 4.0, 12.0]),
        ("profit", &[-200.0, 50.0, 900.0]),
        ("change", &[-900.0, -98.0, -126.0, 30.0]),
        ("amount", &[-2000.0, 30.0, 84.0]),
        ("monthly_fee", &[0.0, 10.0, 20.0, 99.0]),
        ("window", &[1024.0, 14_600.0, 65_535.0]),
        ("dst_port", &[22.0, 443.0, 8888.0]),
        ("store_id", &[1.0, 2.0, 3.0, 999.0]),
    ];
    for column in cases {
        assert_eq!(fixes(&[column]), [], "{column:?}");
    }
}

#[test]
fn a_code_is_found_beside_a_few_honest_negatives() {
    let mut degrees = Vec::from_iter((-1..18).map(f64::from));
    degrees.push(-200.0);
    assert_eq!(fixes(&[("t", &degrees)]), [also_missing(&["-200"])]);
    assert_eq!(
        fixes(&[("fee", &[5.0, 20.0, -999.0])]),
        [also_missing(&["-999"])]
    );
}
