"""ARFF, SPSS, Stata and Parquet's rarer types read as the libraries that write them read them."""

import datetime
import decimal
import io
import zipfile

import arff
import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

ROWS = 3000
GRADES = {1: "low", 2: "très bien", 3: "NA"}


@pytest.fixture
def read(tablab):
    """Gives a file's table, with only empty cells missing."""

    def run(path, query="SELECT * FROM data", **options):
        text = io.StringIO(tablab("sql", path, query).stdout)
        return pd.read_csv(text, keep_default_na=False, na_values=[""], **options)

    return run


@pytest.fixture
def survey():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "count": rng.integers(-200, 200, ROWS).astype(float),
            "rain_in_millimetres": rng.normal(0, 900, ROWS),
            "grade": rng.integers(1, 4, ROWS).astype(float),
            "town": rng.choice(["Malmö", 'the "big", one', "it's 5%", "a\\b {c}"], ROWS),
            "story": ["aé" * length for length in rng.integers(1, 700, ROWS)],
            "seen": pd.to_datetime(rng.integers(-(10**12), 2 * 10**12, ROWS), unit="ms"),
        }
    )
    for name in ("count", "rain_in_millimetres", "grade", "seen"):
        table[name] = table[name].mask(rng.random(ROWS) < 0.1)
    return table


def assert_same(found, expected):
    for name in expected.select_dtypes("datetime"):
        found[name] = pd.to_datetime(found[name], format="ISO8601").astype(expected[name].dtype)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, check_exact=True)


def labelled(table):
    return table.assign(grade=table["grade"].map(GRADES))


@pytest.mark.parametrize("how", [{}, {"row_compress": True}, {"compress": True}], ids=["plain", "bytecode", "zlib"])
def test_spss(how, survey, read, tmp_path):
    # Enough for a `.zsav` to have several blocks.
    survey = pd.concat([survey] * 2, ignore_index=True)
    missing = {"count": [{"lo": 150, "hi": 199}, -1]}
    path = tmp_path / "data"
    pyreadstat.write_sav(survey, path, variable_value_labels={"grade": GRADES}, missing_ranges=missing, **how)
    theirs, _ = pyreadstat.read_sav(path)
    assert theirs["count"].max() == 149
    assert_same(read(path), labelled(survey).assign(count=theirs["count"]))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_stata_from_pandas(version, order, survey, read, tmp_path):
    if version == 114:
        survey["story"] = survey["story"].str[:100]
    path = tmp_path / "data"
    survey.to_stata(path, version=version, byteorder=order, write_index=False, value_labels={"grade": GRADES})
    assert_same(read(path), labelled(survey))


@pytest.mark.parametrize("version", [8, 10, 12, 13, 14, 15])
def test_stata_from_readstat(version, survey, read, tmp_path):
    survey = survey.drop(columns=["story", "seen"])
    tagged = survey.assign(count=survey["count"].astype(object).fillna("z"))
    path = tmp_path / "data"
    labels = {"grade": GRADES}
    pyreadstat.write_dta(
        tagged, path, version=version, variable_value_labels=labels, missing_user_values={"count": ["z"]}
    )
    assert_same(read(path), labelled(survey))


def test_stata_dates(survey, read, tmp_path):
    formats = {name: name for name in ("td", "tw", "tm", "tq", "th", "ty")}
    path = tmp_path / "data"
    pd.DataFrame(dict.fromkeys(formats, survey["seen"])).to_stata(path, write_index=False, convert_dates=formats)
    assert_same(read(path), pd.read_stata(path))


@pytest.mark.parametrize("sparse", [False, True])
def test_arff(sparse, survey, read, tmp_path):
    survey = labelled(survey).drop(columns="seen")
    kinds = ["INTEGER", "REAL", list(GRADES.values()), "STRING", "STRING"]
    rows = survey.astype(object).where(survey.notna(), None).to_numpy().tolist()
    if sparse:
        rows = [{at: value for at, value in enumerate(row) if value not in (0, "low")} for row in rows]
    path = tmp_path / "data"
    document = {"relation": "r", "attributes": list(zip(survey, kinds, strict=True)), "data": rows}
    path.write_text(arff.dumps(document), encoding="utf-8")
    assert_same(read(path), survey)


def test_a_zip_of_parquet_parts(survey, read, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "data", "w", zipfile.ZIP_DEFLATED) as archive:
        for part in reversed(range(12)):
            archive.writestr(f"out/part-{part}.parquet", survey[part * 250 :][:250].to_parquet(index=False))
    assert_same(read(path), survey)


@pytest.mark.parametrize(("precision", "scale"), [(9, 2), (18, 6), (38, 1), (38, 37), (40, 2), (76, 38), (76, 75)])
def test_parquet_decimals(precision, scale, read, tmp_path):
    digits = ["0", "1", "9" * precision, *(str(7**power)[:precision] for power in range(1, 95))]
    values = [decimal.Decimal(f"{sign}{whole}e-{scale}") for whole in digits for sign in "+-"]
    kind = pa.decimal128 if precision <= 38 else pa.decimal256
    pq.write_table(pa.table({"v": pa.array(values, kind(precision, scale))}), path := tmp_path / "data")
    assert read(path, dtype=float)["v"].tolist() == [float(value) for value in values]


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_parquet_durations_keep_their_unit(unit, read, tmp_path):
    values = [0, -1, 400 * 86400 * 10**9 + 1, 2**63 - 1, 1 - 2**63]
    pq.write_table(pa.table({"v": pa.array(values, pa.duration(unit))}), path := tmp_path / "data")
    assert read(path, "SELECT v * 1 AS v FROM data", dtype=float)["v"].tolist() == [float(value) for value in values]


def test_parquet_intervals_are_seconds(read, tmp_path):
    table = duckdb.sql("SELECT INTERVAL '2 months 400 days 1.5 seconds' AS v")
    table.write_parquet(str(path := tmp_path / "data"))
    assert read(path)["v"].tolist() == [table.fetchall()[0][0] / datetime.timedelta(seconds=1)]
