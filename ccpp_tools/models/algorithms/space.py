"""L8's variables y[k, i, j], with steps counted from 0: points, sums and rows over them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from ccpp_tools.core.arrays import Floats, Ints

TOLERANCE = 1e-6  # below this, an LP's value counts as 0
VIOLATION = 1e-3  # a cut that is violated by less is not worth a row


@dataclass(frozen=True, eq=False)
class Row:
    """A sum of variables that is at most `most`. No variable's coefficient is negative."""

    terms: Ints  # positions in `Space`; those in its extra last layer stand for every step
    coefficients: Ints
    most: int

    @cached_property
    def key(self) -> int:
        return hash((self.terms.tobytes(), self.coefficients.tobytes(), self.most))


@dataclass(frozen=True)
class Sum:
    terms: Ints
    signs: Ints

    def __add__(self, other: Sum) -> Sum:
        both = zip((self.terms, self.signs), (other.terms, other.signs), strict=True)
        return Sum(*map(np.concatenate, both))

    def __sub__(self, other: Sum) -> Sum:
        return self + Sum(other.terms, -other.signs)

    def __le__(self, most: int) -> Row:
        terms, where = np.unique(self.terms, return_inverse=True)
        coefficients = np.bincount(where, self.signs, len(terms)).astype(np.int64)
        return Row(terms[coefficients != 0], coefficients[coefficients != 0], int(most))


class Space(NamedTuple):
    """The sums in which cuts are written. A set is one index, several, or a mask."""

    m: int

    @property
    def node_count(self) -> int:
        return 2 * self.m + 2

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.m + 1, self.node_count, self.node_count

    def y(self, tails: Any, heads: Any, steps: Any = None) -> Sum:
        """y(A>B; T). Without steps it sums over all, and steps that do not exist add nothing."""
        layers = np.array([self.m + 1]) if steps is None else _members(steps)
        if steps is not None:
            layers = layers[(layers >= 0) & (layers <= self.m)]
        size = self.node_count
        terms = (layers[:, None, None] * size + _members(tails)[:, None]) * size + _members(heads)
        return Sum(terms.ravel(), np.ones(terms.size, np.int64))

    def between(self, one: Any, other: Any, steps: Any = None) -> Sum:
        """Y(a, b), or cross(S) for a set and the rest."""
        return self.y(one, other, steps) + self.y(other, one, steps)

    def inside(self, nodes: Any) -> Sum:
        return self.y(nodes, nodes)

    def matrix(self, rows: Sequence[Row], columns: Ints) -> Any:
        """The rows' coefficients on some variables, which are given by flat position."""
        layer, count = self.node_count**2, len(columns)
        places = np.column_stack([columns, (self.m + 1) * layer + columns % layer]).ravel()
        parts = np.ones(2 * count, np.int64), places, np.arange(0, 2 * count + 1, 2)
        return self._stacked(rows) @ csc_array(parts, ((self.m + 2) * layer, count))

    def weighted(self, rows: Sequence[Row], weights: np.ndarray) -> np.ndarray:
        """Each variable's coefficient in a weighted sum of rows."""
        total = (weights @ self._stacked(rows)).reshape(-1, *self.shape[1:])
        return total[:-1] + total[-1]

    def _stacked(self, rows: Sequence[Row]) -> Any:
        nothing = np.zeros(0, np.int64)
        parts = (
            np.concatenate([nothing, *(row.coefficients for row in rows)]),
            np.concatenate([nothing, *(row.terms for row in rows)]),
            np.cumsum([0, *(len(row.terms) for row in rows)]),
        )
        return csr_array(parts, (len(rows), (self.m + 2) * self.node_count**2))


class Point:
    """A solution of the LP."""

    def __init__(self, space: Space, columns: Ints, values: Floats) -> None:
        self.space, used = space, values > TOLERANCE
        self.columns, self.values = columns[used], values[used]
        self.y = np.zeros(space.shape)
        self.y.flat[self.columns] = self.values
        self.links = self.y.sum(axis=0)  # y(i>j)
        self.pairs = self.links + self.links.T  # Y(a, b)

    @cached_property
    def support(self) -> tuple[Ints, ...]:
        """The step, tail and head of each positive variable."""
        return np.unravel_index(self.columns, self.space.shape)

    @cached_property
    def into(self) -> Floats:
        """(steps, nodes) y(N>j; k)."""
        return self.y.sum(axis=1)

    @cached_property
    def out_of(self) -> Floats:
        """(steps, nodes) y(i>N; k)."""
        return self.y.sum(axis=2)

    @property
    def timing(self) -> Floats:
        """The mean step at which each edge is served."""
        return (np.arange(len(self.y)) @ self.into)[:-2].reshape(-1, 2).sum(axis=1)

    def violations(self, rows: Sequence[Row]) -> Floats:
        return self.space.matrix(rows, self.columns) @ self.values - [row.most for row in rows]


def _members(chosen: Any) -> Ints:
    chosen = np.atleast_1d(chosen)
    return np.flatnonzero(chosen) if chosen.dtype == np.bool_ else chosen.astype(np.int64)
