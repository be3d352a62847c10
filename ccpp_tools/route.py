"""A walk through an instance, and the one definition of its cost."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccpp_tools.arrays import Flags, Ints
from ccpp_tools.errors import RouteError
from ccpp_tools.instance import Instance


class Step(NamedTuple):
    """One traversal of an edge."""

    edge: int  # the edge's position in the input, from 0
    source: Hashable
    target: Hashable
    serves: bool  # False for a deadhead
    time: int | float  # when the traversal ends


@dataclass(frozen=True, eq=False, repr=False)
class Route:
    """A replayed walk that serves every required edge. Iterate over it to get its steps."""

    instance: Instance
    arcs: Ints
    serves: Flags
    times: Ints  # in the instance's inner unit, like `units`
    units: int

    @classmethod
    def replay(cls, instance: Instance, arcs: ArrayLike) -> Route:
        """Walk the arcs and price the walk, or raise `RouteError` at its first fault.

        A required edge is served when its first traversal ends. The cost is the sum of those
        times, plus the time of the last step if the vehicle must return.
        """
        walk = np.array(arcs, np.int64)
        _check_connected(instance, walk)
        edges = walk >> 1
        first_step = np.full(instance.edge_count, len(walk))
        np.minimum.at(first_step, edges, np.arange(len(walk)))
        missed = np.flatnonzero(instance.required & (first_step == len(walk)))
        if len(missed):
            u, v = (instance.vertices[end] for end in instance.ends.reshape(-1, 2)[missed[0]])
            raise RouteError(f"edge {instance.edge_ids[missed[0]]} ({u} - {v}) is never served")
        home, last = instance.ends[walk[0]], instance.ends[walk[-1] ^ 1]
        if instance.return_to_depot and last != home:
            names = instance.vertices
            raise RouteError(f"the walk ends at {names[last]}, not at the depot {names[home]}")

        serves = np.zeros(len(walk), np.bool_)
        serves[first_step[instance.required]] = True
        times = np.cumsum(instance.costs[edges])
        units = sum(times[serves].tolist())  # in Python, since a poor walk can pass 64 bits
        if instance.return_to_depot:
            units += int(times[-1])
        return cls(instance, walk, serves, times, units)

    @classmethod
    def trimmed(cls, instance: Instance, arcs: ArrayLike) -> Route:
        """Replay a walk, less the deadheads at its end that the variant does not ask for."""
        route = cls.replay(instance, arcs)
        end = len(route) if instance.return_to_depot else np.flatnonzero(route.serves)[-1] + 1
        return cls(instance, route.arcs[:end], route.serves[:end], route.times[:end], route.units)

    @property
    def cost(self) -> int | float:
        """The sum of the service times, in the unit of the input."""
        return self.instance.in_user_unit(self.units)

    @property
    def length(self) -> int | float:
        """The time at which the walk ends."""
        return self.instance.in_user_unit(int(self.times[-1]))

    @property
    def depot(self) -> Hashable:
        """The vertex where the walk starts."""
        return self.instance.vertices[self.instance.ends[self.arcs[0]]]

    @property
    def vertices(self) -> list[Hashable]:
        """The vertices in the order visited, from the depot."""
        names = self.instance.vertices
        return [self.depot, *(names[head] for head in self.instance.ends[self.arcs ^ 1].tolist())]

    def __len__(self) -> int:
        return len(self.arcs)

    def __iter__(self) -> Iterator[Step]:
        visited = self.vertices
        edges = self.instance.edge_ids[self.arcs >> 1].tolist()
        times = map(self.instance.in_user_unit, self.times.tolist())
        return map(Step, edges, visited, visited[1:], self.serves.tolist(), times)

    def __repr__(self) -> str:
        return f"<Route: {len(self)} steps from {self.depot!r}, cost {self.cost}>"


def _check_connected(instance: Instance, walk: Ints) -> None:
    if not len(walk):
        raise RouteError("the walk is empty")
    unknown = np.flatnonzero((walk < 0) | (walk >= len(instance.ends)))
    if len(unknown):
        raise RouteError(f"step {unknown[0] + 1} uses an edge that the graph does not have")
    names = instance.vertices
    tails, heads = instance.ends[walk], instance.ends[walk ^ 1]
    if instance.start is not None and tails[0] != instance.start:
        raise RouteError(f"the walk starts at {names[tails[0]]}, not at the depot {instance.depot}")
    jumps = np.flatnonzero(tails[1:] != heads[:-1])
    if len(jumps):
        at = jumps[0]
        raise RouteError(
            f"step {at + 2} starts at {names[tails[at + 1]]}, "
            f"but step {at + 1} ended at {names[heads[at]]}"
        )
