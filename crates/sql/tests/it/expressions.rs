//! Operators and functions, with the answers that Spark gives when ANSI mode is off.

use tablab_format::expr::Expr;
use tablab_sql::{condition, evaluate, resolve};

use crate::{SHOP, check, table};

#[test]
fn arithmetic() {
    check(
        "SELECT $",
        &[
            (
                "1 + 2 * 3 - -1, 7 / 2, -7 % 3, PMOD(-7, 3), 7 DIV 2",
                "8|3.5|-1|2|3",
            ),
            (
                "1 / 0, 1 % 0, LN(0), SQRT(-1), 1e308 * 10, 1 + NULL, POWER(NULL, 0)",
                "_|_|_|_|_|_|_",
            ),
            (
                "ROUND(2.5), ROUND(-2.5), ROUND(1.005, 2), ROUND(1250, -2), ROUND(0.1, 400)",
                "3|-3|1.01|1300|0.1",
            ),
            (
                "FLOOR(-1.5), CEIL(1.2), ABS(-2), SIGN(-3), LOG(2, 8), LOG10(1000), DEGREES(PI())",
                "-2|2|2|-1|3|3|180",
            ),
            ("GREATEST(1, NULL, 3), LEAST('b', 'a'), '2' + 1", "3|a|3"),
            (
                "CAST(-1.9 AS INT), CAST('x' AS DOUBLE), '1.256'::DECIMAL(5, 2), CAST(1 > 0 AS \
                 STRING), TRY_CAST('y' AS BOOLEAN)",
                "-1|_|1.26|true|true",
            ),
        ],
    );
}

#[test]
fn three_valued_logic() {
    check(
        "SELECT $",
        &[
            (
                "NULL AND FALSE, NULL AND TRUE, NULL OR TRUE, NULL OR FALSE, NOT NULL",
                "false|_|true|_|_",
            ),
            (
                "1 IN (1, NULL), 2 IN (1, NULL), 2 NOT IN (1, 3), NULL IN (1), 3 IN (1, 1 + 2)",
                "true|_|true|_|true",
            ),
            (
                "NULL = NULL, NULL <=> NULL, 1 IS DISTINCT FROM NULL, NULL IS NOT TRUE, 1 == 1, 1 \
                 != 1",
                "_|true|true|true|true|false",
            ),
            (
                "1 IS DISTINCT FROM 1 OR TRUE, NOT 1 BETWEEN 2 AND 3, 1 + 1 IS NULL, NOT 1 IS NULL",
                "true|true|false|true",
            ),
            (
                "CASE WHEN NULL THEN 1 END, CASE 2 WHEN 1 THEN 'a' WHEN 2 THEN 'b' END, IF(1 > 2, \
                 'x', 5)",
                "_|b|5",
            ),
            (
                "COALESCE(NULL, NULL, 'a'), NULLIF(1, 1), NULLIF('a', 'b')",
                "a|_|a",
            ),
        ],
    );
}

#[test]
fn text() {
    check(
        "SELECT $",
        &[
            (
                "UPPER('é'), INITCAP('aB cd'), LENGTH('né'), REVERSE('ab'), 'a' || 1 * 2, 'a' || \
                 NULL, 'it''s'",
                "É|Ab Cd|2|ba|a2|_|it's",
            ),
            (
                "SUBSTR('hello', 2, 2), SUBSTR('hello', 0, 2), SUBSTR('hello', -3), \
                 SUBSTR('hello', -7, 3), SUBSTRING('hello' FROM 9)",
                "el|he|llo|h|",
            ),
            (
                "LEFT('hello', 2), RIGHT('hello', 2), RIGHT('hi', 5), RIGHT('hi', 0), RIGHT('hi', \
                 -1)",
                "he|lo|hi||",
            ),
            (
                "TRIM(' a '), RTRIM(' a '), TRIM(LEADING 'x' FROM 'xax'), LTRIM('x', 'xax'), \
                 TRIM('x', 'xax')",
                "a| a|ax|ax|a",
            ),
            (
                "REPLACE('aba', 'a'), LPAD('7', 3, '0'), RPAD('abc', 2), CONCAT_WS('-', 'a', NULL, \
                 1), CONCAT('a', NULL)",
                "b|007|ab|a-1|_",
            ),
            (
                "INSTR('né!', '!'), POSITION('z' IN 'a'), SPLIT_PART('a,b,c', ',', -1), \
                 SPLIT_PART('a', ',', 2), CONTAINS('ab', 'b')",
                "3|0|c||true",
            ),
            (
                r"'abc' LIKE 'a%', 'abc' LIKE '_b', 'a_c' LIKE 'a\_c', 'abc' LIKE 'a\_c'",
                "true|false|true|false",
            ),
            ("'a%' LIKE 'a!%' ESCAPE '!', 'AB' ILIKE '%b'", "true|true"),
        ],
    );
}

