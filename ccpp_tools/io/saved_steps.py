"""The steps of a saved route, matched to the arcs of an instance."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from ccpp_tools.core.normal_form import CLOSED
from ccpp_tools.errors import RouteError
from ccpp_tools.instance import Instance

SavedStep = dict[str, Any]


def match_steps(instance: Instance, steps: list[Any]) -> tuple[list[int], list[int] | None]:
    """Each step's arc and, for a fleet, its vehicle."""
    names, ends = [str(vertex) for vertex in instance.vertices], instance.ends.tolist()
    edge_of = {edge_id: edge for edge, edge_id in enumerate(instance.edge_ids.tolist())}
    arcs, vehicles, started = list[int](), list[int](), set[int]()
    at = depot = instance.start
    is_open = instance.roads.is_open
    for number, step in enumerate(steps, 1):
        if not (isinstance(step, dict) and {"edge", "from", "to"} <= step.keys()):
            raise RouteError(f'step {number} needs "edge", "from" and "to"')
        edge = edge_of.get(step["edge"]) if type(step["edge"]) is int else None
        if edge is None:
            raise RouteError(f"step {number}: the graph has no edge {step['edge']!r}")
        vehicle = _vehicle_of(instance, number, step, steps[0])
        if sets_out := vehicle not in started:
            at = depot
            started.add(vehicle)
        elif vehicle != vehicles[-1]:
            raise RouteError(f"step {number} is apart from the other steps of vehicle {vehicle}")
        source, target = str(step["from"]), str(step["to"])
        if at is not None and source != names[at]:
            expected = "the depot is" if sets_out else f"step {number - 1} ended at"
            whose = f", the first of vehicle {vehicle}," if sets_out and arcs else ""
            raise RouteError(f"step {number}{whose} starts at {source}, but {expected} {names[at]}")
        backwards = names[ends[2 * edge]] != source if at is None else ends[2 * edge] != at
        if ends[2 * edge] == ends[2 * edge + 1]:
            backwards = step.get("backwards") is True or not is_open[2 * edge]
        arc = 2 * edge + backwards
        if (names[ends[arc]], names[ends[arc ^ 1]]) != (source, target):
            joined = f"{names[ends[2 * edge]]} and {names[ends[2 * edge + 1]]}"
            raise RouteError(
                f"step {number} goes from {source} to {target}, "
                f"but edge {step['edge']} joins {joined}"
            )
        at, depot = ends[arc ^ 1], ends[arc] if depot is None else depot
        arcs.append(arc)
        vehicles.append(vehicle)
    if instance.turns is None:
        _orient_loops(instance, steps, arcs, vehicles)
    return arcs, vehicles if instance.vehicles > 1 else None


def _claimed_time(step: SavedStep) -> int | float | None:
    time = step.get("time")
    return time if isinstance(time, int | float) and abs(time) < 1e300 else None


def _vehicle_of(instance: Instance, number: int, step: SavedStep, first: SavedStep) -> int:
    if ("vehicle" in step) != ("vehicle" in first):
        raise RouteError(f'step {1 if "vehicle" in step else number} needs "vehicle"')
    vehicle = step.get("vehicle", 1)
    if type(vehicle) is not int or not 1 <= vehicle <= instance.vehicles:
        raise RouteError(
            f"step {number} is made by vehicle {vehicle!r}, but the fleet has {instance.vehicles}"
        )
    return vehicle


def _orient_loops(
    instance: Instance, steps: list[SavedStep], arcs: list[int], vehicles: list[int]
) -> None:
    """A loop's ends do not show its direction. Its duration does, or what is left to serve."""
    walk, passes = np.array(arcs, np.int64), defaultdict(list)
    for at in np.flatnonzero(instance.ends[walk] == instance.ends[walk ^ 1]).tolist():
        passes[arcs[at] >> 1].append(at)
    crossing = instance.roads.crossing
    for edge, places in passes.items():
        ways = [arc for arc in (2 * edge, 2 * edge + 1) if crossing[arc] != CLOSED]
        tasks = len(ways) if instance.both_ways else 1
        if not instance.required[edge]:
            tasks = 0
        served_at: dict[int, int] = {}  # the step that serves each arc, in the order of time
        places.sort(key=lambda at: (_claimed_time(steps[at]) or 0, not steps[at].get("serves")))
        for at in places:
            serves = len(served_at) < tasks and steps[at].get("serves", True)
            if serves:
                times, choices = instance.tasks.service, [w for w in ways if w not in served_at]
            else:  # of two ways alike, a deadhead takes the one that is done
                done = [w for w, by in served_at.items() if by < at or vehicles[by] != vehicles[at]]
                times, choices = crossing, done + ways
            duration = _duration(steps, vehicles, at)
            misfits = [abs(instance.in_user_unit(times[way]) - duration) for way in choices]
            arcs[at] = choices[misfits.index(min(misfits))]
            if serves:
                served_at[arcs[at]] = at


def _duration(steps: list[SavedStep], vehicles: list[int], at: int) -> int | float:
    """What the file says that a step takes; 0 if it does not say, which picks the faster way."""
    end = _claimed_time(steps[at])
    start = _claimed_time(steps[at - 1]) if at and vehicles[at - 1] == vehicles[at] else 0
    return 0 if end is None or start is None else end - start
