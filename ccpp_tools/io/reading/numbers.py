"""Read numbers as spreadsheets write them: decimal commas and grouped digits."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d[\d.,'’\u00a0\u202f ]*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = r"[+-]?[1-9]\d{{0,2}}({mark}\d{{3}})+({point}\d*)?"
_SPACES = "['’\u00a0\u202f ]"
_UNCLEAR = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def is_number(value: Any) -> bool:
    if isinstance(value, str):
        return _NUMBER.fullmatch(value.strip()) is not None
    return isinstance(value, Number) and not isinstance(value, bool)


def mostly_numbers(values: Sequence[Any]) -> bool:
    """Judged by the first cells that are filled in, so that one typo does not hide a column."""
    filled = [value for value in values[:1000] if value is not None and str(value)]
    return 2 * sum(map(is_number, filled)) >= len(filled) > 0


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
    """Rewrite a column in plain notation. The whole column decides what a comma means.

    >>> with_decimal_points(["1.234,5", "0,25", "7"], False, str)
    ['1234.5', '0.25', '7']
    """
    texts = {value for value in values if isinstance(value, str) and not value.isdigit()}
    texts = set(filter(is_number, texts))
    if not any(re.search(f",|{_SPACES}", text) for text in texts):
        return values
    points = {point for text in texts if (point := _decimal_mark(text))}
    unclear = {text for text in texts if "," in text}
    if len(points) != 1 and unclear and (points or not decimal_comma):
        row = next(row for row, v in enumerate(values) if isinstance(v, str) and v in unclear)
        cause = "has a comma, but others in its column have a decimal point"
        if not points:
            cause = "could have a decimal comma or a thousands comma"
        cause = f"the {what} {values[row]!r} {cause}"
        raise InputError(f"{place(row)}: {cause}; write it like 1234.5")
    point = points.pop() if points else "," if unclear else "."
    mark = f"(?:{_SPACES}|{'[.]' if point == ',' else ','})"
    grouped = re.compile(_GROUPED.format(mark=mark, point=re.escape(point)))
    plain = {
        text: (re.sub(mark, "", text) if grouped.fullmatch(text) else text).replace(point, ".")
        for text in texts
    }
    return [plain.get(value, value) if isinstance(value, str) else value for value in values]


def _decimal_mark(text: str) -> str | None:
    """The decimal mark that one number proves its column to have."""
    marks = re.findall("[.,]", text)
    if not marks or _UNCLEAR.fullmatch(text):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:  # 1,234,567
        return "." if marks[0] == "," else ","
    return marks[-1]
