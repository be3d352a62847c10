"""`export`: the thesis's models as LP, free MPS and TSPLIB files, for other solvers.

The writers are our own, since those of OR-Tools round coefficients to six digits.
"""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.io.files import check_writable, write_atomically
from ccpp_tools.models.notation import arc_names
from ccpp_tools.options import FilePath

if TYPE_CHECKING:
    from ccpp_tools.models.program import Program

EXTENSIONS = (".lp", ".mps", ".atsp")
_TERMS_PER_LINE = 6  # some readers refuse long lines
_MPS_SENSES = {"<=": "L", "=": "E", ">=": "G"}


def export(
    instance: Instance,
    path: FilePath,
    *,
    plus: bool = True,
    relaxed: bool = False,
    model: str | None = None,
    printed: bool = False,
) -> None:
    """Write the problem as a file for another solver.

    A .lp or .mps file holds an integer program, by default our wider L8+, with its objective in
    the unit of the input. An .atsp file holds a minimum latency problem as a TSPLIB matrix. Its
    COMMENT line says what to minimise, and how that maps back to a route and its cost.

    Parameters
    ----------
    instance
        A plain problem. Unless `model` is given, it may also have optional edges, a free start and
        the return. An .atsp file takes a free start or the return, but not both.
    path
        The file to write or replace. Its extension chooses the format.
    plus
        Whether our wider L8 gets the cuts of L8+. It has no effect on an .atsp file.
    relaxed
        Whether to write the LP relaxation. It has no effect on an .atsp file.
    model
        One of `MODELS`, to write in place of our wider L8.
    printed
        Whether to leave out our repair of `model`.

    Raises
    ------
    InputError
        If the file cannot be written, or the model is unknown, does not take the instance or is too
        large. Also for `printed` without `model`, and for `model` with `plus=False` or with an
        .atsp file.
    """
    write_model(instance, path, plus, relaxed, model, printed)


def write_model(
    instance: Instance, path: FilePath, plus: bool, relaxed: bool, model: str | None, printed: bool
) -> list[str]:
    """Return what the user should know about the file."""
    extension = check_writable(path, EXTENSIONS, instance.input_files)
    if model is None and printed:
        raise InputError("the printed form is that of a model; name one")
    if model is not None and not plus:
        raise InputError("name a model, or ask for L8 without its cuts, but not both")
    if model is not None and extension == ".atsp":
        raise InputError(f"an .atsp file holds the latency problem; write {model} as .lp or .mps")
    if extension == ".atsp":
        write_atomically(path, _tsplib(instance))
        return []
    program = _program(instance, plus, model, printed)
    lines = _lp_lines if extension == ".lp" else _mps_lines
    comment = "\\" if extension == ".lp" else "*"
    credit = [f"{comment} {_credit(instance)}"] if instance.attribution else []
    text = "\n".join([*credit, *lines(program, _unit(instance, program), relaxed)])
    write_atomically(path, text + "\n")
    return [program.remark] if program.remark else []


def _program(instance: Instance, plus: bool, model: str | None, printed: bool) -> Program:
    from ccpp_tools.models.catalogue import build, has_repair
    from ccpp_tools.models.formulations.variants import wide_l8

    if model is None:
        return wide_l8(instance, plus)[0]
    program, _ = build(instance, model, printed)
    if program.add_lazy_rows is not None:
        program.remark = f"{program.name} lacks our lazy rows here, so its optimum is only a bound"
    elif printed and has_repair(program.name):
        program.remark = f"{program.name} is as printed, so its optimum is only a bound"
    return program


def _credit(instance: Instance) -> str:
    """In ASCII, which is all that some solvers read."""
    return instance.attribution.replace("©", "(c)")


def _unit(instance: Instance, program: Program) -> Decimal:
    """What one step of the objective is worth in the unit of the input."""
    return (_priority(instance) / program.divisor).scaleb(-instance.decimals)


def _priority(instance: Instance) -> Decimal:
    return Decimal(instance.priority_unit.numerator) / instance.priority_unit.denominator


def _tsplib(instance: Instance) -> str:
    from ccpp_tools.models.latency import reduce_to_latency

    problem = reduce_to_latency(instance)
    names = arc_names(instance)
    cities = [names[arc] for arc in problem.arcs]
    tour, services = "an open tour from city 1", "the services"
    if problem.is_closed:
        tour = "a closed tour from city 1, the arrival back at city 1 included"
        services = "the services and then the return"
        cities.append("depot")
    divisor = f"{2 * 10**instance.decimals}" if instance.decimals >= 0 else f"2e{instance.decimals}"
    factor = "" if instance.priority_unit == 1 else f" * {_priority(instance):f}"
    rule = (
        f"minimise the sum of arrival times on {tour}; "
        f"M = {problem.constant}; cost = (latency - {problem.offset}) / {divisor}{factor}; "
        f"the tour's 2nd, 4th, ... cities are {services}, and cities 2, 3, ... stand for "
        + " ".join(cities)
    )
    lines = [
        "NAME: ccpp",
        "TYPE: ATSP",
        *([f"COMMENT: {_credit(instance)}"] if instance.attribution else []),
        f"COMMENT: {rule}",
        f"DIMENSION: {len(problem.weights)}",
        "EDGE_WEIGHT_TYPE: EXPLICIT",
        "EDGE_WEIGHT_FORMAT: FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
        *(" ".join(map(str, row)) for row in problem.weights.tolist()),
        "EOF",
    ]
    return "\n".join(lines) + "\n"


def _lp_lines(program: Program, unit: Decimal, relaxed: bool) -> Iterator[str]:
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


def _mps_lines(program: Program, unit: Decimal, relaxed: bool) -> Iterator[str]:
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
