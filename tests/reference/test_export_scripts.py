"""The training scripts run unchanged, keep the rows that Tablab keeps, and score about as well."""

import json
import os
import random
import re
import subprocess
import sys

import pandas as pd
import pytest
from places import run_script

AWKWARD = 'it\'s "é" `x`.{y}\\ #'
QUOTED = "`" + AWKWARD.replace("`", "``") + "`"
WITHIN = {"auc": 0.01, "r2": 0.02}


def run_both(tablab, folder, recipe, data, kind, capsys):
    """Tablab's report, and each experiment's test scores as the script prints them."""
    (folder / "recipe.json").write_text(json.dumps({"format": "tablab-recipe", "version": 1} | recipe))
    tablab("run", folder / "recipe.json", "--data", data, "--out", folder)
    tablab("export", folder / "recipe.json", "--data", data, "--to", kind, "--out", folder / "train.py")
    assert (
        subprocess.call([sys.executable, "-m", "ruff", "check", "--isolated", "--select=F", folder / "train.py"]) == 0
    )
    run_script(folder / "train.py")
    report, printed = json.loads((folder / "report.json").read_bytes()), capsys.readouterr().out
    assert printed.startswith(f"Kept {report['rows']['cleaned']} of {report['rows']['read']} rows.")
    blocks = re.findall(r"^(\S.*)\n((?:  .*\n)+)", printed, re.MULTILINE)
    pattern = r"(?:test (\w+)|cross-validated \w+): (\S+)"
    return report, {name: {k or "cv": float(v) for k, v in re.findall(pattern, lines)} for name, lines in blocks}


def assert_close(report, scores):
    for experiment in report["experiments"]:
        metric = "auc" if "auc" in experiment["test"] else "r2"
        assert scores[experiment["name"]][metric] == pytest.approx(experiment["test"][metric], abs=WITHIN[metric])


SLOW = pytest.mark.skipif("TABLAB_SLOW" not in os.environ, reason="takes minutes; set TABLAB_SLOW to run it")


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("sklearn", "tipped-forest|boosting|sgd"),
        pytest.param("sklearn", "", marks=SLOW),
        pytest.param("pyspark", "", marks=SLOW),
    ],
)
def test_the_taxi_recipe(request, tablab, samples, tmp_path, capsys, kind, names):
    recipe = json.loads((samples / "taxi.recipe.json").read_bytes())
    recipe["experiments"] = [experiment for experiment in recipe["experiments"] if re.search(names, experiment["name"])]
    if kind == "pyspark":
        request.getfixturevalue("spark")
    assert_close(*run_both(tablab, tmp_path, recipe, samples / "taxi-2019.tsv.gz", kind, capsys))


def test_scikit_learn_holds_out_the_same_rows(tablab, samples, tmp_path, capsys):
    experiments = [
        {"name": "mass", "target": "body_mass_g", "learner": "linear", "metric": "mae"},
        {"name": "island", "target": "island", "learner": "logistic", "params": {"penalty": 0.1, "tolerance": 1e-8}},
    ]
    recipe = {"split": {"sample": 0.9, "seed": 2**63 + 5}, "experiments": experiments}
    report, scores = run_both(tablab, tmp_path, recipe, samples / "penguins.csv", "sklearn", capsys)
    for experiment in report["experiments"]:
        found = {metric: score for metric, score in scores[experiment["name"]].items() if metric != "cv"}
        assert len(found) > 1 and found == pytest.approx({name: experiment["test"][name] for name in found}, abs=2e-4)
    assert scores["mass"]["cv"] == pytest.approx(report["experiments"][0]["cv"]["mean"], abs=2e-4)


def easy_table(rows):
    """Targets that any learner can learn, from columns with awkward names, blanks and repeats."""
    rng, table = random.Random(1), []
    for row in range(rows):
        kind, day = rng.randrange(3), pd.Timestamp(2021, 1, 1) + pd.Timedelta(hours=row * 7)
        level = ["a'b", 'é"\\', "${x}"][kind] if rng.random() < 0.97 else None
        x = round(1000 * kind + rng.uniform(0, 300), 2)
        table.append(
            {AWKWARD: level, "X": x, "day": day, "shop": row % 23, "kind": kind, "y": x / 100 + 5 * (kind == 1)}
        )
    return pd.DataFrame(table + table[:20]).assign(big=lambda table: table["kind"].map(["no", "no", "sí"].__getitem__))


STEPS = [
    {"distinct": True},
    {"derive": "x", "as": "X / 2 -- half\n"},
    {"derive": "plain", "as": f"{QUOTED} <> 'a''b'"},
    {"filter": f"plain OR {QUOTED} IS NULL OR shop > 3"},
    {"filter": "day < '2000-01-01'", "off": True},
    {"drop": ["PLAIN", "absent"]},
]
FEATURES = [AWKWARD, "x", "day"]
FEW = {"trees": 3, "max_depth": 3}
EXPERIMENTS = {
    "sweep's": {
        "target": "big",
        "learner": "logistic",
        "params": {"penalty": [0.001, 9], "l1_ratio": 0.5},
        "metric": "log_loss",
    },
    "drawn": {"target": "y", "learner": "tree", "params": {"max_depth": [4, 5, 6]}, "search": {"budget": 2}},
    "weighed": {
        "target": "kind",
        "task": "classification",
        "learner": "forest",
        "params": FEW,
        "class_weight": {"2": 3},
    },
    "three": {
        "target": "kind",
        "task": "classification",
        "learner": "boosting",
        "params": {"trees": 2, "learning_rate": 1},
    },
    "bayes": {"target": "big", "learner": "naive_bayes", "class_weight": "balanced", "features": ["x"]},
    "near": {"target": "y", "learner": "knn", "features": ["x"]},
    "line": {"target": "y", "learner": "linear"},
}


