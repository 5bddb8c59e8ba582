//! SPSS files: those that ReadStat wrote, and some made here in ways that it does not write.

use tablab_format::fix::Fix;
use tablab_format::schema::{ColumnSpec, ColumnType};
use tablab_table::{ReadError, scan};

use crate::{codes, fixture, gzip, open, open_packed_too, open_with, refused, scan_as, show};

/// A plain file, big-endian, with one variable of eight bytes.
#[derive(Default)]
struct SavFile<'a> {
    is_text: bool,
    labels: &'a [(f64, &'a str)],
    code_page: i32,
    is_weight: bool,
}

impl SavFile<'_> {
    fn with_numbers(&self, values: &[f64]) -> Vec<u8> {
        self.with_slots(&Vec::from_iter(
            values.iter().map(|value| value.to_be_bytes()),
        ))
    }

    fn with_slots(&self, slots: &[[u8; 8]]) -> Vec<u8> {
        let integers = |values: &[i32]| Vec::from_iter(values.iter().flat_map(|n| n.to_be_bytes()));
        let mut bytes = format!("{:64}", "$FL2").into_bytes();
        bytes.extend(integers(&[2, 1, 0, self.is_weight.into(), -1]));
        bytes.extend(100f64.to_be_bytes());
        bytes.extend([b' '; 84]);
        bytes.extend(integers(&[2, if self.is_text { 8 } else { 0 }, 0, 0, 0, 0]));
        bytes.extend(b"Q       ");
        bytes.extend(integers(&[3, self.labels.len() as i32]));
        for (code, label) in self.labels {
            bytes.extend(code.to_be_bytes());
            bytes.push(label.len() as u8);
            bytes.extend(label.bytes());
            bytes.resize(bytes.len() + 7 - label.len() % 8, b' ');
        }
        bytes.extend(integers(&[4, 1, 1, 6, 1]));
        bytes.extend([b' '; 80]);
        bytes.extend(integers(&[7, 3, 4, 8, 0, 0, 0, 0, 1, 1, 1, self.code_page]));
        bytes.extend(integers(&[999, 0]));
        bytes.extend(slots.as_flattened());
        bytes
    }
}

#[test]
fn every_compression_gives_the_same_table() {
    let expected = format!(
        "sex|age|trust|height_in_metres|town|seen|income|region|country|story|day|woke / \
         'female'|34|0|1.62|'Malmö'|2021-03-25 18:05:00|_|'North'|'Norrland'|'{}end'|\
         2021-03-25 00:00:00|'06:30:00' / \
         'male'|99|4|_|'NA'|_|1200|'South'|'not recorded'|_|_|_ / \
         'female'|51|10|1.8|_|2021-03-25 18:05:00|_|_|_|'short'|_|_ / \
         _|28|7|1.75|'Genève'|1959-12-31 00:00:00|_|'North'|_|_|_|_",
        "é".repeat(300)
    );
    for name in ["plain.sav", "bytecode.sav", "zlib.zsav"] {
        for bytes in [fixture(name), gzip(&fixture(name))] {
            let loaded = open_packed_too(&bytes, "{}");
            assert_eq!(show(&loaded.table), expected, "{name}");
            assert_eq!(codes(&loaded), "labelled_missing partly_labelled");
        }
    }
}

#[test]
fn labels_decide_between_category_and_number() {
    let sexes = &[(1.0, "f"), (2.0, "m")][..];
    let anchors = &[(1.0, "low"), (3.0, "mid"), (5.0, "high")][..];
    let same = &[(1.0, "x"), (2.0, "x")][..];
    let partly = "partly_labelled";
    let coded = "labelled_missing";
    for (labels, values, table, notes) in [
        (sexes, &[2.0, f64::MIN][..], "'m' / _", ""),
        (sexes, &[1.0, 2.0, 3.0], "'f' / 'm' / '3'", partly),
        (sexes, &[7.0, 8.0], "7 / 8", ""),
        (anchors, &[1.0, 2.0, 3.0, 5.0], "1 / 2 / 3 / 5", partly),
        (&[(89.0, "89 or over")], &[40.0, 89.0], "40 / 89", partly),
        (&[(8.0, "Don't know")], &[7.0, 8.0], "7 / 8", coded),
        (
            &[(-1.0, "?"), (98.0, "??")],
            &[-1.0, 98.0, 3.0],
            "-1 / 98 / 3",
            coded,
        ),
        (same, &[1.0, 2.0], "'x (1)' / 'x (2)'", ""),
    ] {
        let file = SavFile {
            labels,
            ..SavFile::default()
        };
        let loaded = open(file.with_numbers(values));
        assert_eq!(show(&loaded.table), format!("Q / {table}"));
        assert_eq!(codes(&loaded), notes, "{table}");
    }
}

