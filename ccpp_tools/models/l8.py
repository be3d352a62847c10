"""The thesis's integer programs L8 and L8+, built plainly.

x[k, i, j] says that oriented edge j is served k-th, right after i. For k = 1, i is the start.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.paths import Graph, all_pairs
from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.models.scope import require_traits

MAX_TASKS = 70  # about 4m³ variables
MAX_VERTICES = 5000  # optional edges can make the distance table the larger part


class Variables(NamedTuple):
    """One entry for each variable. Layer m + 1 holds the return, if the variant has one."""

    layer: Ints  # k
    before: Ints  # the arc i; -1 in the first layer
    arc: Ints  # the arc j; -1 in the return layer
    origin: Ints  # the vertex where the link starts
    goal: Ints  # the vertex where the link ends


class Program(NamedTuple):
    """Minimise objective · x over binary x, where matrix · x ≤ totals, or = for an equation."""

    variables: Variables
    objective: Ints  # in the instance's inner unit
    matrix: Any  # a SciPy CSR matrix of ±1
    totals: Ints
    is_equation: Flags
    row_names: list[str]


class _Rows(NamedTuple):
    """A family of constraints: each `key` has the sum of `sign` over its variables."""

    name: str
    key: Ints
    variable: Ints
    sign: Ints
    total: Ints  # by key
    is_equation: Flags  # by key


def _list_variables(instance: Instance) -> Variables:
    m, ends = instance.required_count, instance.ends
    if m > MAX_TASKS:
        raise InputError(
            f"L8 would have about {4 * m**3:,} variables for {m:,} edges; "
            f"it is built for up to {MAX_TASKS} edges"
        )
    if instance.vertex_count > MAX_VERTICES:
        raise InputError(f"L8 is built for graphs of up to {MAX_VERTICES:,} vertices")
    arcs = np.flatnonzero(np.repeat(instance.required, 2))
    starts = ends[arcs] if instance.start is None else np.full(2 * m, instance.start)
    layers = [(1, -1, arcs, starts, ends[arcs])]
    i, j = (
        grid[arcs[:, None] >> 1 != arcs >> 1] for grid in np.meshgrid(arcs, arcs, indexing="ij")
    )
    layers += [(k, i, j, ends[i ^ 1], ends[j]) for k in range(2, m + 1)]
    if instance.return_to_depot:
        i, home = (grid.ravel() for grid in np.meshgrid(arcs, np.unique(starts)))
        layers.append((m + 1, i, -1, ends[i ^ 1], home))  # type: ignore[arg-type]
    return Variables(*np.hstack([np.broadcast_arrays(*layer) for layer in layers]))


def build_program(instance: Instance, plus: bool) -> Program:
    require_traits(instance, "L8")
    x = _list_variables(instance)
    families = [_each_edge_once(instance, x), _one_start(x), _flow(instance, x)]
    if instance.return_to_depot and instance.start is None:
        families.append(_return_to_start(instance, x))
    if plus:
        families.append(_zero_length_links(instance, x))
    offsets = np.cumsum([0] + [len(rows.total) for rows in families])
    keys = np.concatenate([rows.key + at for rows, at in zip(families, offsets, strict=False)])
    variables, signs, totals, exact = (
        np.concatenate([getattr(rows, part) for rows in families])
        for part in ("variable", "sign", "total", "is_equation")
    )
    used, count = np.unique(keys), len(x.layer)
    matrix = csr_matrix((signs, (keys, variables)), (offsets[-1], count))[used]
    names = [f"{rows.name}_{key}" for rows in families for key in range(len(rows.total))]
    return Program(
        x, _objective(instance, x), matrix, totals[used], exact[used], [names[key] for key in used]
    )


def _objective(instance: Instance, x: Variables) -> Ints:
    """The k-th service and its link delay every term from the k-th on."""
    terms = instance.required_count + instance.return_to_depot
    service = np.where(x.arc < 0, 0, instance.costs[x.arc >> 1])
    link = all_pairs(Graph.of(instance))[x.origin, x.goal]
    return (terms - x.layer + 1) * (link + service)


def _equations(name: str, keys: Ints, variables: Ints, signs: Any, total: int) -> _Rows:
    totals = np.full(int(keys.max(initial=0)) + 1, total)
    return _Rows(
        name,
        keys,
        variables,
        np.broadcast_to(signs, len(keys)),
        totals,
        np.ones(len(totals), np.bool_),
    )


def _balance(name: str, keys_in: Ints, into: Ints, keys_out: Ints, out_of: Ints) -> _Rows:
    signs = np.repeat([1, -1], [len(into), len(out_of)])
    return _equations(name, np.r_[keys_in, keys_out], np.r_[into, out_of], signs, 0)


def _each_edge_once(instance: Instance, x: Variables) -> _Rows:
    services = np.flatnonzero(x.arc >= 0)
    return _equations("once", x.arc[services] >> 1, services, 1, 1)


def _one_start(x: Variables) -> _Rows:
    first = np.flatnonzero(x.layer == 1)
    return _equations("start", 0 * first, first, 1, 1)


def _flow(instance: Instance, x: Variables) -> _Rows:
    """What serves arc j in layer k goes on from j in layer k + 1."""
    into, out_of = np.flatnonzero(x.layer < x.layer.max()), np.flatnonzero(x.layer > 1)
    arcs = len(instance.ends)
    keys_out = (x.layer[out_of] - 2) * arcs + x.before[out_of]
    return _balance("flow", (x.layer[into] - 1) * arcs + x.arc[into], into, keys_out, out_of)


def _return_to_start(instance: Instance, x: Variables) -> _Rows:
    first, last = np.flatnonzero(x.layer == 1), np.flatnonzero(x.arc < 0)
    return _balance("home", x.origin[first], first, x.goal[last], last)


def _zero_length_links(instance: Instance, x: Variables) -> _Rows:
    """L8+: a link that stays at v uses two of v's edges, and the start or the end uses one."""
    degrees = np.bincount(
        instance.ends[np.repeat(instance.required, 2)], minlength=instance.vertex_count
    )
    even, heads = degrees % 2 == 0, instance.ends[x.arc ^ 1]
    stays = (x.origin == x.goal) & (x.arc >= 0)
    at_even_depot = (x.origin == instance.start) & even[x.origin]
    links = np.flatnonzero(stays & ((x.layer > 1) | at_even_depot))
    last = x.layer == instance.required_count
    endings = np.flatnonzero(last & even[heads] & (heads != instance.start))
    keys, variables = np.r_[x.origin[links], heads[endings]], np.r_[links, endings]
    return _Rows(
        "stay", keys, variables, np.ones_like(keys), degrees // 2, np.zeros(len(degrees), np.bool_)
    )
