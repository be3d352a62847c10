"""L8, L8+ and L10, in which a link runs from the port left to the port entered."""

from __future__ import annotations

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.models.notation import Notation
from ccpp_tools.models.program import Program, first_step


def l8(p: Program, g: Notation, plus: bool = False) -> None:
    """A path through a layer of links for each step."""
    y = p.variables("y", g.nodes, g.nodes, range(1, g.m + 2), where=l8_variables(g))
    into, out, used = y.sum(0), y.sum(1), y.sum(2)

    p.objective = (l8_costs(g) * y).sum()
    p.timing = first_step(into[0 : g.s : 2] + into[1 : g.s : 2])
    p.require("4.41", (into + out)[: g.s].sum(1) == 1)
    p.require("4.42", into.sum(0) == 1)
    p.require("4.43", into[: g.s, :-1] == out[g.other, 1:])
    if plus:
        for vertex, inside in plus_sets(g).items():
            p.require(f"plus{vertex}", used[inside][:, inside].sum() <= inside.sum() // 2)


def l8_variables(g: Notation) -> Flags:
    """Whether y[i, j, k] exists: link k runs from i to j, and arc j is served k-th."""
    node = np.arange(g.node_count)
    return g.is_link[..., None] & g.steps_of(node[:, None] == g.s, node == g.t)


def l8_costs(g: Notation) -> Ints:
    return (g.d + np.pad(g.c, (0, 2)))[..., None] * np.r_[g.w, 0]


def plus_sets(g: Notation) -> dict[int, Flags]:
    """The odd set of L8+ at each vertex of degree 2 or more: its ports, and s or t if needed."""
    degree = g.leaving.sum(axis=1)
    even = degree % 2 == 0
    sets = np.column_stack([g.leaving, even & g.is_depot, even & ~g.is_depot])
    return {vertex: sets[vertex] for vertex in np.flatnonzero(degree > 1).tolist()}


def l10(p: Program, g: Notation) -> None:
    """No steps: a time at each port."""
    big = g.m * (g.d.max() + g.cost.max())  # ours; the thesis warns that its own can fail
    o = p.variables("o", g.arcs)  # arc i is the direction served
    y = p.variables("y", g.nodes, g.nodes, where=g.is_link)
    tau = p.variables("tau", g.nodes, where=np.arange(g.node_count) < g.s, most=big)
    i, j = np.nonzero(g.is_link[:, : g.s])

    p.objective, p.divisor = tau.sum() + g.c @ o, 2  # c · o is the sum of the costs
    p.timing = lambda solution: tau.value(solution)[: g.s : 2] + tau.value(solution)[1 : g.s : 2]
    p.require("direction", o[0::2] + o[1::2] == 1)
    p.require("D.9", y.sum(0)[: g.s] == o)
    p.require("D.11", y.sum(1)[g.other] == o)
    p.require("D.13", tau[j] >= tau[i] + g.d[i, j] - big * (1 - o[j]) - big * (1 - y[i, j]))
    p.require("D.14", tau[g.other] >= tau[: g.s] + g.c - 2 * g.c * (1 - o))
    p.require("D.17", y[g.s].sum() == 1)
    p.require("D.19", y[:, g.t].sum() == 1)
