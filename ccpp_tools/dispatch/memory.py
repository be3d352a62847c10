"""What a run must hold in memory for its graph, and what that leaves to its stages.

The figures are estimates from measured peaks, not measurements, so that a run can be repeated.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ccpp_tools.core.normal_form import Trait
from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.options import DEFAULT_MEMORY_LIMIT, ReadOptions, SearchOptions

_MB = 2**20
_PROGRAM = 220 * _MB  # Python, NumPy and the kernels, before any stage has loaded a solver
_SMALL = 16 * _MB  # a graph that needs no more gets a route under any limit
_ROUNDING = 10  # megabytes, in a message
_TURNS_PER_STREET = 8  # in a grid; towns have fewer

# In bytes.
_EDGE_WITHOUT_SEARCH = 400  # the instance, and one route
_EDGE = 700  # those, the transit graph and the first routes
_ATLAS_NODE = 450  # of the transit graph, in each direction
_TURN = 110
_ANNEALER_EDGE = 550  # or task, if there are more of those
_LONG_ROUTE_EDGE = 350  # with service times a route has many more steps


class MemoryPlan(NamedTuple):
    """Amounts are in bytes."""

    working: int  # for the stages that can do without it
    annealers: int  # that fit
    taken: int  # by the graph, its routes and the annealers, and by the caller
    note: str  # if the limit cannot be kept

    def limit_for(self, working: float) -> int:
        """The memory limit in megabytes that leaves so many bytes to those stages."""
        return SearchOptions.limit_for(working + self.taken)


class _Sizes(NamedTuple):
    edges: int
    tasks: int
    nodes: int  # of the transit graph, counted for each direction that the atlas needs
    turns: int
    has_service: bool

    @classmethod
    def of(cls, instance: Instance) -> _Sizes:
        roads, nodes, turns = instance.roads, instance.vertex_count, 0
        if roads.turns_matter:
            nodes, turns = int(roads.is_open.sum()), roads.turn_count
        if roads.turns_matter or Trait.SYMMETRIC not in instance.traits:
            nodes *= 2
        has_service = instance.service is not None
        return cls(instance.edge_count, instance.task_count, nodes, turns, has_service)

    @classmethod
    def at_most(cls, edges: int, problem: ReadOptions) -> _Sizes:
        """For a network of streets that has not been read yet."""
        nodes = edges * (4 if problem.turns_matter else 2 if problem.one_way else 1)
        turns = _TURNS_PER_STREET * edges if problem.turns_matter else 0
        has_service = bool(problem.service or problem.service_factor)
        return cls(edges, edges * (2 if problem.both_ways else 1), nodes, turns, has_service)

    @property
    def annealer(self) -> int:
        return _ANNEALER_EDGE * max(self.edges, self.tasks)

    @property
    def with_one_annealer(self) -> int:
        per_edge = _EDGE + _LONG_ROUTE_EDGE * self.has_service
        return per_edge * self.edges + _ATLAS_NODE * self.nodes + _TURN * self.turns + self.annealer


def plan_memory(instance: Instance, options: SearchOptions, held: int, anneals: bool) -> MemoryPlan:
    """`held` is what the caller needs beside the run. Raise an error if there is too little."""
    sizes = _Sizes.of(instance)
    taken = held + (sizes.with_one_annealer if anneals else _EDGE_WITHOUT_SEARCH * sizes.edges)
    note = _check(options, taken)
    more = max(0, options.working_memory - taken) // sizes.annealer
    # The last annealer works only while no LP does, so it can have the LP's memory.
    beside_lp = max(0, min(options.workers - 2, more // 2)) if anneals else 0
    taken += beside_lp * sizes.annealer
    working = max(options.working_memory - taken, min(options.working_memory, _SMALL))
    return MemoryPlan(working, min(1 + more, beside_lp + 2, options.workers), taken, note)


def check_before_reading(
    options: SearchOptions, problem: ReadOptions, edges: int, held: int
) -> None:
    """Raise the error that a run would, for a file that is too large even to read."""
    _check(options, held + _Sizes.at_most(edges, problem).with_one_annealer)


def _check(options: SearchOptions, taken: int) -> str:
    """The default limit refuses nothing, since nobody has asked for it. It gets a note."""
    if _PROGRAM + taken <= options.memory_limit * _MB:
        return ""
    needed = _ROUNDING * math.ceil((_PROGRAM + taken + _SMALL) / _MB / _ROUNDING)
    limit = f"{options.memory_limit:,g} MB"
    shortage = f"this run needs about {needed:,} MB of memory, and the limit is {limit}"
    if taken > _SMALL and options.memory_limit != DEFAULT_MEMORY_LIMIT:
        raise InputError(f"{shortage}; use `memory_limit={needed}` or more")
    return f"{shortage}, so it takes the least that it can"
