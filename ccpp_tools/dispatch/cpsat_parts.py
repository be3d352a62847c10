"""CP-SAT on parts of the best route: which part is next, and how large."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.dispatch.cpsat_turn import Turn
from ccpp_tools.exact.cpsat import parts
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.relaxations.layered.network import BYTES_PER_ARC
from ccpp_tools.relaxations.layered.reduction import Reduced, Reduction, usual_steps
from ccpp_tools.relaxations.suffix import legs

_SECONDS = 2.0  # for each part; longer turns finish larger parts, but fewer of them
_MODEL_ARCS = 8000  # the most that CP-SAT gets; more hold more routes, but take it longer
_MOST_TIGHTENINGS = 3  # rounds to bring a part down to that size, before its dearest arcs are cut
_NEARLY_ALL_SEEN = 4  # a part counts as finished only if it had at most so many times those arcs

# The size of a part, in services. It settles where most parts are finished in time.
_FIRST_PART_OF_LEGS = 10  # about what the circuit model can prove
_LEAST_PART = 4  # fewer leave next to nothing to reorder
_GROWTH = 1.15  # after a part that was finished
_DECAY = 0.8  # after one that was not; the larger step, since such a part used up its whole turn


class PartSearches:
    """A part frees some services of the best route, and holds the others as they are.

    It is cut from the newest layered network if there is one, and else from the table of legs.
    """

    def __init__(self, incumbent: Incumbent, budget: Budget, seed: int) -> None:
        self._incumbent, self._budget = incumbent, budget
        self._random = np.random.default_rng(seed)
        self.network: Reduced | None = None
        self._free_layers = incumbent.instance.task_count / 2
        self._free_legs = float(_FIRST_PART_OF_LEGS)

    def search(self, threads: int, memory: int) -> None:
        """Parts grow while they are finished in time, and shrink otherwise."""
        turn = Turn(self._incumbent, self._budget, threads, _SECONDS, is_whole=False)
        if (network := self.network) is None:
            self._free_legs = self._resized(self._free_legs, self._search_legs(turn))
        else:
            is_done = self._search_network(turn, network, memory)
            self._free_layers = self._resized(self._free_layers, is_done)

    def _resized(self, services: float, is_done: bool) -> float:
        wanted = services * (_GROWTH if is_done else _DECAY)
        return max(min(wanted, self._incumbent.instance.task_count), _LEAST_PART)

    def _search_network(self, turn: Turn, whole: Reduced, memory: int) -> bool:
        """The part gets prices of its own, and CP-SAT the cheapest of the arcs that are left."""
        from ccpp_tools.exact.cpsat.network_model import network_model

        incumbent, budget = self._incumbent, self._budget
        tasks = whole.moves.task_count
        count = min(round(self._free_layers), tasks)
        first = int(np.clip(self._random.integers(tasks) - count // 2, 0, tasks - count))
        free = slice(first, first + count)
        room = memory // BYTES_PER_ARC
        part = parts.part_of_network(whole, incumbent.best, free, room)
        reduction = Reduction(whole.moves, incumbent, budget, memory, part)
        for _ in range(_MOST_TIGHTENINGS):
            if reduction.reduced.network.arc_count > _MODEL_ARCS and not reduction.done:
                reduction.tighten(usual_steps(tasks))
        part = reduction.reduced
        rival = incumbent.best
        if not (arcs := part.network.arc_count):
            return True
        if arcs > _MODEL_ARCS:
            part = part.within(part.cheapest_arcs(_MODEL_ARCS))
        name = f"services {first + 1} to {first + count}, {part.network.arc_count:,} arcs"
        is_done = turn.take(name, lambda: network_model(part, rival, budget))
        return is_done and arcs <= _NEARLY_ALL_SEEN * _MODEL_ARCS

    def _search_legs(self, turn: Turn) -> bool:
        from ccpp_tools.exact.cpsat.circuit_model import model_of_part, walks_of

        rival = self._incumbent.best
        table, depots = self._table
        depot, walks = walks_of(rival, table, depots)
        part = parts.part_of_legs(table, depot, walks, round(self._free_legs), self._random)
        name = f"{sum(map(len, part.walks))} services"
        return turn.take(name, lambda: model_of_part(rival, part, self._budget))

    @cached_property
    def _table(self) -> tuple[legs.Legs, list[legs.Depot]]:
        return legs.measure_legs(self._incumbent.instance, self._budget)
