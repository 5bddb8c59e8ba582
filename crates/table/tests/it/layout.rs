//! Encodings, delimiters, quotes, titles, headers and ragged rows.

use tablab_table::{MemorySource, read};

use crate::{check, codes, open, open_with, options, show};

const RAIN: &str = "town|rain / 'Malmö'|12.5 / 'Genève'|8";

#[test]
fn delimiters_and_line_ends() {
    check(
        "{}",
        &[
            ("town,rain\nMalmö,12.5\nGenève,8", RAIN, ""),
            ("\u{feff}town;rain\r\nMalmö;12,5\r\nGenève;8\r\n", RAIN, ""),
            ("town\train\rMalmö\t12,5\r\rGenève\t8\r\t\r", RAIN, ""),
            (
                "town,rain\r\r\nMalmö,12.5\r\r\nGenève,8\r\r\n\u{1a}",
                RAIN,
                "",
            ),
            (" town | rain \n Malmö | 12.5\n Genève\u{a0}| 8\n", RAIN, ""),
            (
                "  town    rain\n  Malmö   12.5 \n  Genève     8\n",
                RAIN,
                "delimiter",
            ),
            ("sep=:\ntown:rain\nMalmö:12.5\nGenève:8\n", RAIN, ""),
            ("\"sep=;\"\ntown;rain\nMalmö;12.5\nGenève;8\n", RAIN, ""),
            (
                "| town | rain |\n|---|---:|\n| Malmö | 12.5 |\n| Genève | 8 |\n",
                RAIN,
                "",
            ),
            (
                " town | rain\n------+-----\n Malmö | 12.5\n Genève | 8\n(2 rows)\n",
                RAIN,
                "footer",
            ),
            (
                "1,5;2,5\n3,5;4,5\n",
                "column_1|column_2 / 1.5|2.5 / 3.5|4.5",
                "no_header",
            ),
            (
                "name,tags\na,x;y;z\nb,p;q;r\n",
                "name|tags / 'a'|'x;y;z' / 'b'|'p;q;r'",
                "",
            ),
            (
                "a, b;c\nx, y;1\nz, w;2\n",
                "a, b|c / 'x, y'|1 / 'z, w'|2",
                "",
            ),
            (
                "x y\n1,5 2,5\n3,5 4,5\n",
                "x|y / 1.5|2.5 / 3.5|4.5",
                "delimiter",
            ),
            (
                "x y z\n1 200 300\n2 400 500\n",
                "x|y|z / 1|200|300 / 2|400|500",
                "delimiter",
            ),
            (
                "1.5   8\t\"a b\"\n2.5   6\t\"c\"\n",
                "column_1|column_2|column_3 / 1.5|8|'a b' / 2.5|6|'c'",
                "delimiter no_header",
            ),
            ("a::b\n1::2\n", "a::b / '1::2'", "delimiter"),
        ],
    );
}

#[test]
fn a_lone_column_is_not_split() {
    check(
        "{}",
        &[
            ("rain\n12,5\n3,25\n", "rain / 12.5 / 3.25", ""),
            (
                "full name\nAda King\nAlan Turing\n",
                "full name / 'Ada King' / 'Alan Turing'",
                "",
            ),
            (
                "name\nKing, Ada\nTuring, Alan\nHopper, Grace\n",
                "name / 'King, Ada' / 'Turing, Alan' / 'Hopper, Grace'",
                "",
            ),
            (
                "address\n12 Main St\n3 High Rd\n",
                "address / '12 Main St' / '3 High Rd'",
                "",
            ),
            (
                "day\nMar 3, 2021\nMar 4, 2021\n",
                "day / 2021-03-03 00:00:00 / 2021-03-04 00:00:00",
                "",
            ),
            ("x\n1\n\"\"\n\n2\n", "x / 1 / _ / 2", ""),
        ],
    );
}

#[test]
fn quotes() {
    check(
        "{}",
        &[
            ("a,b\n\"x, \"\"y\"\"\nz\",1\n", "a|b / 'x, \"y\"\nz'|1", ""),
            ("a,b\n1, \"x,y\" \n", "a|b / 1|'x,y'", ""),
            (
                "a,b\n5\" nail,1\n6\" nail,2\n",
                "a|b / '5\" nail'|1 / '6\" nail'|2",
                "",
            ),
            (
                "a,b\n\"Big\" Joe,1\n\"x\",2\n",
                "a|b / '\"Big\" Joe'|1 / 'x'|2",
                "stray_quote",
            ),
            (
                "a,b\n\"open,1\nnext,2\n\"x\",3\n",
                "a|b / '\"open'|1 / 'next'|2 / 'x'|3",
                "stray_quote",
            ),
            (
                "a,b\n\"the \"big\", one\",1\nx,2\n",
                "a|b / 'the \"big\", one'|1 / 'x'|2",
                "",
            ),
            (
                "a,b\n\"say \\\"hi\\\", ok\",1\n\"12\\\"\",2\n\"C:\\\",3\n",
                "a|b / 'say \"hi\", ok'|1 / '12\"'|2 / 'C:\\'|3",
                "",
            ),
            (
                "'a','b'\n'x, y',1\n'it''s',2\n",
                "a|b / 'x, y'|1 / 'it's'|2",
                "",
            ),
            ("a,b\n'tis,1\n'90s,2\n", "a|b / ''tis'|1 / ''90s'|2", ""),
            ("a,b\n=\"007\",1\n", "a|b / '007'|1", "codes"),
            (
                "a,b\n\"x,1\ny,2\n5\",3\n",
                "a|b / 'x,1\ny,2\n5'|3",
                "swallowed_rows",
            ),
        ],
    );
    check(
        r#"{"quote": "none"}"#,
        &[("a,b\n\"x,1\n5\",3\n", "a|b / '\"x'|1 / '5\"'|3", "")],
    );
}

