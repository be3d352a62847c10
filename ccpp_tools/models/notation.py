"""The symbols that the thesis's models share, for one instance of the plain problem."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.instance import Instance
from ccpp_tools.route import Route

FAR = 2**61  # two of these still fit 64 bits


class Pairs(NamedTuple):
    """Undirected links."""

    names: list[str]
    length: Ints
    holding: Flags  # (nodes, links)
    touching: Flags  # (m, links) whether the link holds a port of the edge


class Notation:
    """A port is one end of one edge, and arc i crosses that edge from port i to port i ^ 1.

    The nodes are the 2m ports, the source s = 2m and the sink t = s ^ 1. A link joins ports of
    two edges, or s to a port at the depot, or a port to t. Leg k is link k and then service k.
    """

    def __init__(self, instance: Instance) -> None:
        assert instance.start is not None
        self.instance, self.depot = instance, instance.start
        self.n, self.m = n, m = instance.vertex_count, instance.edge_count
        self.s, self.t, self.node_count = 2 * m, 2 * m + 1, 2 * m + 2
        self.v = instance.ends  # the vertex of each port
        self.cost = instance.costs  # by edge
        self.c = np.repeat(self.cost, 2)  # by port
        self.other = np.arange(2 * m) ^ 1  # i′, the other port of i's edge
        self.k = np.arange(1, m + 1)  # the steps
        self.w = m - self.k + 1  # the services that leg k delays
        self.is_depot = np.arange(n) == self.depot  # by vertex
        self.at_depot = self.v == self.depot  # by port

        # The labels of the axes of variables.
        self.vertices, self.steps = range(n), range(1, m + 1)
        self.edges, self.arcs = instance.edge_ids.tolist(), arc_names(instance)
        self.nodes = [*self.arcs, "s", "t"]

    @cached_property
    def leaving(self) -> Flags:
        """(n, 2m) the arcs that leave each vertex, which are also its ports."""
        return np.arange(self.n)[:, None] == self.v

    @cached_property
    def entering(self) -> Flags:
        return self.leaving[:, self.other]

    @cached_property
    def incidence(self) -> Ints:
        """(n, m) how many ends each edge has at each vertex."""
        return self.leaving.reshape(self.n, self.m, 2).sum(axis=2)

    @cached_property
    def has_loops_or_parallels(self) -> bool:
        pairs = np.sort(self.v.reshape(-1, 2))
        return bool((pairs[:, 0] == pairs[:, 1]).any()) or len(np.unique(pairs, axis=0)) < self.m

    def one_step(self, lengths: Ints) -> Ints:
        """(n, n) the length of the shortest path of at most one edge, or FAR."""
        table = np.where(np.eye(self.n, dtype=np.bool_), 0, FAR)
        np.minimum.at(table, (self.v, self.v[self.other]), np.repeat(lengths, 2))
        return table

    def distances(self, lengths: Ints) -> Ints:
        """(n, n) by Floyd and Warshall. An edge of length FAR is left out."""
        table = self.one_step(lengths)
        for via in range(self.n):
            np.minimum(table, table[:, via, None] + table[via], out=table)
        return table

    @cached_property
    def between_vertices(self) -> Ints:
        return self.distances(self.cost)

    @cached_property
    def d(self) -> Ints:
        """The distance between two nodes; 0 from s and to t."""
        return np.pad(self.between_vertices[np.ix_(self.v, self.v)], (0, 2))

    @cached_property
    def is_link(self) -> Flags:
        edge = np.arange(self.node_count) >> 1
        links = edge[:, None] != edge
        links[self.t] = links[:, self.s] = False
        links[self.s, : self.s] = self.at_depot
        return links

    def steps_of(self, from_s: Flags, to_t: Flags) -> Flags:
        """Whether each link can be link k = 1..m + 1. Those from s come first, and to t last."""
        k = np.arange(1, self.m + 2)
        return (from_s[..., None] == (k == 1)) & (to_t[..., None] == (k == self.m + 1))

    def pairs(self, with_sink: bool) -> Pairs:
        count = self.node_count if with_sink else self.t
        a, b = np.nonzero(np.triu(self.is_link | self.is_link.T)[:, :count])
        node = np.arange(self.node_count)[:, None]
        holding = (node == a) | (node == b)
        names = [f"{self.nodes[i]}_{self.nodes[j]}" for i, j in zip(a, b, strict=True)]
        return Pairs(names, self.d[a, b], holding, holding[0:-2:2] | holding[1:-2:2])

    def route(self, timing: np.ndarray) -> Route:
        """The best route that serves the edges by rising `timing`, each in either direction."""
        from ccpp_tools.graph.linking import route_from_order  # late, since it loads numba

        # For each direction of the last edge: the least cost, the vertex reached, and the arcs.
        options: list[tuple[int, int, list[int]]] = [(0, self.depot, [])]
        for weight, edge in zip(self.w.tolist(), np.argsort(timing, kind="stable"), strict=True):
            options = [
                min(
                    (
                        cost + weight * int(self.between_vertices[at, self.v[arc]]),
                        self.v[arc ^ 1],
                        [*arcs, arc],
                    )
                    for cost, at, arcs in options
                )
                for arc in (2 * edge, 2 * edge + 1)
            ]
        return route_from_order(self.instance, np.array(min(options)[2]))


def arc_names(instance: Instance) -> list[str]:
    """7f is edge 7 as the file writes it, and 7b is edge 7 backwards."""
    return [f"{edge}{way}" for edge in instance.edge_ids.tolist() for way in "fb"]
