//! Stata files: those that pandas wrote, and some made here in ways that it does not write.

use crate::{codes, fixture, open, open_packed_too, refused, show};

/// A little-endian file in one of the formats with short display formats, with one variable.
fn dta<const N: usize>(release: u8, storage: u8, format: &str, cells: &[[u8; N]]) -> Vec<u8> {
    let mut bytes = vec![release, 2, 1, 0, 1, 0];
    bytes.extend((cells.len() as u32).to_le_bytes());
    bytes.extend([0; 81 + 18]);
    bytes.push(storage);
    bytes.extend(format!("{:\0<37}{format:\0<12}", "v").bytes());
    bytes.extend([0; 33 + 81]);
    // One characteristic, and the end of them.
    bytes.extend([1, 2, 0, 0, 0, 7, 7, 0, 0, 0, 0, 0]);
    bytes.extend(cells.as_flattened());
    bytes
}

#[track_caller]
fn holds(bytes: Vec<u8>, cells: &str) {
    assert_eq!(show(&open(bytes).table), format!("v / {cells}"));
}

#[test]
fn every_format_gives_the_same_table() {
    for release in [114, 117, 118, 119] {
        let loaded = open_packed_too(&fixture(&format!("survey-{release}.dta")), "{}");
        assert_eq!(
            show(&loaded.table),
            "sex|age|trust|height_in_metres|town|seen / \
             'female'|34|0|1.62|'Malmö'|2021-03-25 18:05:00 / 'male'|99|4|_|'NA'|_ / \
             'female'|51|10|1.8|_|2021-03-25 18:05:00 / _|28|7|1.75|'Genève'|1959-12-31 00:00:00",
            "{release}"
        );
        assert!(codes(&loaded).starts_with("labelled_missing partly_labelled"));
    }
}

#[test]
fn the_top_values_of_each_type_are_missing() {
    let bytes = [-127, 100, 101, 127].map(i8::to_le_bytes);
    holds(dta(113, 251, "", &bytes), "-127 / 100 / _ / _");
    holds(dta(110, b'b', "", &bytes), "-127 / 100 / 101 / _");
    let ints = [32740, 32741, 32767].map(i16::to_le_bytes);
    holds(dta(113, 252, "", &ints), "32740 / _ / _");
    let longs = [2_147_483_620, 2_147_483_621].map(i32::to_le_bytes);
    holds(dta(113, 253, "", &longs), "2147483620 / _");
    let floats = [5.1f32.to_bits(), 0x7f00_0000, 0x7f00_d000].map(u32::to_le_bytes);
    holds(dta(113, 254, "", &floats), "5.1 / _ / _");
    let doubles = [0.1f64.to_bits(), 0x7fe0 << 48, 0x7fe01a << 40].map(u64::to_le_bytes);
    holds(dta(113, 255, "", &doubles), "0.1 / _ / _");
    holds(dta(110, 0x82, "", &[*b"12\0", *b"abc"]), "'12' / 'abc'");
}

#[test]
fn dates_count_from_1960() {
    for (format, value, expected) in [
        ("%td", -1.0, "1959-12-31 00:00:00"),
        ("%-tdD_m_Y", 366.0, "1961-01-01 00:00:00"),
        ("%d", 31.0, "1960-02-01 00:00:00"),
        ("%tc", 1500.0, "1960-01-01 00:00:01.5"),
        ("%tC", 21_915.0 * 864e5 + 27e3, "2020-01-01 00:00:00"),
        ("%tw", 53.0, "1961-01-08 00:00:00"),
        ("%tm", -1.0, "1959-12-01 00:00:00"),
        ("%tq", 5.0, "1961-04-01 00:00:00"),
        ("%th", 3.0, "1961-07-01 00:00:00"),
        ("%ty", 2021.0, "2021-01-01 00:00:00"),
        ("%tg", 7.0, "7"),
        ("%tw", -1e300, "_"),
    ] {
        holds(dta(113, 255, format, &[f64::to_le_bytes(value)]), expected);
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let bytes = fixture("survey-118.dta");
    for length in (11..bytes.len() - 30).step_by(7) {
        refused(&bytes[..length], "Stata file is damaged or cut short");
    }
    let mut bytes = dta(113, 251, "", &[[1], [2]]);
    bytes[6..10].fill(0xff);
    refused(bytes, "it has 2 of its 4294967295 rows");
    refused(dta(105, 251, "", &[[1]]), "format 105");
}
