"""Running experiments on a frame, for the tests of preprocessing, inference and clustering."""

import io
import json

import numpy as np
import pandas as pd

ALL_ROWS = {"train": 1, "folds": 0}


def run(tablab, folder, rows, experiment, split=ALL_ROWS):
    """The experiment's report. Its model is `m.model.json` in `folder`."""
    rows.to_csv(folder / "all.csv", index=False)
    recipe = {"format": "tablab-recipe", "version": 1, "split": split, "experiments": [{"name": "m", **experiment}]}
    (folder / "r.json").write_text(json.dumps(recipe))
    tablab("run", folder / "r.json", "--data", folder / "all.csv", "--out", folder)
    return json.loads((folder / "report.json").read_bytes())["experiments"][0]


def score(tablab, folder, rows):
    rows.to_csv(folder / "new.csv", index=False)
    return pd.read_csv(io.StringIO(tablab("score", folder / "m.model.json", folder / "new.csv").stdout))


def mixed(count=400, seed=0):
    """Numbers on different scales and two categories, with a target of each kind."""
    random = np.random.default_rng(seed)
    a, b, noise = random.normal(size=(3, count))
    kind = random.choice(["k10", "k2", "K3"], count)
    side = random.choice(["up", "down"], count)
    signal = 0.8 * a - 0.5 * b + 0.3 * a * b + 0.7 * (kind == "k10")
    rows = pd.DataFrame({"a": 2000 + 30 * a, "b": b / 100, "c": random.exponential(size=count), "kind": kind})
    return rows.assign(
        side=side,
        amount=np.exp(1 + 0.3 * (signal + noise)),
        flag=np.where(signal + random.logistic(size=count) > 0.5, "yes", "no"),
        count=random.poisson(np.exp(0.5 + 0.5 * signal)),
        grade=np.array(["g0", "g1", "g2"])[np.digitize(signal + 1.5 * noise, [-0.5, 1])],
    )
