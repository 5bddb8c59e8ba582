"""Runs the benchmark, and prints its tables as Markdown. `cargo xtask bench` builds what it needs and calls it."""

import argparse
import os
import tempfile
from pathlib import Path

from . import summary, works
from .contest import Contest
from .tables import ROOT

GROUPS = ["walkthrough", "taxi", "made-up", "learners", "scale"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"of {', '.join(GROUPS)} [default: all]")
    parser.add_argument("--large", type=Path, help="a CSV file of cleaned taxi trips, in place of the sample")
    parser.add_argument("--rounds", type=int, help="[default: 3, but 2 for made-up and 1 for scale]")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--work", action="append", help="only the work with this key, such as logistic")
    parser.add_argument("--contestant", action="append", default=[], help="only this one, such as XGBoost")
    parser.add_argument("--native", type=Path, default=ROOT / "target/release/examples/timed")
    parser.add_argument("--site", type=Path, default=ROOT / "dist")
    given = parser.parse_args()
    if unknown := set(given.groups) - set(GROUPS):
        parser.error(f"there is no group {unknown.pop()}")
    ratios = [summary.RATIOS]
    print(summary.DETAILS)
    with tempfile.TemporaryDirectory() as folder:
        contest = Contest(Path(folder), given.native.resolve(), given.site.resolve(), given.threads)
        for work, rounds in works.every(given.large, Path(folder), given.groups):
            if not given.work or work.key in given.work:
                results = contest.run(work, given.rounds or rounds, given.contestant)
                print(*summary.details(work, results), sep="\n", flush=True)
                ratios += summary.ratios(work, results)
    print("", *ratios, sep="\n")


main()
