//! Numbers, dates, missing marks, and the types that a whole column gives.

use tablab_format::fix::Fix;
use tablab_format::note::Severity;
use tablab_format::schema::ColumnType;

use crate::{check, codes, open};

/// Each case is a column's cells, the values that they are read as, and the codes of the notes.
#[track_caller]
fn check_cells(options: &str, cases: &[(&str, &str, &str)]) {
    for (cells, values, notes) in cases {
        let text: String = cells
            .split(" / ")
            .map(|cell| format!("{cell}\tk\n"))
            .collect();
        let table: String = values
            .split(" / ")
            .map(|value| format!(" / {value}|'k'"))
            .collect();
        check(
            options,
            &[(&format!("v\tkey\n{text}"), &format!("v|key{table}"), notes)],
        );
    }
}

#[test]
fn numbers() {
    check_cells(
        "{}",
        &[
            (
                "1 / -2.50 / +3 / .5 / 1e3 / 1.5E-2 / 7.",
                "1 / -2.5 / 3 / 0.5 / 1000 / 0.015 / 7",
                "",
            ),
            (
                "0.30000000000000004 / 1.7976931348623157e308",
                "0.30000000000000004 / 1.7976931348623157e308",
                "",
            ),
            ("1,250.5 / 12,34,567 / 1,000", "1250.5 / 1234567 / 1000", ""),
            (
                "1.250,5 / 1.000 / 2,5 / 1,5E3",
                "1250.5 / 1000 / 2.5 / 1500",
                "",
            ),
            ("1 250,5 / 1\u{202f}000 / 1'000", "1250.5 / 1000 / 1000", ""),
            ("１２５０．５", "1250.5", ""),
            ("−3 / (4.5) / 6-", "-3 / -4.5 / -6", ""),
            (
                "$1,250.50 / -$3 / $-4 / ($5)",
                "1250.5 / -3 / -4 / -5",
                "currency",
            ),
            ("12,50 € / €3", "12.5 / 3", "currency"),
            ("$1 / £2", "1 / 2", "mixed_units"),
            ("7% / 14.1 %", "0.07 / 0.141", "per_cent"),
            ("1,250 / 2,500", "1250 / 2500", "ambiguous_numbers"),
            ("1.250 / 2.500", "1.25 / 2.5", ""),
            ("1.5 / 2,5", "1.5 / 2.5", "mixed_decimals"),
            ("1 / inf / -Infinity", "1 / _ / _", "infinite"),
            (
                "NA / ? /  / - / none / #DIV/0! / 4",
                "_ / _ / _ / _ / _ / _ / 4",
                "",
            ),
        ],
    );
    check_cells(
        r#"{"decimal": ","}"#,
        &[("1.250 / 2,500", "1250 / 2.5", "")],
    );
    check_cells(
        r#"{"decimal": ",", "columns": {"V": {"decimal": "."}}}"#,
        &[("1.250", "1.25", "")],
    );
    check_cells(
        r#"{"missing": ["-200", "lost"]}"#,
        &[("-200 / -200.0 / lost / 1", "_ / _ / _ / 1", "")],
    );
    check(
        "{}",
        &[
            ("a;b\n1,250;x\n", "a|b / 1.25|'x'", "ambiguous_numbers"),
            ("a;b\n1.250;2,5\n", "a|b / 1250|2.5", "ambiguous_numbers"),
        ],
    );
}

