"""Each key of `preprocess` against scikit-learn and SciPy, on the same training and test rows."""

import json

import numpy as np
import pandas as pd
import pytest
from course import mixed, run, score
from scipy.interpolate import CubicSpline
from sklearn import preprocessing
from sklearn.compose import TransformedTargetRegressor
from sklearn.decomposition import PCA
from sklearn.feature_selection import SelectKBest, mutual_info_regression
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVR

NUMBERS = ["a", "b", "c"]
CUT = 300


def predictions(tablab, folder, rows, learner, preprocess, features=NUMBERS, target="amount", **params):
    """Of the last 100 rows, by a model of the others."""
    experiment = {"learner": learner, "target": target, "features": features, "params": params}
    numbered = rows.assign(order=range(len(rows)))
    run(tablab, folder, numbered, experiment | {"preprocess": preprocess}, {"test": f"`order` >= {CUT}", "folds": 0})
    return score(tablab, folder, rows[CUT:]).prediction


def theirs(model, x, y):
    return model.fit(x[:CUT], y[:CUT]).predict(x[CUT:])


def derived(folder, kind):
    steps = json.loads((folder / "m.model.json").read_bytes())["predictor"]["pipeline"]["derived"]
    return [step[kind] for step in steps if kind in step]


@pytest.mark.parametrize("strategy", ["mean", "median", "most_frequent"])
@pytest.mark.parametrize("flags", [False, True])
def test_imputation(tablab, tmp_path, strategy, flags):
    rows = mixed().round({"c": 1})
    rows.loc[::7, "c"] = np.nan
    rows.loc[CUT::5, "a"] = np.nan
    ours = predictions(tablab, tmp_path, rows, "linear", {"impute": strategy, "missing_indicator": flags})
    model = make_pipeline(SimpleImputer(strategy=strategy, add_indicator=flags), LinearRegression())
    np.testing.assert_allclose(ours, theirs(model, rows[NUMBERS], rows.amount), rtol=1e-7)


SCALERS = {
    "standard": preprocessing.StandardScaler(),
    "min_max": preprocessing.MinMaxScaler(),
    "quantile": preprocessing.QuantileTransformer(n_quantiles=CUT),
    "none": "passthrough",
}


@pytest.mark.parametrize("scale", SCALERS)
@pytest.mark.parametrize("components", [None, 2])
def test_scaling_and_components(tablab, tmp_path, scale, components):
    rows = mixed()
    preprocess = {"scale": scale} | ({"pca": components} if components else {})
    steps = [SCALERS[scale], PCA(components) if components else "passthrough"]
    peers = [("knn", {}, KNeighborsRegressor()), ("linear", {"penalty": 0.05}, Ridge(0.05 * CUT))]
    for learner, params, peer in peers:
        ours = predictions(tablab, tmp_path, rows, learner, preprocess, **params)
        np.testing.assert_allclose(ours, theirs(make_pipeline(*steps, peer), rows[NUMBERS], rows.amount), rtol=1e-7)


def test_a_polynomial_kernel_sees_the_range_from_zero(tablab, tmp_path):
    rows = mixed()
    params = {"kernel": "poly", "degree": 2, "gamma": 1, "coef0": 0, "epsilon": 0.1}
    ours = predictions(tablab, tmp_path, rows, "svm", {"scale": "min_max"}, c=1, **params)
    model = make_pipeline(preprocessing.MinMaxScaler(), SVR(**params))
    np.testing.assert_allclose(ours, theirs(model, rows[NUMBERS], rows.amount), rtol=5e-3)


def test_powers_and_all_interactions(tablab, tmp_path):
    rows = mixed()
    ours = predictions(tablab, tmp_path, rows, "linear", {"degree": 2, "interactions": "all"})
    model = make_pipeline(preprocessing.StandardScaler(), preprocessing.PolynomialFeatures(2), LinearRegression())
    np.testing.assert_allclose(ours, theirs(model, rows[NUMBERS], rows.amount), rtol=1e-7)