#[test]
fn a_labelled_code_for_missing_has_a_fix() {
    let Some(Fix::ReplaceColumn { sql, .. }) = open(fixture("plain.sav")).notes.remove(0).fix
    else {
        panic!("no fix");
    };
    assert_eq!(sql, "CASE WHEN `age` IN (99) THEN NULL ELSE `age` END");
}

#[test]
fn a_labelled_code_gets_one_warning() {
    let ages = (20..70).map(f64::from).chain([-999.0; 5]);
    let ages = Vec::from_iter(ages);
    for (labels, notes) in [
        (&[(-999.0, "Refused")][..], "labelled_missing"),
        (&[], "missing_code"),
    ] {
        let file = SavFile {
            labels,
            ..SavFile::default()
        };
        assert_eq!(codes(&open(file.with_numbers(&ages))), notes);
    }
}

#[test]
fn the_type_chooses_between_codes_and_labels() {
    let bytes = fixture("bytecode.sav");
    let expected = "sex|trust / 1|'None at all' / 2|'4' / 1|'Complete' / _|'7'";
    let types = r#"{"types": {"sex": "number", "trust": "category"}}"#;
    let loaded = open_packed_too(&bytes, types);
    let others = Vec::from_iter((1..12).filter(|&at| at != 2));
    assert_eq!(show(&loaded.table.drop_columns(&others)), expected);
    let wanted = [
        ColumnSpec::new("sex", ColumnType::Number),
        ColumnSpec::new("trust", ColumnType::Category),
    ];
    assert_eq!(show(&scan_as(&bytes, &wanted)[0]), expected);
}

#[test]
fn text_is_decoded_by_the_code_page() {
    let read = |code_page, options| {
        let file = SavFile {
            is_text: true,
            code_page,
            ..SavFile::default()
        };
        let loaded = open_with(file.with_slots(&[*b"\xe4\xe0      "]), options).unwrap();
        format!("{} {}", show(&loaded.table), codes(&loaded))
    };
    assert_eq!(read(1251, "{}"), "Q / 'да' ");
    assert_eq!(read(2, "{}"), "Q / 'äà' encoding");
    assert_eq!(read(65001, "{}"), "Q / 'äà' bad_bytes");
    assert_eq!(read(1252, r#"{"encoding": "cp1251"}"#), "Q / 'да' ");
}

#[test]
fn weights_are_noted() {
    let file = SavFile {
        is_weight: true,
        ..SavFile::default()
    };
    assert_eq!(codes(&open(file.with_numbers(&[1.5]))), "row_weights");
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for name in ["plain.sav", "bytecode.sav", "zlib.zsav"] {
        let bytes = fixture(name);
        // The index at the end of a `.zsav` is not needed.
        for length in (4..bytes.len() - 56).step_by(13) {
            refused(&bytes[..length], "SPSS file is damaged or cut short");
        }
    }
}

#[test]
fn declared_counts_are_not_trusted() {
    let mut bytes = fixture("plain.sav");
    bytes[80..84].copy_from_slice(&i32::MAX.to_le_bytes());
    refused(bytes, "it has 4 of its 2147483647 rows");
    let mut bytes = SavFile::default().with_numbers(&[1.0]);
    bytes[212..216].fill(0xff);
    refused(bytes, "it ends within its dictionary");
}

#[test]
fn a_zsav_bomb_is_refused() {
    let mut bytes = fixture("zlib.zsav");
    let dictionary_end = memchr::memmem::find(&bytes, &999u64.to_le_bytes()).unwrap();
    bytes.truncate(dictionary_end + 8);
    bytes.extend([0xff; 24]);
    let mut block = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::best());
    std::io::Write::write_all(&mut block, &vec![0; 1 << 20]).unwrap();
    bytes.extend(block.finish().unwrap().repeat(130));
    refused(bytes, "limit of 128 MB");
}

#[test]
fn scoring_writes_the_codes_of_a_column_of_numbers() {
    let file = SavFile {
        labels: &[(1.0, "bad"), (7.0, "good")],
        ..SavFile::default()
    };
    let source = crate::file(file.with_numbers(&[1.0, 3.0, 4.0, 6.0, 7.0]));
    let codes = "Q / '1' / '3' / '4' / '6' / '7'";
    for (wanted, written) in [
        (&[][..], codes),
        (&[ColumnSpec::new("Q", ColumnType::Number)], codes),
        (
            &[ColumnSpec::new("Q", ColumnType::Category)],
            "Q / 'bad' / '3' / '4' / '6' / 'good'",
        ),
    ] {
        let mut shown = String::new();
        scan::<ReadError>(&[&source], &crate::options("{}"), wanted, &mut |batch| {
            shown += &show(&batch.written);
            Ok(())
        })
        .unwrap();
        assert_eq!(shown, written);
    }
}
