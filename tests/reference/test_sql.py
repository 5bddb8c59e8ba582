"""Seeded random queries give the same rows as DuckDB, where its dialect and Spark's agree."""

import csv
import io
import math
import os
import random

import duckdb
import pytest

WORDS = ["red", "Red", "green", "a b", "Malmö", "x_y", "50%"]
# `$` and a letter stand for an expression of that type: number, text, datetime or boolean.
FORMS = {
    "n": [
        "($n + $n)",
        "($n - $n)",
        "($n * $n)",
        "($n / NULLIF($n, 0))",
        "(i % 3)",
        "ABS($n)",
        "FLOOR(x)",
        "CEIL(x)",
        "SIGN($n)",
        "SQRT(ABS($n))",
        "LN(1 + ABS($n))",
        "POWER(i, 2)",
        "ROUND(x, 1)",
        "COALESCE($n, $n)",
        "NULLIF($n, $n)",
        "GREATEST($n, $n)",
        "LEAST($n, $n)",
        "LENGTH($t)",
        "INSTR($t, 'e')",
        "YEAR($d)",
        "MONTH($d)",
        "DAY($d)",
        "HOUR($d)",
        "QUARTER($d)",
        "WEEKOFYEAR($d)",
        "DAYOFYEAR($d)",
        "CASE WHEN $b THEN $n ELSE $n END",
        "CASE i WHEN 1 THEN $n WHEN 2 THEN $n END",
        "CAST($b AS INT)",
    ],
    "t": [
        "UPPER($t)",
        "LOWER($t)",
        "($t || $t)",
        "SUBSTR($t, 2, 3)",
        "LEFT($t, 2)",
        "RIGHT($t, 2)",
        "TRIM($t)",
        "REPLACE($t, 'e', 'ee')",
        "REVERSE($t)",
        "LPAD($t, 4, '*')",
        "COALESCE($t, $t)",
        "CASE WHEN $b THEN $t END",
        "CONCAT_WS('/', $t, $t)",
        "CAST(i AS STRING)",
    ],
    "d": ["DATE_TRUNC('month', $d)", "DATE_TRUNC('week', $d)", "($d + INTERVAL 1 MONTH)", "($d - INTERVAL 30 HOUR)"],
    "b": [
        "($n < $n)",
        "($n = $n)",
        "($t >= $t)",
        "($t <> $t)",
        "($d > '2020-06-01')",
        "($b AND $b)",
        "($b OR $b)",
        "(NOT $b)",
        "($n IS NULL)",
        "($t IS NOT NULL)",
        "($n BETWEEN $n AND $n)",
        "(i IN (1, 2, NULL))",
        "($t NOT IN ('red', 'a b'))",
        "($t LIKE '%e_')",
        "($t ILIKE 'r%')",
        "($n IS DISTINCT FROM $n)",
    ],
}
LEAVES = {"n": ["i", "x", "x", "2", "0.5::DOUBLE"], "t": ["s", "k", "'e'"], "d": ["d"], "b": ["(x > 0)", "(k = 'a')"]}
AGGREGATES = [
    "COUNT(*)",
    "COUNT($t)",
    "COUNT(DISTINCT $t)",
    "SUM($n)",
    "AVG($n)",
    "MIN($t)",
    "MAX($n)",
    "MAX($d)",
    "STDDEV($n)",
    "VAR_POP($n)",
    "MEDIAN($n)",
    "COVAR_SAMP($n, $n)",
    "SUM(DISTINCT i)",
    "SUM($n) FILTER (WHERE $b)",
]
QUERIES = [
    "SELECT id, $n AS a, $t AS b, $b AS c, $d AS e, $n AS f FROM data WHERE $b OR $b ORDER BY id",
    "SELECT $t AS g, @ AS a, @ AS b, @ AS c FROM data GROUP BY g HAVING COUNT(*) > 1 ORDER BY 1 NULLS FIRST",
    "SELECT @ AS a, @ AS b, @ AS c FROM data WHERE $b",
    "SELECT DISTINCT $t AS a, $b AS b FROM data ORDER BY a DESC NULLS LAST, b NULLS FIRST LIMIT 9 OFFSET 1",
    "WITH t AS (SELECT * FROM data WHERE $b) SELECT MAX(v) AS a FROM (SELECT SUM($n) AS v FROM t GROUP BY k, i) AS u",
]


def expand(form, rng, depth):
    first, *rest = form.split("$")
    for piece in rest:
        kind = piece[0]
        first += (
            expand(rng.choice(FORMS[kind]), rng, depth - 1)
            if depth and rng.random() < 0.7
            else rng.choice(LEAVES[kind])
        )
        first += piece[1:]
    return first


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    rng = random.Random(0)
    path = tmp_path_factory.mktemp("sql") / "data.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["id", "i", "x", "s", "k", "d"])
        for row in range(200):
            day = f"{rng.randint(2019, 2021)}-{rng.randint(1, 12):02}-{rng.randint(1, 28):02} {rng.randrange(24):02}:30:00"
            cells = [rng.randint(-4, 4), rng.randint(-80, 80) / 8, rng.choice(WORDS), rng.choice("abc"), day]
            writer.writerow([row] + ["" if rng.random() < 0.15 else cell for cell in cells])
    peer = duckdb.connect()
    peer.read_csv(str(path)).create("data")
    return path, peer


def agrees(cell, value):
    if value is None or isinstance(value, bool):
        return cell == {None: "", True: "true", False: "false"}[value]
    if isinstance(value, int | float):
        return cell != "" and math.isclose(float(cell), value, rel_tol=1e-9, abs_tol=1e-9)
    return cell == str(value)


@pytest.mark.parametrize("seed", range(int(os.environ.get("TABLAB_QUERIES", "200"))))
def test_a_random_query(tablab, data, seed):
    path, peer = data
    rng = random.Random(seed)
    form = "".join(rng.choice(AGGREGATES) if letter == "@" else letter for letter in QUERIES[seed % len(QUERIES)])
    query = expand(form, rng, 3)
    done = tablab("sql", path, query, "--raw")
    rows = list(csv.reader(io.StringIO(done.stdout)))[1:]
    expected = peer.sql(query).fetchall()
    assert len(rows) == len(expected), query
    for row, values in zip(rows, expected, strict=True):
        assert all(agrees(*pair) for pair in zip(row, values, strict=True)), f"{query}\n{row}\n{values}"
