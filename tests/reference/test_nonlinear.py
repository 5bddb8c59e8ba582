"""QDA, support vector machines and the neural network against scikit-learn."""

import json

import numpy as np
import pandas as pd
import pytest
from places import scored
from scipy.special import logit
from sklearn import calibration, datasets, discriminant_analysis, metrics, neural_network, svm
from test_learners import Trained, mixed, standardised


@pytest.fixture
def train(tablab, tmp_path):
    return lambda *arguments, **options: Trained(tablab, tmp_path, *arguments, **options)


def terms(rows):
    """Standard scores of the known numbers, and indicators of 0 and 1 for what the training rows have."""
    numbers = rows.select_dtypes("number")
    scores = ((numbers - numbers[:600].mean()) / numbers[:600].std(ddof=0)).fillna(0)
    indicators = pd.get_dummies(rows.select_dtypes(exclude="number"), dummy_na=True).astype(float)
    return np.hstack([scores, indicators.loc[:, indicators[:600].any()]])


@pytest.mark.parametrize("classes", [2, 4])
def test_qda_equals_scikit_learn(train, classes):
    rows, y = mixed(classes)
    qda = discriminant_analysis.QuadraticDiscriminantAnalysis
    ours = train(rows, y, "qda", {"reg_param": 0.2})
    np.testing.assert_allclose(ours.probabilities, ours.peer(qda(reg_param=0.2), terms(rows)), atol=1e-8)

    # Of the two indicators of `side`, one is left out.
    rows = rows[["a", "b", "c", "side"]]
    ours = train(rows, y, "qda", {}, class_weight="balanced")
    expected = ours.peer(qda(priors=[1 / classes] * classes), terms(rows)[:, :-1])
    np.testing.assert_allclose(ours.probabilities, expected, atol=1e-8)


def test_qda_regularises_a_singular_covariance_by_default(train):
    rows, y = mixed(2)
    rows["kind"] = rows.kind.where(y == 1, "p")
    ours = train(rows, y, "qda", {})
    peer = discriminant_analysis.QuadraticDiscriminantAnalysis(reg_param=0.1)
    np.testing.assert_allclose(ours.probabilities, ours.peer(peer, terms(rows)), atol=1e-8)


KERNELS = [
    {"kernel": "rbf"},
    {"kernel": "rbf", "c": 50, "gamma": 0.4},
    {"kernel": "linear", "c": 3},
    {"kernel": "poly", "degree": 2, "coef0": 1},
    {"kernel": "poly"},
]


def theirs(params):
    return {"C" if name == "c" else name: value for name, value in params.items()} | {"tol": 1e-6}


@pytest.mark.parametrize("params", KERNELS)
def test_svm_for_numbers_equals_scikit_learn(train, params):
    rows, y = mixed(0)
    ours = train(rows, y, "svm", params)
    defaults = {"C": y[:600].std(), "epsilon": y[:600].std() / 10}
    expected = ours.peer(svm.SVR(**defaults | theirs(params)), terms(rows))
    np.testing.assert_allclose(ours.predictions, expected, atol=0.03)


@pytest.mark.parametrize("params", KERNELS)
@pytest.mark.parametrize("class_weight", [None, "balanced"])
def test_svm_has_the_decision_function_of_scikit_learn(train, params, class_weight):
    rows, y = mixed(2)
    ours = train(rows, y, "svm", params, class_weight=class_weight)
    defaults = {"C": 5 if params["kernel"] == "rbf" else 1}
    peer = svm.SVC(**defaults | theirs(params), class_weight=class_weight).fit(terms(rows)[:600], y[:600])
    expected, log_odds = peer.decision_function(terms(rows)[600:]), logit(ours.probabilities[:, 1])
    near = np.abs(log_odds) < 20
    slope = np.polyfit(expected[near], log_odds[near], 1)[0]
    np.testing.assert_allclose(log_odds[near] / slope, expected[near], atol=0.02)


