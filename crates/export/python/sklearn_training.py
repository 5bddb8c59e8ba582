"""Encoding and evaluating with scikit-learn."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
import sklearn
from cells import spell
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin, clone, is_classifier
from sklearn.compose import ColumnTransformer
from sklearn.impute import SimpleImputer
from sklearn.metrics import get_scorer, multilabel_confusion_matrix
from sklearn.model_selection import KFold, ParameterGrid, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler, TargetEncoder
from sklearn_split import Rows

SKLEARN_VERSION = tuple(int(part) for part in re.findall(r"\d+", sklearn.__version__)[:2])


def elastic_net() -> dict[str, str]:
    """Before scikit-learn 1.8, `l1_ratio` is ignored without this argument. From then on, the argument is deprecated."""
    return {"penalty": "elasticnet"} if SKLEARN_VERSION < (1, 8) else {}


def labels(column: pd.Series) -> pd.Series:
    """Each row's class as text, without the rows that have none."""
    return (column.dropna().map(spell) if column.dtype == "Float64" else column.dropna()).astype(object)


def standardised(numeric: list[str], categorical: list[str], scale_levels: bool = True) -> ColumnTransformer:
    """One indicator for each level, the mean for a missing number, and every column scaled to unit variance."""
    indicators = [OneHotEncoder(handle_unknown="ignore"), StandardScaler(with_mean=False, with_std=scale_levels)]
    scores = [SimpleImputer(keep_empty_features=True), StandardScaler()]
    return ColumnTransformer(
        [("numbers", make_pipeline(*scores), numeric), ("categories", make_pipeline(*indicators), categorical)]
    )


def target_encoder(folds: int) -> TargetEncoder:
    """Before scikit-learn 1.9, `cv` takes only a number. From then on, `random_state` is deprecated."""
    if SKLEARN_VERSION < (1, 9):
        return TargetEncoder(target_type="continuous", cv=folds, random_state=0)
    return TargetEncoder(target_type="continuous", cv=KFold(folds, shuffle=True, random_state=0))


class TargetMeans(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """A `TargetEncoder` for each class. Given the classes themselves, older versions need 5 rows of each."""

    def fit(self, x: pd.DataFrame, y: pd.Series) -> "TargetMeans":
        self.fit_transform(x, y)
        return self

    def fit_transform(self, x: pd.DataFrame, y: pd.Series) -> np.ndarray:
        classes = [] if y.dtype == float else sorted(y.unique())
        targets = {f"_{label}": y == label for label in classes} if len(classes) > 2 else {}
        targets = targets or {"": y == classes[-1] if classes else y}
        self.names_ = [name + suffix for name in x.columns for suffix in targets]
        self.encoders_ = [target_encoder(min(5, len(x))) for _ in targets]
        pairs = zip(self.encoders_, targets.values(), strict=True)
        return np.dstack([encoder.fit_transform(x, target.astype(float)) for encoder, target in pairs]).reshape(
            len(x), -1
        )

    def transform(self, x: pd.DataFrame) -> np.ndarray:
        return np.dstack([encoder.transform(x) for encoder in self.encoders_]).reshape(len(x), -1)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        return np.array(self.names_, dtype=object)


def by_target_mean(numeric: list[str], categorical: list[str], fill: bool = False) -> ColumnTransformer:
    """Each level becomes the mean of its target, so that one split can part any high levels from the low ones."""
    filler = SimpleImputer(keep_empty_features=True) if fill else "passthrough"
    return ColumnTransformer([("numbers", filler, numeric), ("categories", TargetMeans(), categorical)])


def weighed(y: pd.Series, weights: dict[Any, float] | None) -> pd.Series:
    """Each row's weight, which is 1 on average. Without `weights`, each class weighs the same in total."""
    raw = y.map(weights or 1 / y.value_counts()).astype(float).fillna(1)
    return raw / raw.mean()


def inverse(penalty: float, size: int) -> float:
    """scikit-learn's `C` weighs the sum of the losses, and Tablab's `penalty` is added to their mean."""
    return 1 / (penalty * size) if penalty else math.inf


def specificity(model: Any, x: pd.DataFrame, y: pd.Series) -> float:
    """The recall of the negative class. Past two classes, its mean over each class against the rest."""
    negatives = multilabel_confusion_matrix(y, model.predict(x), labels=[True] if y.dtype == bool else None)[:, 0]
    return float(np.mean(negatives[:, 0] / np.maximum(negatives.sum(axis=1), 1)))


class Predicted(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Hands a scorer predictions that are made already: numbers, or a probability for each class."""

    def __init__(self, values: np.ndarray, classes_: np.ndarray) -> None:
        self.values, self.classes_ = values, classes_

    def predict_proba(self, x: pd.DataFrame) -> np.ndarray:
        return self.values

    def predict(self, x: pd.DataFrame) -> Any:
        return self.values if self.values.ndim == 1 else self.classes_[self.values.argmax(axis=1)]


class PooledSearch:
    """`GridSearchCV`, but it scores all the held-out predictions together, as one row has no AUC or R²."""

    def __init__(self, model: Any, grid: Any, scoring: Any, cv: Any) -> None:
        self.model, self.grid, self.scoring, self.cv = model, grid, scoring, cv

    def fit(self, x: pd.DataFrame, y: pd.Series, **weights: Any) -> Any:
        method = "predict_proba" if is_classifier(self.model) else "predict"

        def score(params: dict[str, Any]) -> float:
            candidate = clone(self.model).set_params(**params)
            held_out = cross_val_predict(candidate, x, y, cv=self.cv, method=method, params=weights)
            return float(get_scorer(self.scoring)(Predicted(held_out, np.unique(y)), x, y))

        scored = [(score(params), params) for params in ParameterGrid(self.grid)]
        best, params = max(scored, key=lambda pair: pair[0])
        winner = clone(self.model).set_params(**params).fit(x, y, **weights)
        winner.best_score_, winner.best_params_, winner.scoring = best, params, self.scoring
        return winner


def report(name: str, model: Any, test: Rows, metrics: dict[str, Any]) -> None:
    """Prints the winner of the search and its scores. scikit-learn negates a loss, which is undone here."""
    print(name)
    signs = {scoring: -1 if str(scoring).startswith("neg_") else 1 for scoring in metrics.values()}
    if hasattr(model, "best_params_"):
        print(f"  best parameters: {model.best_params_}")
        print(f"  cross-validated {next(iter(metrics))}: {signs[model.scoring] * model.best_score_:.4f}")
    for metric, scoring in metrics.items() if len(test.y) else []:
        score = get_scorer(scoring)(model, test.x, test.y)
        print(f"  test {metric}: {signs[scoring] * score:.4f}", flush=True)
