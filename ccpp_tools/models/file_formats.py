"""The LP and free MPS formats. OR-Tools' own writers round coefficients to six digits."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ccpp_tools.models.program import Program

_TERMS_PER_LINE = 6  # some readers refuse long lines
_MPS_SENSES = {"<=": "L", "=": "E", ">=": "G"}


def lp_lines(program: Program, unit: Decimal, relaxed: bool) -> Iterator[str]:
    """`unit` multiplies the objective."""
    names, limits = program.variable_names(), program.limits.tolist()
    matrix, senses, totals = program.rows()
    if program.remark:
        yield f"\\ {program.remark}"
    yield from ("Minimize", " cost:")
    if program.products is None:
        costs = zip(program.costs.tolist(), names, strict=True)
        yield from _wrapped([f"+ {cost * unit:f} {name}" for cost, name in costs])
    else:
        terms = [f"+ {2 * c * unit:f} {names[i]} * {names[j]}" for i, j, c in _products(program)]
        yield from _wrapped(["[", *terms, "] / 2"])
    yield "Subject To"
    for row, name in enumerate(program.row_names()):
        yield f" {name}:"
        yield from _wrapped([f"{_signed(c)} {names[at]}" for at, c in _entries(matrix, row)])
        yield f"  {senses[row]} {totals[row]}"
    limited = list(zip(names, limits, strict=True))
    binary = [name for name, limit in limited if limit == 1 and not relaxed]
    others = [(name, limit) for name, limit in limited if limit != 1 or relaxed]
    if others:
        yield "Bounds"
        yield from (f"  0 <= {name} <= {limit}" for name, limit in others)
    if binary:
        yield from ("Binaries", *_wrapped(binary))
    if others and not relaxed:
        yield from ("Generals", *_wrapped([name for name, _ in others]))
    yield "End"


def mps_lines(program: Program, unit: Decimal, relaxed: bool) -> Iterator[str]:
    names, rows = program.variable_names(), program.row_names()
    matrix, senses, totals = program.rows()
    by_column = matrix.tocsc()
    if program.remark:
        yield f"* {program.remark}"
    yield from (f"NAME {program.name}", "ROWS", " N cost")
    yield from (f" {_MPS_SENSES[sense]} {row}" for row, sense in zip(rows, senses, strict=True))
    yield "COLUMNS"
    for column, (name, cost) in enumerate(zip(names, program.costs.tolist(), strict=True)):
        yield f"    {name} cost {cost * unit:f}"
        yield from (f"    {name} {rows[row]} {c}" for row, c in _entries(by_column, column))
    yield "RHS"
    yield from (f"    rhs {rows[row]} {total}" for row, total in enumerate(totals) if total)
    yield "BOUNDS"
    for name, limit in zip(names, program.limits.tolist(), strict=True):
        if relaxed:
            yield f" UP bound {name} {limit}"
        else:
            yield f" BV bound {name}" if limit == 1 else f" UI bound {name} {limit}"
    if program.products is not None:
        yield "QUADOBJ"
        yield from (f"    {names[i]} {names[j]} {c * unit:f}" for i, j, c in _products(program))
    yield "ENDATA"


def _products(program: Program) -> Iterator[tuple[int, int, int]]:
    """Two variables and their coefficient, for each term of a bilinear objective."""
    assert program.products is not None
    left, right = program.products
    terms = (right.terms.T @ left.terms).tocsr().tocoo()
    return zip(terms.row.tolist(), terms.col.tolist(), terms.data.tolist(), strict=True)


def _signed(coefficient: int) -> str:
    sign = "+" if coefficient > 0 else "-"
    return sign if abs(coefficient) == 1 else f"{sign} {abs(coefficient)}"


def _entries(matrix: Any, index: int) -> Iterator[tuple[int, int]]:
    """One row of a CSR matrix, or one column of a CSC matrix."""
    span = slice(*matrix.indptr[index : index + 2])
    return zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)


def _wrapped(terms: list[str]) -> Iterator[str]:
    for first in range(0, len(terms), _TERMS_PER_LINE):
        yield "  " + " ".join(terms[first : first + _TERMS_PER_LINE])
