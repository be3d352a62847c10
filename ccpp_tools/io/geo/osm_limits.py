"""Limits of height and weight, in the units of the wiki's Key:maxheight and Key:maxweight."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

from ccpp_tools.io.table.values import folded_texts

_NUMBER = r"(\d+(?:[.,]\d+)?)\s*"
_FEET_AND_INCHES = re.compile(rf"""{_NUMBER}(?:'|′|ft)\s*(?:{_NUMBER}(?:"|″|''|in)?)?""")
_NO_SIGN = {"", "none", "no", "default", "unsigned", "no_sign", "no_indications"}


class Limit(NamedTuple):
    keys: tuple[str, ...]
    units: dict[str, float]

    def keys_for(self, lorry: str) -> list[str]:
        return [key for key in self.keys if lorry == "hgv" or not key.endswith(":hgv")]

    def value(self, cell: Any) -> float:
        """The least limit in a cell: infinite if there is none, and NaN if it cannot be read.

        >>> HEIGHT.value("3,5 m"), HEIGHT.value("12'6\\""), WEIGHT.value("7500 kg;12")
        (3.5, 3.81, 7.5)
        """
        limits = [
            self._one(word.strip()) for text in folded_texts(cell) for word in text.split(";")
        ]
        return min((limit for limit in limits if not math.isnan(limit)), default=math.nan)

    def _one(self, text: str) -> float:
        if text in _NO_SIGN:
            return math.inf
        if self is HEIGHT and (match := _FEET_AND_INCHES.fullmatch(text)):
            return round(0.3048 * _number(match[1]) + 0.0254 * _number(match[2] or "0"), 6)
        match = re.fullmatch(rf"{_NUMBER}([a-z]*)", text)
        return (
            round(_number(match[1]) * self.units.get(match[2], math.nan), 6) if match else math.nan
        )


HEIGHT = Limit(("maxheight", "maxheight:physical"), {"": 1, "m": 1, "cm": 0.01})
WEIGHT = Limit(
    ("maxweight", "maxweight:hgv", "maxweightrating", "maxweightrating:hgv"),
    {"": 1, "t": 1, "kg": 0.001, "st": 0.90718474, "lt": 1.0160469, "lbs": 0.00045359237},
)
LIMITS = HEIGHT, WEIGHT  # in the order of the option `truck`


def _number(text: str) -> float:
    return float(text.replace(",", "."))
