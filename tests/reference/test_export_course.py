"""Preprocessing, inference, components and clusters, in every place that scores and in the training scripts."""

import json
import re

import numpy as np
import pandas as pd
import places
import pytest
import scripts
from course import mixed

FEATURES = ["a", "b", "c", "kind", "side"]
PREPROCESSED = {
    "filled": ("linear", "amount", {"impute": "most_frequent", "missing_indicator": True, "categories": "ordinal"}),
    "curved": ("linear", "amount", {"splines": [3, 4], "interactions": [["B", "kind"]], "log_target": [True, False]}),
    "powers": ("linear", "amount", {"degree": [1, 2], "impute": "drop_rows"}),
    "reduced": ("logistic", "flag", {"pca": [2, 4], "scale": "min_max", "impute": "median"}),
}
EXACT = {name: {"learner": own[0], "target": own[1], "preprocess": own[2]} for name, own in PREPROCESSED.items()}
EXACT["reduced"]["params"] = {"penalty": 0, "tolerance": 1e-9}
EXACT["inferred"] = {"learner": "linear", "target": "amount", "inference": True, "reference": {"side": "UP"}}
EXACT["odds"] = {"learner": "logistic", "target": "flag", "inference": True}
EXACT["rates"] = {"learner": "poisson", "target": "count", "inference": True}
OTHERS = {
    "encoded": {"learner": "forest", "target": "grade", "preprocess": {"categories": "target", "select": 4}},
    "logged": {"learner": "boosting", "target": "amount", "preprocess": {"log_target": True, "categories": "one_hot"}},
    "ranked": {"learner": "linear", "target": "amount", "preprocess": {"scale": "quantile"}},
    "stepwise": {"learner": "linear", "target": "amount", "inference": True, "selection": {"direction": "forward"}},
    "pca": {"learner": "pca", "params": {"components": 3}},
    "kmeans": {"learner": "kmeans", "params": {"k": [2, 3]}, "features": ["b", "c"], "compare_with": "Flag"},
    "ward": {"learner": "hierarchical", "params": {"k": 4}, "preprocess": {"scale": "min_max"}},
    "mixture": {"learner": "gaussian_mixture", "features": ["a", "c"]},
}
MODELS = EXACT | OTHERS
RECIPE = {"features": FEATURES, "experiments": [{"name": name, **keys} for name, keys in MODELS.items()]}


def with_blanks(rows):
    rows.loc[::7, "b"] = np.nan
    rows.loc[::9, "kind"] = None
    return rows


@pytest.fixture(scope="module")
def folder(tablab, tmp_path_factory):
    """The models, the scikit-learn script, and `new.csv` with blanks, an unseen level and far values."""
    folder = tmp_path_factory.mktemp("course")
    with_blanks(mixed()).to_csv(folder / "all.csv", index=False)
    scripts.exported(tablab, folder, RECIPE, folder / "all.csv", "sklearn")
    new = with_blanks(mixed(60, seed=1))[FEATURES]
    new.loc[1:3, "a"] = [1800, np.nan, 2200]
    new.loc[4, "kind"] = "unseen"
    new.to_csv(folder / "new.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with places.serving(*folder.glob("*.model.json")) as server:
        yield server


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("place", ["onnx", "node", "server", "spark"])
def test_the_same_answers(request, tablab, folder, place, name):
    model, data = folder / f"{name}.model.json", folder / "new.csv"
    means = request.getfixturevalue({"onnx": "tablab", "node": "project", "server": "server", "spark": "spark"}[place])
    found = getattr(places, f"by_{place}")(tablab if place == "spark" else means, model, data)
    expected = places.scored(tablab, model, data)
    pd.testing.assert_frame_equal(found, expected[list(found)], check_dtype=False, rtol=1e-8, atol=1e-9)
    intervals = expected.filter(regex="_(low|high)$") if place in ("onnx", "spark") else []
    assert set(expected) - set(found) <= {"note", *intervals}


def test_the_scikit_learn_script_gives_the_same_results(request, folder, run):
    report = json.loads((folder / "report.json").read_bytes())
    printed, warnings = run(folder / "train.py", folder / "all.csv")
    assert warnings == []
    reports = {own["name"]: own for own in report["experiments"]}
    scores = scripts.scores_in(printed, report)
    scripts.assert_same({"experiments": [reports[name] for name in EXACT]}, scores)
    assert scores["ranked"]["r2"] == pytest.approx(reports["ranked"]["test"]["r2"], abs=0.005)
    assert scores["logged"]["r2"] == pytest.approx(reports["logged"]["test"]["r2"], abs=0.1)
    assert scores["encoded"]["accuracy"] == pytest.approx(reports["encoded"]["test"]["accuracy"], abs=0.1)
    assert "stepwise is not trained: scikit-learn has no stepwise `selection`" in printed
    shares = " ".join(f"{share:.4f}" for share in reports["pca"]["components"]["variance_shares"])
    assert f"variance shares: {shares}" in printed
    assert "sizes: " + " ".join(map(str, reports["ward"]["clusters"]["sizes"])) in printed
    silhouette = float(re.search(r"^kmeans\n.*\n.*\n  silhouette: (\S+)", printed, re.MULTILINE)[1])
    assert silhouette == pytest.approx(reports["kmeans"]["clusters"]["silhouette"], abs=0.01)
    if request.node.callspec.params["run"] == "colab":
        # That set of versions has no statsmodels.
        assert "For the coefficient table, install statsmodels." in printed
        return
    term = next(own for own in reports["inferred"]["inference"]["terms"] if own["term"] == "side=down")
    assert re.search(rf"side=down +{term['estimate']:.4f} +{term['std_error']:.3f}", printed)


def test_the_spark_script_names_what_it_does_not_train(tablab, folder, spark, capsys):
    tablab("export", folder / "recipe.json", "--data", folder / "all.csv", "--to", "pyspark", "--out", folder / "s.py")
    places.run_script(folder / "s.py", folder / "all.csv")
    printed = capsys.readouterr().out
    for name, what in [("curved", "preprocess"), ("odds", "inference"), ("kmeans", "kmeans")]:
        assert f"{name} is not trained: this script does not carry `{what}` over" in printed
