"""The witness: a route that the prover is not shown, and that every reduction must keep.

It needs no oracle, so it works at any size.
"""

from fractions import Fraction

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.relaxations.layered.reduction import Reduction


class Witness:
    """A known route as moves. Where a link crossed an unserved task, it now serves that task."""

    def __init__(self, moves, route):
        self._moves = moves
        served = moves.order_of(route)
        self._arcs = np.array(_serving_on_the_way(moves, route.instance, served))
        self._stands = moves.ends[self._arcs ^ 1]
        self._links = np.column_stack(
            [np.append(moves.source, self._stands), np.append(moves.ends[self._arcs], moves.sink)]
        )
        self._path = np.empty(2 * len(served) + 1, np.int64)
        self._path[0::2] = self._links @ [moves.stop_count, 1]
        self._path[1::2] = moves.link_count + self._arcs
        times = np.cumsum(moves.length[self._path]).tolist()
        priority, back = int(route.instance.tasks.priority[0]), route.instance.weight_of_return
        self._cost_in_network = priority * sum(times[1::2]) + back * times[-1]
        home = moves.ends[self._arcs[0]]
        way_back = int(moves.distance[self._stands[-1], home]) * moves.returns_to_own_start
        assert (self._cost_in_network + back * way_back) * moves.unit <= route.units

    def check(self, reduced):
        assert self._is_a_path(reduced.network), "the network has lost the witness"
        slack = self._slack(reduced.prices.cuts)
        assert (slack >= 0).all(), "a cut removes the witness"
        assert (slack[reduced.prices.cuts.is_parity] % 2 == 0).all(), "a cut has the wrong parity"
        prices = reduced.prices.values[1:]
        assert (prices >= 0).all()
        layers = np.arange(len(self._path)) // 2
        terms = [*reduced.tariff[layers, self._path], *(prices * slack)[prices * slack > 0]]
        priced = sum(map(Fraction, [*terms, reduced.prices.constant]))
        assert abs(priced - self._cost_in_network) <= reduced.margin, "the witness is mispriced"
        assert reduced.value <= self._cost_in_network + Fraction(reduced.margin)

    def _is_a_path(self, network):
        def after(nodes, move):
            spans = (slice(network.first[node], network.first[node + 1]) for node in nodes)
            return {
                int(n) for span in spans for n in network.head[span][network.move[span] == move]
            }

        nodes, stops = {0}, self._moves.stop_count
        for move in self._path:
            is_link = move < self._moves.link_count
            hubs = after(nodes, move // stops * (stops + 1)) if is_link else set()
            nodes = after(nodes | hubs, move)
        return len(network.site) - 1 in nodes

    def _slack(self, cuts):
        """(cuts, M) the slack of each cut on each prefix, from its definition."""
        sides, rank = cuts.sides.astype(np.int64), np.argsort(self._arcs >> 1)
        served = (rank[:, None] <= np.arange(len(rank))).astype(np.int64)
        signs = cuts.signs[:, self._arcs[rank]].astype(np.int64)
        tasks = (signs < 0) @ (1 - served) + (signs > 0) @ served
        links = np.cumsum(sides[:, self._links[:-1, 0]] ^ sides[:, self._links[:-1, 1]], axis=1)
        parity = tasks + links + (sides[:, self._stands] ^ sides[:, -1:]) - 1
        sources, targets = self._links[:-1].T
        enters = (sides[:, targets] > sides[:, sources]) & self._moves.may_discover[
            sources, targets
        ]
        return np.where(cuts.is_parity[:, None], parity, signs @ served + enters.cumsum(axis=1))


def _serving_on_the_way(moves, instance, served):
    waiting, distance = served.tolist(), moves.distance
    crossing = instance.roads.crossing[moves.arcs] // moves.unit
    can_serve = instance.tasks.of_arc[moves.arcs] == np.arange(len(moves.arcs)) >> 1
    unserved, at, order = np.ones(moves.task_count, np.bool_), moves.source, []
    while waiting:
        arc, goal = waiting[0], moves.ends[waiting[0]]
        if len(met := np.flatnonzero(moves.crossed[at, goal] & unserved)):
            arc = next(
                way
                for way in (*2 * met, *2 * met + 1)
                if can_serve[way]
                and not (moves.crossed[at, moves.ends[way]] & unserved).any()
                and distance[at, moves.ends[way]] + crossing[way] + distance[moves.heads[way], goal]
                <= distance[at, goal]
            )
        order.append(int(arc))
        unserved[arc >> 1], at = False, moves.ends[arc ^ 1]
        waiting = [other for other in waiting if unserved[other >> 1]]
    return order


class WatchedReduction(Reduction):
    """Checks the witnesses after every split, cut, change of prices and elimination."""

    def __init__(self, moves, incumbent, memory, known_routes, counts):
        self._witnesses = [(route.units, Witness(moves, route)) for route in known_routes]
        self._counts = counts
        super().__init__(moves, incumbent, Budget(), memory)

    @property
    def _current(self):
        return self._checked

    @_current.setter
    def _current(self, reduced):
        self._checked = reduced
        for units, witness in self._witnesses:
            if units < self._incumbent.best.units:
                witness.check(reduced)
                self._counts["witness checks"] += 1

    def _split(self, memory, tasks):
        nodes, fitted = len(self._current.network.site), super()._split(memory, tasks)
        forbids = self._paths is not None
        self._counts["splits"] += forbids and len(self._current.network.site) > nodes
        self._counts["splits that overflowed"] += not fitted
        return fitted

    def _eliminate(self):
        arcs, prices = self._current.network.arc_count, self._current.prices
        super()._eliminate()
        self._counts["eliminations"] += self._current.network.arc_count < arcs
        priced = prices.values[1:] > 0
        self._counts["cuts on a prefix"] += bool(priced[:, :-1].any())
        self._counts["entry cuts"] += bool(priced[~prices.cuts.is_parity].any())
        counted = prices.cuts.counted_links(self._moves, np.arange(self._moves.link_count))
        by_links = ~prices.cuts.is_parity & counted.any(axis=0)
        self._counts["entry cuts that count links"] += bool(priced[by_links].any())
        self._counts["cuts on several stops"] += bool(priced[prices.cuts.sides.sum(1) > 1].any())
