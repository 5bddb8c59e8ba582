//! Mistakes are pointed at and explained, and what is not supported is refused by name.

use tablab_sql::{query, resolve};

use crate::{SHOP, table};

/// Each case is a query, the text that the error points at, and words that it says.
#[track_caller]
fn check_errors(cases: &[(&str, &str, &str)]) {
    let shop = table(SHOP);
    let wrong = cases.iter().filter_map(|&(sql, place, words)| {
        let Err(error) = query(&shop, sql) else {
            return Some(format!("{sql}\n  ran\n"));
        };
        let (start, end) = error.span.unwrap_or_default();
        let pointed: String = sql.chars().take(end).skip(start).collect();
        (pointed != place || !error.message.contains(words))
            .then(|| format!("{sql}\n  at {pointed:?}: {error}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn mistakes() {
    check_errors(&[
        (
            "SELECT 'é',\n colur FROM data",
            "colur",
            "Did you mean `colour`?",
        ),
        (
            "SELECT price FROM data",
            "price",
            "Did you mean `unit price`?",
        ),
        ("SELECT unit price FROM data", "unit", "backticks"),
        (
            "SELECT 1 FROM data WHERE unit price > 1",
            "price",
            "backticks",
        ),
        (
            "SELECT 1 FROM data WHERE colour = red",
            "red",
            "single quotes",
        ),
        ("SELECT sqrtt(size) FROM data", "sqrtt", "`SQRT`"),
        ("SELECT ROUND() FROM data", "ROUND", "1 or 2 arguments"),
        ("SELECT * FROM shop", "shop", "called `data`"),
        ("SELECT item FORM data", "data", "`FROM`"),
        ("SELECT (1 + 2", "2", "ends too soon"),
        ("SELECT 'a", "'a", "never closed"),
        ("SELECT ‘a’", "‘", "curly"),
        (
            "SELECT item + 1 FROM data",
            "item",
            "holds text such as 'pear'",
        ),
        ("SELECT 1 FROM data WHERE size", "size", "Compare it"),
        (
            "SELECT 1 FROM data WHERE 1 < size < 3",
            "1 < size < 3",
            "chained",
        ),
        (
            "SELECT 1 FROM data WHERE sold > 2021-01-01",
            "2021-01-01",
            "in quotes",
        ),
        (
            "SELECT 1 FROM data WHERE sold > '03/04/2021'",
            "'03/04/2021'",
            "'2019-11-15'",
        ),
        (
            "SELECT DATE_FORMAT(sold, '%Y') FROM data",
            "'%Y'",
            "yyyy-MM-dd",
        ),
        ("SELECT item, MAX(size) FROM data", "item", "GROUP BY"),
        ("SELECT 1 FROM data WHERE MAX(size) > 1", "MAX", "HAVING"),
        (
            "SELECT size + 1 AS more FROM data WHERE more > 1",
            "more",
            "comes after WHERE",
        ),
        ("SELECT SUM(MAX(size)) FROM data", "MAX", "inside another"),
        ("SELECT COUNT(*) FROM data GROUP BY 1", "1", "aggregate"),
        ("SELECT item FROM data ORDER BY 2", "2", "from 1 to 1"),
        (
            "SELECT DISTINCT item FROM data ORDER BY size",
            "size",
            "DISTINCT",
        ),
        ("SELECT PERCENTILE(size, 90) FROM data", "90", "from 0 to 1"),
    ]);
}

#[test]
fn double_quotes_are_text_unless_that_looks_like_a_mistake() {
    check_errors(&[
        (
            r#"SELECT 1 FROM data WHERE "colur" = item"#,
            r#""colur""#,
            "`colour`",
        ),
        (
            r#"SELECT 1 FROM data WHERE "weight" = 'x'"#,
            r#""weight""#,
            "no column",
        ),
        (
            r#"SELECT 1 FROM data WHERE "weight" IS NULL"#,
            r#""weight""#,
            "no column",
        ),
        (
            r#"SELECT "weight" * 2 FROM data"#,
            r#""weight""#,
            "no column",
        ),
        (
            r#"SELECT COUNT("weight") FROM data"#,
            r#""weight""#,
            "no column",
        ),
        (
            r#"SELECT item FROM data ORDER BY "weight""#,
            r#""weight""#,
            "no column",
        ),
    ]);
    let (_, notes) = resolve(&table(SHOP), r#"IF(size > 2, "Large", "Sale")"#).unwrap();
    assert_eq!(
        notes
            .iter()
            .map(|note| note.code.as_str())
            .collect::<Vec<_>>(),
        ["quoted_text"; 2]
    );
}

#[test]
fn what_is_not_supported_is_named() {
    check_errors(&[
        (
            "SELECT 1 FROM data a JOIN data b ON a.size = b.size",
            "JOIN",
            "joins",
        ),
        ("SELECT 1 FROM data, data", "FROM", "joins"),
        (
            "SELECT SUM(size) OVER () FROM data",
            "SUM",
            "window functions",
        ),
        ("SELECT 1 UNION SELECT 2", "UNION", "`UNION`"),
        (
            "SELECT item FROM data GROUP BY ROLLUP (item)",
            "ROLLUP",
            "`ROLLUP`",
        ),
        (
            "SELECT item FROM data GROUP BY item WITH CUBE",
            "GROUP",
            "`CUBE`",
        ),
        (
            "SELECT * FROM data TABLESAMPLE (10 PERCENT)",
            "TABLESAMPLE",
            "`TABLESAMPLE`",
        ),
        (
            "SELECT * FROM data QUALIFY size > 1",
            "QUALIFY",
            "`QUALIFY`",
        ),
        ("SELECT * FROM data SORT BY size", "SORT", "`SORT BY`"),
        ("SELECT TOP 3 * FROM data", "TOP", "`LIMIT`"),
        (
            "SELECT item RLIKE 'a' FROM data",
            "RLIKE",
            "regular expressions",
        ),
        ("SELECT size ^ 2 FROM data", "size ^ 2", "POWER"),
        ("SELECT RAND()", "RAND", "random"),
        ("DELETE FROM data", "DELETE", "not supported"),
        ("SELECT 1; SELECT 2", ";", "more than one"),
    ]);
    for step in ["size > AVG(size)", "size > (SELECT 1)"] {
        assert!(
            resolve(&table(SHOP), step)
                .unwrap_err()
                .message
                .contains("one row at a time")
        );
    }
}
