"""Pruning, out-of-bag scores, AdaBoost and the learners made of others, against scikit-learn."""

import json

import numpy as np
import pandas as pd
import pytest
from scripts import run_both
from sklearn import datasets, ensemble, linear_model, metrics, naive_bayes, tree
from test_learners import Trained, mixed, standardised


@pytest.fixture
def train(tablab, tmp_path):
    return lambda *arguments, **options: Trained(tablab, tmp_path, *arguments, **options)


def coarse(classes):
    """Numbers with fewer values than there are bins, so that both sides try the same splits."""
    values, y = datasets.make_friedman1(800, 6, noise=1, random_state=classes)
    rows = pd.DataFrame((values * 30).round()).add_prefix("x")
    return rows, np.digitize(y, np.quantile(y, np.linspace(0, 1, classes + 1)[1:-1] ** 0.7)) if classes else y


@pytest.mark.parametrize(
    ("classes", "impurity", "class_weight", "alpha"),
    [
        (0, "variance", None, 0.2),
        (2, "gini", None, 0.006),
        (2, "entropy", None, 0.015),
        (3, "gini", "balanced", 0.008),
    ],
)
def test_pruned_trees_equal_those_of_scikit_learn(train, tmp_path, classes, impurity, class_weight, alpha):
    rows, y = coarse(classes)
    for leaves, ccp_alpha in [(7, 0), (None, alpha), (9, alpha)]:
        params = {"min_leaf": 10, "impurity": impurity, "ccp_alpha": ccp_alpha}
        ours = train(rows, y, "tree", params | ({"max_leaves": leaves} if leaves else {}), class_weight=class_weight)
        peer = tree.DecisionTreeRegressor()
        if classes:
            peer = tree.DecisionTreeClassifier(criterion=impurity, class_weight=class_weight)
        peer.set_params(max_depth=10, min_samples_leaf=10, max_leaf_nodes=leaves, ccp_alpha=ccp_alpha, random_state=0)
        expected = ours.peer(peer, rows)
        model = json.loads((tmp_path / "m.model.json").read_bytes())
        assert 3 < len(model["predictor"]["forest"][0]["rows"]) == peer.get_n_leaves() < 25
        # A value in a gap that a node's rows leave may fall on either side.
        assert np.isclose(ours.said(), expected, atol=1e-5).mean() > 0.98


@pytest.mark.parametrize(("classes", "depth", "rate"), [(2, 1, 1), (2, 2, 0.3), (4, 1, 0.5)])
def test_adaboost_votes_as_scikit_learn_does(train, classes, depth, rate):
    rows, y = coarse(classes)
    ours = train(rows, y, "adaboost", {"trees": 20, "max_depth": depth, "learning_rate": rate})
    member = tree.DecisionTreeClassifier(max_depth=depth)
    peer = ensemble.AdaBoostClassifier(member, n_estimators=20, learning_rate=rate, random_state=0)
    peer.fit(rows[:600], y[:600])
    by_tree = zip(peer.estimator_weights_, peer.estimators_, strict=True)
    odds = np.exp(sum(weight * np.eye(classes)[one.predict(rows[600:].to_numpy())] for weight, one in by_tree))
    assert np.isclose(ours.probabilities, odds / odds.sum(axis=1, keepdims=True), atol=1e-4).mean() > 0.97


def test_adaboost_for_numbers_is_as_good(train):
    rows, y = coarse(0)
    ours = train(rows, y, "adaboost", {})
    scores = [ensemble.AdaBoostRegressor(random_state=seed).fit(rows[:600], y[:600]) for seed in range(3)]
    expected = np.mean([peer.score(rows[600:], y[600:]) for peer in scores])
    assert ours.report["test"]["r2"] == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize("classes", [0, 2, 3])
def test_out_of_bag_scores_are_near_those_of_scikit_learn(train, classes):
    rows, y = coarse(classes)
    kind = ensemble.RandomForestClassifier if classes else ensemble.RandomForestRegressor
    peer = kind(150, max_features=None, oob_score=True, random_state=0).fit(rows[:600], y[:600])
    deep = {"learner": "tree", "params": {"max_depth": 100, "min_leaf": 1}}
    for learner, params in [
        ("forest", {"trees": 150, "feature_fraction": 1}),
        ("bagging", {"n_estimators": 150, "estimator": deep}),
    ]:
        report, metric = train(rows, y, learner, params).report, "accuracy" if classes else "r2"
        assert report["out_of_bag"][metric] == pytest.approx(peer.oob_score_, abs=0.025)
        assert report["test"][metric] == pytest.approx(peer.score(rows[600:], y[600:]), abs=0.03)