#[test]
fn titles_and_remarks() {
    let table = "town,rain\nMalmö,12.5\nGenève,8\n";
    for title in [
        "Rain report\n",
        "Rain report,\n\n",
        "Rain, by town, in mm\n\n",
        "Rain report\nMade on 3 March 2021\n,\n",
        "# by hand, today\n# in mm\n",
        "Station:,North\nYear:,2020\n\n",
        "2021\n",
        "Report: rain,2021\n",
        "Station:,North\nYear:,2020\n",
    ] {
        check("{}", &[(&format!("{title}{table}"), RAIN, "title_rows")]);
    }
    check(
        "{}",
        &[
            (&format!("\n,\n{table}"), RAIN, ""),
            (
                &format!("{table}\nAll in mm\nAsk the office\n"),
                RAIN,
                "footer",
            ),
            (&format!("{table}Source: the office,\n"), RAIN, "footer"),
            (
                "town,rain\nMalmö,12.5\n# checked\ntown,rain\nGenève,8\n",
                RAIN,
                "comments repeated_header",
            ),
            (",,\n,town,rain,,\n,Malmö,12.5,,\n,Genève,8,,\n", RAIN, ""),
            (
                ",Rain report,\n,town,rain\n,Malmö,12.5\n,Genève,8\n",
                RAIN,
                "title_rows",
            ),
            (
                "Pets\nname,kind\nRex,dog\nTom,cat\nBob,cat\n",
                "name|kind / 'Rex'|'dog' / 'Tom'|'cat' / 'Bob'|'cat'",
                "title_rows",
            ),
            (
                "k,v\nShell,1\nTotal,5\n",
                "k|v / 'Shell'|1 / 'Total'|5",
                "perhaps_total",
            ),
            (&format!("{table}Total,20.5\n"), RAIN, "total_row"),
            (&format!("```csv\n{table}```\n"), RAIN, "title_rows footer"),
            ("town,rain\n,mm\nMalmö,12.5\nGenève,8\n", RAIN, "units_row"),
            (
                "k,a,b\n,-,-\nx,1,2\ny,3,4\n",
                "k|a|b / 'x'|1|2 / 'y'|3|4",
                "units_row",
            ),
            (
                "k,v\na,mm\nb,1\nc,2\n",
                "k|v / 'a'|'mm' / 'b'|'1' / 'c'|'2'",
                "mostly_values",
            ),
            ("k,v\na,1\n\nc,\n", "k|v / 'a'|1 / 'c'|_", ""),
            ("#,v\n1,2\n", "#|v / 1|2", ""),
        ],
    );
    check(
        r#"{"skip_rows": 2}"#,
        &[(&format!("a,b\n1,2\n{table}"), RAIN, "")],
    );
    check(
        r#"{"keep_remarks": true}"#,
        &[("k,v\na,1\n# b\n", "k|v / 'a'|1 / '# b'|_", "short_rows")],
    );
}

