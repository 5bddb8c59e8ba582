"""Splitting, encoding and evaluating with scikit-learn."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from cells import spell
from sklearn.compose import ColumnTransformer
from sklearn.impute import SimpleImputer
from sklearn.metrics import get_scorer
from sklearn.model_selection import GroupKFold, KFold, PredefinedSplit, StratifiedGroupKFold, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler, TargetEncoder


@dataclass(frozen=True)
class Rows:
    x: pd.DataFrame
    y: pd.Series


@dataclass(frozen=True)
class Split:
    sample: float
    train: float
    folds: int
    seed: int
    group: str | None = None
    time: str | None = None

    def divide(self, data: pd.DataFrame, y: pd.Series, features: list[str]) -> tuple[Rows, Rows, Any]:
        """The training rows, the test rows and the folds. Classes keep their shares."""
        data, bits = data.loc[y.index].dropna(subset=[self.time] if self.time else []), random_bits(self.seed)
        strata = [data.index] if y.dtype == float else [rows.index for _, rows in data.groupby(y.name)]
        drawn = [leading(shuffled(list(rows), bits), self.sample) for rows in strata]
        data = data.loc[[row for rows in drawn for row in rows]]
        if self.time:
            train = leading(list(data.sort_values(self.time).index), self.train)
        elif self.group and self.train < 1:
            train = self.training_groups(data, y[data.index], bits)
        else:
            train = [row for rows in drawn for row in leading(rows, self.train)]
        x, test = pd.DataFrame({name: plain(data[name]) for name in features}), data.index.difference(train)
        return Rows(x.loc[train], y[train]), Rows(x.loc[test], y[test]), self.fold(data.loc[train], y[train])

    def groups(self, data: pd.DataFrame) -> Any:
        """A row with no group is a group of its own."""
        codes = pd.factorize(data[self.group])[0]
        return np.where(codes < 0, -1 - np.arange(len(codes)), codes)

    def training_groups(self, data: pd.DataFrame, y: pd.Series, bits: Iterator[int]) -> list[int]:
        """The rows of a share of the groups. Each group counts with the rarest class that it holds."""
        groups = pd.Series(self.groups(data), index=data.index)
        rarity = 0 * y if y.dtype == float else y.map(y.value_counts().rank(method="first"))
        strata = rarity.groupby(groups).min()
        members = [shuffled(list(alike.index), bits) for _, alike in strata.groupby(strata)]
        if max(map(len, members)) < 2:
            members = [shuffled(list(strata.index), bits)]
        chosen = [group for alike in members for group in leading(alike, self.train)[: max(1, len(alike) - 1)]]
        return list(data.index[groups.isin(chosen)])

    def fold(self, train: pd.DataFrame, y: pd.Series) -> Any:
        if self.folds == 0:
            return None
        if self.time:
            return TimeSeriesSplit(self.folds)
        if self.group:
            splitter = GroupKFold if y.dtype == float else StratifiedGroupKFold
            return list(splitter(self.folds).split(train, y, groups=self.groups(train)))
        return PredefinedSplit(np.arange(len(train)) % self.folds)


def random_bits(seed: int) -> Iterator[int]:
    """Tablab's generator, SplitMix64. With it, this script holds out the very rows that Tablab does."""

    def scramble(bits: int) -> int:
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        return bits ^ bits >> 31

    step = 0x9E3779B97F4A7C15
    state = scramble(scramble(seed) ^ step)
    while True:
        state = (state + step) % 2**64
        yield scramble(state)


def shuffled(rows: list[int], bits: Iterator[int]) -> list[int]:
    for last in range(len(rows) - 1, 0, -1):
        other = (next(bits) >> 32) * (last + 1) >> 32
        rows[last], rows[other] = rows[other], rows[last]
    return rows


def leading(rows: list[int], share: float) -> list[int]:
    return rows[: max(1, int(len(rows) * share + 0.5))]


def plain(column: pd.Series) -> pd.Series:
    """A column as scikit-learn takes it. A missing category is a level of its own."""
    return column.astype(float) if column.dtype == "Float64" else column.fillna("").astype(object)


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


def by_target_mean(numeric: list[str], categorical: list[str], y: pd.Series, fill: bool = False) -> ColumnTransformer:
    """Each level becomes the mean of its target, so that one split can part any high levels from the low ones."""
    kind = "continuous" if y.dtype == float else "auto"
    encoder = TargetEncoder(target_type=kind, cv=KFold(5, shuffle=True, random_state=0))
    filler = SimpleImputer(keep_empty_features=True) if fill else "passthrough"
    return ColumnTransformer([("numbers", filler, numeric), ("categories", encoder, categorical)])


def weighed(y: pd.Series, weights: dict[Any, float] | None) -> pd.Series:
    """Each row's weight, which is 1 on average. Without `weights`, each class weighs the same in total."""
    raw = y.map(weights or 1 / y.value_counts()).astype(float).fillna(1)
    return raw / raw.mean()


def inverse(penalty: float, size: int) -> float:
    """scikit-learn's `C` weighs the sum of the losses, and Tablab's `penalty` is added to their mean."""
    return 1 / (penalty * size) if penalty else math.inf


def report(name: str, model: Any, test: Rows, metrics: dict[str, str]) -> None:
    """Prints the winner of the search and its scores. scikit-learn negates a loss, which is undone here."""
    print(name)
    signs = {scoring: -1 if scoring.startswith("neg_") else 1 for scoring in metrics.values()}
    if hasattr(model, "best_params_"):
        print(f"  best parameters: {model.best_params_}")
        print(f"  cross-validated {next(iter(metrics))}: {signs[model.scoring] * model.best_score_:.4f}")
    for metric, scoring in metrics.items() if len(test.y) else []:
        score = get_scorer(scoring)(model, test.x, test.y)
        print(f"  test {metric}: {signs[scoring] * score:.4f}", flush=True)
