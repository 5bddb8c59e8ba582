//! Zips of part files, and gzips with padding.

use tablab_format::note::Severity;

use crate::{codes, gzip, open, open_packed_too, refused, scan_as, show, zip};

fn zip_of(files: &[(&str, &str)]) -> Vec<u8> {
    let bytes = files.iter().map(|(name, text)| (*name, text.as_bytes()));
    zip(&bytes.collect::<Vec<_>>())
}

#[track_caller]
fn check_zip(files: &[(&str, &str)], table: &str, notes: &str) {
    let loaded = open_packed_too(&zip_of(files), "{}");
    assert_eq!(show(&loaded.table), table, "{files:?}");
    assert_eq!(codes(&loaded), notes, "{files:?}");
}

#[test]
fn sparks_parts_are_one_table() {
    let bytes = zip(&[
        ("out/k=b/part-00002-f3.json", br#"{"b": "z", "a": 3}"#),
        ("out/k=a/part-00001-9c.csv.gz", &gzip(b"a,b\n1,x\n2,y\n")),
        ("out/k=a/part-00000-9c.csv", b""),
        ("out/k=a/.part-00000-9c.csv.crc", b"crc"),
        ("out/_SUCCESS", b""),
        ("__MACOSX/out/._part-00001", b"x"),
    ]);
    for bytes in [gzip(&bytes), zip(&[("inner.zip", &bytes)]), bytes.clone()] {
        let loaded = open_packed_too(&bytes, "{}");
        assert_eq!(show(&loaded.table), "a|b / 1|'x' / 2|'y' / 3|'z'");
        assert_eq!(codes(&loaded), "zip_parts");
        assert_eq!(loaded.layout.sheet, None);
        assert_eq!(scan_as(&bytes, &loaded.specs).len(), 2);
    }
    let one = open_packed_too(&bytes, r#"{"sheet": "out/k=b/part-00002-f3.json"}"#);
    assert_eq!(show(&one.table), "b|a / 'z'|3");
}

#[test]
fn files_with_the_same_columns_are_one_table() {
    for names in [
        ["sales_2.csv", "sales_10.csv"],
        ["north.csv", "south.csv"],
        ["2020/data.csv", "2021/data.csv"],
        ["feb/part-00000", "jan/part-00000"],
    ] {
        let files = [(names[1], "b,a\ny,22\n"), (names[0], "a,b\n1,x\n")];
        check_zip(&files, "a|b / 1|'x' / 22|'y'", "zip_parts");
    }
    let months = [
        ("feb_1.csv", "a\n1\n"),
        ("feb_2.csv", "a\n22\n"),
        ("jan_1.csv", "a\n3\n"),
    ];
    check_zip(&months, "a / 1 / 22 / 3", "zip_parts");
    let with_lookup = [months[0], months[1], ("towns.csv", "t\nx\n")];
    check_zip(&with_lookup, "a / 1 / 22", "zip_parts");
}

#[test]
fn parts_may_lack_a_header() {
    check_zip(
        &[("part-00000", "1,x\n2,y\n"), ("part-00001", "3,z\n")],
        "column_1|column_2 / 1|'x' / 2|'y' / 3|'z'",
        "zip_parts no_header",
    );
    let first_only = [("d1.csv", "a,b\n1,x\n"), ("d2.csv", "2,y\n3,z\n")];
    let table = open(zip_of(&first_only)).table;
    assert_eq!(show(&table), "a|b / 1|'x' / 2|'y' / 3|'z'");
    let words = [("part-00000", "p,q\nr,s\n"), ("part-00001", "t,u\nv,w\n")];
    assert_eq!(open_packed_too(&zip_of(&words), "{}").table.rows(), 4);
}

#[test]
fn other_tables_are_not_mixed_in() {
    for names in [
        ["train.csv", "test.csv"],
        ["adult.data", "adult.test"],
        ["fraudTrain.csv", "fraudTest.csv"],
        ["cs-training.csv", "cs-test.csv"],
        ["traindata.csv", "testdata.csv"],
        ["train/part-00000.csv", "test/part-00000.csv"],
        ["data.csv", "sample_submission.csv"],
        ["bank-full.csv", "bank.csv"],
        ["raw/cars.csv", "clean/cars.csv"],
        ["cars_v2.csv", "cars_v1.csv"],
        ["cars (2).csv", "cars (1).csv"],
        ["fold_1.csv", "fold_2.csv"],
        ["cars.csv", "cars.tsv"],
        ["census_learn.csv", "census_scoring.csv"],
        ["sat_trn.csv", "sat_te.csv"],
        ["sat_tr.csv", "sat_te.csv"],
        ["heart_scaled.csv", "heart_unscaled.csv"],
        ["prices_adjusted.csv", "prices_nominal.csv"],
        ["clients.csv", "new_data.csv"],
        ["cars.csv", "cars_2.csv"],
    ] {
        let files = [(names[0], "a\n1\n2\n"), (names[1], "a\n3\n")];
        check_zip(&files, "a / 1 / 2", "sheets");
    }
    let different = [("table1.csv", "a\n1\n2\n"), ("table2.csv", "b\n3\n")];
    check_zip(&different, "a / 1 / 2", "sheets");
    let datasets = [("x/part-00000", "a\n1\n2\n"), ("y/part-00000", "b\n3\n")];
    check_zip(&datasets, "a / 1 / 2", "sheets");
    let sample = [
        ("rows_6.csv", "a\n1\n2\n3\n4\n5\n6\n"),
        ("rows_5.csv", "a\n1\n2\n3\n4\n5\n"),
    ];
    check_zip(&sample, "a / 1 / 2 / 3 / 4 / 5 / 6", "sheets");
    let arff = "@relation r\n@attribute b real\n@data\n1\n";
    check_zip(
        &[("d.arff", arff), ("d.csv", "a\n1\n2\n")],
        "a / 1 / 2",
        "sheets",
    );
}

#[test]
fn a_folder_of_parts_can_be_chosen() {
    let files = [
        ("train/part-00000.csv", "a\n1\n2\n"),
        ("train/part-00001.csv", "a\n3\n"),
        ("test/part-00000.csv", "a\n4\n"),
        ("test/part-00001.csv", "a\n5\n"),
    ];
    check_zip(&files, "a / 1 / 2 / 3", "zip_parts");
    let test = open_packed_too(&zip_of(&files), r#"{"sheet": "test"}"#);
    assert_eq!(show(&test.table), "a / 4 / 5");
}

#[test]
fn a_bad_part_is_named() {
    let differs = [("part-00000", "a\n1\n"), ("part-00001", "b\n2\n")];
    refused(zip_of(&differs), "`part-00001` lacks `a`");
    let cut = &gzip("a\n1\n".repeat(99).as_bytes())[..20];
    refused(
        zip(&[("d1.csv.gz", &gzip(b"a\n1\n")), ("d2.csv.gz", cut)]),
        "In `d2.csv.gz`: The gzip file is damaged",
    );
}

#[test]
fn parts_share_the_limit_on_unpacking() {
    let bomb = gzip(("x".repeat(4095) + "\n").repeat(256).as_bytes()).repeat(20);
    let names = Vec::from_iter((0..10).map(|at| format!("part-0000{at}.gz")));
    let files = Vec::from_iter(names.iter().map(|name| (name.as_str(), &bomb[..])));
    refused(zip(&files), "after unpacking");
}

#[cfg(feature = "parquet")]
#[test]
fn parts_may_need_the_heavy_readers() {
    let part = crate::fixture("snappy.parquet");
    let bytes = zip(&[("part-00000.parquet", &part), ("part-00001.parquet", &part)]);
    let loaded = open_packed_too(&bytes, "{}");
    assert_eq!(loaded.table.rows(), 6);
    assert_eq!(loaded.layout.format, "Parquet, zipped, 2 files");
}

#[test]
fn a_gzip_may_be_padded_with_zeros() {
    let padded = [gzip(b"a\n1\n"), vec![0; 3], gzip(b"2\n"), vec![0; 300_000]].concat();
    assert_eq!(show(&open(&padded).table), "a / 1 / 2");
    refused([padded, b"rest of a file".to_vec()].concat(), "damaged");
}

#[test]
fn parts_that_only_their_columns_join_give_a_warning() {
    for (names, is_warning) in [
        (["boston.csv", "chicago.csv", "new_york.csv"], true),
        (["sales_de.csv", "sales_fr.csv", "sales_tr.csv"], true),
        (["sales.csv", "sales_2.csv", "sales_3.csv"], false),
        (["sales_1.csv", "sales_2.csv", "sales_3.csv"], false),
    ] {
        let files = [
            (names[0], "a\n111\n"),
            (names[1], "a\n2\n"),
            (names[2], "a\n3\n"),
            ("stores.csv", "b\n4\n"),
        ];
        for files in [&files[..3], &files] {
            let loaded = open_packed_too(&zip_of(files), "{}");
            assert_eq!(show(&loaded.table), "a / 111 / 2 / 3", "{files:?}");
            assert_eq!(
                loaded.notes[0].level == Severity::Warning,
                is_warning,
                "{files:?}"
            );
        }
    }
}