#[test]
fn codes_and_words_stay_as_written() {
    check_cells(
        "{}",
        &[
            (
                "02134 / 10001 / 1.50",
                "'02134' / '10001' / '1.50'",
                "codes",
            ),
            ("9007199254740993 / 1", "'9007199254740993' / '1'", "codes"),
            (
                "+442079460000 / +442079460001",
                "'+442079460000' / '+442079460001'",
                "codes",
            ),
            ("1.0 / 2 / 3+", "'1.0' / '2' / '3+'", "mostly_values"),
            (
                "1.2.10 / 1.3.11 / 10.0.0.1",
                "'1.2.10' / '1.3.11' / '10.0.0.1'",
                "",
            ),
            (
                "NA / None / Na / -",
                "_ / 'None' / 'Na' / '-'",
                "missing_marks",
            ),
            ("yes / Yes", "'yes' / 'Yes'", "letter_case"),
        ],
    );
    check_cells(r#"{"missing": []}"#, &[("NA / EU", "'NA' / 'EU'", "")]);
    check_cells(
        r#"{"types": {"v": "number"}}"#,
        &[("007 / x", "7 / _", "stray_words")],
    );
    check_cells(
        r#"{"types": {"v": "category", "w": "number"}}"#,
        &[("1.50 / 2", "'1.50' / '2'", "unknown_column")],
    );
}

#[test]
fn dates() {
    for spelling in [
        "2021-03-25 18:05:00",
        "2021-03-25T18:05:00.000Z",
        "2021/3/25 18:05",
        "25/03/2021 18:05",
        "3/25/2021 6:05 PM",
        "25.03.2021, 18.05.00",
        "25-Mar-21 6:05:00pm",
        "March 25th, 2021 at 6:05 p.m.",
        "Thu, 25 Mar 2021 18:05:00 GMT",
        "25. März 2021 18:05",
        "20210325T180500",
        "2021年3月25日 18:05",
        "25MAR2021:18:05:00",
        "03/25/21 18:05 +00:00",
    ] {
        check_cells("{}", &[(spelling, "2021-03-25 18:05:00", "")]);
    }
    check_cells(
        "{}",
        &[
            (
                "2021-03-25 12:00:00.25+02:00",
                "2021-03-25 10:00:00.25",
                "time_zone",
            ),
            (
                "03/04/2021 / 25/04/2021",
                "2021-04-03 00:00:00 / 2021-04-25 00:00:00",
                "",
            ),
            (
                "03/04/2021 / 04/25/2021",
                "2021-03-04 00:00:00 / 2021-04-25 00:00:00",
                "",
            ),
            ("03/04/2021", "2021-03-04 00:00:00", "ambiguous_dates"),
            ("03.04.2021", "2021-04-03 00:00:00", "ambiguous_dates"),
            (
                "25/04/2021 / 04/26/2021",
                "2021-04-25 00:00:00 / 2021-04-26 00:00:00",
                "mixed_dates",
            ),
            (
                "1/1/2021 12:05 AM / 1/1/2021 12:05 PM",
                "2021-01-01 00:05:00 / 2021-01-01 12:05:00",
                "",
            ),
            ("2021-02-30 / 18:00:00", "'2021-02-30' / '18:00:00'", ""),
        ],
    );
    check_cells(
        r#"{"date_order": "year_first"}"#,
        &[("21/04/03", "2021-04-03 00:00:00", "")],
    );
    check(
        "{}",
        &[(
            "date,rate\n44256,44256\n",
            "date|rate / 44256|44256",
            "coded_dates",
        )],
    );
    for spelling in [
        "20210301",
        "2021-03",
        "Mar 2021",
        "44256",
        "1614556800",
        "1614556800000",
    ] {
        check_cells(
            r#"{"types": {"v": "datetime"}}"#,
            &[(spelling, "2021-03-01 00:00:00", "")],
        );
    }
}

#[test]
fn types_come_from_the_whole_column() {
    let rows = |row: &str, count| row.repeat(count);
    let late = open(format!(
        "a,b,c,d\n{}007,\"2,5\",25/04/2021,lost\n",
        rows("1.50,1.250,03/04/2021,2\n", 60_000)
    ));
    let first: Vec<_> = late
        .table
        .columns()
        .iter()
        .map(|column| column.text_at(0).unwrap())
        .collect();
    assert_eq!(first, ["1.50", "1250", "2021-04-03 00:00:00", "2"]);
    assert_eq!(codes(&late), "codes stray_words");
    assert!(
        late.notes[1].message.contains("`lost` on line 60002"),
        "{}",
        late.notes[1]
    );
    assert_eq!(
        late.notes[1].fix,
        Some(Fix::SetType {
            column: "d".into(),
            to: ColumnType::Category
        })
    );

    let numbers_later = open(format!(
        "k,v\n{}{}",
        rows("a,x\n", 400),
        rows("a,1.5\n", 9000)
    ));
    assert_eq!(numbers_later.table.columns()[1].number_at(400), Some(1.5));
}

#[test]
fn a_few_words_among_numbers_are_a_warning_but_many_codes_are_not() {
    let level = |one_in: usize| {
        let cell = |row: usize| {
            if row.is_multiple_of(one_in) {
                format!("PC{row}x\n")
            } else {
                format!("{row}\n")
            }
        };
        crate::open(format!(
            "ticket\n{}",
            (1..400).map(cell).collect::<String>()
        ))
        .notes[0]
            .level
    };
    assert_eq!(
        [level(50), level(4)],
        [
            tablab_format::note::Severity::Warning,
            tablab_format::note::Severity::Info
        ]
    );
}

#[test]
fn one_number_in_two_spellings_is_noted() {
    let labels = open("v\n1.1\n1.2\n1.10\n2\n2.0\n");
    assert_eq!(crate::codes(&labels), "merged_numbers");
    assert!(labels.notes[0].message.contains("`1.1` and `1.10`"));
    let amounts: String = (1..300).map(|cents| format!("3.{cents}\n")).collect();
    for honest in ["1.10\n1.20\n1.25\n", "1\n1.0\n0.5\n.5\n", &amounts] {
        assert_eq!(crate::codes(&open(format!("v\n{honest}"))), "");
    }
}

#[test]
fn a_few_bands_among_numbers_are_no_cause_for_a_warning() {
    let level = |n_numbers: usize| {
        let cell = |row: usize| match row % 10 {
            0 => "50plus\n".to_owned(),
            _ => format!("{}\n", 20 + row % n_numbers),
        };
        open(format!("age\n{}", String::from_iter((0..600).map(cell)))).notes[0].level
    };
    assert_eq!([level(7), level(29)], [Severity::Info, Severity::Warning]);
}
