"""Named test rows, leave-one-out, the bootstrap and the metrics, against scikit-learn and SciPy."""

import json

import numpy as np
import pandas as pd
import pytest
from colab import run_here
from scipy import stats
from scripts import assert_same, exported, run_both
from sklearn import metrics
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import LeaveOneOut, cross_val_predict

FEATURES = ["bill_length_mm", "bill_depth_mm"]
MASS = {"name": "m", "target": "body_mass_g", "learner": "linear"}
SEX = {"name": "m", "target": "sex", "learner": "lda", "positive": "male"}


@pytest.fixture
def penguins(samples, tmp_path):
    table = pd.read_csv(samples / "penguins.csv").dropna().reset_index(drop=True)
    table.to_csv(tmp_path / "penguins.csv", index=False)
    return table


@pytest.fixture
def judge(tablab, penguins, tmp_path):
    """Runs one experiment, and gives its report, its held-out predictions and what was printed."""

    def run(experiment, split, *flags, data="penguins.csv"):
        recipe = {"format": "tablab-recipe", "version": 1, "features": FEATURES, "split": split}
        (tmp_path / "r.json").write_text(json.dumps(recipe | {"experiments": [experiment]}))
        done = tablab("run", tmp_path / "r.json", "--data", tmp_path / data, "--out", tmp_path, "--predictions", *flags)
        report = json.loads((tmp_path / "report.json").read_bytes())["experiments"][0]
        return report, pd.read_csv(tmp_path / "m.predictions.csv"), done.stdout

    return run


def test_a_condition_and_a_second_file_give_the_same_test_rows(judge, penguins, tmp_path):
    train, test = penguins[penguins["year"] < 2009], penguins[penguins["year"] == 2009]
    train.to_csv(tmp_path / "train.csv", index=False)
    test[test.columns[::-1]].to_csv(tmp_path / "test.csv", index=False)
    predicted = LinearRegression().fit(train[FEATURES], train["body_mass_g"]).predict(test[FEATURES])
    expected = {
        "rmse": metrics.root_mean_squared_error(test["body_mass_g"], predicted),
        "mape": metrics.mean_absolute_percentage_error(test["body_mass_g"], predicted),
    }
    by_condition, *_ = judge(MASS, {"test": "year = 2009"})
    by_flag, *_ = judge(MASS, {"test": "year = 2007"}, "--test", tmp_path / "test.csv", data="train.csv")
    by_key, *_ = judge(MASS, {"test_file": "test.csv"}, data="train.csv")
    for report in [by_condition, by_flag, by_key]:
        assert (report["train_rows"], report["test_rows"]) == (len(train), len(test))
        assert {name: report["test"][name] for name in expected} == pytest.approx(expected, rel=1e-6)


def test_leave_one_out_of_a_number(judge, penguins):
    report, held_out, _ = judge(MASS, {"train": 1, "folds": "loo"})
    x, y = penguins[FEATURES], penguins["body_mass_g"]
    predicted, dummy = (
        cross_val_predict(own, x, y, cv=LeaveOneOut()) for own in [LinearRegression(), DummyRegressor()]
    )
    assert list(held_out["predicted"]) == pytest.approx(predicted, rel=1e-6)
    assert report["cv"]["pooled"] == pytest.approx(metrics.root_mean_squared_error(y, predicted), rel=1e-6)
    assert report["baseline"]["cv"]["pooled"] == pytest.approx(metrics.root_mean_squared_error(y, dummy), rel=1e-9)


def test_leave_one_out_of_classes(judge, penguins):
    report, *_ = judge(SEX | {"metric": "brier"}, {"train": 1, "folds": "loo"})
    x, y = penguins[FEATURES], penguins["sex"] == "male"
    for cv, model in [(report["cv"], LinearDiscriminantAnalysis()), (report["baseline"]["cv"], DummyClassifier())]:
        probability = cross_val_predict(model, x, y, cv=LeaveOneOut(), method="predict_proba")[:, 1]
        assert cv["pooled"] == pytest.approx(metrics.brier_score_loss(y, probability), rel=2e-3)


@pytest.mark.parametrize("experiment", [SEX, {"name": "m", "target": "island", "learner": "lda"}])
def test_the_scores_by_class_specificity_and_brier(judge, experiment):
    report, held_out, printed = judge(experiment, {})
    test, classes = held_out[held_out["fold"] == "test"], report["classes"]
    actual, predicted = test["actual"], test["predicted"]
    expected = metrics.precision_recall_fscore_support(actual, predicted, labels=classes, zero_division=0)
    for key, values in zip(["precision", "recall", "f1", "support"], expected, strict=True):
        assert [own[key] for own in report["per_class"]] == pytest.approx(values, abs=1e-12)
    scored = classes if len(classes) > 2 else ["male"]
    specificity = np.mean([metrics.recall_score(actual != label, predicted != label) for label in scored])
    brier = metrics.brier_score_loss(actual, test[[f"p_{label}" for label in classes]], labels=classes)
    assert [report["test"]["specificity"], report["test"]["brier"]] == pytest.approx([specificity, brier], abs=1e-9)
    assert "Scores by class" in printed and "Pooled over the folds" in printed


