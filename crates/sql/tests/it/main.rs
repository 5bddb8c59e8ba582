//! Tests of the SQL crate through its public interface, and the helpers that they share.
#![allow(clippy::unwrap_used, clippy::panic)]

mod errors;
mod expressions;
mod queries;
mod robustness;

use tablab_table::{MemorySource, Table};

const SHOP: &str = "\
item,colour,size,unit price,sold,code,fresh
pear,green,3,1.5,2021-03-25 18:05:09,007,true
plum,,1,0.25,2020-02-29 00:00:00,7,false
apple,red,,2,2021-01-03 23:59:59,12,true
apple,green,4,2,,x1,
";

fn table(text: &str) -> Table {
    tablab_table::read(
        &[&MemorySource {
            name: String::new(),
            bytes: text.into(),
        }],
        &Default::default(),
    )
    .unwrap()
    .table
}

/// The rows on one line, with `_` for NULL.
fn rows(table: &Table) -> String {
    let row = |row| {
        table
            .columns()
            .iter()
            .map(|column| column.text_at(row).unwrap_or("_".into()))
            .collect::<Vec<_>>()
            .join("|")
    };
    (0..table.rows()).map(row).collect::<Vec<_>>().join(" / ")
}

/// Each case is a query of the shop and its rows. `$` in the template stands for the case's text.
#[track_caller]
fn check(template: &str, cases: &[(&str, &str)]) {
    let shop = table(SHOP);
    let wrong = cases.iter().filter_map(|&(sql, expected)| {
        let got =
            tablab_sql::query(&shop, &template.replace('$', sql)).map(|(table, _)| rows(&table));
        (got.as_deref() != Ok(expected))
            .then(|| format!("{sql}\n  gave {got:?}\n  not  {expected:?}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}
