"""Compares each learner's defaults with scikit-learn's and LightGBM's, on the same folds of real tables.

python -m bench.defaults TABLAB [FILE:TARGET ...]
"""

import argparse
import io
import json
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any

import lightgbm
import numpy as np
import pandas as pd
from sklearn import datasets, ensemble, linear_model
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.metrics import r2_score, roc_auc_score
from sklearn.model_selection import KFold, StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, OrdinalEncoder, StandardScaler

from .summary import line
from .tables import SAMPLES

OURS = ["linear", "forest", "boosting"]
COLUMNS = [
    "linear",
    "scikit-learn linear",
    "forest",
    "scikit-learn forest",
    "boosting",
    "scikit-learn boosting",
    "LightGBM",
]


def command(tablab: Path, *words: object) -> str:
    return subprocess.run([tablab, *map(str, words)], capture_output=True, text=True, check=True).stdout


def peers(rows: pd.DataFrame, is_class: bool) -> dict[str, Any]:
    categories = list(rows.select_dtypes("category"))
    scaled = make_pipeline(SimpleImputer(), StandardScaler())
    one_hot = make_column_transformer(
        (OneHotEncoder(handle_unknown="ignore"), categories), remainder=scaled, sparse_threshold=0
    )
    ordinal = OrdinalEncoder(handle_unknown="use_encoded_value", unknown_value=-1)
    coded = make_column_transformer((ordinal, categories), remainder="passthrough")
    kind = "Classifier" if is_class else "Regressor"
    linear = linear_model.LogisticRegression() if is_class else linear_model.LinearRegression()
    return {
        "scikit-learn linear": make_pipeline(one_hot, linear),
        "scikit-learn forest": make_pipeline(
            coded, getattr(ensemble, f"RandomForest{kind}")(n_jobs=-1, random_state=1)
        ),
        "scikit-learn boosting": getattr(ensemble, f"HistGradientBoosting{kind}")(random_state=1),
        "LightGBM": getattr(lightgbm, f"LGBM{kind}")(verbose=-1),
    }


def ours(tablab: Path, train: pd.DataFrame, test: pd.DataFrame, is_class: bool) -> dict[str, Any]:
    learners = ["logistic" if is_class else "linear", *OURS[1:]]
    with tempfile.TemporaryDirectory() as folder:
        train.to_csv(f"{folder}/train.csv", index=False)
        test.to_csv(f"{folder}/test.csv", index=False)
        task = "classification" if is_class else "regression"
        flags = ["--task", task, "--learner", ",".join(learners), "--train", 1, "--folds", 0, "--out", folder]
        command(tablab, "train", f"{folder}/train.csv", "--target", "target", *flags)
        texts = [
            command(tablab, "score", f"{folder}/target-{learner}.model.json", f"{folder}/test.csv")
            for learner in learners
        ]
    scored = [pd.read_csv(io.StringIO(text)).filter(regex=r"^p_\d" if is_class else "^prediction$") for text in texts]
    return {name: each.to_numpy() for name, each in zip(OURS, scored, strict=True)}


def quality(truth: Any, said: Any, is_class: bool) -> float:
    if is_class:
        return float(roc_auc_score(truth, said[:, 1] if said.shape[1] == 2 else said, multi_class="ovr"))
    return float(r2_score(truth, said))


def compare(tablab: Path, title: str, rows: pd.DataFrame, target: Any, is_class: bool) -> None:
    target = pd.factorize(target, sort=True)[0] if is_class else target.to_numpy()
    rows = rows.set_axis([f"x{index}" for index in range(rows.shape[1])], axis=1)
    rows = rows.astype(dict.fromkeys(rows.select_dtypes(exclude="number"), "category"))
    whole, scores = rows.assign(target=target), []
    folds = (StratifiedKFold if is_class else KFold)(5 if len(rows) < 5000 else 2, shuffle=True, random_state=1)
    for train, test in folds.split(rows, target):
        said = ours(tablab, whole.iloc[train], whole.iloc[test], is_class)
        for name, peer in peers(rows, is_class).items():
            peer.fit(rows.iloc[train], target[train])
            said[name] = (peer.predict_proba if is_class else peer.predict)(rows.iloc[test])
        scores.append([quality(target[test], said[name], is_class) for name in COLUMNS])
    means = [f"{mean:.4f}" for mean in np.mean(scores, axis=0)]
    print(line(title, f"{len(rows):,} × {rows.shape[1]}", "AUC" if is_class else "R²", *means), flush=True)


def compare_file(tablab: Path, path: Path, target: str) -> None:
    """Tablab reads the file and picks the usable columns, for every contestant."""
    table = pd.read_csv(io.StringIO(command(tablab, "sql", path, "SELECT * FROM data", "--raw"))).dropna(subset=target)
    with tempfile.TemporaryDirectory() as folder:
        command(tablab, "train", path, "--target", target, "--learner", "tree", "--folds", 0, "--out", folder)
        report = json.loads(Path(folder, "report.json").read_text())["experiments"][0]
    compare(
        tablab, path.name.split(".")[0], table[report["features"]], table[target], report["task"] == "classification"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.defaults", description=__doc__)
    parser.add_argument("tablab", type=Path, help="the command")
    parser.add_argument("more", nargs="*", metavar="FILE:TARGET", help="tables besides the samples and scikit-learn's")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    print(line("Table", "Rows × features", "Metric", *[f"`{name}`" if name in OURS else name for name in COLUMNS]))
    print("|---" * (3 + len(COLUMNS)) + "|")
    for name in ["iris", "wine", "diabetes", "breast_cancer", "digits"]:
        rows, target = getattr(datasets, f"load_{name}")(return_X_y=True, as_frame=True)
        compare(given.tablab, name.replace("_", " "), rows, target, name != "diabetes")
    for each in [f"{SAMPLES}/penguins.csv:sex", f"{SAMPLES}/diamonds.csv.gz:price", *given.more]:
        path, target = each.rsplit(":", 1)
        compare_file(given.tablab, Path(path), target)


main()
