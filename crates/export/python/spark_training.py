"""Splitting, encoding and evaluating with Spark ML."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd
from cells import DATETIME, NUMBER, TEXT, Kind, locate, typed
from pyspark.ml.feature import Imputer, OneHotEncoder, StringIndexer, VectorAssembler
from pyspark.ml.tuning import CrossValidatorModel
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import DoubleType, StringType, StructField, StructType, TimestampType
from spark_reading import col


def with_types(cells: DataFrame, kinds: dict[str, Kind]) -> DataFrame:
    """Reads the numbers and datetimes, on the executors."""
    types = {NUMBER: DoubleType(), TEXT: StringType(), DATETIME: TimestampType()}
    names = cells.columns
    schema = StructType([StructField(name, types[kinds[name].dtype]) for name in locate(list(kinds), names)])
    numbered = cells.toDF(*(f"cell_{at}" for at in range(len(names))))

    def convert(batches: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
        return (typed(batch.set_axis(names, axis=1), kinds) for batch in batches)

    return numbered.mapInPandas(convert, schema)


@dataclass(frozen=True)
class Split:
    sample: float
    train: float
    folds: int
    seed: int
    group: str | None = None
    time: str | None = None

    def divide(self, data: DataFrame, label: Column, numeric: list[str], categorical: list[str]) -> list[DataFrame]:
        """The training and the test rows, each with its `label`, its `fold`, and its features under plain names."""
        data = data.filter(label.isNotNull()).sample(float(self.sample), self.seed)
        # A row's place is from 0 to 1. Those below `train` are for training, in as many stretches as there are folds.
        place = F.rand(self.seed + 1)
        if self.group:
            lot = F.pmod(F.xxhash64(col(self.group), F.lit(self.seed)), F.lit(2**30)) / 2**30
            place = F.when(col(self.group).isNull(), place).otherwise(lot)
        if self.time:
            moment = col(self.time).cast("double")
            data = data.filter(moment.isNotNull())
            edges = data.select(moment.alias("t")).approxQuantile("t", [at / 1000 for at in range(1, 1000)], 1e-4)
            place = F.size(F.filter(F.lit(edges), lambda edge: edge <= moment)) / 1000
        numbers = [col(name).alias(f"number_{at}") for at, name in enumerate(numeric)]
        # A missing category is a level of its own, and Spark wants every level to have a name.
        levels = [
            F.concat(F.lit("="), F.coalesce(col(name), F.lit(""))).alias(f"level_{at}")
            for at, name in enumerate(categorical)
        ]
        rows = data.select(label.alias("target"), place.alias("place"), *numbers, *levels)
        if dict(rows.dtypes)["target"] == "string":
            rows = StringIndexer(inputCol="target", outputCol="label").fit(rows).transform(rows)
        else:
            rows = rows.withColumn("label", F.col("target").cast("double"))
        rows = rows.withColumn("fold", (F.col("place") / self.train * self.folds).cast("int")).cache()
        return [rows.filter(F.col("place") < self.train), rows.filter(F.col("place") >= self.train)]


def weighed(train: DataFrame, weights: dict[Any, float] | None) -> DataFrame:
    """Adds each row's `weight`. Without `weights`, each class weighs the same in total."""
    counts = {row["target"]: row["count"] for row in train.groupBy("target").count().collect()}
    raw = {label: 1 / count if weights is None else weights.get(label, 1) for label, count in counts.items()}
    scale = sum(counts.values()) / sum(raw[label] * count for label, count in counts.items())
    table = F.create_map(*(F.lit(item) for label in counts for item in (label, raw[label] * scale)))
    return train.withColumn("weight", table[F.col("target")])


def encoders(train: DataFrame, indicators: bool) -> list[Any]:
    """The mean for a missing number. A category becomes its index, or one indicator for each level."""
    stages: list[Any] = []
    numbers = [name for name in train.columns if name.startswith("number_")]
    levels = [name for name in train.columns if name.startswith("level_")]
    filled, indices, vectors = (
        [f"{n}_filled" for n in numbers],
        [f"{n}_index" for n in levels],
        [f"{n}_hot" for n in levels],
    )
    if numbers:
        stages.append(Imputer(inputCols=numbers, outputCols=filled))
    if levels:
        stages.append(StringIndexer(inputCols=levels, outputCols=indices, handleInvalid="keep"))
    if levels and indicators:
        # The last index is that of an unseen level, which is to be all zeros.
        stages.append(OneHotEncoder(inputCols=indices, outputCols=vectors, dropLast=True))
    return [*stages, VectorAssembler(inputCols=filled + (vectors if indicators else indices), outputCol="features")]


def enough_bins(bins: int, train: DataFrame) -> int:
    """Spark's trees need a bin for each level of a category, and one for an unseen level."""
    counts = [F.count_distinct(name) + 1 for name in train.columns if name.startswith("level_")]
    return int(max(train.agg(F.max(F.lit(bins)), *counts).collect()[0]))


def report(name: str, model: Any, test: DataFrame, judges: dict[str, Any]) -> None:
    """Prints the winner of the search and its scores."""
    print(name)
    if isinstance(model, CrossValidatorModel):
        metric, judge = next(iter(judges.items()))
        best = (max if judge.isLargerBetter() else min)(model.avgMetrics)
        winner = model.getEstimatorParamMaps()[model.avgMetrics.index(best)]
        print(f"  best parameters: { {param.name: value for param, value in winner.items()} }")
        print(f"  cross-validated {metric}: {best:.4f}")
    for metric, judge in {}.items() if test.isEmpty() else judges.items():
        print(f"  test {metric}: {judge.evaluate(model.transform(test)):.4f}", flush=True)
