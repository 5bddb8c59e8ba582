//! The clauses of SELECT, and the aggregates.

use crate::{SHOP, check, table};

#[test]
fn clauses() {
    check(
        "$",
        &[
            (
                "SELECT item FROM data WHERE size > 1 ORDER BY size DESC;",
                "apple / pear",
            ),
            ("SELECT size FROM data ORDER BY size", "_ / 1 / 3 / 4"),
            (
                "SELECT size FROM data ORDER BY 1 DESC NULLS FIRST LIMIT 2 OFFSET 1",
                "4 / 3",
            ),
            (
                "SELECT -size AS size FROM data WHERE size > 0 ORDER BY size",
                "-4 / -3 / -1",
            ),
            (
                "SELECT DISTINCT item FROM data ORDER BY UPPER(item)",
                "apple / pear / plum",
            ),
            (
                "SELECT colour, COUNT(*) n FROM data GROUP BY 1 ORDER BY n DESC, colour",
                "green|2 / _|1 / red|1",
            ),
            (
                "SELECT size > 2 AS big, SUM(size) AS size FROM data GROUP BY big HAVING size > 1",
                "true|7",
            ),
            (
                "SELECT LENGTH(item) + 1 FROM data GROUP BY length(ITEM) ORDER BY MAX(size) DESC",
                "6 / 5",
            ),
            (
                "SELECT item, COUNT(*) FROM data GROUP BY ALL HAVING COUNT(*) > 1",
                "apple|2",
            ),
            (
                "SELECT COUNT(*), SUM(size), MAX(item) FROM data WHERE FALSE",
                "0|_|_",
            ),
            (
                "SELECT item, COUNT(*) FROM data WHERE FALSE GROUP BY item",
                "",
            ),
            ("SELECT 1 FROM data LIMIT 5 OFFSET 3", "1"),
            (
                "SELECT size * 2 AS twice, twice + 1 FROM data LIMIT 1",
                "6|7",
            ),
            (
                "SELECT t.* EXCEPT (b) FROM (SELECT item, size FROM data d WHERE d.size = 1) t(a, \
                 b)",
                "plum",
            ),
            (
                "WITH a AS (SELECT size > 2 AS big FROM data), b AS (SELECT * FROM a WHERE big) \
                 SELECT COUNT(*) FROM b",
                "2",
            ),
            (
                "SELECT item FROM data WHERE size > (SELECT AVG(size) FROM data) AND item IN \
                 (SELECT item FROM data WHERE colour = 'red')",
                "apple",
            ),
            ("(SELECT size FROM data) ORDER BY size DESC LIMIT 1", "4"),
        ],
    );
}

#[test]
fn aggregates() {
    check(
        "SELECT $ FROM data",
        &[
            (
                "COUNT(*), COUNT(size), COUNT(DISTINCT item), COUNT(DISTINCT item, colour), \
                 SUM(DISTINCT `unit price`)",
                "4|3|3|3|3.75",
            ),
            (
                "MIN(item), MAX(sold), MODE(item), FIRST(size), LAST(sold)",
                "apple|2021-03-25 18:05:09|apple|3|_",
            ),
            (
                "MEDIAN(size), PERCENTILE(size, 0.25), PERCENTILE_APPROX(size, 0.25), \
                 PERCENTILE(size, 1)",
                "3|2|1|4",
            ),
            (
                "ROUND(VARIANCE(size), 4), ROUND(STDDEV_POP(size), 4), ROUND(CORR(size, -size), \
                 9), CORR(size, 0.1), STDDEV(0.1)",
                "2.3333|1.2472|-1|_|0",
            ),
            (
                "COUNT_IF(size > 1), SUM(size > 1), BOOL_AND(fresh), BOOL_OR(fresh)",
                "2|2|false|true",
            ),
            (
                "COUNT(DISTINCT item) FILTER (WHERE size = 4), STDDEV(size) FILTER (WHERE size = \
                 4)",
                "1|_",
            ),
        ],
    );
}

#[test]
fn outputs_are_named_as_written() {
    let sql = "SELECT DISTINCT ITEM, item, COUNT(*), ROUND(AVG(size),\n 1), 1 AS `a b` FROM data \
         GROUP BY item";
    let (result, _) = tablab_sql::query(&table(SHOP), sql).unwrap();
    assert_eq!(
        result.names(),
        ["item", "item_2", "COUNT(*)", "ROUND(AVG(size), 1)", "a b"]
    );
}

#[test]
fn keywords_and_dots_serve_as_names() {
    let names = [
        "top",
        "user",
        "interval",
        "values",
        "date",
        "year",
        "position",
        "left",
        "end",
        "key",
        "rank",
        "count",
        "trim",
        "Sepal.Length",
        "größe",
    ];
    let data = table(&format!(
        "{}\n{}\n",
        names.join(","),
        vec!["1"; names.len()].join(",")
    ));
    for name in names {
        let result = tablab_sql::query(
            &data,
            &format!("SELECT {name}, {name} + 1 FROM data WHERE {name} > 0 ORDER BY {name}"),
        );
        assert_eq!(
            result.map(|(table, _)| crate::rows(&table)),
            Ok("1|2".to_owned()),
            "{name}"
        );
    }
}
