"""L1, L2, L4 and L12, which follow the route edge by edge. As printed, a leg can fall apart."""

from __future__ import annotations

from itertools import count

import numpy as np

from ccpp_tools.core.arrays import Ints, component_labels
from ccpp_tools.models.formulations.assignments import arcs_to_steps
from ccpp_tools.models.linear import Linear
from ccpp_tools.models.notation import Notation
from ccpp_tools.models.program import Program, first_step


def l1(p: Program, g: Notation, printed: bool = False) -> None:
    """Legs as sets of edges."""
    a = p.variables("a", g.edges, g.steps)  # e is served k-th
    u = p.variables("u", g.edges, g.steps)  # leg k crosses e
    end = p.variables("end", g.vertices, g.steps)  # leg k ends at v
    mid = p.variables("mid", g.vertices, g.steps)  # leg k passes through v
    start = end.before(g.is_depot)

    p.objective, p.timing = g.w @ (g.cost @ u), first_step(a)
    p.require("1.1", a.sum(1) == 1)
    p.require("1.2", a.sum(0) == 1)
    p.require("1.3", a <= u)
    p.require("1.4", g.incidence @ u == 2 * mid + start + end)
    p.require("1.5", end.sum(0) == 1)
    if not printed:
        _connect_lazily(p, g, start, a, u[np.arange(2 * g.m) >> 1])


def l2(p: Program, g: Notation, printed: bool = False) -> None:
    """Prefixes as flows."""
    x = p.variables("x", g.arcs, g.steps, most=g.m)  # how often the first k legs cross arc i
    end = p.variables("end", g.vertices, g.steps)  # they stop at v
    b = p.variables("b", g.edges, g.steps)  # e is among the first k served
    out, into, crossings = g.leaving @ x, g.entering @ x, x[0::2] + x[1::2]

    p.objective, p.timing = (g.cost @ crossings).sum(), first_step(b)
    p.require("4.1", x[:, :-1] <= x[:, 1:])
    p.require("4.2", end + out - into == g.is_depot[:, None])
    p.require("4.3", end.sum(0) == 1)
    p.require("4.4", (end + out)[:, :-1] <= out[:, 1:])
    p.require("4.5", b <= crossings)
    p.require("4.6", crossings <= g.m * b)
    p.require("4.7", b.sum(0) == g.k)
    if not printed:
        _connect_lazily(p, g, end.before(g.is_depot), b - b.before(), x - x.before())


def l4(p: Program, g: Notation, printed: bool = False) -> None:
    """Legs as walks in the line digraph."""
    i, j = np.nonzero(g.v[g.other, None] == g.v)
    turns = [f"{g.arcs[one]}_{g.arcs[two]}" for one, two in zip(i, j, strict=True)]
    a = arcs_to_steps(p, g)
    x = p.variables("x", turns, g.steps, where=g.k > 1)  # leg k crosses j straight after i
    first = p.variables("x_s", g.arcs, [1], where=g.at_depot[:, None])
    last = p.variables("x", g.arcs, [f"s_{g.m + 1}"])
    arc = np.arange(2 * g.m)[:, None]
    into, out = (arc == j) @ x + first * (g.k == 1), (arc == i) @ x
    out_next = out[:, g.k % g.m] + last * (g.k == g.m)

    p.objective = g.w @ (g.c @ into)
    p.require("4.14", into.sum(1) == out_next.sum(1))
    p.require("4.15", into <= out + a)
    p.require("4.16", a <= into)
    p.require("4.17", a <= out_next)
    p.require("4.18", first.sum() == 1)
    if not printed:
        p.require("repair", into + a.before() == out + a)


def l12(p: Program, g: Notation, printed: bool = False, misprint: bool = False) -> None:
    """Legs as sets of edges, with no variable for the service.

    `misprint` sums (D.31) and (D.32) over all other edges, as the thesis's text does.
    """
    u = p.variables("u", g.edges, g.steps)  # leg k crosses e
    end = p.variables("end", g.vertices, g.steps)  # leg k ends at v
    start, past, ends = end.before(g.is_depot), u.so_far() - u, g.incidence.T @ end
    degree, later = g.incidence @ u, g.k > 1

    p.objective, p.timing = g.w @ (g.cost @ u), first_step(u)
    p.require("D.26", u.sum(1) >= 1)
    p.require("D.27", end.sum(0) == 1)
    p.require("D.28", past <= (g.k - 1) * g.cost[:, None] * (2 - u - ends), where=later)
    p.require("D.29", 2 * end[:, :-1] <= degree[:, :-1] + degree[:, 1:])
    p.require("D.30", degree[g.depot, 0] >= 1)
    for label, v in (("D.31", g.v[0::2]), ("D.32", g.v[1::2])):
        others = (u.sum(0) if misprint else degree[v]) - u
        p.require(label, u <= start[v] + end[v] + others)
    p.require("D.33", u <= past + ends, where=later)
    if not printed:  # each leg then ends with its one new edge, and is joined to its start
        p.require("repair", degree >= start + end)
        _connect_lazily(p, g, start, u, u[np.arange(2 * g.m) >> 1])


def _connect_lazily(p: Program, g: Notation, start: Linear, serves: Linear, uses: Linear) -> None:
    """Our repair: a leg that serves an edge inside a vertex set starts in it or enters it."""
    numbers = count()

    def add_rows(solution: Ints) -> bool:
        used, starts, served = (part.value(solution) for part in (uses, start, serves))
        detached = set()
        for k in range(g.m):
            edges = (used[0::2, k] + used[1::2, k]) > 0
            part = component_labels(g.v[np.repeat(edges, 2)], g.n)
            apart = set(part[g.v[0::2][served[:, k] > 0]]) - {part[starts[:, k].argmax()]}
            detached |= {tuple(part == label) for label in apart}
        for inside in map(np.array, sorted(detached)):
            tail, head = inside[g.v], inside[g.v[g.other]]
            reached = (~tail & head) @ uses + inside @ start
            p.require(f"repair{next(numbers)}", serves[(tail & head)[0::2]] <= reached)
        return bool(detached)

    p.add_lazy_rows = add_rows
