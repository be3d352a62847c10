"""The columns of a map, looked up by the keys of OpenStreetMap's tags."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags
from ccpp_tools.io.table.values import each_distinct, folded_texts

_SHAPEFILE_NAME = 10  # characters; longer names of columns are cut


class Tags(NamedTuple):
    attributes: dict[str, Sequence[Any]]
    lines: int

    def column(self, key: str) -> str | None:
        """Exports change a key's letter case, cut it short, and write its colon as _."""
        if key in self.attributes:
            return key
        spellings = {key.lower(), key.lower().replace(":", "_")}
        spellings |= {spelling[:_SHAPEFILE_NAME] for spelling in spellings}
        return next((name for name in self.attributes if name.lower() in spellings), None)

    def values(self, key: str) -> Sequence[Any]:
        name = self.column(key)
        return [None] * self.lines if name is None else self.attributes[name]

    def set(self, key: str, values: Sequence[Any]) -> None:
        self.attributes[self.column(key) or key] = values

    def each(self, key: str, convert: Callable[[Any], Any]) -> np.ndarray:
        if (name := self.column(key)) is None:
            return np.full(self.lines, convert(None))
        return np.array(each_distinct(convert, self.attributes[name]))

    def among(self, key: str, wanted: Collection[str]) -> Flags:
        """A tag that is not there has the value ""."""
        return self.each(key, lambda value: any(word in wanted for word in folded_texts(value)))
