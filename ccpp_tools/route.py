"""A walk through an instance, and the one definition of its cost."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccpp_tools import replay
from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.instance import Instance


class Step(NamedTuple):
    """One traversal of an edge.

    Attributes
    ----------
    edge
        The edge's position in the input, from 0.
    source, target
        The vertices where the step begins and ends.
    serves
        Whether it serves the edge. If not, it is a deadhead.
    time
        When it ends, on its vehicle's clock.
    """

    edge: int
    source: Hashable
    target: Hashable
    serves: bool
    time: int | float


@dataclass(frozen=True, eq=False, repr=False)
class Route:
    """A walk that serves every required edge. Iterate over it to get its steps.

    Results and `load_route` give routes, and `replay` makes one from arcs. A fleet's route holds
    the walks of its vehicles one after another; see `by_vehicle`.

    Attributes
    ----------
    instance
        The problem that it solves.
    arcs
        The arc of each step, numbered as in `Instance`.
    serves
        Whether each step serves its edge.
    times
        When each step ends, in the instance's inner unit.
    units
        The cost, in the inner units of time and priority.
    vehicles
        Each step's vehicle, from 1. None stands for all 1.
    """

    instance: Instance
    arcs: Ints
    serves: Flags
    times: Ints
    units: int
    vehicles: Ints | None = None

    @classmethod
    def replay(
        cls,
        instance: Instance,
        arcs: ArrayLike,
        serves: ArrayLike | None = None,
        vehicles: ArrayLike | None = None,
    ) -> Route:
        """Check a walk, and work out its cost.

        The cost is the sum of priority × time served, plus the return weight × each vehicle's
        last time.

        Parameters
        ----------
        instance
            The problem.
        arcs
            The arc of each step: 2e along edge e, and 2e + 1 against it.
        serves
            Which steps serve, if the instance has service times; by default the first that can.
            Otherwise the crossing that ends first serves, and this only settles a tie.
        vehicles
            Each step's vehicle, from 1. The steps of one vehicle follow each other.

        Returns
        -------
        Route
            The walk as it was given.

        Raises
        ------
        RouteError
            At the first fault of the walk.
        """
        walk = np.array(arcs, np.int64)
        drivers = None if vehicles is None else np.array(vehicles, np.int64)
        starts = replay.first_steps(instance, len(walk), drivers)
        replay.check_drivable(instance, walk, starts)
        replay.check_turns(instance, walk, starts)
        claimed = None if serves is None else np.array(serves, np.bool_)
        served, times = replay.services_and_times(instance, walk, starts, claimed)
        replay.check_returns(instance, walk, starts)
        return cls._priced(instance, walk, served, times, drivers)

    @classmethod
    def trimmed(
        cls,
        instance: Instance,
        arcs: ArrayLike,
        serves: ArrayLike | None = None,
        vehicles: ArrayLike | None = None,
    ) -> Route:
        """Replay a walk, and leave out what it does not need.

        Parameters
        ----------
        instance
            The problem.
        arcs
            The arc of each step: 2e along edge e, and 2e + 1 against it.
        serves
            As in `replay`.
        vehicles
            Each step's vehicle, from 1. The steps of one vehicle follow each other.

        Returns
        -------
        Route
            The walk without idle vehicles, and without last deadheads that no return asks for.

        Raises
        ------
        RouteError
            At the first fault of the walk.
        """
        route = cls.replay(instance, arcs, serves, vehicles)
        if instance.vehicles == 1:
            end = (
                len(route) if instance.return_to_depot else len(route) - route.serves[::-1].argmax()
            )
            return cls(
                instance, route.arcs[:end], route.serves[:end], route.times[:end], route.units
            )
        kept, drivers = np.zeros(len(route), np.bool_), np.zeros(len(route), np.int64)
        busy = (span for span in route._spans() if route.serves[span].any())
        for number, span in enumerate(busy, 1):
            last = span.start + np.flatnonzero(route.serves[span])[-1]
            kept[span.start : span.stop if instance.return_to_depot else last + 1] = True
            drivers[span] = number
        steps = route.arcs[kept], route.serves[kept], route.times[kept]
        return cls._priced(instance, *steps, drivers[kept])

    @classmethod
    def _priced(
        cls, instance: Instance, arcs: Ints, serves: Flags, times: Ints, vehicles: Ints | None
    ) -> Route:
        terms = times[serves].tolist()  # summed in Python, since a poor walk can pass 64 bits
        if instance.priorities is not None:
            terms = map(operator.mul, terms, instance.priorities[arcs[serves] >> 1].tolist())
        units = sum(terms)
        if instance.return_to_depot:
            lasts = replay.first_steps(instance, len(arcs), vehicles) - 1
            units += instance.return_weight * sum(times[lasts].tolist())
        return cls(instance, arcs, serves, times, units, vehicles)

    @property
    def cost(self) -> int | float:
        """The sum of the service times, each times its priority, in the unit of the input."""
        return self.instance.cost_in_user_unit(self.units)

    @property
    def length(self) -> int | float:
        """The time at which the last vehicle's walk ends."""
        return self.instance.in_user_unit(int(self.times.max()))

    @property
    def depot(self) -> Hashable:
        """The vertex where the walk starts."""
        return self.instance.vertices[self.instance.ends[self.arcs[0]]]

    @property
    def vertices(self) -> list[Hashable]:
        """The vertices in the order visited. Each vehicle's part begins with the depot."""
        heads = self.instance.ends[self.arcs ^ 1]
        starts = [span.start for span in self._spans()]
        visited = np.insert(heads, starts, self.instance.ends[self.arcs[0]])
        return [self.instance.vertices[vertex] for vertex in visited.tolist()]

    @property
    def by_vehicle(self) -> dict[int, Route]:
        """The part of each vehicle that moves, by its number. Their costs add up to this one's."""
        if self.vehicles is None:
            return {1: self}
        arcs, serves, times, vehicles = self.arcs, self.serves, self.times, self.vehicles
        return {
            int(vehicles[span.start]): self._priced(
                self.instance, arcs[span], serves[span], times[span], vehicles[span]
            )
            for span in self._spans()
        }

    def _spans(self) -> list[slice]:
        starts = replay.first_steps(self.instance, len(self), self.vehicles).tolist()
        return [slice(*pair) for pair in pairwise([*starts, len(self)])]

    def __len__(self) -> int:
        return len(self.arcs)

    def __iter__(self) -> Iterator[Step]:
        instance = self.instance
        tails, heads = (
            map(instance.vertices.__getitem__, instance.ends[arcs].tolist())
            for arcs in (self.arcs, self.arcs ^ 1)
        )
        edges = instance.edge_ids[self.arcs >> 1].tolist()
        times = map(instance.in_user_unit, self.times.tolist())
        return map(Step, edges, tails, heads, self.serves.tolist(), times)

    def __repr__(self) -> str:
        return f"<Route: {len(self)} steps from {self.depot!r}, cost {self.cost}>"
