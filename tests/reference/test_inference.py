"""Coefficient tables, intervals and stepwise selection against statsmodels."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from course import mixed, run, score
from statsmodels.stats.outliers_influence import variance_inflation_factor

FEATURES = ["a", "b", "kind", "side"]
FAMILIES = {"logistic": ("flag", sm.families.Binomial()), "poisson": ("count", sm.families.Poisson())}


def design(rows):
    """`k2` is first in natural order, and `up` is the chosen reference."""
    levels = {"kind=K3": rows.kind == "K3", "kind=k10": rows.kind == "k10", "side=down": rows.side == "down"}
    return pd.DataFrame({"(intercept)": 1.0, "a": rows.a, "b": rows.b, **levels}).astype(float)


def infer(tablab, folder, rows, learner, target, **more):
    experiment = {"learner": learner, "target": target, "features": FEATURES, "reference": {"side": "up"}}
    return run(tablab, folder, rows, experiment | {"inference": True} | more)["inference"]


def assert_table(table, fit, within=1e-7):
    terms = pd.DataFrame(table["terms"]).set_index("term")
    assert list(terms.index) == list(fit.params.index)
    low, high = fit.conf_int().T.to_numpy()
    right = {"estimate": fit.params, "std_error": fit.bse, "statistic": fit.tvalues, "low": low, "high": high}
    for name, values in right.items():
        np.testing.assert_allclose(terms[name], values, rtol=within, err_msg=name)
    np.testing.assert_allclose(terms.p, fit.pvalues, rtol=100 * within)
    assert (table["aic"], table["df_residual"]) == pytest.approx((fit.aic, fit.df_resid))


def test_least_squares_on_the_rows_with_no_blank(tablab, tmp_path):
    rows = mixed()
    rows.loc[::7, "b"] = np.nan
    rows.loc[::9, "kind"] = None
    rows.loc[5, "amount"] = np.nan
    table = infer(tablab, tmp_path, rows, "linear", "amount")
    complete = rows.dropna()
    x = design(complete)
    fit = sm.OLS(complete.amount, x).fit()
    assert_table(table, fit)
    assert (table["rows"], table["rows_dropped"]) == (len(complete), len(rows) - len(complete))
    found = [table[key] for key in ("r2", "adjusted_r2", "f", "f_p", "residual_se", "bic")]
    right = [fit.rsquared, fit.rsquared_adj, fit.fvalue, fit.f_pvalue, fit.scale**0.5, fit.bic]
    np.testing.assert_allclose(found, right, rtol=1e-8)
    inflation = [variance_inflation_factor(x.to_numpy(), at) for at in range(1, x.shape[1])]
    np.testing.assert_allclose([term["vif"] for term in table["terms"][1:]], inflation, rtol=1e-7)

    new = mixed(20, seed=1)
    frame = fit.get_prediction(design(new)).summary_frame()
    ours = score(tablab, tmp_path, new)
    columns = ["prediction", "confidence_low", "confidence_high", "prediction_low", "prediction_high"]
    np.testing.assert_allclose(ours[columns], frame.drop(columns="mean_se"), rtol=1e-8)


@pytest.mark.parametrize(("learner", "positive"), [("logistic", "yes"), ("logistic", "no"), ("poisson", None)])
def test_generalised_linear_models(tablab, tmp_path, learner, positive):
    rows = mixed()
    target, family = FAMILIES[learner]
    table = infer(tablab, tmp_path, rows, learner, target, positive=positive)
    y = (rows.flag == positive).astype(float) if positive else rows["count"]
    fit = sm.GLM(y, design(rows), family=family).fit(tol=1e-13)
    assert_table(table, fit, within=1e-6)
    assert (table["deviance"], table["null_deviance"]) == pytest.approx((fit.deviance, fit.null_deviance))
    assert table["terms"][4]["ratio"] == pytest.approx(np.exp([fit.params.iloc[4], *fit.conf_int().iloc[4]]))
    new = mixed(20, seed=1)
    frame = fit.get_prediction(design(new)).summary_frame()
    ours = score(tablab, tmp_path, new)
    columns = [f"p_{positive}" if positive else "prediction", "confidence_low", "confidence_high"]
    np.testing.assert_allclose(ours[columns], frame.drop(columns="mean_se"), rtol=1e-6)
    assert "prediction_low" not in ours


def test_three_classes_are_set_against_the_first(tablab, tmp_path):
    rows = mixed()
    table = infer(tablab, tmp_path, rows, "logistic", "grade")
    fit = sm.MNLogit(rows.grade, design(rows)).fit(disp=False)
    terms = pd.DataFrame(table["terms"])
    assert list(terms["class"].unique()) == ["g1", "g2"]
    np.testing.assert_allclose(terms.estimate, fit.params.T.to_numpy().ravel(), rtol=1e-6)
    np.testing.assert_allclose(terms.std_error, fit.bse.T.to_numpy().ravel(), rtol=1e-6)
    assert table["aic"] == pytest.approx(fit.aic)


def test_powers_interactions_and_a_logarithmic_target(tablab, tmp_path):
    rows = mixed()
    preprocess = {"degree": 2, "interactions": [["b", "side"], ["c", "b"]], "log_target": True, "scale": "min_max"}
    table = infer(tablab, tmp_path, rows, "linear", "amount", features=["b", "c", "side"], preprocess=preprocess)
    down = (rows.side == "down").astype(float)
    x = {"(intercept)": 1.0, "b": rows.b, "b^2": rows.b**2, "c": rows.c, "c^2": rows.c**2, "side=down": down}
    x = pd.DataFrame(x | {"b:side=down": rows.b * down, "c:b": rows.c * rows.b})
    fit = sm.OLS(np.log(rows.amount), x).fit()
    assert_table(table, fit)
    frame = np.exp(fit.get_prediction(x).summary_frame())
    ours = score(tablab, tmp_path, rows)
    np.testing.assert_allclose(ours[["prediction", "prediction_high"]], frame[["mean", "obs_ci_upper"]], rtol=1e-8)


@pytest.mark.parametrize("learner", ["linear", "logistic"])
def test_nearly_collinear_columns(tablab, tmp_path, learner):
    rows = mixed()
    rows["twin"] = rows.c + 1e-6 * np.random.default_rng(1).normal(size=len(rows))
    target = "amount" if learner == "linear" else "flag"
    table = infer(tablab, tmp_path, rows, learner, target, features=["c", "twin"], reference={})
    x = pd.DataFrame({"(intercept)": 1.0, "c": rows.c, "twin": rows.twin})
    model = sm.OLS(rows.amount, x) if learner == "linear" else sm.GLM(rows.flag == "yes", x, FAMILIES[learner][1])
    assert_table(table, model.fit(), within=1e-5)
    assert table["terms"][1]["vif"] > 1e11


def test_the_longley_data(tablab, tmp_path):
    data = sm.datasets.longley.load_pandas()
    experiment = {"learner": "linear", "target": "TOTEMP", "features": list(data.exog), "inference": True}
    x = sm.add_constant(data.exog).rename(columns={"const": "(intercept)"})
    assert_table(run(tablab, tmp_path, data.data, experiment)["inference"], sm.OLS(data.endog, x).fit())


@pytest.mark.parametrize("inference", [True, False])
def test_a_polynomial_of_degree_ten_against_exact_arithmetic(tablab, tmp_path, inference):
    random = np.random.default_rng(2)
    rows = pd.DataFrame({"x": random.integers(46, 231, 80), "y": random.integers(10, 46, 80)})
    experiment = {"learner": "linear", "target": "y", "inference": inference, "preprocess": {"degree": 10}}
    run(tablab, tmp_path, rows, experiment | {"task": "regression"})
    residual = np.array([Fraction(int(y)) for y in rows.y])
    basis = []
    for power in range(11):
        column = np.array([Fraction(int(x)) ** power for x in rows.x])
        for earlier in basis:
            column = column - earlier * (earlier.dot(column) / earlier.dot(earlier))
        basis.append(column)
        residual = residual - column * (column.dot(residual) / column.dot(column))
    np.testing.assert_allclose(score(tablab, tmp_path, rows).prediction, rows.y - residual.astype(float), rtol=1e-6)


@pytest.mark.parametrize("learner", ["linear", "logistic"])
@pytest.mark.parametrize("direction", ["forward", "backward"])
def test_stepwise_selection_by_aic(tablab, tmp_path, learner, direction):
    rows = mixed()
    target = "amount" if learner == "linear" else "flag"
    table = infer(tablab, tmp_path, rows, learner, target, selection={"direction": direction})

    def fit(kept):
        x = design(rows)
        x = x[[name for name in x if name.split("=")[0] in {"(intercept)", *kept}]]
        if learner == "linear":
            return sm.OLS(rows.amount, x).fit()
        return sm.GLM(rows.flag == "yes", x, family=sm.families.Binomial()).fit(tol=1e-13)

    kept = set(FEATURES if direction == "backward" else [])
    path = [fit(kept).aic]
    while moves := [kept ^ {name} for name in FEATURES if (name in kept) == (direction == "backward")]:
        best = min(moves, key=lambda tried: fit(tried).aic)
        if fit(best).aic >= path[-1]:
            break
        kept = best
        path.append(fit(kept).aic)
    assert 0 < len(kept) < len(FEATURES)
    assert [step["score"] for step in table["steps"]] == pytest.approx(path)
    assert_table(table, fit(kept), within=1e-6)
