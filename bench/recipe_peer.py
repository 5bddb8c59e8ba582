"""The taxi recipe in scikit-learn and LightGBM, with the same grids and folds."""

import math
import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from lightgbm import LGBMClassifier, LGBMRegressor
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.linear_model import ElasticNet, LogisticRegression, SGDRegressor
from sklearn.model_selection import GridSearchCV, ParameterGrid, train_test_split
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

from .tables import clean_taxi

CATEGORIES = ["payment_type", "vendor_id", "rate_code", "TrafficTimeBins"]


def estimator(learner: str, given: dict[str, Any], is_class: bool, shape: tuple[int, int], threads: int) -> Any:
    if learner == "forest":
        features = math.ceil(math.sqrt(shape[1]) if is_class else shape[1] / 3)
        forest = RandomForestClassifier if is_class else RandomForestRegressor
        leaf = math.ceil(shape[0] / 10_000)
        return forest(
            given["trees"], max_depth=given["max_depth"], max_features=features, min_samples_leaf=leaf, n_jobs=threads
        )
    if learner == "boosting":
        shared = {name: given[name] for name in ["max_depth", "learning_rate"]}
        booster = LGBMClassifier if is_class else LGBMRegressor
        return booster(n_estimators=given["trees"], max_bin=given["max_bins"], n_jobs=threads, verbose=-1, **shared)
    shared = {"l1_ratio": given["l1_ratio"], "max_iter": given["max_iter"], "tol": given.get("tolerance", 1e-4)}
    if learner == "logistic":
        solver = "saga" if given["l1_ratio"] else "lbfgs"
        return LogisticRegression(C=1 / (given["penalty"] * shape[0]), solver=solver, **shared)
    if learner == "linear":
        return ElasticNet(given["penalty"], precompute=True, **shared)
    # Its steps are for one row at a time, so the recipe's `step` would diverge.
    return SGDRegressor(penalty="elasticnet", alpha=given["penalty"], eta0=0.001, **shared)


def run(recipe: dict[str, Any], file: Path, threads: int) -> Callable[[pd.DataFrame], Any]:
    """Trains and tests every experiment, and gives the last one's predictor. Encoding is done once, not per fold."""
    os.environ["PYTHONWARNINGS"] = "ignore"
    warnings.simplefilter("ignore")
    trips, split = clean_taxi(file), recipe["split"]
    levels = {name: pd.CategoricalDtype(sorted(trips[name].dropna().unique())) for name in CATEGORIES}

    def for_trees(rows: pd.DataFrame) -> Any:
        codes = {name: kind.categories.get_indexer(rows[name]) for name, kind in levels.items()}
        return rows[recipe["features"]].assign(**codes).to_numpy("float32")

    coded = for_trees(trips)
    scaled = StandardScaler().fit_transform(pd.get_dummies(trips[recipe["features"]].astype(levels)))
    train, test = train_test_split(range(len(trips)), train_size=split["train"], random_state=split["seed"])
    for experiment in recipe["experiments"]:
        learner, is_class = experiment["learner"], experiment["target"] == "tipped"
        rows, target = coded if learner in ["forest", "boosting"] else scaled, trips[experiment["target"]].to_numpy()
        grid = {name: value if isinstance(value, list) else [value] for name, value in experiment["params"].items()}
        # Linear fits use one core each, so the search spreads them; trees use all the cores themselves.
        spread = threads if learner in ["logistic", "linear", "linear_sgd"] else 1
        shape = (len(train), rows.shape[1])
        candidates = [estimator(learner, given, is_class, shape, threads) for given in ParameterGrid(grid)]
        scoring = "roc_auc" if is_class else "neg_root_mean_squared_error"
        pipeline = Pipeline([("model", candidates[0])])
        search = GridSearchCV(pipeline, {"model": candidates}, scoring=scoring, cv=split["folds"], n_jobs=spread)
        search.fit(rows[train], target[train]).score(rows[test], target[test])
    return lambda rows: search.predict(for_trees(rows))
