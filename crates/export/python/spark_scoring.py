"""Scoring on Spark's executors with ONNX Runtime."""

import base64
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from cells import TEXT, Kind, locate, parse_number, typed
from pyspark.sql import SparkSession
from pyspark.sql.types import DoubleType, StringType, StructField, StructType
from spark_reading import overridden, read_cells, reading_flags, start_spark


def runtime_fault(oldest: tuple[int, int] | None) -> str | None:
    """What is wrong with this machine's ONNX Runtime, in words that follow the machine's name."""
    remedy = "Install it with: pip install --upgrade onnxruntime"
    try:
        import onnxruntime
    except ImportError as error:
        return f"cannot import ONNX Runtime ({error}). {remedy}"
    version = onnxruntime.__version__
    if oldest and tuple(int(part) for part in re.findall(r"\d+", version)[:2]) < oldest:
        return f"has ONNX Runtime {version}, and this model's trees need {oldest[0]}.{oldest[1]} or later. {remedy}"
    return None


def check_executors(spark: SparkSession, oldest: tuple[int, int] | None) -> None:
    """Asks in a small job of its own, so that a fault shows before any output is replaced."""

    def faults(batches: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
        return (pd.DataFrame({"fault": [runtime_fault(oldest) or ""]}) for _ in batches)

    for row in spark.range(4, numPartitions=4).mapInPandas(faults, "fault string").collect():
        if row["fault"]:
            sys.exit(f"An executor {row['fault']}")


@dataclass(frozen=True)
class Feature:
    column: str
    # For a row that lacks it, if no training row did.
    missing_note: str | None = None
    # None for a number.
    levels: list[str] | None = None
    # Whether the graph also takes its strings, to read as words.
    is_text: bool = False


@dataclass(frozen=True)
class NearRange:
    """The values of a number that are not far outside training."""

    column: str
    is_derived: bool
    low: float
    high: float
    note: str

    def notes(self, data: pd.DataFrame) -> pd.Series:
        is_near = data[self.column].between(self.low, self.high).fillna(True)
        return pd.Series("; " + self.note, index=data.index, dtype=TEXT).mask(is_near, "")


@dataclass(frozen=True)
class Model:
    columns: dict[str, Kind]
    steps: Callable[[pd.DataFrame], pd.DataFrame]
    features: list[Feature]
    ranges: list[NearRange]
    # The columns that the graph gives, each of text or of numbers.
    outputs: dict[str, type]
    # The predictor as ONNX, compressed and in base 64.
    graph: str
    # The version of ONNX Runtime that its trees need, if it has any.
    oldest_runtime: tuple[int, int] | None

    def results(self) -> list[StructField]:
        columns = {**self.outputs, "note": str}
        return [StructField(name, StringType() if kind is str else DoubleType()) for name, kind in columns.items()]

    def score(
        self, batches: Iterable[pd.DataFrame], names: list[str], kinds: dict[str, Kind]
    ) -> Iterator[pd.DataFrame]:
        """Runs on an executor. Adds the results to each batch of cells."""
        # Not every executor was there for the first check.
        if fault := runtime_fault(self.oldest_runtime):
            raise RuntimeError(f"An executor {fault}")
        import onnxruntime

        settings = onnxruntime.SessionOptions()
        # Spark already runs a task on each core.
        settings.intra_op_num_threads = 1
        session = onnxruntime.InferenceSession(zlib.decompress(base64.b64decode(self.graph)), settings)
        for batch in batches:
            cells = batch.set_axis(names, axis=1).astype(TEXT).apply(lambda column: column.str.strip())
            raw, notes = typed(cells, kinds), pd.Series("", index=batch.index, dtype=TEXT)
            data = self.steps(raw.copy())
            for near in sorted(self.ranges, key=lambda near: near.is_derived):
                notes = notes + near.notes(data if near.is_derived else raw)
            encoded = []
            for feature in self.features:
                values, note = encode(feature, data[feature.column])
                encoded.append(values)
                notes = notes + ("; " + note).fillna("")
            inputs = {"features": np.column_stack(encoded)}
            for at, feature in enumerate(self.features):
                if feature.is_text:
                    inputs[f"text_{at}"] = data[[feature.column]].fillna("").to_numpy(object)
            # It needs memory for each row times each support vector, or each term of a text.
            parts = np.array_split(np.arange(len(batch)), len(batch) // 200 + 1)
            by_part = [session.run(None, {name: values[part] for name, values in inputs.items()}) for part in parts]
            outputs = [np.concatenate(output) for output in zip(*by_part, strict=True)]
            results = [pd.Series(column, index=batch.index) for output in outputs for column in output.T]
            yield pd.concat([cells, *results, notes.str[2:].replace("", None)], axis=1, ignore_index=True)


def level_key(level: str) -> str:
    """What the spellings of one level share: `TRUE` and `True` give `true`, and `1.0` and `01` give `1`."""
    number = re.fullmatch(r"(-?)0*([0-9]+)(?:\.([0-9]*?)0*)?", level)
    return f"{number[1]}{number[2]}.{number[3] or ''}".removesuffix(".") if number else level.lower()


def level_indices(levels: list[str], column: pd.Series) -> np.ndarray:
    """Each cell's place among the levels, or -1. Another spelling counts, unless two levels share it."""
    exact = {level: at for at, level in enumerate(levels)}
    by_key: dict[str, int] = {}
    for level, at in exact.items():
        by_key[level_key(level)] = -1 if level_key(level) in by_key else at
    found = {text: exact.get(text, by_key.get(level_key(text), -1)) for text in column.dropna().unique()}
    return np.asarray(column.astype(object).map(found).fillna(-1), dtype=int)


def encode(feature: Feature, column: pd.Series) -> tuple[np.ndarray, pd.Series]:
    """A number, or a level's index, and a note on each row that is unlike any in training."""
    note = pd.Series(feature.missing_note, index=column.index, dtype=TEXT).where(column.isna())
    if feature.levels is None:
        return column.to_numpy(float, na_value=np.nan), note
    index, blank = level_indices(feature.levels, column), len(feature.levels)
    if not feature.is_text:
        note = note.fillna((f"{feature.column} has the unseen level " + column).where(index < 0))
    return np.where(column.isna(), blank, np.where(index < 0, blank + 1, index)).astype(float), note


def defused(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets a leading quote."""
    is_formula = text.startswith(("=", "@")) or (text.startswith(("+", "-")) and text[1:].strip("-") != "")
    return "'" + text if is_formula and all(parse_number(text, mark) is None for mark in ".,") else text


def run_job(model: Model, description: str | None) -> None:
    flags = reading_flags(description)
    flags.add_argument("input", help="a file, folder or pattern of CSV or Parquet")
    flags.add_argument("output", help="a folder to write: Parquet if its name ends in .parquet, else CSV")
    flags.add_argument("--overwrite", action="store_true", help="replace the output if it is there")
    flags.add_argument("--raw", action="store_true", help="in CSV, leave formulas without a leading quote")
    options = flags.parse_args()
    if fault := runtime_fault(model.oldest_runtime):
        sys.exit(f"The driver {fault}")
    spark = start_spark("Tablab scoring")
    check_executors(spark, model.oldest_runtime)
    cells = read_cells(spark, options)
    names, kinds = cells.columns, overridden(model.columns, options)
    if absent := [name for name in kinds if name not in locate(list(kinds), names)]:
        sys.exit(f"The model needs columns that the data lacks: {absent}. The data has {names}.")

    is_parquet = options.output.rstrip("/").endswith(".parquet")
    guard = str if is_parquet or options.raw else defused
    added = [field.name for field in model.results()]
    titles = [guard(f"input_{name}" if name in added else name) for name in names] + added
    types = [StringType()] * len(names) + [field.dataType for field in model.results()]
    plain_names = [f"cell_{at}" for at in range(len(types))]

    def scored(batches: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
        for batch in model.score(batches, names, kinds):
            for at in (at for at, kind in enumerate(types) if kind == StringType()):
                batch[at] = batch[at].map(guard, na_action="ignore").astype(TEXT)
            yield batch.set_axis(plain_names, axis=1)

    schema = StructType([StructField(name, kind) for name, kind in zip(plain_names, types, strict=True)])
    result = cells.toDF(*plain_names[: len(names)]).mapInPandas(scored, schema).toDF(*titles)
    writer = result.write.mode("overwrite" if options.overwrite else "errorifexists")
    if is_parquet:
        writer.parquet(options.output)
    else:
        writer.csv(options.output, header=True, escape='"', emptyValue="")
