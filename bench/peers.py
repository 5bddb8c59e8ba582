"""The Python contestants. `python -m bench.peers JOB` does the job, and prints each run's seconds."""

import json
import math
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

Predict = Callable[[pd.DataFrame], Any]
T = TypeVar("T")


class Fitter:
    """Each library is imported only by the process that times it, and before the clock starts."""

    def __init__(self, job: dict[str, Any]) -> None:
        self.experiment = job["recipe"]["experiments"][0]
        self.threads: int = job["threads"]
        self.features: list[str] = job["recipe"]["features"]
        table = pd.read_csv(job["train"], engine="pyarrow")
        self.levels = {name: pd.CategoricalDtype(sorted(table[name].unique())) for name in table.select_dtypes("str")}
        self.rows, self.target = self.typed(table), table.get(self.experiment.get("target"))
        self.classes = self.target.nunique() if self.experiment.get("task") == "classification" else 0
        self.is_forest = self.experiment["learner"] == "forest"
        count = len(self.features)
        self.fraction = math.ceil(math.sqrt(count) if self.classes else count / 3) / count

    def typed(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[self.features].astype(self.levels)

    def xgboost(self) -> Callable[[], Predict]:
        import xgboost

        objective = {0: "reg:squarederror", 2: "binary:logistic"}.get(self.classes, "multi:softprob")
        params = {"objective": objective, "tree_method": "hist", "max_bin": 255, "nthread": self.threads}
        params |= {"num_class": self.classes} if self.classes > 2 else {}
        if self.is_forest:
            params |= {"num_parallel_tree": 50, "max_depth": 10, "subsample": 0.632, "eta": 1, "lambda": 1e-5}
            params |= {"colsample_bynode": self.fraction + 1e-6}
        else:
            params |= {"grow_policy": "lossguide", "max_leaves": 31, "max_depth": 0, "eta": 0.1}

        def fit() -> Predict:
            rows = xgboost.QuantileDMatrix(
                self.rows, self.target, enable_categorical=True, max_bin=255, nthread=self.threads
            )
            return xgboost.train(params, rows, 1 if self.is_forest else 100).inplace_predict

        return fit

    def lightgbm(self, is_quantised: bool) -> Callable[[], Predict]:
        import lightgbm

        objective = {0: "regression", 2: "binary"}.get(self.classes, "multiclass")
        params = {"objective": objective, "num_threads": self.threads, "verbose": -1}
        params |= {"num_class": self.classes} if self.classes > 2 else {}
        if self.is_forest:
            params |= {"boosting": "rf", "max_depth": 10, "num_leaves": 1024, "min_data_in_leaf": 1}
            params |= {"bagging_freq": 1, "bagging_fraction": 0.632, "feature_fraction_bynode": self.fraction}
        else:
            params |= {"lambda_l2": 1}
        if is_quantised:
            params |= {"use_quantized_grad": True, "quant_train_renew_leaf": True}
        rounds = 50 if self.is_forest else 100
        return lambda: lightgbm.train(params, lightgbm.Dataset(self.rows, self.target), rounds).predict

    def scikit_learn(self, solver: str) -> Callable[[], Predict]:
        from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
        from sklearn.linear_model import LogisticRegression
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import StandardScaler

        def encode(rows: pd.DataFrame) -> Any:
            if self.is_forest:
                return rows.assign(**{name: rows[name].cat.codes for name in self.levels}).to_numpy(np.float32)
            return pd.get_dummies(rows).to_numpy(np.float64) if self.levels else rows.to_numpy()

        def fit() -> Predict:
            if self.is_forest:
                forest = RandomForestClassifier if self.classes else RandomForestRegressor
                model = forest(50, max_depth=10, max_features=self.fraction + 1e-6, n_jobs=self.threads)
            else:
                model = make_pipeline(StandardScaler(), LogisticRegression(solver=solver, max_iter=500))
            model.fit(encode(self.rows), self.target)
            return lambda rows: (model.predict_proba if self.classes else model.predict)(encode(rows))

        return fit

    def on_standard_scores(self, stops_early: bool) -> Callable[[], Predict]:
        """The SVM is spared the five further fits that would give it probabilities."""
        from sklearn.cluster import KMeans
        from sklearn.neural_network import MLPClassifier
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import StandardScaler
        from sklearn.svm import SVC

        estimator, method = {
            "svm": (SVC(), "decision_function"),
            "mlp": (MLPClassifier(early_stopping=stops_early, random_state=0), "predict_proba"),
            "kmeans": (KMeans(self.experiment["params"].get("k"), n_init=10, random_state=0), "predict"),
        }[self.experiment["learner"]]
        return lambda: getattr(make_pipeline(StandardScaler(), estimator).fit(self.rows, self.target), method)

    def of(self, peer: str) -> Callable[[], Predict]:
        if self.experiment["learner"] in ["svm", "mlp", "kmeans"]:
            return self.on_standard_scores("early stopping" in peer)
        if peer.startswith("scikit-learn"):
            return self.scikit_learn("newton-cholesky" if "Newton" in peer else "lbfgs")
        return self.xgboost() if peer == "XGBoost" else self.lightgbm("quantised" in peer)


def score_file(job: dict[str, Any], fitter: Fitter, predict: Predict) -> None:
    """With pyarrow's reader and writer, which are much faster than pandas's own."""
    import pyarrow.csv

    table = pyarrow.csv.read_csv(job["file"])
    second = predict(fitter.typed(table.to_pandas()))
    for name, column in [("prediction", (second > 0.5).astype(int)), ("p_0", 1 - second), ("p_1", second)]:
        table = table.append_column(name, pyarrow.array(column))
    pyarrow.csv.write_csv(table, job["scored"])


def repeat(job: dict[str, Any], work: Callable[[], T]) -> T:
    seconds: list[float] = []
    while True:
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
        if len(seconds) == job["runs"] or seconds[-1] > job["patience"]:
            status = Path("/proc/self/status")
            print(json.dumps({"seconds": seconds, "status": status.read_text() if status.exists() else ""}))
            return result


def main(job: dict[str, Any]) -> None:
    if job["kind"] == "read":
        engine = "pyarrow" if "pyarrow" in job["contestant"] else "c"
        repeat(job, lambda: pd.read_csv(job["file"], sep="\t", engine=engine))
        return
    test = pd.read_csv(job["test"], engine="pyarrow")
    if job["kind"] == "recipe":
        from .recipe_peer import run

        predictions = repeat(job, lambda: run(job["recipe"], Path(job["file"]), job["threads"]))(test)
    else:
        fitter = Fitter(job)
        fit, rows = fitter.of(job["contestant"]), fitter.typed(test)
        predict = repeat(job, fit) if job["kind"] == "train" else fit()
        if job["kind"] == "score":
            repeat(job, lambda: score_file(job, fitter, predict))
        predictions = repeat(job, lambda: predict(rows)) if job["kind"] == "predict" else predict(rows)
    Path(job["predictions"]).write_text(json.dumps(predictions.tolist()))


if __name__ == "__main__":
    main(json.loads(Path(sys.argv[1]).read_text()))
