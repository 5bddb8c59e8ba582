//! Any text is run or refused, as a query and as an expression, and an error points within the
//! text.
#![no_main]

use std::sync::LazyLock;

use tablab_table::{MemorySource, Table};

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let text = "n,s,d,b\n1.5,pear,2021-03-25 \
         18:05:09,true\n-2,é,0001-01-01,false\n,7,,\n1e308,,9999-12-31,true\n";
    tablab_table::read(
        &[&MemorySource {
            name: String::new(),
            bytes: text.into(),
        }],
        &Default::default(),
    )
    .expect("a table")
    .table
});

libfuzzer_sys::fuzz_target!(|sql: &str| {
    if let Some((start, end)) = tablab_sql::query(&TABLE, sql)
        .err()
        .and_then(|error| error.span)
    {
        assert!(start <= end && end <= sql.chars().count());
    }
    if let Ok((expr, _)) = tablab_sql::resolve(&TABLE, sql) {
        assert!(expr.types().is_some());
        _ = tablab_sql::evaluate(&TABLE, &expr);
    }
});
