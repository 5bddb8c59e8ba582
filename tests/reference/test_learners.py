"""Metrics and learners against scikit-learn and LightGBM, on the same training and test rows."""

import io
import json

import lightgbm
import numpy as np
import pandas as pd
import pytest
from sklearn import datasets, discriminant_analysis, ensemble, linear_model, metrics, naive_bayes, neighbors, tree
from sklearn.preprocessing import StandardScaler


class Trained:
    """Tablab's model of `y`, trained on the first three quarters of the rows and tested on the rest."""

    def __init__(self, tablab, folder, rows, y, learner, params, **options):
        self.cut = (3 * len(rows) + 2) // 4
        self.y_train, self.y_test = y[: self.cut], y[self.cut :]
        whole = rows.assign(y=y, order=range(len(rows)))
        whole.to_csv(folder / "all.csv", index=False)
        task = "regression" if y.dtype.kind == "f" else "classification"
        experiment = {"name": "m", "target": "y", "task": task, "learner": learner, "params": params, **options}
        recipe = {"format": "tablab-recipe", "version": 1, "data": {"source": "all.csv"}, "features": list(rows)}
        recipe |= {"split": {"time": "order", "folds": 0}, "experiments": [experiment]}
        (folder / "r.json").write_text(json.dumps(recipe))
        tablab("run", folder / "r.json", "--out", folder)
        self.report = json.loads((folder / "report.json").read_text())["experiments"][0]
        assert self.report["train_rows"] == self.cut
        text = tablab("score", folder / "m.model.json", folder / "all.csv").stdout
        scored = pd.read_csv(io.StringIO(text))[self.cut :]
        self.predictions, self.probabilities = scored.prediction.to_numpy(), scored.filter(regex=r"^p_\d").to_numpy()

    def peer(self, model, rows):
        model.fit(rows[: self.cut], self.y_train)
        return (model.predict_proba if self.probabilities.size else model.predict)(rows[self.cut :])

    def said(self):
        return self.probabilities if self.probabilities.size else self.predictions


@pytest.fixture
def train(tablab, tmp_path):
    return lambda *arguments, **options: Trained(tablab, tmp_path, *arguments, **options)


def mixed(classes):
    """800 rows of numbers on different scales and categories, with blanks. 0 classes is a regression."""
    random = np.random.default_rng(classes)
    a, b, c = random.normal(size=(3, 800))
    kind, side = random.choice(list("pqrst"), 800, p=[0.4, 0.3, 0.2, 0.05, 0.05]), random.choice(["up", "down"], 800)
    y = 2 * a - b + 1.5 * (kind == "q") + random.normal(size=800)
    rows = pd.DataFrame({"a": a * 1000, "b": b + a / 2, "c": c, "kind": kind, "side": side, "same": 1.0})
    rows.loc[::7, "b"], rows.loc[::9, "kind"] = np.nan, None
    return rows, np.digitize(y, np.quantile(y, np.linspace(0, 1, classes + 1)[1:-1] ** 0.6)) if classes else y


def standardised(rows):
    filled = pd.get_dummies(rows, dummy_na=True).astype(float)
    filled = filled.fillna(filled[:600].mean())
    return StandardScaler().fit(filled[:600]).transform(filled)


@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("l1_ratio", [0, 0.4, 1])
@pytest.mark.parametrize("class_weight", [None, "balanced"])
def test_logistic_equals_scikit_learn(train, classes, l1_ratio, class_weight):
    rows, y = mixed(classes)
    ours = train(
        rows, y, "logistic", {"penalty": 0.02, "l1_ratio": l1_ratio, "tolerance": 1e-9}, class_weight=class_weight
    )
    peer = linear_model.LogisticRegression(
        C=1 / (0.02 * 600), l1_ratio=l1_ratio, solver="saga", tol=1e-9, max_iter=20_000, class_weight=class_weight
    )
    np.testing.assert_allclose(ours.probabilities, ours.peer(peer, standardised(rows)), atol=1e-6)


