"""Dividing the rows of a pandas table as Tablab does."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from sklearn.model_selection import GroupKFold, LeaveOneOut, PredefinedSplit, StratifiedGroupKFold


@dataclass(frozen=True)
class Rows:
    x: pd.DataFrame
    y: pd.Series


@dataclass(frozen=True)
class Split:
    sample: float
    train: float
    folds: int | Literal["loo"]
    seed: int
    group: str | None = None
    time: str | None = None
    test: str | None = None

    def divide(self, data: pd.DataFrame, y: pd.Series, features: list[str]) -> tuple[Rows, Rows, Any]:
        """The training rows, the test rows and the folds. Classes keep their shares."""
        data, bits = data.loc[y.index].dropna(subset=[self.time] if self.time else []), random_bits(self.seed)
        is_given = data[self.test].isin(["true"]) if self.test else pd.Series(False, index=data.index)
        given, data = data[is_given], data[~is_given]
        strata = [data.index] if y.dtype == float else [rows.index for _, rows in data.groupby(y.name)]
        drawn = [leading(shuffled(list(rows), bits), self.sample) for rows in strata]
        data = data.loc[[row for rows in drawn for row in rows]]
        if self.time:
            blocks = time_blocks(data[self.time], [(self.train, int(self.train < 1))])
            train = list(data.index[blocks == 0].sort_values())
        elif self.group and self.train < 1:
            train = self.training_groups(data, y[data.index], bits)
        else:
            train = [row for rows in drawn for row in leading(rows, self.train)]
        data = pd.concat([data, given]) if self.test else data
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
        if self.folds == "loo":
            return LeaveOneOut()
        if self.folds == 0:
            return None
        if self.time:
            # Each fold trains on the blocks so far, and is scored on the next.
            blocks = time_blocks(train[self.time], [(1 / (later + 1), later) for later in range(self.folds, 0, -1)])
            return [(np.flatnonzero(blocks <= at), np.flatnonzero(blocks == at + 1)) for at in range(self.folds)]
        if self.group:
            splitter = GroupKFold if y.dtype == float else StratifiedGroupKFold
            return list(splitter(self.folds).split(train, y, groups=self.groups(train)))
        return PredefinedSplit(np.arange(len(train)) % self.folds)


def time_blocks(times: pd.Series, cuts: list[tuple[float, int]]) -> np.ndarray:
    """Each row's block, in order of time. Rows with one time stay together.

    A cut has the share of the remaining rows that its block should get, and the fewest times to leave for the rest.
    """
    ranks = pd.factorize(times, sort=True)[0]
    counts, ends = np.bincount(ranks), [0]
    for share, reserved in cuts:
        rest = counts[ends[-1] :]
        nearest = int(np.sum(rest.cumsum() - rest / 2 <= rest.sum() * share))
        ends.append(ends[-1] + max(1, min(nearest, len(rest) - reserved)))
    return np.asarray(np.searchsorted(ends[1:], ranks, side="right"))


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
