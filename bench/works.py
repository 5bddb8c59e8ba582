"""What is timed, and against whom."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from . import tables
from .tables import Table

Kind = Literal["recipe", "train", "predict", "score", "read", "whole"]


@dataclass(frozen=True)
class Work:
    key: str
    title: str
    kind: Kind
    file: Path
    recipe: dict[str, Any]
    peers: list[str] = field(default_factory=list)
    table: Table | None = None
    """Where there are held-out rows to judge the model on."""


def recipe_for(table: Table, target: str, learner: str, **params: Any) -> dict[str, Any]:
    task = "regression" if target == "tip_amount" else "classification"
    experiment = {"name": "m", "target": target, "task": task, "learner": learner, "params": params}
    split = {"train": 1, "folds": 0}
    return {
        "format": "tablab-recipe",
        "version": 1,
        "split": split,
        "features": table.features,
        "experiments": [experiment],
    }


def training(key: str, title: str, table: Table, target: str, learner: str, peers: list[str], **params: Any) -> Work:
    return Work(key, title, "train", table.train, recipe_for(table, target, learner, **params), peers, table)


def walkthrough(folder: Path) -> Iterator[Work]:
    recipe, later = tables.taxi_recipe(), folder / "next-year.csv"
    file = tables.SAMPLES / "taxi-2019.tsv.gz"
    # pandas would write the level `1` of a column with blanks as `1.0`, which is another level.
    tables.clean_taxi(tables.SAMPLES / "taxi-2020.tsv.gz").convert_dtypes().to_csv(later, index=False)
    table = Table(file, later, file, recipe["features"], 0)
    yield Work("recipe", "The taxi recipe, from the click", "recipe", file, recipe, ["scikit-learn + LightGBM"], table)
    readers = ["pandas", "pandas (pyarrow)"]
    plain = {"format": "tablab-recipe", "version": 1}
    yield Work("read", "Reading the 12 MB taxi TSV", "read", tables.raw_taxi(folder), plain, readers)


SCORERS = ["XGBoost", "LightGBM"]
BOOSTERS = [*SCORERS, "LightGBM (quantised)"]
FORESTS = ["XGBoost", "LightGBM", "scikit-learn"]
SOLVERS = ["scikit-learn", "scikit-learn (Newton)"]


def taxi(large: Path | None, folder: Path) -> Iterator[Work]:
    table, few = tables.taxi(large, folder)
    for target in ["tipped", "tip_amount"]:
        rows = f"{table.rows:,} taxi rows, `{target}`"
        yield training(f"boosting-{target}", f"Boosting: {rows}", table, target, "boosting", BOOSTERS)
    yield training(
        "forest", f"Forest: {rows}", table, "tip_amount", "forest", FORESTS, trees=50, max_depth=10, min_leaf=1
    )
    yield training("logistic", f"Logistic: {table.rows:,} taxi rows, `tipped`", table, "tipped", "logistic", SOLVERS)
    boosted = recipe_for(table, "tipped", "boosting")
    by_column = boosted | {"split": {"train": 0.75, "folds": 0, "time": "held_out"}}
    yield Work("predict", "Scoring the held-out taxi rows, in memory", "predict", table.both, by_column, SCORERS, table)
    yield Work("score", "Scoring them from a CSV file to a CSV file", "score", table.test, boosted, SCORERS, table)
    title = "Forest: 20,000 taxi rows, 300 trees"
    yield training(
        "small-forest", title, few, "tip_amount", "forest", ["ydf-training"], trees=300, max_depth=15, min_leaf=5
    )


def made_up(folder: Path) -> Iterator[Work]:
    for key, shape, classes in [("wide", (20_000, 300), 2), ("classes", (45_000, 20), 10)]:
        table = tables.made_up(*shape, classes, folder)
        about = f"{shape[0]:,} rows, {shape[1]} columns, {classes} classes"
        forests = FORESTS if classes == 2 else ["scikit-learn"]
        yield training(f"{key}-boosting", f"Boosting: {about}", table, "label", "boosting", BOOSTERS)
        yield training(
            f"{key}-forest", f"Forest: {about}", table, "label", "forest", forests, trees=50, max_depth=10, min_leaf=1
        )
        yield training(f"{key}-logistic", f"Logistic: {about}", table, "label", "logistic", SOLVERS[:1])


def learners(folder: Path) -> Iterator[Work]:
    peer = ["scikit-learn"]
    for key, title, rows in [("svm", "SVM", 10_000), ("mlp", "Neural network", 20_000)]:
        table = tables.made_up(rows, 20, 2, folder, separation=1)
        peers = [*peer, "scikit-learn (early stopping)"] if key == "mlp" else peer
        yield training(key, f"{title}: {rows:,} rows, 20 columns, 2 classes", table, "label", key, peers)
    table = tables.made_up(100_000, 20, 4, folder)
    experiments = [{"name": "m", "learner": "kmeans", "params": {"k": 8}}]
    recipe = recipe_for(table, "label", "kmeans") | {"experiments": experiments}
    yield Work("kmeans", "k-means: 100,000 rows, 20 columns, 8 clusters", "train", table.train, recipe, peer, table)


def scale(folder: Path) -> Iterator[Work]:
    experiment = {"name": "m", "target": "tipped", "learner": "boosting"}
    recipe = tables.taxi_recipe() | {"split": {"folds": 0}, "experiments": [experiment]}
    for copies in [3, 25, 84]:
        file = tables.raw_taxi(folder, copies)
        title = f"Open, clean and boost {copies * 120_000:,} taxi rows ({file.stat().st_size / 1e6:,.0f} MB)"
        yield Work(f"scale-{copies}", title, "whole", file, recipe)
        file.unlink()


def every(large: Path | None, folder: Path, groups: list[str]) -> Iterator[tuple[Work, int]]:
    """Each with its usual number of rounds. A group's tables are made when its turn comes."""
    known = {
        "walkthrough": (walkthrough(folder), 3),
        "taxi": (taxi(large, folder), 3),
        "made-up": (made_up(folder), 2),
        "learners": (learners(folder), 3),
        "scale": (scale(folder), 1),
    }
    for works, rounds in (known[group] for group in groups or known):
        yield from ((work, rounds) for work in works)
