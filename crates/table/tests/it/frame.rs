//! The table's own operations, its summaries and its CSV.

use tablab_table::{BooleanArray, Column, CsvWriter, SortKey, Table, format_number, summarise};

use crate::{open, show};

fn table() -> Table {
    open("k,v\nb,2\na,\n,-1\nb,2\na,-0\na,0\n").table
}

#[test]
fn rows_are_sorted_filtered_and_told_apart() {
    let key = |column, descending, nulls_first| SortKey {
        column,
        descending,
        nulls_first,
    };
    assert_eq!(
        table().sorted_rows(&[key(1, false, true)]),
        [1, 2, 4, 5, 0, 3]
    );
    assert_eq!(
        table().sorted_rows(&[key(0, true, false), key(1, false, false)]),
        [0, 3, 4, 5, 1, 2]
    );
    assert_eq!(table().distinct_rows(), [0, 1, 2, 4]);
    assert_eq!(
        show(&table().filter(&BooleanArray::from(vec![Some(false), Some(true), None]))),
        "k|v / 'a'|_"
    );
    let replaced = table()
        .take(&[0, 9])
        .with_column("V", Column::from_numbers([Some(1.0), Some(f64::NAN)]));
    assert_eq!(show(&replaced), "k|V / 'b'|1 / _|_");
    assert_eq!(replaced.drop_columns(&[0, 1]).rows(), 2);
}

#[test]
fn summaries() {
    let [levels, numbers] = &summarise(&table())[..] else {
        panic!()
    };
    assert_eq!(
        (levels.missing, &levels.levels[..]),
        (1, &[("a".to_owned(), 3), ("b".to_owned(), 2)][..])
    );
    assert_eq!(
        (numbers.min, numbers.max, numbers.mean, numbers.distinct),
        (Some(-1.0), Some(2.0), Some(0.6), 3)
    );
    assert_eq!(
        (
            numbers.histogram[0],
            numbers.histogram[6],
            numbers.histogram[19]
        ),
        (1, 2, 2)
    );
}

#[test]
fn csv_guards_formulas_but_not_numbers() {
    let texts = [
        Some("=1+1"),
        Some("-4"),
        Some("-a"),
        Some("@x,\"y\""),
        None,
        Some("-"),
    ];
    let table = Table::new(vec![("+name".to_owned(), Column::from_texts(texts))]).unwrap();
    let written = |raw| {
        let mut writer = CsvWriter::new(Vec::new(), raw);
        writer.write(&table).unwrap();
        String::from_utf8(writer.finish().unwrap()).unwrap()
    };
    assert_eq!(
        written(false),
        "'+name\n'=1+1\n-4\n'-a\n\"'@x,\"\"y\"\"\"\n\"\"\n-\n"
    );
    assert_eq!(
        written(true),
        "+name\n=1+1\n-4\n-a\n\"@x,\"\"y\"\"\"\n\"\"\n-\n"
    );
    assert_eq!(
        [3.0, -0.0, 0.1, 1e21, 1e-9].map(format_number),
        ["3", "0", "0.1", "1e21", "1e-9"]
    );
}
