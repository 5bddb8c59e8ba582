//! Reading in batches with a model's types.

use tablab_format::schema::ColumnSpec;
use tablab_table::{Column, ReadError, ScanBatch, convert, scan};

use crate::{file, open, options, show};

fn batches(text: &str, wanted: &[ColumnSpec]) -> Vec<ScanBatch> {
    let mut batches = Vec::new();
    let mut keep = |batch| -> Result<(), ReadError> {
        batches.push(batch);
        Ok(())
    };
    scan(&[&file(text)], &options("{}"), wanted, &mut keep).unwrap();
    batches
}

#[test]
fn columns_match_by_name_and_keep_their_training_type() {
    let specs = open("code,unit_size,absent\n007,1.5,x\n").specs;
    let [batch] = &batches("extra;Unit Size ;CODE\nNA;60,0;7\n;big;NA\n", &specs)[..] else {
        panic!()
    };
    assert_eq!(
        show(&batch.written),
        "extra|Unit Size|CODE / 'NA'|'60,0'|'7' / _|'big'|'NA'"
    );
    assert_eq!(show(&batch.typed), "code|unit_size / '7'|60 / _|_");
    assert_eq!(batch.unreadable, [(1, 1)]);
    assert_eq!(show(&batches("code\n", &specs)[0].typed), "code");
}

#[test]
fn training_settles_only_what_the_whole_file_leaves_open() {
    let specs = open("day;size\n25/04/2021;1,5\n").specs;
    let first = |text: &str| show(&batches(text, &specs)[0].typed.take(&[0]));
    let unclear = format!("day,size\n{}", "03/04/2021,1.250\n".repeat(100_000));
    assert!(batches(&unclear, &specs).len() > 1);
    assert_eq!(first(&unclear), "day|size / 2021-04-03 00:00:00|1250");
    assert_eq!(
        first(&(unclear + "04/25/2021,1.5\n")),
        "day|size / 2021-03-04 00:00:00|1.25"
    );
}

#[test]
fn typed_in_values_are_read_as_in_training() {
    let specs = crate::open_with("size;k\n1,5;a\n", r#"{"missing": ["-200"]}"#)
        .unwrap()
        .specs;
    let (column, unreadable) = convert(
        &Column::from_texts([Some(" 1,250 "), Some("-200"), None, Some("x")]),
        &specs[0],
    );
    assert_eq!(
        (column, unreadable),
        (
            Column::from_numbers([Some(1.25), None, None, None]),
            vec![3]
        )
    );
}

#[test]
fn empty_rows_are_counted_but_not_the_blank_lines_at_the_end() {
    let said = |text: &str| {
        let mut ignore = |_| Ok::<(), ReadError>(());
        let notes = scan(&[&file(text)], &options("{}"), &[], &mut ignore).unwrap();
        String::from_iter(notes.into_iter().map(|note| note.message))
    };
    assert!(said("a,b\n1,x\n,\n\n2,y\n").starts_with("The empty row on line 3 and 1 more"));
    assert!(said("a,b\n1,x\n2,y\n,\n").starts_with("The empty row on line 4 was"));
    assert!(said("a\n1\n\n2\n").starts_with("The empty row on line 3 was"));
    assert_eq!(said("a,b\n1,x\n2,y\n\n\n"), "");
    assert_eq!(open("a,b\n1,x\n,\n2,y\n").notes, []);
}
