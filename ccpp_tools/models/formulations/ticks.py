"""Q1 and L9, in which the route makes one crossing at each tick."""

from __future__ import annotations

from ccpp_tools.models.linear import Linear
from ccpp_tools.models.notation import Notation
from ccpp_tools.models.program import Program, first_step


def q1(p: Program, g: Notation) -> None:
    """The sum of the times at which an edge is new: a sum of products."""
    q, time = _walk(p, g)
    p.objective, p.products = 0 * q.sum(), (q, time)


def l9(p: Program, g: Notation) -> None:
    """Q1, made linear."""
    q, time = _walk(p, g)
    big = len(_ticks(g)) * g.cost.max()
    z = p.variables("Z", _ticks(g), most=big)

    p.objective = z.sum()
    p.require("D.7", z <= big * q)
    p.require("D.8", z >= time - big * (1 - q))


def _ticks(g: Notation) -> range:
    return range(1, g.m * (g.m + 1) // 2 + 1)


def _walk(p: Program, g: Notation) -> tuple[Linear, Linear]:
    """Whether each tick's edge is new, and the time at which the tick ends."""
    x = p.variables("x", g.arcs, _ticks(g))  # tick h crosses arc i
    q = p.variables("q", _ticks(g))
    crosses = x[0::2] + x[1::2]

    p.timing = first_step(crosses)
    p.require("D.1", crosses.sum(1) >= 1)
    p.require("D.2", g.leaving @ x[:, 1:] >= g.entering @ x[:, :-1])
    p.require("D.3", x[g.at_depot, 0].sum() >= 1)
    p.require("D.4", x.sum(0) <= 1)
    p.require("D.5", crosses - crosses.so_far().before() <= q)
    p.require("D.6", q <= x.sum(0))
    return q, (g.c @ x).so_far()
