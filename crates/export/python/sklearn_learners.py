"""Helpers for single learners. One that makes an estimator takes the parameters that a search sets."""

from typing import Any

import pandas as pd
from sklearn.calibration import CalibratedClassifierCV
from sklearn.ensemble import AdaBoostClassifier, AdaBoostRegressor
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor


def calibrated_svc(**params: Any) -> CalibratedClassifierCV:
    """A support vector classifier, with probabilities from a sigmoid of its decision values."""
    return CalibratedClassifierCV(SVC(), ensemble=False).set_params(**params)


def adaboost_classifier(**params: Any) -> AdaBoostClassifier:
    return AdaBoostClassifier(DecisionTreeClassifier(), random_state=0).set_params(**params)


def adaboost_regressor(**params: Any) -> AdaBoostRegressor:
    return AdaBoostRegressor(DecisionTreeRegressor(), random_state=0).set_params(**params)


def pls_rank(x: pd.DataFrame, categorical: list[str]) -> int:
    """How many components the columns have room for: one for a number, and one less than its levels for a category."""
    extra_levels = (x[categorical].nunique(dropna=False) - 2).sum()
    return max(1, min(len(x) // 2, x.shape[1] + int(extra_levels)))