def assert_like_scipy(found, columns, statistic):
    """The draws differ, so the two agree only as well as 3,000 resamples allow."""
    result = stats.bootstrap(columns, statistic, paired=True, n_resamples=3000, method="percentile", rng=1)
    assert found["estimate"] == pytest.approx(statistic(*columns), rel=1e-6)
    assert found["std_error"] == pytest.approx(result.standard_error, rel=0.08)
    assert [found["low"], found["high"]] == pytest.approx(result.confidence_interval, abs=0.3 * result.standard_error)


def test_the_bootstrap_of_a_score_and_of_coefficients(judge):
    report, held_out, printed = judge(MASS, {"bootstrap": 3000, "repeats": 2})
    test, train = held_out[held_out["fold"] == "test"], held_out[held_out["fold"] != "test"]
    errors = (test["actual"] - test["predicted"]).to_numpy()
    assert_like_scipy(report["bootstrap"]["score"], [errors], lambda errors: np.sqrt(np.mean(errors**2)))
    columns = [train[name].to_numpy() for name in ["actual", *FEATURES]]
    assert [own["term"] for own in report["bootstrap"]["coefficients"]] == ["(intercept)", *FEATURES]
    for index, found in enumerate(report["bootstrap"]["coefficients"]):

        def coefficient(y, *x, index=index):
            return np.linalg.lstsq(np.column_stack([np.ones(len(y)), *x]), y)[0][index]

        assert_like_scipy(found, columns, coefficient)
    assert "Bootstrap of 3,000 resamples" in printed and "RMSE over 2 seeds" in printed


def test_the_bootstrap_of_a_mean(tablab, samples):
    done = tablab("bootstrap", samples / "penguins.csv", "--mean", "body_mass_g", "--resamples", 3000, "--json")
    masses = pd.read_csv(samples / "penguins.csv")["body_mass_g"].dropna().to_numpy()
    assert_like_scipy(json.loads(done.stdout)[0], [masses], np.mean)


def test_a_rows_number(tablab, penguins, tmp_path):
    query = "SELECT ROW_NUMBER() AS n, body_mass_g FROM data WHERE ROW_NUMBER() % 100 = 0 ORDER BY n DESC"
    printed = tablab("sql", tmp_path / "penguins.csv", query, "--row-numbers").stdout.split()
    masses = penguins["body_mass_g"]
    assert printed == ["row,n,body_mass_g", *(f"{4 - n // 100},{n},{masses[n - 1]:.0f}" for n in [300, 200, 100])]


def test_scikit_learn_takes_the_same_test_rows_and_leaves_one_out(tablab, penguins, tmp_path, run):
    exact = {"learner": "logistic", "params": {"penalty": 0, "tolerance": 1e-9}}
    experiments = [
        MASS | {"metric": "mape", "params": {"penalty": [0, 100]}},
        {"name": "sex", "target": "sex", "metric": "specificity"} | exact,
        {"name": "brier", "target": "sex", "metric": "brier"} | exact,
    ]
    split = {"test": "year = 2009 OR row_number() % 2 = 0", "folds": "loo"}
    recipe = {"steps": [{"filter": "row_number() % 6 = 1"}], "features": FEATURES, "split": split}
    recipe |= {"experiments": experiments}
    assert_same(*run_both(tablab, tmp_path, recipe, tmp_path / "penguins.csv", "sklearn", run))


def test_spark_takes_the_same_test_rows(tablab, penguins, spark, tmp_path):
    recipe = {"features": FEATURES, "split": {"test": "year = 2009", "folds": 0}, "experiments": [MASS]}
    report, scores = run_both(tablab, tmp_path, recipe, tmp_path / "penguins.csv", "pyspark", run_here)
    assert scores["m"]["rmse"] == pytest.approx(report["experiments"][0]["test"]["rmse"], rel=1e-5)


def test_a_script_names_what_it_leaves_out(tablab, penguins, tmp_path):
    recipe, data = {"features": FEATURES, "experiments": [MASS]}, tmp_path / "penguins.csv"
    _, path = exported(tablab, tmp_path, recipe | {"split": {"repeats": 2, "bootstrap": 10}}, data, "sklearn")
    assert all(f"`split.{key}` is not carried over" in path.read_text("utf-8") for key in ["repeats", "bootstrap"])
    for kind, split, words in [
        ("pyspark", {"folds": "loo"}, "no leave-one-out"),
        ("pyspark", {"test": "row_number() > 9"}, "ROW_NUMBER()"),
        ("sklearn", {"test_file": "penguins.csv"}, "split.test_file"),
    ]:
        (tmp_path / "r.json").write_text(json.dumps(recipe | {"format": "tablab-recipe", "version": 1, "split": split}))
        done = tablab("export", tmp_path / "r.json", "--data", data, "--to", kind, "--out", path, code=1)
        assert words in done.stderr
