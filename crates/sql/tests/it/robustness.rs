//! Huge, deep and damaged input is answered or refused, and never panics.

use tablab_format::expr::{Expr, Node};
use tablab_sql::{evaluate, limits, query, resolve};

use crate::{SHOP, rows, table};

fn answer(expression: &str) -> String {
    match query(
        &table(SHOP),
        &format!("SELECT {expression} AS v FROM data LIMIT 1"),
    ) {
        Ok((table, _)) => rows(&table),
        Err(error) => error.message,
    }
}

fn on_stack(megabytes: usize, test: fn()) {
    std::thread::Builder::new()
        .stack_size(megabytes << 20)
        .spawn(test)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn long_chains_fit_a_browsers_stack() {
    on_stack(1, || {
        assert_eq!(
            answer(&format!("{}1", "size + ".repeat(limits::OPERATORS))),
            (3 * limits::OPERATORS + 1).to_string()
        );
        let choices: Vec<String> = (0..limits::OPERATORS / 2)
            .map(|size| format!("size = {size}"))
            .collect();
        assert_eq!(answer(&choices.join(" OR ")), "true");
        assert_eq!(
            answer(&format!("size{}", " IS NULL".repeat(limits::OPERATORS))),
            "false"
        );
        assert_eq!(
            answer(&format!("size IN ({}3)", "0, ".repeat(30_000))),
            "true"
        );
        assert!(answer(&format!("{})", "1 + ".repeat(limits::OPERATORS))).contains("does not fit"));
        assert!(answer(&format!("{}1", "1+".repeat(50_000))).contains("limit of 4000"));
    });
}

#[test]
fn what_is_past_a_limit_is_refused() {
    // Unoptimised, the parser's frames are many times their size in a release.
    on_stack(64, || {
        let nested = |open: &str, close: &str, depth| {
            format!("{}1{}", open.repeat(depth), close.repeat(depth))
        };
        assert_eq!(answer(&nested("ABS(1 * ", ")", limits::NESTING)), "1");
        for expression in [
            nested("(", ")", 5000),
            nested("NOT ", "", 5000),
            nested("- ", "", 5000),
            nested("CASE WHEN TRUE THEN ", " END", 5000),
            nested("", " UNION SELECT 1", 5000),
            nested("CAST(POSITION(", "", 25),
            format!("'{}'", "a".repeat(limits::CHARACTERS)),
            "LPAD(item, 2000000000, 'x')".to_owned(),
            nested("REPLACE(", ", '1', '1111111111')", 20),
        ] {
            let answer = answer(&expression);
            assert!(
                answer.contains("limit") || expression.starts_with("CAST"),
                "{}: {answer}",
                &expression[..20]
            );
        }
    });
}

const SEEDS: [&str; 5] = [
    "CASE WHEN size BETWEEN 1 AND 3 OR item LIKE 'p%' THEN SUBSTR ( colour , -2 , size ) ELSE LPAD \
     ( code , 5 , '0' ) END",
    "DATE_FORMAT ( sold + INTERVAL 3 DAY , 'yyyy-MM' ) || CAST ( ROUND ( size / 0.3 , 2 ) AS \
     STRING )",
    "size IN ( 1 , NULL , 1e308 ) AND NOT fresh IS NULL AND TIMESTAMPDIFF ( MONTH , sold , \
     '9999-12-31' ) > -1",
    "GREATEST ( SPLIT_PART ( item , '' , 1 ) , TRIM ( colour ) , COALESCE ( code , '' ) )",
    "COUNT ( DISTINCT size ) , PERCENTILE ( size , 1 ) FROM data WHERE TRUE GROUP BY item HAVING \
     MODE ( fresh ) IS NULL ORDER BY 1 DESC",
];

#[test]
fn mutated_sql_never_panics() {
    let shop = table(SHOP);
    let mut random = fastrand::Rng::with_seed(1);
    let words: Vec<&str> = SEEDS
        .iter()
        .flat_map(|seed| seed.split(' '))
        .chain(tablab_sql::function_names())
        .collect();
    let mut answered = 0;
    for _ in 0..6000 {
        let mut tokens: Vec<&str> = random.choice(SEEDS).unwrap().split(' ').collect();
        let at = random.usize(..tokens.len());
        tokens[at] = random.choice(&words).unwrap();
        let from = if tokens.contains(&"FROM") {
            ""
        } else {
            "FROM data"
        };
        answered +=
            usize::from(query(&shop, &format!("SELECT {} {from}", tokens.join(" "))).is_ok());
    }
    assert!(answered > 200, "only {answered} queries were valid");
}

#[test]
fn every_function_takes_any_arguments_without_a_panic() {
    let shop = table(SHOP);
    let values = [
        "size",
        "sold",
        "'day'",
        "-1e300",
        "item",
        "NULL",
        "''",
        "0",
        "'yyyy'",
        "size > 1",
        "DATE '0001-01-01'",
    ];
    let mut lists = vec![String::new()];
    for first in values {
        lists.push(first.to_owned());
        lists.extend(values.map(|second| format!("{first}, {second}")));
        lists.extend((0..16).map(|at| format!("{first}, {}, {}", values[at / 4], values[at % 4])));
    }
    for name in tablab_sql::function_names() {
        let runs =
            |args: &&String| query(&shop, &format!("SELECT {name}({args}) FROM data")).is_ok();
        assert!(lists.iter().filter(runs).count() > 0, "`{name}` never ran");
    }
}

#[test]
fn a_damaged_expression_never_panics() {
    let shop = table(SHOP);
    let mut random = fastrand::Rng::with_seed(3);
    let sound: Vec<Expr> = SEEDS[..4]
        .iter()
        .map(|seed| resolve(&shop, seed).unwrap().0)
        .collect();
    let mut spare: Vec<Node> = sound.iter().flat_map(|expr| expr.nodes.clone()).collect();
    spare.extend([
        Node::Datetime(i64::MIN),
        Node::Number(f64::NAN),
        Node::Call(tablab_format::expr::Op::In, vec![]),
    ]);
    for _ in 0..5000 {
        let mut expr = random.choice(&sound).unwrap().clone();
        let at = random.usize(..expr.nodes.len());
        expr.nodes[at] = random.choice(&spare).unwrap().clone();
        assert!(evaluate(&shop, &expr).is_err() || expr.types().is_some());
    }
    assert!(evaluate(&shop, &Expr { nodes: Vec::new() }).is_err());
}
