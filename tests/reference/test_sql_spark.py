"""The functions on which dialects differ give Spark's answers, with its ANSI mode off."""

import csv
import datetime
import decimal
import io
import math
import os
import subprocess

DATA = """\
x,n,s,d,e
1.005,2,hello world,2020-02-29 18:05:09,2021-02-28 18:05:09
-2.5,-3,Malmö,2021-01-03 00:00:00,2020-12-31 23:59:59
0,0,a_b,1969-12-31 23:59:59,1970-03-31 00:00:00
1250,-20,12,2019-10-31 12:00:00,2019-11-30 12:00:00
,1,,,
"""
ROWS = """
x / n; x % n; PMOD(n, 7); PMOD(x, n); n DIV 2; ROUND(x); ROUND(x, 2); ROUND(x, -2); LN(x); LOG(2, x); LOG1P(x); SIGN(x)
ATAN2(x, n); CAST(x AS INT); CAST(x AS DECIMAL(9, 1)); CAST(s AS DOUBLE); CAST(x AS BOOLEAN); GREATEST(x, n); x <=> NULL
n NOT IN (1, NULL); n > 0 AND x > 0; NOT n > 0 OR x > 0; NULLIF(n, 0); IF(x > 0, 'a', NULL); 'a' || n * 2; s = 12
SUBSTR(s, n); SUBSTR(s, n, 4); SUBSTR(s, 2, n); SUBSTR(s, -7, 4); LEFT(s, n); RIGHT(s, n); LPAD(s, n, '*'); RPAD(s, 7, 'xy')
INITCAP(s); TRIM('hd', s); LTRIM('h', s); RTRIM('d', s); TRIM(TRAILING 'ld' FROM s); REPLACE(s, 'l'); REPLACE(s, '', 'x')
INSTR(s, 'ö'); LOCATE('', s); SPLIT_PART(s, 'l', -2); SPLIT_PART(s, '', 1); CONCAT(s, n); CONCAT_WS('-', s, s)
s LIKE '%\\_%'; s LIKE '_a%'; s ILIKE 'M%Ö'; CONTAINS(s, 'l'); STARTSWITH(s, 'M'); LENGTH('a\\nb')
DAYOFWEEK(d); WEEKDAY(d); WEEKOFYEAR(d); EXTRACT(DOW FROM d); DATE_PART('doy', d); DAYNAME(d); MONTHNAME(d); SECOND(d)
DATE_TRUNC('week', d); TRUNC(d, 'quarter'); TO_DATE(d); LAST_DAY(d); DATE_ADD(d, n); DATE_SUB(d, n); ADD_MONTHS(d, n)
DATEDIFF(e, d); MONTHS_BETWEEN(e, d); TIMESTAMPDIFF(MONTH, d, e); TIMESTAMPDIFF(YEAR, d, e); TIMESTAMPDIFF(HOUR, d, e)
TIMESTAMPADD(MONTH, n, d); d + INTERVAL 1 YEAR; d - INTERVAL '90' MINUTE; UNIX_TIMESTAMP(d); FROM_UNIXTIME(n)
DATE_FORMAT(d, 'EEE d MMMM yy hh:mm a'); TO_TIMESTAMP('3/4/21', 'd/M/yy'); MAKE_DATE(2021, n, 28); d >= '2020-02'
"""
AGGREGATES = """
COUNT(x, s); SUM(x); STDDEV(x); VAR_POP(x); MEDIAN(x); PERCENTILE(x, 0.3); PERCENTILE_APPROX(x, 0.5); CORR(x, n)
COVAR_POP(x, n); MIN(s); MAX(d); COUNT_IF(x > 0); BOOL_AND(x < 9999); FIRST(s); LAST(s); STDDEV(x) FILTER (WHERE n = 2)
"""


def agrees(cell, value):
    if value is None or isinstance(value, bool):
        return cell == {None: "", True: "true", False: "false"}[value]
    if isinstance(value, int | float | decimal.Decimal):
        return cell != "" and math.isclose(float(cell), value, rel_tol=1e-12)
    if isinstance(value, datetime.datetime):
        return cell == str(value.astimezone(datetime.UTC).replace(tzinfo=None))
    return cell == (f"{value} 00:00:00" if isinstance(value, datetime.date) else value)


def test_functions_and_aggregates(spark, tmp_path):
    path = tmp_path / "data.csv"
    path.write_text(DATA, encoding="utf-8")
    spark.conf.set("spark.sql.ansi.enabled", "false")
    spark.conf.set("spark.sql.session.timeZone", "UTC")
    schema = "x DOUBLE, n INT, s STRING, d TIMESTAMP, e TIMESTAMP"
    spark.read.csv(str(path), schema=schema, header=True).createOrReplaceTempView("data")
    wrong = []
    for listing in (ROWS, AGGREGATES):
        expressions = listing.strip().replace("\n", "; ").split("; ")
        query = f"SELECT {', '.join(expressions)} FROM data"
        output = subprocess.check_output([os.environ["TABLAB"], "sql", path, query, "--raw"], encoding="utf-8")
        for row, values in zip(list(csv.reader(io.StringIO(output)))[1:], spark.sql(query).collect(), strict=True):
            wrong += [case for case in zip(expressions, row, values, strict=True) if not agrees(*case[1:])]
    assert not wrong
