"""A model gives the answers of `tablab score` in ONNX Runtime, in Node, over HTTP and on Spark."""

import gzip
import json
import os
import random
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pandas as pd
import places
import pytest
from places import results, run_script, scored, spark_output

NUMBER, LEVEL, MOMENT = 'größe "cm"', "it's `a` b.c", "t0"
LEVELS = ["rød", "a,b", 'say "hi"', "${x}", "back\\slash", *(f"level {at}" for at in range(80))]
WORDS = "what they said"
PHRASES = [
    ["Très mauvais…", "AWFUL, awful!", "不好用", "ΚΑΚΟΣ δρόμος", "😡"],
    ["so-so", "It’s OK", "还可以吧", "ठीक है।", "a a a"],
    ["great\tvalue", "Großartig", "非常好用", "ดีมาก", "5/5 👍👍"],
]
ODD_MODELS = {
    "three logistic": {"target": "kind", "learner": "logistic"},
    "three-forest": {"target": "kind", "learner": "forest", "params": {"trees": 10}},
    "three-boosting": {"target": "kind", "learner": "boosting", "params": {"trees": 8}},
    "three-bayes": {"target": "kind", "learner": "naive_bayes"},
    "two-tree": {"target": "high", "learner": "tree", "threshold": 0.3},
    "two-bayes": {"target": "high", "learner": "naive_bayes", "features": [NUMBER]},
    "lone-leaves": {"target": "y", "learner": "forest", "params": {"trees": 3, "min_leaf": 5000}},
    "größe-boosting": {"target": "y", "learner": "boosting", "params": {"trees": 8}},
    "level-stumps": {"target": "y", "learner": "boosting", "features": [LEVEL, "odd"], "params": {"max_depth": 1}},
    "level-tree": {"target": "y", "learner": "tree", "features": ["odd", "high", "kind"], "params": {"max_depth": 3}},
    "levels-only": {"target": "y", "learner": "linear", "features": [LEVEL], "params": {"penalty": 0.1}},
    "three-qda": {"target": "kind", "learner": "qda"},
    "three-svm": {"target": "kind", "learner": "svm"},
    "poly-svm": {"target": "y", "learner": "svm", "params": {"kernel": "poly", "coef0": 1}},
    "level-svm": {"target": "high", "learner": "svm", "features": [LEVEL, "odd"]},
    "three-mlp": {"target": "kind", "learner": "mlp", "params": {"hidden_units": 9, "hidden_layers": 2}},
    "median": {"target": "y", "learner": "adaboost", "params": {"trees": 9, "max_depth": 1}},
    "bagged-counts": {"target": "y", "learner": "bagging", "params": {"estimator": "poisson", "n_estimators": 3}},
    "two-stacked": {"target": "high", "learner": "stacking", "params": {"estimators": ["lda", "adaboost"]}},
    "three-symmetric": {"target": "kind", "learner": "boosting", "params": {"trees": 9, "grow_policy": "symmetric"}},
    "level-pairs": {
        "target": "y",
        "learner": "forest",
        "params": {"trees": 3, "splitter": "random", "sample": "all"},
        "features": [LEVEL, "kind", "high"],
        "preprocess": {"categories": "ordered_target", "category_pairs": 2},
    },
    # Without the rows that have blanks, the predictor's levels come in another order than the features'.
    "complete-rows": {"target": "y", "learner": "linear", "preprocess": {"impute": "drop_rows"}},
    "y-auto": {"target": "y", "learner": "auto"},
    "three-auto": {"target": "kind", "learner": "auto", "params": {"effort": 2}, "features": [NUMBER, LEVEL, WORDS]},
    **{
        f"words-{learner}": {
            "target": target,
            "learner": learner,
            "features": [WORDS, "n"],
            "preprocess": {"text": WORDS},
        }
        for target, learner in [("high", "logistic"), ("kind", "naive_bayes"), ("y", "svm"), ("kind", "lda")]
    },
}
TAXI_MODELS = [f"tipped-{name}" for name in ("logistic", "elastic-net", "forest", "boosting")]
TAXI_MODELS += [f"tip-{name}" for name in ("sgd", "forest", "boosting", "elastic-net", "forest-sweep")]
# ONNX Runtime 1.21 takes seconds or minutes over these.
SLOW_TO_LOAD = {"two-tree", "three-forest", "three-boosting", "y-auto"}


