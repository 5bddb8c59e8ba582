//! A program written for version 0.1 still compiles and works.
#![allow(deprecated)]

use tablab_table::{Batch, Loaded, Memory, ReadError, limits, loose_name, read, scan};

#[test]
fn the_old_names_read_and_scan_a_file() {
    let file = Memory {
        name: "a.csv".into(),
        bytes: b"Unit price,size\n1.5,2\n3,4\n".to_vec(),
    };
    let Loaded { table, specs, .. } = read(&[&file], &Default::default()).unwrap();
    assert_eq!(table.without(&[0]).names(), ["size"]);
    assert_eq!(loose_name(&table.names()[0]), "unitprice");

    let mut rows = 0;
    let mut count = |batch: Batch| {
        rows += batch.typed.rows();
        Ok(())
    };
    scan::<ReadError>(&[&file], &Default::default(), &specs, &mut count).unwrap();
    assert_eq!(rows, 2);
}

#[test]
fn the_old_limit_is_the_one_enforced() {
    let nested = |depth| (0..depth).fold(b"a\n1\n".to_vec(), |bytes, _| super::gzip(&bytes));
    assert!(super::open_with(nested(limits::WRAPPINGS), "{}").is_ok());
    assert!(super::open_with(nested(limits::WRAPPINGS + 1), "{}").is_err());
}