@pytest.mark.parametrize(("penalty", "l1_ratio"), [(0, 0), (0.3, 0), (0.1, 0.5), (0.05, 1)])
def test_linear_equals_scikit_learn(train, penalty, l1_ratio):
    rows, y = mixed(0)
    ours = train(rows, y, "linear", {"penalty": penalty, "l1_ratio": l1_ratio, "tolerance": 1e-12})
    peer = linear_model.Ridge(penalty * 600) if penalty else linear_model.LinearRegression()
    if l1_ratio:
        peer = linear_model.ElasticNet(penalty, l1_ratio=l1_ratio, tol=1e-12)
    np.testing.assert_allclose(ours.predictions, ours.peer(peer, standardised(rows)), atol=1e-7)
    coefficients = {each["term"]: each for each in ours.report["coefficients"]}
    np.testing.assert_allclose([coefficients[name]["scaled"] for name in "abc"], peer.coef_[:3], atol=1e-7)
    assert coefficients["a"]["original"] == pytest.approx(peer.coef_[0] / rows.a[:600].std(ddof=0))


def test_gradient_descent_nears_the_same_optimum(train):
    rows, y = mixed(0)
    ours = train(rows, y, "linear_sgd", {"penalty": 0.1, "l1_ratio": 0.5, "max_iter": 500, "tolerance": 0})
    peer = ours.peer(linear_model.ElasticNet(0.1, l1_ratio=0.5), standardised(rows))
    assert np.abs(ours.predictions - peer).mean() < 0.02 * y.std()


@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("learner", ["logistic", "knn"])
def test_classification_metrics_equal_scikit_learn(train, classes, learner):
    """Five neighbours give many tied scores, and some of exactly 0."""
    ours = train(*mixed(classes), learner, {})
    y, said, probabilities = ours.y_test, ours.predictions, ours.probabilities
    scores, average = (probabilities[:, 1], "binary") if classes == 2 else (probabilities, "macro")
    scored = [1] if classes == 2 else range(classes)
    expected = {
        "auc": metrics.roc_auc_score(y, scores, multi_class="ovr"),
        "pr_auc": metrics.average_precision_score(y, scores),
        "log_loss": metrics.log_loss(y, probabilities),
        "accuracy": metrics.accuracy_score(y, said),
        "balanced_accuracy": metrics.balanced_accuracy_score(y, said),
        "precision": metrics.precision_score(y, said, average=average),
        "recall": metrics.recall_score(y, said, average=average),
        "f1": metrics.f1_score(y, said, average=average),
        "specificity": np.mean([metrics.recall_score(y != label, said != label) for label in scored]),
        "brier": metrics.brier_score_loss(y, scores),
    }
    assert ours.report["test"] == pytest.approx(expected, abs=1e-12)
    assert ours.report["diagnostics"]["confusion"] == metrics.confusion_matrix(y, said).tolist()
    assert ours.report["baseline"]["test"]["accuracy"] == np.mean(y == np.bincount(ours.y_train).argmax())


def test_regression_metrics_equal_scikit_learn(train):
    ours = train(*mixed(0), "tree", {})
    functions = {"rmse": metrics.root_mean_squared_error, "mae": metrics.mean_absolute_error, "r2": metrics.r2_score}
    functions["mape"] = metrics.mean_absolute_percentage_error
    for found, said in [(ours.report, ours.predictions), (ours.report["baseline"], [ours.y_train.mean()] * 200)]:
        assert found["test"] == pytest.approx(
            {name: of(ours.y_test, said) for name, of in functions.items()}, abs=1e-12
        )


@pytest.mark.parametrize(
    ("classes", "learner", "params", "peer"),
    [
        (3, "knn", {"k": 7}, neighbors.KNeighborsClassifier(7)),
        (0, "knn", {"weights": "distance"}, neighbors.KNeighborsRegressor(weights="distance")),
        (3, "naive_bayes", {}, naive_bayes.GaussianNB()),
    ],
)
def test_simple_learners_equal_scikit_learn(train, classes, learner, params, peer):
    rows, y = mixed(classes)
    ours = train(rows[["a", "c"]], y, learner, params)
    np.testing.assert_allclose(ours.said(), ours.peer(peer, standardised(rows[["a", "c"]])), atol=1e-9)


@pytest.mark.parametrize("classes", [2, 4])
def test_lda_equals_scikit_learn(train, classes):
    """The indicators are collinear, and one column is constant."""
    rows, y = mixed(classes)
    ours = train(rows, y, "lda", {})
    peer = discriminant_analysis.LinearDiscriminantAnalysis()
    np.testing.assert_allclose(ours.probabilities, ours.peer(peer, standardised(rows)), atol=1e-6)