@pytest.mark.parametrize(("classes", "kernel"), [(2, "rbf"), (5, "rbf"), (3, "linear")])
def test_svm_votes_as_scikit_learn_does_with_probabilities_as_good(train, classes, kernel):
    values, y = datasets.make_classification(3200, 10, n_informative=6, n_classes=classes, random_state=0)
    ours = train(pd.DataFrame(values).add_prefix("x"), y, "svm", {"kernel": kernel, "c": 1})
    scores = (values - values[:2400].mean(axis=0)) / values[:2400].std(axis=0)
    peer = svm.SVC(kernel=kernel)
    assert np.mean(peer.fit(scores[:2400], y[:2400]).predict(scores[2400:]) == ours.predictions) > 0.96
    expected = ours.peer(calibration.CalibratedClassifierCV(peer, ensemble=False), scores)
    assert ours.report["test"]["log_loss"] < metrics.log_loss(ours.y_test, expected) + 0.02


@pytest.mark.parametrize("classes", [0, 2])
def test_the_training_score_of_svm_is_that_of_its_model(train, tablab, tmp_path, classes):
    ours = train(*mixed(classes), "svm", {})
    found = scored(tablab, tmp_path / "m.model.json", tmp_path / "all.csv")[:600]
    if classes:
        assert ours.report["train"]["log_loss"] == pytest.approx(metrics.log_loss(ours.y_train, found.p_1), rel=1e-4)
    else:
        assert ours.report["train"]["r2"] == pytest.approx(metrics.r2_score(ours.y_train, found.prediction), rel=1e-4)


def test_only_a_model_with_support_vectors_warns_that_it_holds_rows(train, tmp_path):
    rows, y = mixed(2)
    for kernel, kind in [("rbf", "svm"), ("linear", "linear")]:
        notes = train(rows, y, "svm", {"kernel": kernel}).report["notes"]
        model = json.loads((tmp_path / "m.model.json").read_bytes())
        assert (list(model["predictor"]), model["version"]) == ([kind], 2)
        assert any(note["code"] == "holds_rows" for note in notes) == (kind == "svm")


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("classes", [0, 2, 4])
def test_the_network_is_as_good_as_that_of_scikit_learn(train, classes):
    values, y = datasets.make_friedman1(2000, 8, noise=0.5, random_state=0)
    rows = pd.DataFrame(values).add_prefix("x").assign(kind=np.array(list("abcd"))[np.arange(2000) % 4])
    y = y + 4 * (rows.kind == "b").to_numpy() * values[:, 5]
    y = np.digitize(y, np.quantile(y, np.linspace(0, 1, classes + 1)[1:-1])) if classes else (y - y.mean()) / y.std()
    ours = train(rows, y, "mlp", {})
    peer = (neural_network.MLPClassifier if classes else neural_network.MLPRegressor)(random_state=0)
    expected = ours.peer(peer, standardised(rows))
    loss = metrics.log_loss if classes else metrics.root_mean_squared_error
    assert loss(ours.y_test, ours.said()) < 1.05 * loss(ours.y_test, expected)


def test_class_weights_move_the_network(train):
    rows, y = mixed(2)
    plain, weighted = (train(rows, y, "mlp", {}, class_weight=given) for given in (None, {"0": 1, "1": 10}))
    assert weighted.probabilities[:, 1].mean() > plain.probabilities[:, 1].mean() + 0.08


@pytest.mark.parametrize("learner", ["svm", "mlp"])
def test_the_defaults_learn_a_sharp_shape_from_few_rows(train, learner):
    values = np.random.default_rng(0).uniform(-2, 2, (540, 2))
    in_ring = (np.abs(np.hypot(*values.T) - 1.1) < 0.4).astype(int)
    assert train(pd.DataFrame(values).add_prefix("x"), in_ring, learner, {}).report["test"]["auc"] > 0.97
