"""The benchmark's tables, as files that every contestant reads."""

import gzip
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.datasets import make_classification

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "web/static/samples"
TAXI_FEATURES = [
    "payment_type",
    "pickup_hour",
    "fare_amount",
    "passenger_count",
    "trip_distance",
    "trip_time_in_secs",
    "TrafficTimeBins",
]


@dataclass(frozen=True)
class Table:
    train: Path
    test: Path
    both: Path
    """The training rows and then the test rows, told apart by a column `held_out`."""
    features: list[str]
    rows: int


def taxi_recipe() -> dict[str, Any]:
    return dict(json.loads((SAMPLES / "taxi.recipe.json").read_text()))


def clean_taxi(path: Path) -> pd.DataFrame:
    """The taxi recipe's steps, in pandas."""
    trips = pd.read_csv(path, sep="\t", engine="pyarrow")
    kept = trips.query(
        "0 < passenger_count < 8 and payment_type in ['CSH', 'CRD'] and 0 <= tip_amount < 30"
        " and 1 <= fare_amount < 150 and 0 < trip_distance < 100 and 30 < trip_time_in_secs < 7200"
    )
    hour = kept.pickup_hour
    times = np.select([(hour <= 6) | (hour >= 20), hour <= 10, hour <= 15], ["Night", "AMRush", "Afternoon"], "PMRush")
    return kept.assign(TrafficTimeBins=times)


def hold_out(frame: pd.DataFrame, features: list[str], stem: Path, most: int | None = None) -> Table:
    """Every fourth row is held out. Of the others, the first `most` train."""
    is_test = np.arange(len(frame)) % 4 == 3
    train, test = frame[~is_test].iloc[:most], frame[is_test]
    paths = [stem.with_suffix(f".{part}.csv") for part in ["train", "test", "both"]]
    table = Table(paths[0], paths[1], paths[2], features, len(train))
    train.to_csv(table.train, index=False)
    test.to_csv(table.test, index=False)
    pd.concat([train.assign(held_out=0), test.assign(held_out=1)]).to_csv(table.both, index=False)
    return table


def taxi(large: Path | None, folder: Path) -> tuple[Table, Table]:
    """All the trips, and 20,000 of them."""
    trips = pd.read_csv(large) if large else clean_taxi(SAMPLES / "taxi-2019.tsv.gz")
    trips = trips[[*TAXI_FEATURES, "tipped", "tip_amount"]]
    return hold_out(trips, TAXI_FEATURES, folder / "taxi"), hold_out(
        trips[:80_000], TAXI_FEATURES, folder / "few", 20_000
    )


def made_up(rows: int, columns: int, classes: int, folder: Path, separation: float = 1.5) -> Table:
    """`rows` training rows of dense numbers, which is the hard case for histograms."""
    values, labels = make_classification(
        rows * 4 // 3, columns, n_informative=15, n_redundant=3, n_classes=classes, class_sep=separation, random_state=1
    )
    names = [f"x{index}" for index in range(columns)]
    frame = pd.concat([pd.DataFrame(values.round(4), columns=names), pd.Series(labels, name="label")], axis=1)
    return hold_out(frame, names, folder / f"made-up-{columns}")


def raw_taxi(folder: Path, copies: int = 1) -> Path:
    """The sample as plain text, with its 120,000 rows repeated."""
    header, body = gzip.decompress((SAMPLES / "taxi-2019.tsv.gz").read_bytes()).split(b"\n", 1)
    path = folder / f"taxi-{copies}.tsv"
    with path.open("wb") as file:
        file.writelines([header + b"\n", *[body] * copies])
    return path
