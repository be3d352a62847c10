"""The LP and free MPS formats. OR-Tools' own writers round coefficients to six digits."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ccpp_tools.models.l8 import Program

_TERMS_PER_LINE = 6  # some readers refuse long lines


def lp_lines(program: Program, names: list[str], costs: list[str], relaxed: bool) -> Iterator[str]:
    yield "Minimize"
    yield " cost:"
    yield from _wrapped([f"+ {cost} {name}" for cost, name in zip(costs, names, strict=True)])
    yield "Subject To"
    for row, name in enumerate(program.row_names):
        yield f" {name}:"
        entries = _entries(program.matrix, row)
        yield from _wrapped([f"{'+' if sign > 0 else '-'} {names[at]}" for at, sign in entries])
        yield f"  {'=' if program.is_equation[row] else '<='} {program.totals[row]}"
    if not relaxed:  # the equations keep a relaxed variable below 1
        yield "Binaries"
        yield from _wrapped(names)
    yield "End"


def mps_lines(program: Program, names: list[str], costs: list[str], relaxed: bool) -> Iterator[str]:
    rows, by_column = program.row_names, program.matrix.tocsc()
    yield from ("NAME L8", "ROWS", " N cost")
    for name, is_equation in zip(rows, program.is_equation, strict=True):
        yield f" {'E' if is_equation else 'L'} {name}"
    yield "COLUMNS"
    for column, name in enumerate(names):
        yield f"    {name} cost {costs[column]}"
        yield from (f"    {name} {rows[row]} {sign}" for row, sign in _entries(by_column, column))
    yield "RHS"
    yield from (f"    rhs {rows[row]} {total}" for row, total in enumerate(program.totals) if total)
    yield "BOUNDS"
    yield from (f" UP bound {name} 1" if relaxed else f" BV bound {name}" for name in names)
    yield "ENDATA"


def _entries(matrix: Any, index: int) -> Iterator[tuple[int, int]]:
    """One row of a CSR matrix, or one column of a CSC matrix."""
    span = slice(*matrix.indptr[index : index + 2])
    return zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)


def _wrapped(terms: list[str]) -> Iterator[str]:
    for first in range(0, len(terms), _TERMS_PER_LINE):
        yield "  " + " ".join(terms[first : first + _TERMS_PER_LINE])