def easy_recipe(names, **split):
    experiments = [{"name": name, **EXPERIMENTS[name]} for name in names]
    return {"steps": STEPS, "features": FEATURES, "split": {"folds": 2, **split}, "experiments": experiments}


def assert_learned(report, scores, names):
    """Tablab's test rows are others, so only the experiments that leave almost no error are compared closely."""
    assert_close({"experiments": [e for e in report["experiments"] if e["name"] in ("sweep's", "drawn")]}, scores)
    assert list(scores) == list(names)
    assert all(found.get("r2", found.get("accuracy")) > 0.9 for found in scores.values()), scores


def write_european(table, path):
    text = table.to_csv(index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M")
    path.write_text("Sales\n\n" + text + ";;;;;;\n", encoding="cp1252")


WRITERS = {
    "european": write_european,
    "parquet": lambda table, path: table.to_parquet(path),
    "workbook": lambda table, path: table.to_excel(path, index=False, startrow=2),
    "json": lambda table, path: table.to_json(path, orient="records", lines=True, date_format="iso"),
}


@pytest.mark.parametrize(
    ("way", "split"),
    [("european", {}), ("parquet", {"group": "SHOP"}), ("workbook", {"time": "day"}), ("json", {"sample": 0.8})],
)
def test_every_learner_in_scikit_learn(tablab, tmp_path, capsys, way, split):
    WRITERS[way](easy_table(800), data := tmp_path / "data.xlsx")
    assert_learned(*run_both(tablab, tmp_path, easy_recipe(EXPERIMENTS, **split), data, "sklearn", capsys), EXPERIMENTS)


@pytest.mark.parametrize(
    ("way", "split", "names"),
    [
        ("european", {"group": "shop"}, ["sweep's", "drawn"]),
        ("parquet", {"time": "day", "folds": 0}, ["weighed", "three", "bayes"]),
    ],
)
def test_learners_on_spark(tablab, spark, tmp_path, capsys, way, split, names):
    WRITERS[way](easy_table(800), data := tmp_path / f"data.{way}")
    assert_learned(*run_both(tablab, tmp_path, easy_recipe([*names, "near"], **split), data, "pyspark", capsys), names)


def test_lda_in_scikit_learn_takes_a_category_of_many_levels(tablab, tmp_path, capsys):
    """So many indicators are a sparse matrix unless the script says otherwise, and LDA refuses one."""
    easy_table(800).assign(shop=lambda table: table["shop"].map("shop {}".format)).to_csv(data := tmp_path / "data.csv")
    recipe = {"features": ["X", "shop"], "experiments": [{"name": "lda", "target": "big", "learner": "lda"}]}
    assert_close(*run_both(tablab, tmp_path, recipe, data, "sklearn", capsys))


def test_what_does_not_export_is_refused(tablab, tmp_path):
    easy_table(100).to_csv(data := tmp_path / "data.csv", index=False)
    (recipe := tmp_path / "recipe.json").write_text(
        json.dumps({"format": "tablab-recipe", "version": 1} | easy_recipe(["near"]))
    )
    tablab("run", recipe, "--data", data, "--out", tmp_path)
    model = tmp_path / "near.model.json"
    for source, kind, word in [
        (model, "onnx", "knn"),
        (model, "pyspark", "knn"),
        (model, "sklearn", "recipe"),
        (recipe, "onnx", "model"),
    ]:
        assert word in tablab("export", source, "--data", data, "--to", kind, "--out", tmp_path / "out", code=1).stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("start", "word"),
    [
        ("@relation r\n@attribute x real\n@attribute y real\n@data\n", "ARFF"),
        ("x,y\nWhat dose did you take?,How strong was the effect?\n", "header"),
    ],
)
def test_a_file_that_a_script_would_misread_is_refused(tablab, tmp_path, start, word):
    (data := tmp_path / "data.txt").write_text(start + "".join(f"{x % 7},{x % 7 + x % 3}.5\n" for x in range(60)))
    tablab("train", data, "--target", "y", "--save-recipe", recipe := tmp_path / "r.json", "--out", tmp_path)
    assert word in tablab("export", recipe, "--to", "sklearn", "--out", tmp_path / "out.py", code=1).stderr


def test_the_initial_sweep_exports_without_folds(tablab, samples, tmp_path, capsys):
    penalties = {"penalty": [0, 0.001, 0.01, 0.1, 0.3, 1, 10]}
    experiment = {"name": "mass", "target": "body_mass_g", "learner": "linear", "params": penalties}
    for folds in (0, 3):
        recipe = {"split": {"folds": folds}, "experiments": [experiment]}
        assert_close(*run_both(tablab, tmp_path, recipe, samples / "penguins.csv", "sklearn", capsys))
