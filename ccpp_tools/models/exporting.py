"""`export`: the thesis's models as files for other solvers."""

from __future__ import annotations

from decimal import Decimal

from ccpp_tools.instance import Instance
from ccpp_tools.io.reading.source import FilePath
from ccpp_tools.io.writing.files import check_writable, write_atomically

EXTENSIONS = (".lp", ".mps", ".atsp")


def export(instance: Instance, path: FilePath, *, plus: bool = True, relaxed: bool = False) -> None:
    """Write L8+ (or L8, or an LP relaxation) as .lp or .mps, or the latency problem as .atsp."""
    extension = check_writable(path, EXTENSIONS)
    is_latency = extension == ".atsp"
    text = _tsplib(instance) if is_latency else _program(instance, extension, plus, relaxed)
    write_atomically(path, text)


def _program(instance: Instance, extension: str, plus: bool, relaxed: bool) -> str:
    from ccpp_tools.models.file_formats import lp_lines, mps_lines
    from ccpp_tools.models.l8 import build_program

    program, arcs = build_program(instance, plus), _arc_names(instance)
    names = [
        f"x_{k}_{'start' if i < 0 else arcs[i]}_{f'home{goal}' if j < 0 else arcs[j]}"
        for k, i, j, _, goal in zip(*(part.tolist() for part in program.variables), strict=True)
    ]
    costs = [
        f"{Decimal(units).scaleb(-instance.decimals):f}" for units in program.objective.tolist()
    ]
    write = lp_lines if extension == ".lp" else mps_lines
    return "\n".join(write(program, names, costs, relaxed)) + "\n"


def _tsplib(instance: Instance) -> str:
    from ccpp_tools.models.latency import reduce_to_latency

    problem, arcs = reduce_to_latency(instance), _arc_names(instance)
    divisor = f"{2 * 10**instance.decimals}" if instance.decimals >= 0 else f"2e{instance.decimals}"
    rule = (
        "minimise the sum of arrival times on an open tour from city 1; "
        f"M = {problem.constant}; cost = (latency - {problem.offset}) / {divisor}; "
        "the tour's 2nd, 4th, ... cities are the services, and cities 2, 3, ... stand for "
        + " ".join(arcs[arc] for arc in problem.arcs)
    )
    lines = [
        "NAME: ccpp",
        "TYPE: ATSP",
        f"COMMENT: {rule}",
        f"DIMENSION: {len(problem.weights)}",
        "EDGE_WEIGHT_TYPE: EXPLICIT",
        "EDGE_WEIGHT_FORMAT: FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
        *(" ".join(map(str, row)) for row in problem.weights.tolist()),
        "EOF",
    ]
    return "\n".join(lines) + "\n"


def _arc_names(instance: Instance) -> list[str]:
    """7f is edge 7 as the file writes it, and 7b is edge 7 backwards."""
    return [f"{edge}{way}" for edge in instance.edge_ids.tolist() for way in "fb"]
