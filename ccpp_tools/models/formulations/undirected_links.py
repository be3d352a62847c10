"""L5, L6, L7 and L11, in which a link is an unordered pair of nodes."""

from __future__ import annotations

import numpy as np

from ccpp_tools.models.linear import Linear
from ccpp_tools.models.notation import Notation, Pairs
from ccpp_tools.models.program import Program, first_step


def l5(p: Program, g: Notation) -> None:
    """Prefixes as sets of edges and links."""
    links = g.pairs(with_sink=False)
    b = p.variables("b", g.edges, g.steps)  # e lies in the first k legs
    y = p.variables("g", links.names, g.steps)  # and so does f

    p.objective, p.timing = (g.cost @ b + links.length @ y).sum(), first_step(b)
    p.require("4.19a", b.sum(0) == g.k)
    p.require("4.19b", y.sum(0) == g.k)
    p.require("4.20a", b[:, :-1] <= b[:, 1:])
    p.require("4.20b", y[:, :-1] <= y[:, 1:])
    p.require("4.21", links.holding @ y <= 1)
    p.require("4.22", b <= links.touching @ y)
    p.require("4.23", y[:, 1:] <= links.touching.T @ b[:, :-1])
    p.require("4.24", links.holding[g.s] @ y[:, 0] == 1)


def l6(p: Program, g: Notation) -> None:
    """Legs, each with one link."""
    links = g.pairs(with_sink=False)
    from_s = links.holding[g.s]
    y = p.variables("y", links.names, g.steps, where=~from_s[:, None] | (g.k == 1))  # f is link k
    a = _edges_to_steps(p, g, links, y)
    touches = links.touching @ y

    p.require("4.27", y.sum(1) <= 1)
    p.require("4.29", touches[:, :-1] + touches[:, 1:] >= 2 * a[:, :-1])
    p.require("4.30", touches[:, -1] >= a[:, -1])
    p.require("4.31", links.holding[: g.s] @ y.sum(1) <= 1)
    p.require("4.32", from_s @ y[:, 0] == 1)


def l7(p: Program, g: Notation) -> None:
    """L6, with a direction for each edge."""
    links = g.pairs(with_sink=True)
    exists = g.steps_of(links.holding[g.s], links.holding[g.t])
    y = p.variables("y", links.names, range(1, g.m + 2), where=exists)
    a = _edges_to_steps(p, g, links, y[:, :-1])[np.arange(2 * g.m) >> 1]
    q = p.variables("q", g.arcs)[:, None]  # the service of the port's edge ends at the port
    holds = links.holding @ y
    now, then = holds[: g.s, :-1], holds[: g.s, 1:]

    p.require("4.33", holds.sum(1) == 1)
    p.require("4.37", q[0::2] + q[1::2] == 1)
    p.require("4.38a", now - a <= q)
    p.require("4.38b", a - now <= q)
    p.require("4.39a", then - a <= 1 - q)
    p.require("4.39b", a - then <= 1 - q)


def l11(p: Program, g: Notation) -> None:
    """No steps: each edge and link carries the weight of its leg."""
    links = g.pairs(with_sink=True)
    y = p.variables("y", links.names)  # f is used
    q = p.variables("q", g.arcs)  # as in L7
    z_edge = p.variables("z", g.edges, most=g.m)
    z_link = p.variables("z", links.names, most=g.m)
    weight = links.holding @ z_link

    p.objective = g.cost @ z_edge + links.length @ z_link
    p.timing = lambda solution: -z_edge.value(solution)
    p.require("D.20", z_link <= g.m * y)
    p.require("D.21", q[0::2] + q[1::2] == 1)
    p.require("D.22", z_edge[np.arange(2 * g.m) >> 1] == q + weight[: g.s])
    p.require("D.23", links.holding @ y == 1)
    p.require("D.24", weight[g.s] == g.m)
    p.require("D.25", weight[g.t] == 0)


def _edges_to_steps(p: Program, g: Notation, links: Pairs, y: Linear) -> Linear:
    """What L6 and L7 share."""
    a = p.variables("a", g.edges, g.steps)  # e is served k-th
    p.objective, p.timing = g.w @ (g.cost @ a + links.length @ y), first_step(a)
    p.require("4.25", a.sum(1) == 1)
    p.require("4.26", a.sum(0) == 1)
    p.require("4.28", y.sum(0) == 1)
    return a
