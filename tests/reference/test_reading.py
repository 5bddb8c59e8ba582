"""A table that pandas or Arrow writes, in any of their ways, reads back as it was."""

import io
import os
import subprocess

import numpy as np
import pandas as pd
import pytest

WRITERS = {
    "csv": lambda table, path: table.to_csv(path, index=False),
    "european": lambda table, path: table.to_csv(
        path, index=False, sep=";", decimal=",", encoding="cp1252", date_format="%d.%m.%Y %H:%M:%S"
    ),
    "american": lambda table, path: table.to_csv(path, index=False, date_format="%m/%d/%y %I:%M:%S %p", quoting=1),
    "utf-16": lambda table, path: table.to_csv(path, index=False, sep="\t", encoding="utf-16", na_rep="NA"),
    "spaces": lambda table, path: table.to_csv(path, index=False, sep=" ", na_rep="NA"),
    "gzip": lambda table, path: table.to_csv(path, index=False, compression="gzip"),
    "zip": lambda table, path: table.to_csv(path, index=False, compression="zip"),
    "json lines": lambda table, path: table.to_json(path, orient="records", lines=True, date_format="iso"),
    **{
        f"json {orient}": lambda table, path, orient=orient: table.to_json(path, orient=orient, date_format="iso")
        for orient in ("records", "columns", "index", "split", "table")
    },
    **{
        f"parquet {codec}": lambda table, path, codec=codec: table.to_parquet(
            path, compression=codec, row_group_size=700, data_page_size=2000
        )
        for codec in (None, "snappy", "gzip", "zstd", "lz4")
    },
    "parquet delta": lambda table, path: table.to_parquet(
        path,
        use_dictionary=False,
        data_page_version="2.0",
        column_encoding={"count": "DELTA_BINARY_PACKED", "town": "DELTA_BYTE_ARRAY", "rain": "BYTE_STREAM_SPLIT"},
    ),
    "xlsx": lambda table, path: table.to_excel(path, index=False, engine="openpyxl", startrow=2, startcol=1),
    "ods": lambda table, path: table.to_excel(path, index=False, engine="odf"),
}


@pytest.mark.parametrize("way", WRITERS)
def test_a_table_reads_back(way, tmp_path):
    rng, rows = np.random.default_rng(1), 1000
    table = pd.DataFrame(
        {
            "count": rng.integers(-5000, 5000, rows),
            "rain": rng.normal(0, 900, rows).round(3),
            "town": rng.choice(["Malmö", "São Paulo", 'the "big", one', "a;b"], rows),
            "code": [f"{code:05}" for code in rng.integers(0, 20000, rows)],
            "day": pd.to_datetime(rng.integers(10**9, 2 * 10**9, rows), unit="s"),
        }
    )
    for name in ("rain", "town", "day"):
        table[name] = table[name].mask(rng.random(rows) < 0.1)
    path = tmp_path / "data"
    with path.open("wb") as file:
        WRITERS[way](table, file)
    output = subprocess.check_output([os.environ["TABLAB"], "sql", path, f"SELECT {', '.join(table)} FROM data"])
    found = pd.read_csv(io.BytesIO(output), dtype={"code": str}, parse_dates=["day"])
    pd.testing.assert_frame_equal(found, table, check_dtype=False, check_exact=True)
