"""SQL's functions on pandas columns, for those that pandas lacks or treats otherwise."""

import calendar
import math
import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

import numpy as np
import pandas as pd
from cells import NUMBER, TEXT, parse_datetime


def each(function: Callable[..., Any], dtype: str, first: pd.Series, *others: Any) -> pd.Series:
    """Applies a function row by row. As in SQL, a missing argument or an impossible result gives a missing value."""

    def attempt(*arguments: Any) -> Any:
        try:
            return None if any(pd.isna(argument) for argument in arguments) else function(*arguments)
        except (ValueError, ArithmeticError):
            return None

    columns = [pd.Series(other, index=first.index).tolist() for other in (first, *others)]
    return pd.Series(list(map(attempt, *columns)), index=first.index, dtype=dtype)


def finite(values: pd.Series) -> pd.Series:
    """Division by zero and the like give a missing value."""
    return values.where(np.isfinite(values.to_numpy(float, na_value=np.nan)))


def seconds(moments: Any) -> Any:
    """Seconds since 1970. Unlike a missing datetime, a missing number makes a comparison missing too."""
    count = (moments - pd.Timestamp(0).as_unit("us")) / pd.Timedelta(seconds=1).as_unit("us")
    return count.astype(NUMBER) if isinstance(count, pd.Series) else count


def from_seconds(count: pd.Series) -> pd.Series:
    """Outside the years 1 to 9999 there is no datetime."""
    known = count.where(count.between(-62135596800, 253402300799)).to_numpy(float, na_value=np.nan)
    return pd.Series((known * 1e6).round().astype("datetime64[us]"), index=count.index)


def among(values: pd.Series, *items: Any) -> pd.Series:
    return values.isin(items).astype("boolean").mask(values.isna())


def case_when(dtype: str, *parts: Any) -> pd.Series:
    """Takes pairs of a condition and its result, and last the result if none is true."""
    index = parts[0].index
    result = pd.Series(parts[-1], index=index, dtype=dtype)
    for condition, value in reversed(list(zip(parts[:-1:2], parts[1::2], strict=True))):
        result = result.mask(pd.Series(condition, index=index, dtype="boolean").fillna(False), value)
    return result


def coalesce(first: pd.Series, *others: Any) -> pd.Series:
    for other in others:
        first = first.fillna(other)
    return first


def across(function: Callable[[list[Any]], Any], first: pd.Series, *others: Any) -> pd.Series:
    """Applies a function to each row's values that are not missing."""
    rows = zip(*(pd.Series(other, index=first.index) for other in (first, *others)), strict=True)
    known = ([value for value in row if not pd.isna(value)] for row in rows)
    return pd.Series([function(row) if row else None for row in known], index=first.index, dtype=first.dtype)


def concat_ws(separator: pd.Series, *parts: Any) -> pd.Series:
    return across(lambda row: row[0].join(row[1:]), separator, *parts).mask(separator.isna())


def truth(text: pd.Series) -> pd.Series:
    words = dict.fromkeys(["true", "t", "yes", "y", "1"], True) | dict.fromkeys(["false", "f", "no", "n", "0"], False)
    return text.str.strip().str.lower().map(words).astype("boolean")


def spell_truth(values: pd.Series) -> pd.Series:
    return values.map({True: "true", False: "false"}).astype(TEXT)


def half_up(value: float, decimals: float) -> float:
    """Rounds the number as it is written, with halves away from zero."""
    scaled = Decimal(repr(value)).scaleb(int(decimals))
    return float(scaled.to_integral_value(ROUND_HALF_UP).scaleb(-int(decimals)))


def init_cap(text: str) -> str:
    return " ".join(word[:1].upper() + word[1:].lower() for word in text.split(" "))


def substring(text: str, position: float, length: float) -> str:
    start = len(text) + int(position) if int(position) < 0 else max(int(position) - 1, 0)
    return text[max(start, 0) : max(start + int(length), 0)]


def split_part(text: str, delimiter: str, which: float) -> str | None:
    parts, at = text.split(delimiter) if delimiter else [text], int(which)
    return None if at == 0 else "" if abs(at) > len(parts) else parts[at - (at > 0)]


def padding(text: str, length: float, filling: str) -> str:
    return (filling * int(length))[: max(int(length) - len(text), 0)]


def pad_start(text: str, length: float, filling: str) -> str:
    return padding(text, length, filling) + text[: max(int(length), 0)]


def pad_end(text: str, length: float, filling: str) -> str:
    return text[: max(int(length), 0)] + padding(text, length, filling)