def odd_rows(rng, count):
    for _ in range(count):
        size, level = round(rng.gauss(50, 20), 1), rng.choice(LEVELS)
        moment = pd.Timestamp(rng.randrange(1_500_000_000, 1_700_000_000), unit="s")
        y = size / 10 + LEVELS.index(level) % 5 + moment.hour / 8 + rng.gauss(0, 1)
        # A generator of its own, which leaves the other columns as they are without it.
        speaker = random.Random(y)
        said = [speaker.choice(PHRASES[(y > 7) + (y > 10)]), *speaker.choices(speaker.choice(PHRASES), k=2)]
        words = " ".join(said) if speaker.random() > 0.1 else None
        row = {NUMBER: size, LEVEL: level, MOMENT: moment, "n": rng.randrange(4)}
        row = {name: None if name != "n" and rng.random() < 0.1 else value for name, value in row.items()}
        row |= {WORDS: words}
        yield row | {"y": y, "high": "yes" if y > 9 else "no", "kind": ["l'un", "deux é", '"3"'][(y > 7) + (y > 10)]}


@pytest.fixture(scope="module")
def folder(tablab, samples, tmp_path_factory):
    """All the models, and `odd.csv` to score, which has blanks, unseen levels and values exactly at thresholds."""
    folder, rng = tmp_path_factory.mktemp("models"), random.Random(1)
    tablab("run", samples / "taxi.recipe.json", "--out", folder)
    pd.DataFrame(odd_rows(rng, 1500)).to_csv(folder / "train.csv", index=False)
    recipe = {
        "format": "tablab-recipe",
        "version": 1,
        "steps": [
            {"filter": "y > 1"},
            {"derive": "per n", "as": '`größe "cm"` / n'},
            {"derive": "odd", "as": "n % 2 = 1"},
        ],
        "split": {"train": 1, "folds": 0},
        "features": [NUMBER, LEVEL, MOMENT, "n", "per n", "odd"],
        "experiments": [{"name": name, **experiment} for name, experiment in ODD_MODELS.items()],
    }
    (folder / "recipe.json").write_text(json.dumps(recipe))
    tablab("run", folder / "recipe.json", "--data", folder / "train.csv", "--out", folder)
    edges = set()
    for name in ("größe-boosting", "three-boosting"):
        for tree in json.loads((folder / f"{name}.model.json").read_bytes())["predictor"]["boosting"]["trees"]:
            edges |= {edge for feature, edge in zip(tree["feature"], tree["threshold"], strict=True) if feature == 0}
    assert len(edges) > 20
    changes = [{NUMBER: edge} for edge in sorted(edges)] + [{LEVEL: "unseen"}, {LEVEL: "NA"}, {"n": None}, {}] * 50
    changes += [{WORDS: words} for words in ("?!", "NA", "never seen Ω", "awful\nawful  awful", "padding", "好")]
    rows = [row | change for row, change in zip(odd_rows(rng, len(changes)), changes, strict=True)]
    pd.DataFrame(rows).drop(columns="y").to_csv(folder / "odd.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with places.serving(*folder.glob("*.model.json")) as server:
        yield server


def assert_alike(found, expected):
    pd.testing.assert_frame_equal(found, expected[list(found)], check_dtype=False, rtol=1e-9, atol=1e-9)
    assert set(expected) - set(found) <= {"note"}


@pytest.mark.parametrize("name", [*ODD_MODELS, *TAXI_MODELS])
@pytest.mark.parametrize("place", ["onnx", "node", "server", "spark"])
def test_the_same_answers(request, tablab, samples, folder, place, name):
    model = folder / f"{name}.model.json"
    data = folder / "odd.csv" if name in ODD_MODELS else samples / "taxi-2020.tsv.gz"
    means = request.getfixturevalue({"onnx": "tablab", "node": "project", "server": "server", "spark": "spark"}[place])
    found = getattr(places, f"by_{place}")(tablab if place == "spark" else means, model, data)
    expected = scored(tablab, model, data)
    if place == "spark":
        # The job applies no filters, so it has no notes on them.
        notes = expected["note"].str.replace(r"fails the training filter [^;]*(; )?", "", regex=True)
        expected["note"] = notes.str.removesuffix("; ")
    assert_alike(found, expected)


@pytest.mark.parametrize("name", sorted({*ODD_MODELS, *TAXI_MODELS} - SLOW_TO_LOAD))
def test_the_oldest_onnx_runtime(tablab, samples, folder, on_colab, name):
    model = folder / f"{name}.model.json"
    data = folder / "odd.csv" if name in ODD_MODELS else samples / "taxi-2020.tsv.gz"
    assert_alike(places.by_onnx(tablab, model, data, on_colab), scored(tablab, model, data))


@pytest.mark.parametrize("name", ["tipped-logistic", "tipped-forest"])
def test_the_job_on_the_oldest_spark_and_onnx_runtime(tablab, samples, folder, on_colab, name):
    model, data = folder / f"{name}.model.json", samples / "taxi-2020.tsv.gz"
    assert_alike(places.by_spark(tablab, model, data, on_colab).drop(columns="note"), scored(tablab, model, data))


@pytest.mark.parametrize("name", ["three-forest", "y-auto"])
def test_the_job_refuses_trees_that_the_oldest_onnx_runtime_would_hang_on(tablab, folder, on_colab, name):
    with pytest.raises(AssertionError, match="has ONNX Runtime 1.21.0, and this model's trees need 1.23"):
        places.by_spark(tablab, folder / f"{name}.model.json", folder / "odd.csv", on_colab)


def test_the_job_refuses_trees_on_an_older_onnx_runtime(tablab, folder, spark, tmp_path, monkeypatch):
    model, data = folder / "lone-leaves.model.json", folder / "odd.csv"
    with mock.patch("onnxruntime.__version__", "1.20.1"):
        with pytest.raises(SystemExit, match="The driver has ONNX Runtime 1.20.1, and this model's trees need 1.21"):
            places.by_spark(tablab, model, data)
        assert len(places.by_spark(tablab, folder / "levels-only.model.json", data)) == len(pd.read_csv(data))

    (earlier := model.with_suffix(".scored") / "earlier").parent.mkdir(exist_ok=True)
    earlier.write_text("kept")
    (tmp_path / "onnxruntime.py").write_text('__version__ = "1.9.0"')
    monkeypatch.setitem(spark.sparkContext.environment, "PYTHONPATH", str(tmp_path))
    with pytest.raises(SystemExit, match="An executor has ONNX Runtime 1.9.0"):
        places.by_spark(tablab, model, data)
    assert earlier.read_text() == "kept"


def test_spark_submit_reads_and_writes_parquet(tablab, folder, tmp_path):
    model, data = folder / "three-forest.model.json", tmp_path / "typed.parquet"
    pd.read_csv(folder / "odd.csv", parse_dates=[MOMENT]).to_parquet(data, coerce_timestamps="us")
    tablab("export", model, "--to", "pyspark", "--out", tmp_path / "job.py")
    command = ["spark-submit", "--master", "local[1]", "job.py", data, "out.parquet"]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(command, cwd=tmp_path, check=True, env=os.environ | {"PATH": path})
    assert_alike(results(pd.read_parquet(tmp_path / "out.parquet")).drop(columns="note"), scored(tablab, model, data))


def test_spark_reads_other_spellings_and_names_a_missing_column(tablab, folder, spark, tmp_path):
    model, data, job = folder / "three logistic.model.json", tmp_path / "other.csv", tmp_path / "job.py"
    data.write_text(
        'memo; N ;T0;IT\'S `A` B.C;"GRÖßE ""CM"""\n=1+1;2;25.03.2021 18:05;rød;1.060,5\n"two\nlines";-1;03.04.21;;12,5 €\n',
        encoding="utf-8",
    )
    tablab("export", model, "--to", "pyspark", "--out", job)
    run_script(job, data, tmp_path / "out")
    found = spark_output(tmp_path / "out")
    assert found[["memo", "N"]].to_numpy().tolist() == [["'=1+1", "2"], ["two\nlines", "-1"]]
    assert_alike(results(found), scored(tablab, model, data))
    data.write_text("n,t0\n1,2021-01-01\n")
    with pytest.raises(SystemExit, match="größe"):
        run_script(job, data, tmp_path / "none")


def test_the_package_is_small_and_holds_only_scoring(project):
    module = (project / "node_modules/tablab-scorer/scorer_bg.wasm").read_bytes()
    assert len(gzip.compress(module)) < 600_000
    for words in (b"Gradient descent diverged", b"sql parser error", b"looks like units", b"TreeEnsemble"):
        assert words not in module


def test_the_package_takes_javascript_values_and_throws_errors(project, folder):
    program = """
        import assert from "node:assert/strict";
        import { readFileSync } from "node:fs";
        import { loadModel } from "tablab-scorer";
        const [path, number, level] = process.argv.slice(1);
        const model = await loadModel(readFileSync(path));
        assert.deepEqual(model.info.inputs.map((input) => input.name), [number, level, "t0", "n"]);
        const plain = model.score([{ [number]: null, [level]: null, t0: "2021-03-25 18:05:09", n: 2 }]);
        const own = { [number]: NaN, it: 1, "IT'S_`A`_B": { c: undefined }, " T0": new Date(1616695509000), n: 2n };
        assert.deepEqual(model.score([own]), plain);
        assert.deepEqual(model.score([]), []);
        assert.throws(() => model.score([{ n: 1 }]), /größe/);
        assert.throws(() => model.score(own), TypeError);
        await assert.rejects(loadModel({ ...JSON.parse(readFileSync(path)), version: 99 }), /version 99/);
    """
    model = folder / "three logistic.model.json"
    subprocess.run(["node", "--input-type=module", "--eval", program, model, NUMBER, LEVEL], cwd=project, check=True)


def test_several_models_score_into_one_parquet_file(tablab, folder, tmp_path):
    models, out = [folder / f"{name}.model.json" for name in ("two-tree", "größe-boosting")], tmp_path / "out.parquet"
    tablab("score", *models, folder / "odd.csv", "--out", out)
    both = pd.read_parquet(out)
    assert both["two-tree_p_yes"].tolist() == scored(tablab, models[0], folder / "odd.csv")["p_yes"].tolist()
    assert (
        both["größe-boosting_prediction"].tolist()
        == scored(tablab, models[1], folder / "odd.csv")["prediction"].tolist()
    )


def test_a_file_that_breaks_off_leaves_the_old_output(tablab, samples, folder, tmp_path):
    (tmp_path / "cut.gz").write_bytes((samples / "taxi-2019.tsv.gz").read_bytes()[:-100])
    (tmp_path / "out.csv").write_text("old")
    tablab("score", folder / "tip-sgd.model.json", tmp_path / "cut.gz", "--out", tmp_path / "out.csv", code=1)
    assert (tmp_path / "out.csv").read_text() == "old" and len(list(tmp_path.iterdir())) == 2


def test_only_a_column_that_drifted_is_reported(tablab, folder, tmp_path):
    table = pd.read_csv(folder / "train.csv")
    table.assign(**{NUMBER: table[NUMBER] * 10}).to_csv(tmp_path / "mm.csv", index=False)
    said = tablab("score", folder / "three-forest.model.json", tmp_path / "mm.csv").stderr
    assert [NUMBER in line for line in said.splitlines() if "drifted" in line] == [True]
