"""What the cells of a table say: numbers as spreadsheets write them, names, lists and blanks."""

from __future__ import annotations

import ast
import math
import re
from collections.abc import Callable, Sequence
from numbers import Number
from typing import Any, TypeVar

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d[\d.,'’\u00a0\u202f ]*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = r"[+-]?[1-9]\d{{0,2}}({grouping}\d{{3}})+({point}\d*)?"
_SPACES = "['’\u00a0\u202f ]"
_UNCLEAR = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")

_T = TypeVar("_T")


def is_number(value: Any) -> bool:
    if isinstance(value, str):
        return _NUMBER.fullmatch(value.strip()) is not None
    return isinstance(value, Number) and not isinstance(value, bool)


def mostly_numbers(values: Sequence[Any], test: Callable[[Any], bool] = is_number) -> bool:
    """Judged by the first cells that are filled in, so that one typo does not hide a column."""
    filled = [value for value in values[:1000] if value is not None and str(value)]
    return 2 * sum(map(test, filled)) >= len(filled) > 0


def as_float(value: Any) -> float:
    """The value of a number or its text, or NaN."""
    try:
        number = float(value.replace(",", ".") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return number if math.isfinite(number) else math.nan


def as_floats(values: Sequence[Any]) -> Floats:
    return np.array([as_float(value) for value in values])


def with_decimal_points(
    values: Sequence[Any], decimal_comma: bool, place: Callable[[int], str], what: str = "cost"
) -> Sequence[Any]:
    """Rewrite a column as 1234.5 is written. The whole column decides what a comma means.

    >>> with_decimal_points(["1.234,5", "0,25", "7"], False, str)
    ['1234.5', '0.25', '7']
    """
    texts = {value for value in values if isinstance(value, str) and not value.isdigit()}
    texts = set(filter(is_number, texts))
    if not any(re.search(f",|{_SPACES}", text) for text in texts):
        return values
    points = {point for text in texts if (point := _decimal_separator(text))}
    unclear = {text for text in texts if "," in text}
    if len(points) != 1 and unclear and (points or not decimal_comma):
        row = next(row for row, v in enumerate(values) if isinstance(v, str) and v in unclear)
        cause = "has a comma, but others in its column have a decimal point"
        if not points:
            cause = "could have a decimal comma or a thousands comma"
        cause = f"the {what} {values[row]!r} {cause}"
        raise InputError(f"{place(row)}: {cause}; write it like 1234.5")
    point = points.pop() if points else "," if unclear else "."
    grouping = f"(?:{_SPACES}|{'[.]' if point == ',' else ','})"
    grouped = re.compile(_GROUPED.format(grouping=grouping, point=re.escape(point)))
    rewritten = {
        text: (re.sub(grouping, "", text) if grouped.fullmatch(text) else text).replace(point, ".")
        for text in texts
    }
    return [rewritten.get(value, value) if isinstance(value, str) else value for value in values]


def _decimal_separator(text: str) -> str | None:
    """The decimal separator that one number proves its column to have."""
    separators = re.findall("[.,]", text)
    if not separators or _UNCLEAR.fullmatch(text):
        return None
    if len(separators) > 1 and len(set(separators)) == 1:  # 1,234,567
        return "." if separators[0] == "," else ","
    return separators[-1]


def vertex_name(value: Any) -> str:
    """The text of a typed id, or "" for a missing one. In JSON, 7.0 is the same number as 7."""
    if isinstance(value, float) and (value.is_integer() or not math.isfinite(value)):
        return str(int(value)) if value.is_integer() else ""
    return "" if value is None else str(value)


def is_blank(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and math.isnan(value))


def texts(value: Any) -> list[str]:
    """What a cell says. OSMnx lists the values of merged ways, and saves the list as text.

    >>> texts("['primary', 'service']"), texts(2.0), texts(None)
    (['primary', 'service'], ['2'], [''])
    """
    if isinstance(value, str):
        if not (value.startswith("[") and value.endswith("]") and len(value) < 1000):
            return [value]
        try:
            listed = ast.literal_eval(value)
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            return [value]
        value = listed
    return [vertex_name(item) for item in (value if isinstance(value, list) else [value])] or [""]


def folded_texts(value: Any) -> list[str]:
    """The `texts` of a cell in a form to compare: "Primary " is "primary", and "2.0" is "2"."""
    return [text.strip().casefold().removesuffix(".0") for text in texts(value)]


def each_distinct(convert: Callable[[Any], _T], values: Sequence[Any]) -> list[_T]:
    """`convert` of every value. A column of text has few distinct ones, so each is done once."""
    done = {text: convert(text) for text in {v for v in values if v is None or type(v) is str}}
    return [done[v] if v is None or type(v) is str else convert(v) for v in values]


def column_cells(column: Any) -> list[Any]:
    """Python's own values, with None for every kind of missing one."""
    ways = (getattr(column, name, None) for name in ("to_pylist", "to_list", "tolist"))
    values = next(filter(None, ways), lambda: list(column))()
    missing = column.isna().tolist() if hasattr(column, "isna") else map(is_blank, values)
    return [None if absent else value for value, absent in zip(values, missing, strict=True)]
