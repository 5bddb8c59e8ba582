"""Running the contestants in turns, each in a process of its own, and judging their models.

A contestant prints JSON: the `seconds` of each run, and its process's `status` where Linux gives one.
"""

import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import r2_score, roc_auc_score

from .tables import ROOT
from .works import Work

TAB, NATIVE = "Tablab in Chromium", "Tablab natively"
# A contestant does its work this many times in each process: first cold, then warm.
RUNS = {"recipe": 1, "whole": 1, "train": 2, "predict": 2, "score": 3, "read": 4}
# Seconds past which a native peer has no warm run, and past which only the recipe has a further round.
PATIENCE, LONG = 1.0, 7.0
# A visitor reads the start screen for a moment, while the engine arrives and warms up.
PAUSE_MS = 1500


@dataclass
class Result:
    first: list[float] = field(default_factory=list)
    warm: list[float] = field(default_factory=list)
    peak_bytes: int = 0
    quality: float | None = None
    model: bytes = b""
    failure: str = ""


def variance_between(rows: pd.DataFrame, clusters: Any) -> float:
    """The share of the standard scores' variance that lies between the clusters: 1 - inertia / total."""
    scores = (rows - rows.mean()) / rows.std(ddof=0)
    return float((scores.groupby(clusters).transform("mean") ** 2).to_numpy().mean())


@dataclass
class Contest:
    folder: Path
    native: Path
    site: Path
    threads: int

    def run(self, work: Work, rounds: int, only: list[str]) -> dict[str, Result]:
        results = {name: Result() for name in [NATIVE, TAB, *work.peers] if not only or name in only}
        if work.kind == "score" and work.table:
            self.launch(work, NATIVE, kind="train", file=work.table.train, runs=1)
        for turn in range(rounds):
            for name, result in results.items():
                is_due = work.kind == "recipe" or min(result.first, default=0) < LONG
                if is_due and not result.failure:
                    self.take_turn(work, name, result, judge=turn == 0)
        return results

    def take_turn(self, work: Work, name: str, result: Result, judge: bool) -> None:
        said = self.launch(work, name)
        if "failure" in said:
            result.failure = said["failure"]
            return
        result.first.append(said["seconds"][0])
        result.warm.extend(said["seconds"][1:])
        peaks = re.findall(r"VmHWM:\s*(\d+)", said["status"])
        result.peak_bytes = max([result.peak_bytes, *(1024 * int(peak) for peak in peaks)])
        if judge and name in [TAB, NATIVE] and work.kind != "read":
            result.model = (self.folder / "model.json").read_bytes()
        if judge and work.table:
            result.quality = self.quality(work, work.table.test, name)

    def launch(self, work: Work, name: str, **changes: Any) -> dict[str, Any]:
        files = {"model": "model.json", "scored": "scored.csv", "predictions": "predictions.json"}
        job: dict[str, Any] = {key: self.folder / file for key, file in files.items()}
        job |= {"contestant": name, "kind": work.kind, "file": work.file, "recipe": work.recipe, "site": self.site}
        job |= {"runs": RUNS[work.kind], "patience": PATIENCE, "pause": PAUSE_MS, "threads": self.threads}
        job |= {"train": work.table.train, "test": work.table.test} if work.table else {}
        (self.folder / "job.json").write_text(json.dumps(job | changes, default=str))
        command = [sys.executable, "-m", "bench.peers"]
        if name in [NATIVE, TAB, "ydf-training"]:
            command = [str(self.native)] if name == NATIVE else ["node", "bench/tab.js"]
        environment = {key: value for key, value in os.environ.items() if not key.startswith(("OPENBLAS_", "OMP_"))}
        environment |= {"RAYON_NUM_THREADS": str(self.threads), "OMP_NUM_THREADS": str(self.threads)}
        done = subprocess.run(
            [*command, self.folder / "job.json"], cwd=ROOT, env=environment, stdout=subprocess.PIPE, check=False
        )
        if done.returncode:
            return {"failure": f"failed with exit code {done.returncode}"}
        return dict(json.loads(done.stdout.splitlines()[-1]))

    def quality(self, work: Work, test: Path, name: str) -> float:
        """The last experiment's R² or AUC on the held-out rows, or its clusters' R², the same way for everyone."""
        target = work.recipe["experiments"][-1].get("target")
        if name in [TAB, NATIVE]:
            self.launch(work, NATIVE, kind="score", file=test, runs=1)
            scored = pd.read_csv(self.folder / "scored.csv", engine="pyarrow")
            said = scored.filter(
                regex=r"^p_\d" if target in ["tipped", "label"] else "^(prediction|cluster)$"
            ).to_numpy()
        else:
            said = np.array(json.loads((self.folder / "predictions.json").read_text()))
        if target is None:
            return variance_between(pd.read_csv(test, usecols=work.recipe["features"]), said.ravel())
        truth = pd.read_csv(test, usecols=[target])[target]
        if target == "tip_amount":
            return float(r2_score(truth, said))
        if said.ndim == 2 and said.shape[1] == 2:
            said = said[:, 1]
        return float(roc_auc_score(truth, said, multi_class="ovr"))
