"""Measures `auto` beside CatBoost on your own tables, or beside scikit-learn's TF-IDF on those with text.

python -m bench.auto TABLAB FILE:TARGET[:TEXT_COLUMN,...] ... [--tab]

It needs `pip install catboost`. Every fourth row is held out.
"""

import argparse
import csv
import gzip
import io
import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median

import pandas as pd

from . import auto_peers
from .summary import figure, line
from .tables import ROOT

HEADER = """\
| Table | Rows | Loss | `auto` | Peer | Ratio | `auto`, s | Peer, s | File, MB |
|---|---|---|---|---|---|---|---|---|"""
TAB_HEADER = """\
| Table | Natively, s | In a tab, s | Ratio |
|---|---|---|---|"""


@dataclass(frozen=True)
class Table:
    path: Path
    target: str
    texts: list[str]

    @staticmethod
    def parse(argument: str) -> "Table":
        path, target, *texts = argument.split(":")
        return Table(Path(path).resolve(), target, texts[0].split(",") if texts else [])

    @property
    def name(self) -> str:
        return self.path.name.split(".")[0]

    def split(self, folder: Path) -> None:
        """Writes `train.csv` and `test.csv`, with each cell as the file has it."""
        opener = gzip.open if self.path.suffix == ".gz" else open
        with opener(self.path, "rt", newline="", encoding="utf-8") as file:
            head, *rows = csv.reader(file)
        train = [row for index, row in enumerate(rows) if index % 4 != 3]
        for name, part in [("train.csv", train), ("test.csv", rows[3::4])]:
            with open(folder / name, "w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows([head, *part])


def command(*words: object) -> str:
    return subprocess.run(list(map(str, words)), capture_output=True, text=True, check=True, cwd=ROOT).stdout


def train(tablab: Path, file: Path, target: str, folder: Path, *flags: object) -> float:
    """Returns the seconds of the whole command."""
    start = time.perf_counter()
    command(tablab, "train", file, "--target", target, "--learner", "auto", "--out", folder, *flags)
    return time.perf_counter() - start


def compare(tablab: Path, table: Table, folder: Path) -> tuple[float, float]:
    """Prints the table's row. Returns our loss over the peer's, and our seconds."""
    table.split(folder)
    seconds = train(tablab, folder / "train.csv", table.target, folder, "--train", 1)
    (report,) = json.loads((folder / "report.json").read_bytes())["experiments"]
    model, classes = folder / f"{report['name']}.model.json", report["classes"]
    scored = pd.read_csv(io.StringIO(command(tablab, "score", model, folder / "test.csv", "--raw")))
    said = scored[[f"p_{label}" for label in classes] or "prediction"].to_numpy()

    rows = auto_peers.Rows.read(folder, table.target, classes, table.texts)
    start = time.perf_counter()
    of_peer = auto_peers.tf_idf(rows) if table.texts else auto_peers.catboost(rows)
    peer_seconds = time.perf_counter() - start

    ours, theirs = (rows.loss(rows.test_y, predictions) for predictions in (said, of_peer))
    cells = [f"{len(rows.y) + len(rows.test_y):,}", rows.loss_name, f"{ours:.5g}", f"{theirs:.5g}"]
    cells += [f"{ours / theirs:.3f}", f"{seconds:.1f}", f"{peer_seconds:.1f}", f"{model.stat().st_size / 1e6:.1f}"]
    print(line(table.name, *cells), flush=True)
    return ours / theirs, seconds


def compare_with_tab(tablab: Path, table: Table, folder: Path) -> None:
    native = train(tablab, table.path, table.target, folder)
    in_tab = float(command("node", "bench/auto-tab.js", table.path, table.target))
    print(line(table.name, figure(native), figure(in_tab), f"{in_tab / native:.2f}"), flush=True)


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    flags.add_argument("tablab", type=lambda path: Path(path).resolve())
    flags.add_argument("tables", nargs="+", type=Table.parse)
    flags.add_argument("--tab", action="store_true", help="time the built site beside the command, with no peer")
    options = flags.parse_args()
    print(TAB_HEADER if options.tab else HEADER)
    results = []
    for table in options.tables:
        with tempfile.TemporaryDirectory() as folder:
            if options.tab:
                compare_with_tab(options.tablab, table, Path(folder))
            else:
                results.append(compare(options.tablab, table, Path(folder)))
    if results:
        ratios, seconds = zip(*results, strict=True)
        n_wins = sum(ratio < 1 for ratio in ratios)
        print(f"\nThe ratios' geometric mean is {geometric_mean(ratios):.3f}, with {n_wins} wins of {len(ratios)}.")
        print(f"`auto` took a median of {median(seconds):.1f} s, and at most {max(seconds):.1f} s.")


if __name__ == "__main__":
    main()
