"""How a vehicle gets from one service to the next: the transit graph."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.normal_form import NONE, Trait
from ccpp_tools.core.turn_graph import TurnGraph
from ccpp_tools.graph.paths import FAR, Graph, shortest_path_tree
from ccpp_tools.instance import Instance

NEXT_VEHICLE = -1  # in an order of arcs, it ends one vehicle's part and begins the next one's
# A dense graph is rid of the arcs that a few trials show to lie on no shortest path.
_DENSE = 16  # arcs for each vertex
_DETOUR_TRIALS = 30
_USEFUL_TRIAL = 0.98  # the trials end with one that keeps a larger share of the arcs
_NOTHING = np.zeros(0, np.int64)


class Transit(NamedTuple):
    """The directed graph in which links are shortest paths.

    Its nodes are the vertices. If turns matter, they are the states of `TurnGraph` instead, and
    two more stand for leaving and for reaching the depot. A path to a state ends with its arc, so
    the link from state a to state b takes

        distance(after[a], before[b]) − overlap[before[b]].

    With banned turns, a state may lie outside the *working part*, in which each can follow each
    other one. A vehicle can then be in it only at the start or the end of its walk. So an order of
    arcs is read with a *stand-in* for each: the arc's first state in that part, or its opposite's.
    """

    forward: Graph
    backward: Graph
    crosses: Ints  # by arc of `backward`: the instance's arc that it stands for, or NONE
    before: Ints  # by state, the node where its service begins
    after: Ints
    overlap: Ints  # by node
    depot: int  # a vertex
    source: int  # the nodes where a walk from that depot begins, and ends
    home: int
    copied: Ints = _NOTHING  # the arc of each state after the first 2m
    stand_in: Ints = _NOTHING  # by arc; empty if no turn is banned
    outside: Ints = _NOTHING  # the nodes outside the working part

    @property
    def is_symmetric(self) -> bool:
        return self.forward is self.backward

    def states_for(self, order: Ints) -> Ints:
        """The stand-ins of some arcs."""
        return np.append(self.stand_in, NEXT_VEHICLE)[order] if len(self.stand_in) else order

    def arcs_of(self, states: Ints) -> Ints:
        if not len(self.copied):
            return states
        arc_count = len(self.before) - len(self.copied)
        return np.where(states < arc_count, states, self.copied[(states - arc_count).clip(0)])


_latest: WeakKeyDictionary[Instance, Transit] = WeakKeyDictionary()


def transit_of(instance: Instance, depot: int) -> Transit:
    """The transit graph for walks from this depot. Each instance's latest one is cached."""
    transit = _latest.get(instance)
    if instance.roads.turns_matter:
        if transit is None or transit.depot != depot:
            transit = _latest[instance] = _between_states(instance, depot)
        return transit
    if transit is None:
        transit = _latest[instance] = _between_vertices(instance)
    return transit._replace(depot=depot, source=depot, home=depot)


def any_transit(instance: Instance) -> Transit:
    """For what does not depend on the depot, where the start is free."""
    return _latest.get(instance) or transit_of(instance, instance.start or 0)


def _between_vertices(instance: Instance) -> Transit:
    roads, n = instance.roads, instance.vertex_count
    arcs = np.arange(len(roads.ends))
    tails, heads = roads.ends, roads.ends[arcs ^ 1]
    useful = arcs[roads.is_open]
    if len(useful) >= _DENSE * n:
        useful = useful[~_has_detour(tails[useful], heads[useful], roads.crossing[useful], n)]
    if Trait.SYMMETRIC in instance.traits:
        forward = backward = Graph.of_arcs(instance, useful)
        crosses = arcs ^ 1
    else:
        crosses = useful
        forward = Graph.directed(tails[crosses], heads[crosses], roads.crossing[crosses], n)
        backward = Graph.directed(heads[crosses], tails[crosses], roads.crossing[crosses], n)
    return Transit(forward, backward, crosses, tails, heads, np.zeros(n, np.int64), 0, 0, 0)


def _has_detour(tails: Ints, heads: Ints, lengths: Ints, vertex_count: int) -> Flags:
    """For each arc, whether a way through one of a few vertices is shorter."""
    kept = np.arange(len(tails))
    for middle in np.linspace(0, vertex_count - 1, _DETOUR_TRIALS, dtype=np.int64).tolist():
        ends, times = (tails[kept], heads[kept]), lengths[kept]
        after = shortest_path_tree(Graph.directed(*ends, times, vertex_count), middle)[0]
        before = shortest_path_tree(Graph.directed(*ends[::-1], times, vertex_count), middle)[0]
        kept = kept[times - before[ends[0]] <= after[ends[1]]]
        if len(kept) >= _USEFUL_TRIAL * len(times):
            break
    has_detour = np.ones(len(tails), np.bool_)
    has_detour[kept] = False
    return has_detour


def _between_states(instance: Instance, depot: int) -> Transit:
    roads = instance.roads
    graph = TurnGraph.of(roads).allowed()
    node, arcs = np.cumsum(graph.is_open) - 1, graph.arc[graph.is_open]
    source, home = len(arcs), len(arcs) + 1
    outward, inward = node[graph.leaving(depot)], np.append(node[graph.entering(depot)], source)
    origins = np.concatenate([node[graph.into], np.full_like(outward, source), inward])
    goals = np.concatenate([node[graph.onto], outward, np.full_like(inward, home)])
    overlap = np.append(roads.crossing[arcs], [0, 0])
    lengths = overlap[goals]
    lengths[: len(graph.time)] += graph.time
    is_working = graph.is_open
    if roads.has_bans:
        is_working = graph.working_part(
            instance.tasks.of_arc, instance.start, instance.return_to_depot
        )
    return Transit(
        Graph.directed(origins, goals, lengths, home + 1),
        Graph.directed(goals, origins, lengths, home + 1),
        np.append(arcs, [NONE, NONE])[goals],
        node,
        node,
        overlap,
        depot,
        source,
        home,
        graph.arc[len(roads.ends) :].copy(),
        _stand_ins(graph, is_working) if roads.has_bans else _NOTHING,
        np.append(node[graph.is_open & ~is_working], [source, home]),
    )


def _stand_ins(graph: TurnGraph, is_working: Flags) -> Ints:
    arcs, states = np.arange(len(graph.ends)), np.flatnonzero(is_working)
    own = np.full(len(arcs), NONE)
    covered, firsts = np.unique(graph.arc[states], return_index=True)
    own[covered] = states[firsts]
    return np.select([own != NONE, own[arcs ^ 1] != NONE], [own, own[arcs ^ 1]], arcs)


def serves_in_any_order(instance: Instance) -> bool:
    """Whether each state that serves a task can follow each other one."""
    if not instance.roads.has_bans:
        return True
    transit = any_transit(instance)
    return not np.isin(transit.after[serving_states(instance, transit)], transit.outside).any()


def reaches_working_part(instance: Instance, depot: int) -> bool:
    """Whether a vehicle can get there from this depot, and back. Each end of a task passes."""
    transit = transit_of(instance, depot)
    node = transit.before[transit.states_for(instance.tasks.arcs[0, :1])[0]]
    distances = (
        shortest_path_tree(graph, node)[0] for graph in (transit.backward, transit.forward)
    )
    return all(
        way[end] < FAR for way, end in zip(distances, (transit.source, transit.home), strict=True)
    )


def serving_states(instance: Instance, transit: Transit) -> Ints:
    serves = instance.tasks.of_arc != NONE
    return np.flatnonzero(np.append(serves, serves[transit.copied]))
