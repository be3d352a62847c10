"""The chain search: a DP with a layer for each segment, repeated with ever wider layers."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget, OutOfTimeError
from ccpp_tools.core.wording import counted
from ccpp_tools.exact.chains.estimate import Workspace
from ccpp_tools.exact.chains.expansion import PARENT, PLACE, TASKS_LEFT, WAITING, Packing, expand
from ccpp_tools.exact.chains.layout import Chains
from ccpp_tools.exact.layers import Beam, Labels
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.special.classes import CHAIN_SEARCH

_FIRST_WIDTH = 16  # narrow, so that a first route comes quickly
_WIDENING = 8  # each search repeats the one before, which is then a small share of its work
_LAYER_WORK = 10  # a layer takes as long to set up as this many labels
_MOST_COST = 2**61  # of a label; one move and an estimate can be added to it
_TRACE_BYTES = 8  # of each label that is kept: its parent and its place
_TRACE_BYTES_PER_LAYER = 400  # for the arrays themselves
_LAYER_COPIES = 5  # the parents, the children while their table grows, and the slots


class ChainSearch:
    """The search from each possible depot. It offers its routes and bounds to the incumbent."""

    def __init__(self, incumbent: Incumbent, budget: Budget, memory: int) -> None:
        self._incumbent, self._budget, self._memory = incumbent, budget, memory
        self._instance = instance = incumbent.instance
        # A free start is at an end of a required edge, and each is searched on its own.
        ends = instance.ends[instance.required.repeat(2)]
        depots = np.unique(ends).tolist() if instance.start is None else [instance.start]
        self._bounds = dict.fromkeys(depots, incumbent.bound)
        self._labels = 0
        self.work = 0  # in labels, with what the layers and the layouts cost
        self.is_out_of_memory = False

    def run(self, widest: float = np.inf, first_width: int = _FIRST_WIDTH) -> Iterator[str]:
        """Search until there is a proof, or a limit is passed. It pauses after each layer."""
        width = first_width
        while min(self._bounds.values()) < self._to_beat:
            if width > widest or self.is_out_of_memory:
                return
            for depot in sorted(self._bounds, key=self._bounds.__getitem__):
                if self._bounds[depot] < self._to_beat:
                    yield from self._search(depot, width)
            width *= _WIDENING

    @property
    def _to_beat(self) -> int:
        route = self._incumbent.route
        return _MOST_COST if route is None else min(route.units, _MOST_COST)

    def _search(self, depot: int, width: int) -> Generator[str, None, None]:
        chains = Chains.of(self._instance, depot)
        self.work += self._instance.edge_count
        packing, work = Packing.of(chains), Workspace.on(chains)
        step = partial(expand, chains, packing, work, np.zeros(len(chains.part), np.bool_))
        # Half of the memory is for one layer, and half for the trace of all.
        fitting = max(1, self._memory // 2 // (_LAYER_COPIES * 8 * (packing.columns + 1)))
        beam = Beam(min(width, fitting), packing.columns, len(chains.tail), self._budget)
        labels, room = self._root(chains, packing), self._memory // 2
        trace: list[tuple[np.ndarray, np.ndarray]] = []
        while len(labels.rows) and room > 0:
            if (grown := beam.next_layer(labels, partial(step, labels), self._to_beat - 1)) is None:
                raise OutOfTimeError
            labels = grown
            parents, places = labels.rows[:, [PARENT, PLACE]].T.astype(np.int32)
            trace.append((parents, places))
            room -= _TRACE_BYTES * len(labels.rows) + _TRACE_BYTES_PER_LAYER
            self._labels += len(labels.rows)
            self.work += len(labels.rows) + _LAYER_WORK
            self._offer_route(chains, depot, labels, trace)
            self._offer_bound(depot, int(labels.estimate.min(initial=min(beam.floor, _MOST_COST))))
            yield f"{counted(self._labels, 'label')}, width {width:,}"
        self.is_out_of_memory |= room <= 0 or (fitting <= width and beam.floor < np.inf)

    def _root(self, chains: Chains, packing: Packing) -> Labels:
        rows, instance = np.zeros((1, packing.columns), np.int64), self._instance
        rows[0, WAITING] = instance.weights.sum() + chains.return_weight
        rows[0, TASKS_LEFT], rows[0, PLACE] = instance.task_count, len(chains.places.edges) - 1
        return Labels(rows, np.zeros(1, np.int64), np.zeros(0, np.int32))

    def _offer_route(
        self, chains: Chains, depot: int, labels: Labels, trace: list[tuple[Ints, Ints]]
    ) -> None:
        """The cheapest label that has served all, whose estimate is its cost."""
        finished = np.flatnonzero(labels.rows[:, TASKS_LEFT] == 0)
        if not len(finished):
            return
        label, backwards = finished[labels.estimate[finished].argmin()], []
        cost = labels.estimate[label]
        for parent, place in reversed(trace):
            backwards.append(chains.segment_to(place[label]))
            label = parent[label]
        order = np.concatenate(backwards[::-1])
        route = route_from_order(self._instance, order[self._instance.required[order >> 1]], depot)
        if route.units > cost:
            raise AssertionError("the route from the chain search costs more than its label")
        self._incumbent.offer_route(route, CHAIN_SEARCH)

    def _offer_bound(self, depot: int, least_estimate: int) -> None:
        """Each route from this depot is no better than the best, or extends a label."""
        bound = min(least_estimate, self._to_beat)
        if bound > self._bounds[depot]:
            self._bounds[depot] = bound
            self._incumbent.offer_bound(min(self._bounds.values()), CHAIN_SEARCH)
