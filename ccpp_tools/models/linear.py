"""Arrays of linear expressions, which index, broadcast and sum as NumPy's arrays do."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from ccpp_tools.core.arrays import Ints

Sense = Literal["<=", "=", ">="]


class Condition(NamedTuple):
    """Each of the expressions, compared with 0."""

    expression: Linear
    sense: Sense


class Linear:
    """The entry at flat position r is terms[r] · variables + constant.flat[r]."""

    __array_ufunc__ = None  # so that NumPy leaves `array * linear` to this class

    def __init__(self, terms: Any, constant: Any) -> None:
        self.terms, self.constant = terms, np.asarray(constant, np.int64)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    def widened(self, variables: int) -> Any:
        """The terms, with a column for each variable that has been made since."""
        terms = self.terms
        return csr_array((terms.data, terms.indices, terms.indptr), (terms.shape[0], variables))

    def value(self, solution: Ints) -> Ints:
        return (self.widened(len(solution)) @ solution).reshape(self.shape) + self.constant

    def sum(self, axis: int | tuple[int, ...] | None = None) -> Linear:
        constant, size = self.constant.sum(axis, keepdims=True), self.constant.size
        goals = np.broadcast_to(_positions(constant), self.shape).ravel()
        adder = csr_array(
            (np.ones(size, np.int64), (goals, np.arange(size))), (constant.size, size)
        )
        return Linear(adder @ self.terms, constant.squeeze(axis))

    def before(self, first: Any = 0) -> Linear:
        """Entry k of the last axis becomes entry k − 1, and `first` stands before them all."""
        steps = np.arange(self.shape[-1])
        return self[..., steps - 1] * (steps > 0) + np.multiply.outer(first, steps == 0)

    def so_far(self) -> Linear:
        """Running sums along the last axis."""
        steps = self.shape[-1]
        adder = kron(_identity(self.constant.size // steps), _sparse(np.tri(steps)), "csr")
        return Linear(adder @ self.terms, self.constant.cumsum(-1))

    def __getitem__(self, key: Any) -> Linear:
        return self._at(_positions(self.constant)[key])

    def __add__(self, other: Any) -> Linear:
        if not isinstance(other, Linear):
            constant = self.constant + other
            return Linear(self._spread(constant.shape).terms, constant)
        constant = self.constant + other.constant
        width = max(self.terms.shape[1], other.terms.shape[1])
        left, right = (part._spread(constant.shape).widened(width) for part in (self, other))
        return Linear(left + right, constant)

    def __mul__(self, factors: Any) -> Linear:
        constant = self.constant * factors
        terms = self._spread(constant.shape).terms.copy()
        terms.data *= np.repeat(np.broadcast_to(factors, constant.shape), np.diff(terms.indptr))
        terms.eliminate_zeros()
        return Linear(terms, constant)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Any) -> Linear:
        return self + -1 * other

    def __rsub__(self, other: Any) -> Linear:
        return -1 * self + other

    def __rmatmul__(self, weights: Any) -> Linear:
        """Weighted sums along the first axis."""
        rest = int(np.prod(self.shape[1:]))
        adder = kron(_sparse(np.atleast_2d(weights)), _identity(rest), "csr").astype(np.int64)
        constant = np.zeros(weights.shape[:-1] + self.shape[1:], np.int64)
        return Linear(adder @ self.terms, (adder @ self.constant.ravel()).reshape(constant.shape))

    def __le__(self, other: Any) -> Condition:
        return Condition(self - other, "<=")

    def __ge__(self, other: Any) -> Condition:
        return Condition(self - other, ">=")

    def __eq__(self, other: Any) -> Condition:  # type: ignore[override]
        return Condition(self - other, "=")

    def _at(self, positions: Any) -> Linear:
        return Linear(self.terms[np.ravel(positions)], self.constant.ravel()[positions])

    def _spread(self, shape: tuple[int, ...]) -> Linear:
        if shape == self.shape:
            return self
        return self._at(np.broadcast_to(_positions(self.constant), shape))


def _positions(array: Any) -> Ints:
    return np.arange(array.size).reshape(array.shape)


def _sparse(matrix: Any) -> Any:
    return csr_array(matrix).astype(np.int64)


def _identity(size: int) -> Any:
    return eye_array(size, dtype=np.int64)