@pytest.mark.parametrize("classes", [0, 2, 3])
def test_a_tree_equals_scikit_learn_where_bins_lose_nothing(train, classes):
    rows, y = mixed(classes)
    rows = (rows[["a", "c"]] / [1000, 1] * 2).round().clip(-3, 3)
    ours = train(rows, y, "tree", {"max_depth": 3, "min_leaf": 10})
    peer = (tree.DecisionTreeClassifier if classes else tree.DecisionTreeRegressor)(max_depth=3, min_samples_leaf=10)
    np.testing.assert_allclose(ours.said(), ours.peer(peer, rows), atol=1e-9)


@pytest.mark.parametrize("classes", [0, 2, 3])
def test_boosting_equals_lightgbm_where_bins_lose_nothing(train, classes):
    rows, y = mixed(classes)
    rows = (rows[["a", "b", "c"]] / [1000, 1, 1] * 2).round().clip(-2, 2)
    ours = train(rows, y, "boosting", {"trees": 10, "max_leaves": 4, "min_leaf": 1})
    booster = lightgbm.LGBMClassifier if classes else lightgbm.LGBMRegressor
    peer = booster(n_estimators=10, num_leaves=4, min_child_samples=1, reg_lambda=1, n_jobs=1, verbose=-1)
    np.testing.assert_allclose(ours.said(), ours.peer(peer, rows), atol=1e-4)


@pytest.mark.parametrize("name", ["iris", "breast_cancer", "digits"])
def test_the_ensembles_defaults_are_level_with_their_peers(train, name):
    table = getattr(datasets, f"load_{name}")(as_frame=True).frame.sample(frac=1, random_state=1)
    rows, y = (
        table.iloc[:, :-1].set_axis([f"x{index}" for index in range(table.shape[1] - 1)], axis=1),
        table.target.to_numpy(),
    )
    forest, booster = ensemble.RandomForestClassifier(random_state=1), lightgbm.LGBMClassifier(n_jobs=1, verbose=-1)
    for learner, peer in [("forest", forest), ("boosting", booster)]:
        ours = train(rows, y, learner, {})
        said = ours.peer(peer, rows)
        level = metrics.roc_auc_score(ours.y_test, said[:, 1] if said.shape[1] == 2 else said, multi_class="ovr")
        assert ours.report["test"]["auc"] > level - 0.01


def test_naive_bayes_takes_a_flag_that_is_constant_in_a_class_as_scikit_learn_s_bernoulli(train):
    _, y = mixed(3)
    rows = pd.DataFrame({"flag": (np.arange(len(y)) % 10 < 3 * y).astype(int)})
    ours = train(rows, y, "naive_bayes", {})
    np.testing.assert_allclose(ours.said(), ours.peer(naive_bayes.BernoulliNB(), rows), atol=1e-9)


@pytest.mark.parametrize(
    ("classes", "metric", "scorer"),
    [
        (0, "rmse", lambda held: metrics.root_mean_squared_error(held.actual, held.predicted)),
        (0, "mae", lambda held: metrics.mean_absolute_error(held.actual, held.predicted)),
        (0, "r2", lambda held: metrics.r2_score(held.actual, held.predicted)),
        (2, "auc", lambda held: metrics.roc_auc_score(held.actual, held.p_1)),
        (2, "f1", lambda held: metrics.f1_score(held.actual, held.predicted)),
        (2, "log_loss", lambda held: metrics.log_loss(held.actual, held.p_1)),
    ],
)
@pytest.mark.parametrize("folds", [7, 100])
def test_the_pooled_score_is_scikit_learn_s_on_all_out_of_fold_rows(tablab, tmp_path, classes, metric, scorer, folds):
    rows, y = mixed(classes)
    rows.assign(y=y).to_csv(data := tmp_path / "data.csv", index=False)
    learner, recipe = "logistic" if classes else "linear", tmp_path / "r.json"
    flags = ["--learner", learner, "--metric", metric, "--folds", folds, "--train", 1, "--save-recipe", recipe]
    tablab("train", data, "--target", "y", *flags, "--out", tmp_path)
    held = pd.read_csv(io.StringIO(tablab("predictions", recipe, tmp_path / f"y-{learner}.model.json").stdout))
    cv = json.loads((tmp_path / "report.json").read_text())["experiments"][0]["cv"]
    assert cv["pooled"] == pytest.approx(scorer(held), rel=1e-9)
    assert cv.get("small_folds", False) == (folds == 100)