#[test]
fn dates() {
    check(
        "SELECT $ FROM data LIMIT 1",
        &[
            (
                "YEAR(sold), QUARTER(sold), WEEKOFYEAR(sold), DAYOFWEEK(sold), WEEKDAY(sold), \
                 DAYOFYEAR(sold), EXTRACT(MINUTE FROM sold)",
                "2021|1|12|5|3|84|5",
            ),
            (
                "DATE_TRUNC('week', sold), TRUNC(sold, 'MM'), CAST(sold AS DATE)",
                "2021-03-22 00:00:00|2021-03-01 00:00:00|2021-03-25 00:00:00",
            ),
            (
                "sold + INTERVAL 1 MONTH - INTERVAL '2 hours 5 minutes', DATE_SUB(sold, 25)",
                "2021-04-25 16:00:09|2021-02-28 00:00:00",
            ),
            (
                "ADD_MONTHS('2020-01-31', 1), LAST_DAY(DATE '2021-02-03'), MAKE_DATE(2021, 2, 30)",
                "2020-02-29 00:00:00|2021-02-28 00:00:00|_",
            ),
            (
                "DATEDIFF(sold, '2021-03-24 23:00'), TIMESTAMPDIFF(HOUR, '2021-03-24 23:00', \
                 sold), TIMESTAMPDIFF(YEAR, '2001-03-26', sold)",
                "1|19|19",
            ),
            (
                "MONTHS_BETWEEN('1997-02-28 10:30:00', '1996-10-30'), \
                 UNIX_TIMESTAMP('1970-01-02'), FROM_UNIXTIME(60)",
                "3.94959677|86400|1970-01-01 00:01:00",
            ),
            (
                "DATE_FORMAT(sold, 'EEEE d MMM yy, h:mm a'), TO_DATE(20210325, 'yyyyMMdd'), \
                 TO_DATE('x')",
                "Thursday 25 Mar 21, 6:05 PM|2021-03-25 00:00:00|_",
            ),
            (
                "sold > '2021-03', sold BETWEEN '2021-01-01' AND '2021-03-25', YEAR(COALESCE(sold, \
                 '2000-01-01'))",
                "true|false|2021",
            ),
        ],
    );
}

#[test]
fn columns_of_text_serve_as_other_types() {
    check(
        "SELECT $ FROM data",
        &[
            (
                "code = 7, code = '7', code IN ('7', 12)",
                "true|false|false / true|true|true / false|false|true / _|false|false",
            ),
            ("NOT fresh, fresh + 1", "false|2 / true|1 / false|2 / _|_"),
            (
                "colour = \"green\", \"Unit Price\" * 2",
                "true|3 / _|0.5 / false|4 / true|4",
            ),
        ],
    );
    let ids = table("id,n\n9007199254740992,1\n9007199254740993,2\n");
    assert_eq!(
        crate::rows(
            &tablab_sql::query(&ids, "SELECT n FROM data WHERE id = 9007199254740993")
                .unwrap()
                .0
        ),
        "2"
    );
}

#[test]
fn a_stored_expression_runs_on_another_table() {
    let (expr, _) = resolve(&table(SHOP), "SIZE / 2 > 1 AND colour <> 'red'").unwrap();
    assert_eq!(expr.columns(), ["size", "colour"]);
    let stored = serde_json::to_string(&expr).unwrap();
    let start = concat!(
        r#"[{"column":{"name":"size","type":"number"}},"#,
        r#"{"number":2.0},{"call":["divide",[0,1]]}"#
    );
    assert!(stored.starts_with(start), "{stored}");
    let expr: Expr = serde_json::from_str(&stored).unwrap();
    // Enough rows for several slices, and for text to be handled by level.
    let other = table(&format!(
        "colour,size\n{}",
        "blue,9\nred,9\n,9\n".repeat(3000)
    ));
    assert_eq!(condition(&other, &expr).unwrap().true_count(), 3000);
    let column = evaluate(&other, &expr).unwrap();
    assert_eq!(
        [8997, 8998, 8999].map(|row| column.text_at(row)),
        [Some("true".into()), Some("false".into()), None]
    );
    assert!(condition(&other, &resolve(&other, "size").unwrap().0).is_err());
    assert!(
        evaluate(&table("size,colour\nbig,red\n"), &expr)
            .unwrap_err()
            .message
            .contains("`size`")
    );
}

#[test]
fn the_manual_has_every_function() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/sql.md")).unwrap();
    let is_listed = |name: &str| {
        ["(", "`"]
            .iter()
            .any(|after| manual.contains(&format!("`{}{after}", name.to_uppercase())))
    };
    assert_eq!(
        tablab_sql::function_names()
            .into_iter()
            .filter(|name| !is_listed(name))
            .collect::<Vec<_>>(),
        [""; 0]
    );
}
