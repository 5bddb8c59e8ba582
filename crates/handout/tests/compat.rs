//! A program written for version 0.1 still compiles and works.
#![allow(deprecated)]

use tablab_format::protocol::Opened;
use tablab_handout::report::{Analysis, to_html};

#[test]
fn the_old_names_write_a_report() {
    let table = Opened {
        rows_read: 1500,
        rows: 1200,
        columns: Vec::new(),
        layout: Default::default(),
        notes: Vec::new(),
        steps: Vec::new(),
    };
    let html = to_html(&Analysis {
        recipe: &Default::default(),
        table: &table,
        views: &[],
        experiments: &[],
        failures: &[],
    });
    assert!(html.contains("has 1,500 rows. Cleaning leaves 1,200 rows"));
}