def test_bagged_least_squares_tends_to_least_squares(train):
    rows, y = mixed(0)
    ours = train(rows, y, "bagging", {"estimator": "linear", "n_estimators": 300})
    assert 1e-4 < np.abs(ours.predictions - ours.peer(linear_model.LinearRegression(), standardised(rows))).max() < 0.06


def members(classes):
    """Ours, and the same in scikit-learn."""
    ours = [{"learner": "tree", "params": {"max_depth": 2, "min_leaf": 1}}]
    if not classes:
        return [*ours, "linear"], [
            ("a", tree.DecisionTreeRegressor(max_depth=2)),
            ("b", linear_model.LinearRegression()),
        ]
    return [*ours, "naive_bayes"], [("a", tree.DecisionTreeClassifier(max_depth=2)), ("b", naive_bayes.GaussianNB())]


@pytest.mark.parametrize("classes", [0, 2, 3])
def test_voting_equals_scikit_learn(train, classes):
    (rows, y), (named, estimators) = coarse(classes), members(classes)
    ours = train(rows, y, "voting", {"estimators": named})
    peer = ensemble.VotingClassifier(estimators, voting="soft") if classes else ensemble.VotingRegressor(estimators)
    np.testing.assert_allclose(ours.said(), ours.peer(peer, rows), atol=1e-6)


@pytest.mark.parametrize("classes", [0, 2, 3])
def test_stacking_by_time_equals_a_linear_model_of_predictions_from_the_past(train, classes):
    (rows, y), (named, estimators) = coarse(classes), members(classes)
    ours = train(rows, y, "stacking", {"estimators": named, "folds": 3})

    def predictions(start, end):
        fits = [estimator.fit(rows[:start], y[:start]) for _, estimator in estimators]
        if not classes:
            return np.column_stack([fit.predict(rows[start:end]) for fit in fits])
        return np.hstack([fit.predict_proba(rows[start:end])[:, int(classes == 2) :] for fit in fits])

    held_out = np.vstack([predictions(start, start + 150) for start in (150, 300, 450)])
    scale = 1 if classes else held_out.std(axis=0)
    final = linear_model.LogisticRegression(tol=1e-8) if classes else linear_model.Ridge()
    final.fit(held_out / scale, y[150:600])
    expected = (final.predict_proba if classes else final.predict)(predictions(600, 800) / scale)
    assert metrics.mean_absolute_error(ours.said(), expected) < 0.003


SMALL_FOREST = {"learner": "forest", "params": {"trees": 20}}
SCRIPTED = {
    "qda": {"target": "two", "learner": "qda"},
    "poisson": {"target": "count", "learner": "poisson"},
    "pls": {"target": "y", "learner": "pls", "params": {"components": [2, 40]}},
    "pruned": {"target": "y", "learner": "tree", "params": {"max_leaves": 8, "ccp_alpha": [0, 0.05]}},
    "adaboost": {"target": "two", "learner": "adaboost", "params": {"max_depth": [1, 2], "trees": 20}},
    "adaboost for numbers": {"target": "y", "learner": "adaboost"},
    "svc": {"target": "two", "learner": "svm", "params": {"c": [0.5, 1]}, "class_weight": "balanced"},
    "svr": {"target": "y", "learner": "svm"},
    "mlp": {"target": "two", "learner": "mlp", "params": {"hidden_units": 16, "hidden_layers": 2}},
    "bagging": {"target": "y", "learner": "bagging", "params": {"estimator": "linear", "n_estimators": [3, 5]}},
    "voting": {"target": "two", "learner": "voting", "params": {"estimators": ["svm", SMALL_FOREST, "bagging"]}},
    "stacking": {"target": "y", "learner": "stacking", "params": {"estimators": ["linear", SMALL_FOREST], "folds": 2}},
}


def test_the_script_trains_each_learner_about_as_well(tablab, tmp_path, run):
    rows, y = mixed(0)
    counts = np.random.default_rng(0).poisson(np.exp(2 + y / 4))
    rows.assign(y=y, two=np.where(y > 1, "high", "low"), count=counts).to_csv(tmp_path / "data.csv", index=False)
    experiments = [{"name": name, **experiment} for name, experiment in SCRIPTED.items()]
    recipe = {"features": ["a", "b", "c", "kind", "side"], "split": {"folds": 2}, "experiments": experiments}
    report, scores = run_both(tablab, tmp_path, recipe, tmp_path / "data.csv", "sklearn", run)
    for experiment in report["experiments"]:
        metric = "auc" if "auc" in experiment["test"] else "r2"
        found = scores[experiment["name"]][metric]
        assert found == pytest.approx(experiment["test"][metric], abs=0.03), experiment["name"]
