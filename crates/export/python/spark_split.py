"""Dividing the rows of a Spark table."""

from dataclasses import dataclass
from typing import Any

from pyspark.ml.feature import StringIndexer
from pyspark.ml.tuning import CrossValidator
from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F
from spark_reading import col


@dataclass(frozen=True)
class Split:
    sample: float
    train: float
    folds: int
    seed: int
    group: str | None = None
    time: str | None = None
    test: str | None = None

    def divide(self, data: DataFrame, label: Column, numeric: list[str], categorical: list[str]) -> list[DataFrame]:
        """The training and the test rows, each with its `label`, its `fold`, and its features under plain names."""
        data = data.filter(label.isNotNull())
        if self.time:
            data = data.filter(col(self.time).isNotNull())
        is_given = col(self.test).eqNullSafe("true") if self.test else F.lit(False)
        given, data = data.filter(is_given), data.filter(~is_given).sample(float(self.sample), self.seed)
        fold = self.fold_by_time(data, col(self.time).cast("double")) if self.time else self.fold_by_lot()
        numbers = [col(name).alias(f"number_{at}") for at, name in enumerate(numeric)]
        # A missing category is a level of its own, and Spark wants every level to have a name.
        levels = [
            F.concat(F.lit("="), F.coalesce(col(name), F.lit(""))).alias(f"level_{at}")
            for at, name in enumerate(categorical)
        ]
        rows = data.select(label.alias("target"), fold.alias("fold"), *numbers, *levels)
        if self.test:
            rows = rows.union(given.select(label, F.lit(self.folds + 2), *numbers, *levels))
        if dict(rows.dtypes)["target"] == "string":
            rows = StringIndexer(inputCol="target", outputCol="label").fit(rows).transform(rows)
        else:
            rows = rows.withColumn("label", F.col("target").cast("double"))
        is_training = F.col("fold") < max(self.folds, 1) + bool(self.time)
        return [rows.filter(is_training), rows.filter(~is_training)]

    def fold_by_lot(self) -> Column:
        """A test row's is past the last."""
        lot = F.rand(self.seed + 1)
        if self.group:
            of_group = F.pmod(F.xxhash64(col(self.group), F.lit(self.seed)), F.lit(2**30)) / 2**30
            lot = F.when(col(self.group).isNull(), lot).otherwise(of_group)
        return F.floor(lot / self.train * max(self.folds, 1)).cast("int")

    def fold_by_time(self, data: DataFrame, moment: Column) -> Column:
        """Tablab's blocks of time: one more than the folds, and then the test rows. Rows with one time stay together."""
        times = running_counts(data.select(moment.alias("time"))).cache()
        last = end_of_block(times, self.train, int(self.train < 1))
        rest, ends = times.filter(F.col("time") <= last), [last]
        for later in range(max(self.folds, 1), 0, -1):
            ends.append(end_of_block(rest, 1 / (later + 1), later))
            rest = rest.filter(F.col("time") > ends[-1])
        times.unpersist()
        return F.size(F.filter(F.lit(ends), lambda end: end < moment))


def running_counts(rows: DataFrame) -> DataFrame:
    """Each `time` with its `count` of rows, and the count `so_far`. Summed in ranges, so no task sorts every time."""
    times = rows.groupBy("time").count()
    edges = times.approxQuantile("time", [at / 100 for at in range(1, 100)], 0.001)
    times = times.withColumn("range", F.size(F.filter(F.lit(edges), lambda edge: edge < F.col("time"))))
    totals = {row[0]: row[1] for row in times.groupBy("range").sum("count").collect()}
    before = F.array(*(F.lit(sum(totals.get(earlier, 0) for earlier in range(at))) for at in range(len(edges) + 1)))
    within = F.sum("count").over(Window.partitionBy("range").orderBy("time"))
    return times.withColumn("so_far", before[F.col("range")] + within)


def end_of_block(times: DataFrame, share: float, reserved: int) -> float:
    """The time that ends the block nearest to `share` of the rows. It leaves `reserved` times, if it can."""
    first, start, size = times.agg(F.min("time"), F.min(F.col("so_far") - F.col("count")), F.sum("count")).collect()[0]
    if first is None:
        raise ValueError("There are too few different times for the split and its folds.")
    is_within = F.col("so_far") - start - F.col("count") / 2 <= size * share
    nearest = times.filter(is_within).agg(F.max("time")).collect()[0][0]
    latest = times.orderBy(F.desc("time")).take(reserved + 1)[-1]["time"]
    return float(first if nearest is None else min(nearest, latest))


class TimeSeriesValidator(CrossValidator):
    """Each fold trains on the blocks so far, and is scored on the next. Spark has no public way to give it folds."""

    def _kFold(self, dataset: DataFrame) -> list[Any]:
        block = F.col(self.getFoldCol())
        return [(dataset.filter(block <= at), dataset.filter(block == at + 1)) for at in range(self.getNumFolds())]
