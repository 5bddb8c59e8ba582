"""The peers of `auto`: CatBoost at its defaults, and a tuned linear model of scikit-learn on TF-IDF."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

DATE = r"\d{1,4}[-/]\d{1,2}[-/]\d{1,4}([ T][\d:]+)?"
COSTS = [0.1, 1, 10, 100]


def with_date_parts(rows: pd.DataFrame) -> pd.DataFrame:
    """Each datetime becomes its seconds, year, month, weekday and hour."""
    for name in rows.select_dtypes(exclude=["number", "bool"]):
        if rows[name].dropna().astype(str).str.fullmatch(DATE).all():
            times = pd.to_datetime(rows[name]).dt
            rows[name] = (times.tz_localize(None) - pd.Timestamp(0)).dt.total_seconds()
            for part in ("year", "month", "weekday", "hour"):
                rows[f"{name} {part}"] = getattr(times, part)
    return rows


@dataclass(frozen=True)
class Rows:
    x: pd.DataFrame
    # A number, or the index of a class.
    y: Any
    test_x: pd.DataFrame
    test_y: Any
    n_classes: int
    texts: list[str]
    # With the texts.
    categories: list[str]

    @staticmethod
    def read(folder: Path, target: str, classes: list[str], texts: list[str]) -> "Rows":
        types = {target: str if classes else float}
        parts = [
            pd.read_csv(folder / name, dtype=types, keep_default_na=False, na_values=[""], low_memory=False)
            for name in ("train.csv", "test.csv")
        ]
        x = pd.concat(parts, ignore_index=True)
        y = x.pop(target)
        y = (y.map({label: index for index, label in enumerate(classes)}) if classes else y).to_numpy()
        x = with_date_parts(x)
        categories = list(x.select_dtypes(exclude="number"))
        x[categories] = x[categories].astype(object).fillna("").astype(str)
        n_train = len(parts[0])
        return Rows(x[:n_train], y[:n_train], x[n_train:], y[n_train:], len(classes), texts, categories)

    @property
    def loss_name(self) -> str:
        return {0: "RMSE", 2: "1 − AUC"}.get(self.n_classes, "log loss")

    def loss(self, y: Any, said: Any) -> float:
        if not self.n_classes:
            return float(np.sqrt(np.mean((said - y) ** 2)))
        if self.n_classes == 2:
            return 1 - float(roc_auc_score(y, said[:, 1]))
        return float(-np.log(said[np.arange(len(y)), y].clip(1e-6)).mean())

    def predict(self, model: Any, x: Any) -> Any:
        if not self.n_classes:
            return model.predict(x)
        # A rare class may have no training row.
        said = np.zeros((x.shape[0], self.n_classes))
        said[:, model.classes_] = model.predict_proba(x)
        return said


def catboost(rows: Rows) -> Any:
    from catboost import CatBoostClassifier, CatBoostRegressor

    kind = CatBoostClassifier if rows.n_classes else CatBoostRegressor
    model = kind(cat_features=rows.categories, verbose=False, allow_writing_files=False)
    return rows.predict(model.fit(rows.x, rows.y), rows.test_x)


def tf_idf(rows: Rows) -> Any:
    """The cost is chosen on the last quarter of the training rows."""
    limits = {"sublinear_tf": True, "min_df": 2, "max_features": 30_000}
    kinds: list[dict[str, Any]] = [{"ngram_range": (1, 2)}, {"analyzer": "char_wb", "ngram_range": (3, 4)}]
    encoder = make_column_transformer(
        *((TfidfVectorizer(**kind, **limits), name) for name in rows.texts for kind in kinds),
        (OneHotEncoder(handle_unknown="ignore"), [name for name in rows.categories if name not in rows.texts]),
        remainder=make_pipeline(SimpleImputer(), StandardScaler()),
        sparse_threshold=1,
    )
    x, cut = encoder.fit_transform(rows.x), len(rows.y) * 3 // 4

    def fit(cost: float, n_rows: int) -> Any:
        model = LogisticRegression(C=cost, max_iter=300) if rows.n_classes else Ridge(alpha=1 / cost)
        return model.fit(x[:n_rows], rows.y[:n_rows])

    best = min(COSTS, key=lambda cost: rows.loss(rows.y[cut:], rows.predict(fit(cost, cut), x[cut:])))
    return rows.predict(fit(best, len(rows.y)), encoder.transform(rows.test_x))