#[test]
fn headers() {
    check(
        "{}",
        &[
            (
                "a,1\nb,2\n",
                "column_1|column_2 / 'a'|1 / 'b'|2",
                "no_header",
            ),
            (
                "y,n\ny,y\nn,n\n",
                "column_1|column_2 / 'y'|'n' / 'y'|'y' / 'n'|'n'",
                "no_header",
            ),
            (
                "land,2019,2020\nSE,5,6\nFR,7,8\n",
                "land|2019|2020 / 'SE'|5|6 / 'FR'|7|8",
                "numeric_header",
            ),
            ("0,1,2\n0.5,1.5,9\n", "0|1|2 / 0.5|1.5|9", "numeric_header"),
            (
                ",a,a,a_2\n0,1,x,2\n",
                "column_1|a|a_3|a_2 / 0|1|'x'|2",
                "repeated_names",
            ),
            (",a\n0,5\n1,6\n", "column_1|a / 0|5 / 1|6", ""),
            ("\"two\nlines\",b\n1,2\n", "two lines|b / 1|2", ""),
            (
                "\"a\" \"b\"\n\"r1\" 5 6\n\"r2\" 7 8\n",
                "column_1|a|b / 'r1'|5|6 / 'r2'|7|8",
                "delimiter row_names",
            ),
            ("a,b\n1,2,\n3,4,\n", "a|b / 1|2 / 3|4", ""),
            ("a,b\n", "a|b", "no_rows"),
        ],
    );
    check(r#"{"header": true}"#, &[("a,1\nb,2\n", "a|1 / 'b'|2", "")]);
    check(
        r#"{"header": false}"#,
        &[("a,b\nc,d\n", "column_1|column_2 / 'a'|'b' / 'c'|'d'", "")],
    );
}

#[test]
fn ragged_rows_are_named_by_their_line() {
    let loaded = open("title\n\na,b,c\n\"x\ny\",2,3\n\nz,8\nw,1,1\nv,1,1,9\n");
    assert_eq!(
        show(&loaded.table),
        "a|b|c / 'x\ny'|2|3 / 'z'|8|_ / 'w'|1|1 / 'v'|1|1"
    );
    assert!(
        loaded.notes[1].message.contains("line 7"),
        "{:?}",
        loaded.notes
    );
    assert!(
        loaded.notes[2].message.contains("line 9"),
        "{:?}",
        loaded.notes
    );
}

#[test]
fn encodings() {
    let text = "town,rain\nMalmö,12.5\nGenève,8\n";
    for mark in ["", "\u{feff}"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = format!("{mark}{text}")
                .encode_utf16()
                .flat_map(order)
                .collect();
            assert_eq!(show(&open(bytes).table), RAIN);
        }
    }
    for (encoding, word) in [
        (encoding_rs::WINDOWS_1252, "Malmö"),
        (encoding_rs::WINDOWS_1252, "café"),
        (encoding_rs::WINDOWS_1252, "£ sign"),
        (encoding_rs::WINDOWS_1252, "it’s 5 °C"),
        (encoding_rs::WINDOWS_1252, "São Paulo"),
        (encoding_rs::WINDOWS_1252, "Ærø"),
        (encoding_rs::WINDOWS_1252, "µg/m³"),
        (encoding_rs::WINDOWS_1250, "Łódź i Świętokrzyskie"),
        (encoding_rs::WINDOWS_1251, "Москва и Новосибирск"),
        (encoding_rs::SHIFT_JIS, "東京のとうきょう"),
    ] {
        let loaded = open(encoding.encode(&format!("k,v\n{word},1\n")).0);
        assert_eq!(
            (show(&loaded.table), codes(&loaded)),
            (format!("k|v / '{word}'|1"), "encoding".to_owned())
        );
    }
    assert_eq!(
        show(
            &open_with(b"k\ncaf\x8e\n", r#"{"encoding": "mac_roman"}"#)
                .unwrap()
                .table
        ),
        "k / 'café'"
    );
}

#[test]
fn the_encoding_may_first_show_far_into_the_file() {
    let plain = "plain,1\n".repeat(100_000);
    let late = open([b"k,v\n", plain.as_bytes(), b"Gen\xe8ve,2\n"].concat());
    assert_eq!(late.table.columns()[0].levels(), ["plain", "Genève"]);
    let mixed = open(
        [
            "k,v\nMalmö,1\n".as_bytes(),
            plain.as_bytes(),
            b"Gen\xe8ve,2\n",
        ]
        .concat(),
    );
    assert_eq!(
        (mixed.table.columns()[0].levels(), codes(&mixed).as_str()),
        (vec!["Malmö", "plain", "Genève"], "bad_bytes")
    );
}

#[test]
fn several_files_are_one_table() {
    let open_all = |files: &[(&str, &str)]| {
        let files: Vec<MemorySource> = files
            .iter()
            .map(|&(name, text)| MemorySource {
                name: name.into(),
                bytes: text.into(),
            })
            .collect();
        read(
            &files.iter().map(|file| file as _).collect::<Vec<_>>(),
            &options("{}"),
        )
    };
    let parts = [
        ("_SUCCESS", ""),
        (".a.crc", "\0\x01"),
        ("a", "k,v\nx,1\n"),
        ("b", ""),
        ("c", "V;K\n2,5;y\n"),
        ("d", "z,3\n"),
    ];
    assert_eq!(
        show(&open_all(&parts).unwrap().table),
        "k|v / 'x'|1 / 'y'|2.5 / 'z'|3"
    );
    let stray = open_all(&[
        ("a", &format!("k,v\n{}", "x,1\n".repeat(30))),
        ("b", "k,v\nx,2\nx,lost\n"),
    ])
    .unwrap();
    assert!(
        stray.notes[0].message.contains("line 3 of `b`"),
        "{:?}",
        stray.notes
    );
    let error = open_all(&[("a", "k,v\nx,1\n"), ("b", "k,w\nx,1\n")])
        .unwrap_err()
        .to_string();
    assert!(error.starts_with("`b` lacks `v`"), "{error}");
}