def test_a_natural_cubic_spline(tablab, tmp_path):
    rows = mixed()
    rows.loc[CUT : CUT + 1, "a"] = [1700, 2300]
    ours = predictions(tablab, tmp_path, rows, "linear", {"splines": 5}, features=["a"])
    knots = np.quantile(rows.a[:CUT], np.linspace(0, 1, 5))
    cardinal = CubicSpline(knots, np.eye(5), bc_type="natural")
    inside = rows.a.clip(knots[0], knots[-1]).to_numpy()
    basis = cardinal(inside) + cardinal(inside, 1) * (rows.a.to_numpy() - inside)[:, None]
    np.testing.assert_allclose(ours, theirs(LinearRegression(fit_intercept=False), basis, rows.amount), rtol=1e-7)


def test_ordinal_codes_go_in_natural_order(tablab, tmp_path):
    rows = mixed()
    ours = predictions(tablab, tmp_path, rows, "linear", {"categories": "ordinal"}, features=["kind"])
    model = make_pipeline(preprocessing.OrdinalEncoder(categories=[["k2", "K3", "k10"]]), LinearRegression())
    np.testing.assert_allclose(ours, theirs(model, rows[["kind"]], rows.amount), rtol=1e-7)


@pytest.mark.parametrize("target", ["amount", "flag", "grade"])
def test_target_encoding(tablab, tmp_path, target):
    rows = mixed()
    rows["kind"] += pd.Series(np.random.default_rng(1).integers(0, 20, len(rows))).astype(str)
    predictions(tablab, tmp_path, rows, "tree", {"categories": "target"}, features=["kind"], target=target)
    levels = json.loads((tmp_path / "m.model.json").read_bytes())["features"][0]["encoding"]["category"]["levels"]
    encoder = preprocessing.TargetEncoder().fit(rows[["kind"]][:CUT], rows[target][:CUT])
    ours = np.array([lookup["values"] for lookup in derived(tmp_path, "lookup")]).T
    np.testing.assert_allclose(ours, encoder.transform(pd.DataFrame({"kind": [*levels, "", "unseen"]})), atol=1e-12)


def test_target_encoding_is_cross_fitted(tablab, tmp_path):
    """Else each of these levels would hold its one row's target, and a tree would fit it exactly."""
    rows = mixed().assign(kind=lambda rows: "level " + rows.index.astype(str))
    experiment = {"learner": "linear", "target": "amount", "features": ["kind"], "preprocess": {"categories": "target"}}
    assert run(tablab, tmp_path, rows, experiment)["train"]["r2"] < 0.1


def test_selection_finds_a_column_that_correlation_would_miss(tablab, tmp_path):
    random = np.random.default_rng(3)
    rows = pd.DataFrame(random.normal(size=(400, 30))).add_prefix("x")
    features = list(rows)
    rows["amount"] = rows.x7**2 + 1.2 * rows.x20 + 0.2 * random.normal(size=400)
    ours = predictions(tablab, tmp_path, rows, "knn", {"select": 2}, features=features)
    select = SelectKBest(lambda x, y: mutual_info_regression(x, y, random_state=0), k=2)
    model = make_pipeline(select, preprocessing.StandardScaler(), KNeighborsRegressor())
    np.testing.assert_allclose(ours, theirs(model, rows[features], rows.amount), rtol=1e-7)
    assert list(select.get_feature_names_out()) == ["x7", "x20"]


def test_a_logarithmic_target_is_scored_in_its_own_units(tablab, tmp_path):
    rows = mixed()
    ours = predictions(tablab, tmp_path, rows, "linear", {"log_target": True})
    right = theirs(TransformedTargetRegressor(func=np.log, inverse_func=np.exp), rows[NUMBERS], rows.amount)
    np.testing.assert_allclose(ours, right, rtol=1e-7)
    report = json.loads((tmp_path / "report.json").read_bytes())["experiments"][0]
    assert report["test"]["mae"] == pytest.approx(np.abs(right - rows.amount[CUT:]).mean())