def is_like(text: str, pattern: str) -> bool:
    wildcards = {"%": ".*", "_": "."}
    regex = re.sub(r"(?s)\\?.", lambda found: wildcards.get(found[0]) or re.escape(found[0][-1]), pattern)
    return re.fullmatch(regex, text, re.DOTALL) is not None


def start_of_months(moment: pd.Timestamp, months: int) -> pd.Timestamp:
    """The start of the month, quarter or year."""
    return pd.Timestamp(moment.year, moment.month - (moment.month - 1) % months, 1)


def add_months(moment: pd.Timestamp, months: float) -> pd.Timestamp:
    return moment + pd.DateOffset(months=int(months))


def months_between(end: pd.Timestamp, start: pd.Timestamp) -> float:
    months: int = (end.year - start.year) * 12 + end.month - start.month
    if end.day == start.day or (end.is_month_end and start.is_month_end):
        return months
    rest: list[float] = [
        (moment.floor("s") - moment.normalize().replace(day=1)).total_seconds() for moment in (end, start)
    ]
    return round(months + (rest[0] - rest[1]) / (31 * 86400), 8)


def make_date(year: float, month: float, day: float) -> pd.Timestamp:
    return pd.Timestamp(int(year), int(month), int(day))


def plain_number(text: str) -> float | None:
    return float(text) if text.isascii() and "_" not in text and math.isfinite(float(text)) else None


def spell_datetime(moment: pd.Timestamp) -> str:
    text: str = moment.isoformat(" ")
    return text.rstrip("0") if moment.microsecond else text


def sure_datetime(text: str) -> pd.Timestamp | None:
    """A datetime, unless its day and month could be either way round."""
    if re.fullmatch(r"\d{4}(-\d\d)?", text.strip()):
        return pd.Timestamp(text.strip())
    readings = {parse_datetime(text.strip(), order) for order in ("day_first", "month_first")} - {None}
    return readings.pop() if len(readings) == 1 else None


def pattern_pieces(pattern: str) -> list[tuple[str, str, list[str]]]:
    """Splits a pattern such as `dd MMM yyyy`. A piece is its text, its letter if it is a field, and that field's words."""
    pieces = []
    for found in re.finditer(r"(?s)'([^']*)'?|([A-Za-z])\2*|.", pattern):
        text, letter = found[0] if found[1] is None else found[1] or "'", found[2] or ""
        months = calendar.month_name[1:] if len(text) > 2 else []
        words = {"M": months, "E": calendar.day_name[:], "a": ["AM", "PM"]}.get(letter, [])
        pieces.append((text, letter, [word if len(text) > 3 else word[:3] for word in words]))
    return pieces


def format_by_pattern(moment: pd.Timestamp, pattern: str) -> str:
    values = {"M": moment.month, "d": moment.day, "E": moment.isoweekday(), "H": moment.hour, "m": moment.minute}
    values |= {"h": (moment.hour + 11) % 12 + 1, "s": moment.second, "a": moment.hour // 12 + 1}
    spelt = ""
    for text, letter, words in pattern_pieces(pattern):
        values |= {
            "y": moment.year % (100 if text == "yy" else 10000),
            "S": moment.microsecond * 10 ** len(text) // 10**6,
        }
        spelt += text if not letter else words[values[letter] - 1] if words else str(values[letter]).zfill(len(text))
    return spelt


def parse_by_pattern(given: str, pattern: str) -> pd.Timestamp | None:
    values = {"y": 1970, "M": 1, "d": 1, "H": 0, "m": 0, "s": 0, "S": 0, "a": 1}
    for text, letter, words in pattern_pieces(pattern):
        most = len(text) if len(text) > 1 else 4 if letter == "y" else 2
        digits = rf"[0-9]{{{1 if letter == 'S' else len(text)},{most}}}"
        found = re.match(f"(?i:{'|'.join(words)})" if words else digits if letter else re.escape(text), given)
        if not found or (letter == "h" and not 1 <= int(found[0]) <= 12):
            return None
        given = given[found.end() :]
        if words:
            values[letter] = [word.lower() for word in words].index(found[0].lower()) + 1
        elif letter:
            values[letter] = int(found[0].ljust(6, "0")[:6] if letter == "S" else found[0]) + 2000 * (text == "yy")
    hour = values["h"] % 12 if "h" in values else values["H"]
    hour += 12 * (values["a"] == 2 and hour < 12)
    return None if given else pd.Timestamp(*(values[letter] for letter in "yMd"), hour, *(values[k] for k in "msS"))


def row_number(data: pd.DataFrame) -> pd.Series:
    return pd.Series(range(1, len(data) + 1), index=data.index, dtype="Float64")
