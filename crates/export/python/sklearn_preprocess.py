"""A recipe's `preprocess` and `inference` with scikit-learn and statsmodels."""

import itertools
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import BaseEstimator, RegressorMixin, TransformerMixin, clone
from sklearn.decomposition import PCA, TruncatedSVD
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.feature_selection import mutual_info_classif, mutual_info_regression
from sklearn.pipeline import make_union
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler, QuantileTransformer, StandardScaler
from sklearn_split import Rows
from sklearn_training import TargetMeans


def natural_key(level: str) -> tuple[int, float, str, str]:
    """Numbers by value, then text whatever its case and with its digits by value, then a missing value."""
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", level):
        return 0, float(level), "", level
    return 1 if level else 2, 0, re.sub("[0-9]+", lambda run: run[0].zfill(20), level.lower()), level


def spline_terms(x: pd.Series, knots: np.ndarray) -> dict[str, pd.Series]:
    """With `x` itself, these span the natural cubic splines on the knots."""

    def truncated(knot: float) -> pd.Series:
        return ((x - knot).clip(lower=0) ** 3 - (x - knots[-1]).clip(lower=0) ** 3) / (knots[-1] - knot)

    terms = [truncated(knot) - truncated(knots[-2]) for knot in knots[:-2]]
    return {f"{x.name} (spline {number})": term for number, term in enumerate(terms, 1)}


def tf_idf() -> Any:
    """Words with their pairs, and groups of letters. Two letters may be a word in a script without spaces."""
    words = TfidfVectorizer(token_pattern=r"\w+", ngram_range=(1, 2), sublinear_tf=True, max_features=30_000)
    groups = TfidfVectorizer(analyzer="char_wb", ngram_range=(2, 4), sublinear_tf=True, max_features=30_000)
    return make_union(words, groups)


