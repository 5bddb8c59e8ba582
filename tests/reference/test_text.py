"""TF-IDF and the learners that take it, against scikit-learn on the terms that docs/model-file.md describes."""

import json
import random
import re

import numpy as np
import pandas as pd
import pytest
from places import scored
from scipy import sparse
from scripts import run_both
from sklearn import linear_model, naive_bayes, preprocessing, svm
from sklearn.feature_extraction.text import TfidfTransformer

TOPICS = {"food": "soup bread cheese tasty", "sport": "goal match team score", "money": "bank loan price rate"}
COMMON = "The a of, very not-so new old BIG small really"


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    rng, path = random.Random(2), tmp_path_factory.mktemp("text") / "notes.csv"
    rows = []
    for topic in rng.choices(list(TOPICS), k=500):
        words = rng.choices(COMMON.split(), k=6) + rng.choices(TOPICS[rng.choice([topic, topic, *TOPICS])].split(), k=2)
        rows.append({"note": " ".join(words), "topic": topic, "is_food": topic == "food"})
    pd.DataFrame(rows).to_csv(path, index=False)
    return path


def train(tablab, table, target, learner, *flags):
    """The model's probabilities for its training rows, and its TF-IDF matrix as scikit-learn makes it."""
    split = ["--train", 1, "--folds", 0, "--features", "note", "--preprocess", "text=note"]
    tablab("train", table, "--target", target, "--learner", learner, "--out", table.parent, *split, *flags)
    model = table.parent / f"{target}-{learner}.model.json"
    terms = json.loads(model.read_bytes())["predictor"]["pipeline"]["derived"][0]["tf_idf"]["vocabulary"]["terms"]
    texts = [re.sub("[^a-z]+", " ", f" {text.lower()} ") for text in pd.read_csv(table)["note"]]
    counts = np.array([[len(re.findall(f"(?={term})", text)) for term in terms] for text in texts])
    is_words = np.array([term[0] == term[-1] == " " for term in terms])
    assert {" very not ", "eall", " big "} <= set(terms) and (counts > 0).sum(axis=0).min() == 2
    values = [TfidfTransformer(sublinear_tf=True).fit_transform(counts[:, kind]) for kind in (is_words, ~is_words)]
    return scored(tablab, model, table).filter(like="p_").to_numpy(float), sparse.hstack(values).toarray()


@pytest.mark.parametrize("target", ["topic", "is_food"])
def test_logistic_regression(tablab, table, target):
    ours, x = train(tablab, table, target, "logistic", "--param", "tolerance=1e-9")
    peer = linear_model.LogisticRegression(tol=1e-9, max_iter=1000).fit(x, pd.read_csv(table)[target])
    np.testing.assert_allclose(ours, peer.predict_proba(x), atol=1e-4)


def test_multinomial_naive_bayes(tablab, table):
    ours, x = train(tablab, table, "topic", "naive_bayes")
    # Its last column is for a missing text.
    x = np.column_stack([x, np.zeros(len(x))])
    peer = naive_bayes.MultinomialNB().fit(x, pd.read_csv(table)["topic"])
    np.testing.assert_allclose(ours, peer.predict_proba(x), atol=1e-9)


@pytest.mark.parametrize("target", ["topic", "is_food"])
def test_the_linear_svm_ranks_as_liblinear_does(tablab, table, target):
    ours, x = train(tablab, table, target, "svm")
    peer = svm.LinearSVC(loss="hinge", max_iter=100_000).fit(x, pd.read_csv(table)[target])
    margins = peer.decision_function(x)
    margins = margins if margins.ndim == 1 else margins[:, -1] - margins[:, 0]
    log_odds = np.log(ours[:, -1] / ours[:, 0])
    np.testing.assert_allclose(preprocessing.scale(log_odds), preprocessing.scale(margins), atol=0.15)


def test_train_reads_text_only_where_it_would_refuse_the_table(tablab, table, tmp_path):
    for features, expected in [(["note", "topic"], ["note"]), (["note", "topic", "is_food"], None)]:
        pd.read_csv(table)[features].to_csv(tmp_path / "table.csv", index=False)
        tablab("train", tmp_path / "table.csv", "--target", "topic", "--folds", 0, "--out", tmp_path)
        for report in json.loads((tmp_path / "report.json").read_bytes())["experiments"]:
            assert report["params"].get("preprocess.text") == expected


def test_the_command_lists_the_telling_words(tablab, table, tmp_path):
    recipe = tmp_path / "recipe.json"
    learners = ["--learner", "logistic,auto", "--features", "note", "--preprocess", "text=note"]
    tablab("train", table, "--target", "topic", *learners, "--folds", 2, "--out", tmp_path, "--save-recipe", recipe)
    (words,) = json.loads(tablab("explain", recipe, tmp_path / "topic-logistic.model.json", "words", "--json").stdout)
    for listed in words["lists"]:
        assert {word for word, _ in listed["words"][:2]} <= set(TOPICS[listed["title"]].split())
    assert "note: food" in tablab("explain", recipe, tmp_path / "topic-auto.model.json", "words", 3).stdout


def test_the_script_reads_text_too(tablab, table, tmp_path, run):
    text = {"target": "is_food", "features": ["note"], "preprocess": {"text": ["note"]}}
    experiments = [{"name": learner, "learner": learner, **text} for learner in ("logistic", "forest", "auto")]
    recipe = {"split": {"folds": 2}, "experiments": experiments}
    report, scores = run_both(tablab, tmp_path, recipe, table, "sklearn", run)
    assert list(scores) == ["logistic", "forest"]
    for ours in report["experiments"][:2]:
        assert scores[ours["name"]]["auc"] == pytest.approx(ours["test"]["auc"], abs=0.08)