@dataclass(eq=False, repr=False)
class Preprocess(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Tablab's `preprocess`, fitted inside each fold. The stages run in the order of `run`."""

    numeric: list[str]
    categorical: list[str]
    select: int | None = None
    impute: str | None = None
    missing_indicator: bool = False
    categories: str = "one_hot"
    degree: int = 1
    splines: int | None = None
    interactions: Any = None
    scale: str = "standard"
    pca: int | None = None
    reference: dict[str, str] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)
    # What the learner takes.
    allows_sparse: bool = False
    allows_missing: bool = False
    scale_levels: bool = False
    drop_reference: bool = False

    def fit(self, x: pd.DataFrame, y: pd.Series | None = None) -> "Preprocess":
        self.fit_transform(x, y)
        return self

    def fit_transform(self, x: pd.DataFrame, y: pd.Series | None = None) -> Any:
        self.learned_: dict[Any, Any] = {}
        return self.run(x, None if y is None else pd.Series(np.asarray(y), index=x.index))

    def transform(self, x: pd.DataFrame) -> Any:
        return self.run(x, None)

    def learned(self, key: Any, learn: Any, *arguments: Any) -> Any:
        """The first call, on the training rows, learns the value. Later calls get it back."""
        if key not in self.learned_:
            self.learned_[key] = learn(*arguments)
        return self.learned_[key]

    def run(self, x: pd.DataFrame, y: pd.Series | None) -> Any:
        others = self.run_without_text(x.drop(columns=self.text), y)
        terms = [self.learned(("terms", name), tf_idf().fit, x[name]).transform(x[name]) for name in self.text]
        if terms and self.allows_sparse:
            return sparse.hstack([others.to_numpy(float), *terms], format="csr")
        for name, matrix in zip(self.text, terms, strict=True):
            svd = TruncatedSVD(min(100, *matrix.shape), random_state=0)
            components = self.learned(("components", name), svd.fit, matrix).transform(matrix)
            others = others.join(pd.DataFrame(components, index=x.index).add_prefix(f"{name} component "))
        return others

    def run_without_text(self, x: pd.DataFrame, y: pd.Series | None) -> pd.DataFrame:
        x = x[self.learned("columns", self.best_columns, x, y)]
        x, flags = self.imputed(x)
        factors = {name: self.encoded(x[name], y) if name in self.categorical else x[[name]] for name in x}
        is_one_hot = {name: self.categories == "one_hot" and name in self.categorical for name in x}
        levels = [terms for name, terms in factors.items() if is_one_hot[name]]
        numbers = [terms for name, terms in factors.items() if not is_one_hot[name]]
        contrasts = {name: terms.iloc[:, 1:] if is_one_hot[name] else terms for name, terms in factors.items()}
        if self.drop_reference and not self.pca:
            levels = [terms.iloc[:, 1:] for terms in levels]
        numbers += [self.expanded(x[name]) for name in x if name in self.numeric] + self.products(contrasts)
        return self.scaled(pd.concat([x[[]], *numbers], axis=1), pd.concat([x[[]], *levels, flags], axis=1))

    def best_columns(self, x: pd.DataFrame, y: pd.Series) -> list[str]:
        if not self.select or x.columns.empty:
            return list(x)
        codes = x.assign(**{name: pd.factorize(x[name])[0] for name in self.categorical if name in x})
        measure = mutual_info_regression if y.dtype == float else mutual_info_classif
        is_level = [name in self.categorical for name in x]
        scores = measure(codes.fillna(codes.mean()).fillna(0), y, discrete_features=is_level, random_state=0)
        return list(x.columns[np.sort(np.argsort(-scores, kind="stable")[: self.select])])

    def imputed(self, x: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The filled columns, and the flags of their missing values."""
        filled = self.categorical if self.impute == "most_frequent" else []
        x = x.assign(**{name: x[name].mask(x[name] == "") for name in filled if name in x})
        flagged = self.learned("flags", list, x.columns[x.isna().any() & self.missing_indicator])
        flags = x[flagged].isna().astype(float).add_suffix(" (missing)")
        if self.allows_missing and not self.pca and self.impute in (None, "drop_rows"):
            return x, flags
        fills = self.learned("fills", self.fills, x)
        return x.assign(**{name: x[name].where(x[name].notna(), fill) for name, fill in fills.items()}), flags

    def fills(self, x: pd.DataFrame) -> dict[str, Any]:
        if self.impute == "most_frequent":
            return {name: next(iter(x[name].mode()), "" if name in self.categorical else 0) for name in x}
        numbers = x[[name for name in x if name in self.numeric]]
        return dict((numbers.median() if self.impute == "median" else numbers.mean()).fillna(0))

    def encoded(self, column: pd.Series, y: pd.Series | None) -> pd.DataFrame:
        """One-hot, the reference level comes first."""
        name = str(column.name)
        if self.categories in ("target", "ordered_target"):
            encoder = self.learned(("target", name), TargetMeans)
            means = encoder.transform(column.to_frame()) if y is None else encoder.fit_transform(column.to_frame(), y)
            return pd.DataFrame(means, index=column.index, columns=encoder.get_feature_names_out())
        levels = self.learned(("levels", name), lambda: sorted(column.unique(), key=natural_key))
        if self.categories == "ordinal":
            codes = column.map({level: code for code, level in enumerate(levels) if level}).astype(float)
            mean = self.learned(("mean code", name), codes.mean)
            return (codes if self.allows_missing and not self.pca else codes.fillna(mean)).to_frame()
        levels = sorted(levels, key=lambda level: level != self.reference.get(name))
        return pd.DataFrame({f"{name}={level}": column == level for level in levels}, dtype=float)

    def expanded(self, x: pd.Series) -> pd.DataFrame:
        terms = {}
        if self.learned(("curves", x.name), x.nunique) > 2:
            terms = {f"{x.name}^{power}": x**power for power in range(2, self.degree + 1)}
            if self.splines:
                quantiles = self.learned(("knots", x.name), x.quantile, np.linspace(0, 1, self.splines))
                terms |= spline_terms(x, quantiles.unique())
        return pd.DataFrame(terms, index=x.index)

    def products(self, factors: dict[str, pd.DataFrame]) -> list[pd.Series]:
        pairs = itertools.combinations(factors, 2) if self.interactions == "all" else self.interactions or []
        kept = [(factors[left], factors[right]) for left, right in pairs if left in factors and right in factors]
        return [(left[a] * right[b]).rename(f"{a}:{b}") for left, right in kept for a in left for b in right]

    def scaled(self, numbers: pd.DataFrame, indicators: pd.DataFrame) -> pd.DataFrame:
        scalers = {
            "standard": StandardScaler(),
            "min_max": MinMaxScaler(),
            "quantile": QuantileTransformer(n_quantiles=min(1000, len(numbers)), subsample=None),
            "none": FunctionTransformer(),
        }
        numbers = self.through("scaler", scalers[self.scale], numbers)
        if self.scale_levels and not self.pca:
            indicators = self.through("level scaler", StandardScaler(), indicators)
        terms = pd.concat([numbers, indicators], axis=1)
        return self.through("pca", PCA(min(self.pca, *terms.shape), svd_solver="full"), terms) if self.pca else terms

    def through(self, key: str, transformer: Any, x: pd.DataFrame) -> pd.DataFrame:
        if x.columns.empty:
            return x
        values = np.asarray(self.learned(key, transformer.fit, x).transform(x))
        names = [f"PC{at + 1}" for at in range(values.shape[1])] if key == "pca" else x.columns
        return pd.DataFrame(values, index=x.index, columns=names)


@dataclass(eq=False, repr=False)
class LogTarget(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """`TransformedTargetRegressor` for the logarithm, with a switch that a search can set."""

    regressor: Any
    log_target: bool = True

    def fit(self, x: pd.DataFrame, y: pd.Series) -> "LogTarget":
        self.regressor_ = clone(self.regressor).fit(x, np.log(y) if self.log_target else y)
        return self

    def predict(self, x: pd.DataFrame) -> Any:
        predictions = self.regressor_.predict(x)
        return np.exp(predictions) if self.log_target else predictions


def print_inference(model: Any, train: Rows, family: str) -> None:
    """The coefficient table of a fitted model's terms, in their own units."""
    try:
        import statsmodels.api as sm
    except ImportError:
        print("  For the coefficient table, install statsmodels.")
        return
    model = getattr(model, "best_estimator_", model)
    y = np.log(train.y) if getattr(model, "log_target", False) else train.y
    encoder = clone(getattr(model, "regressor_", model)["encode"])
    if not encoder.pca and encoder.scale != "quantile":
        encoder.set_params(scale="none")
    terms = sm.add_constant(encoder.fit_transform(train.x, y), has_constant="add")
    terms = terms.rename(columns={"const": "(intercept)"})
    if family == "gaussian":
        print(sm.OLS(y, terms).fit(method="qr").summary())
    elif y.dtype == object:
        print(sm.MNLogit(y, terms).fit(maxiter=100, disp=False).summary())
    else:
        link = sm.families.Poisson() if family == "poisson" else sm.families.Binomial()
        print(sm.GLM(y.astype(float), terms, family=link).fit().summary())
