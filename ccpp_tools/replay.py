"""The rules that a walk must obey, and the clock that it runs on."""

from __future__ import annotations

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.normal_form import CLOSED, NONE
from ccpp_tools.core.turn_graph import LongBans
from ccpp_tools.core.turns import ALLOWED, is_u_turn
from ccpp_tools.errors import RouteError
from ccpp_tools.instance import Instance


def first_steps(instance: Instance, steps: int, vehicles: Ints | None) -> Ints:
    """Where each vehicle's walk begins."""
    if not steps:
        raise RouteError("the walk is empty")
    if vehicles is None:
        return np.zeros(1, np.int64)
    if len(vehicles) != steps:
        raise RouteError(f"there are {steps} steps, but vehicles for {len(vehicles)}")
    if (at := _first((vehicles < 1) | (vehicles > instance.vehicles))) is not None:
        raise RouteError(
            f"step {at + 1} is made by vehicle {vehicles[at]}, but the fleet has "
            f"{instance.vehicles}"
        )
    change = np.diff(vehicles, prepend=0)
    starts = np.flatnonzero(change)
    earliest = np.unique(vehicles, return_index=True)[1]
    if len(earliest) < len(starts):
        at = np.setdiff1d(starts, earliest)[0]
        raise RouteError(f"step {at + 1} is apart from the other steps of vehicle {vehicles[at]}")
    return starts


def check_drivable(instance: Instance, walk: Ints, starts: Ints) -> None:
    if (at := _first((walk < 0) | (walk >= len(instance.ends)))) is not None:
        raise RouteError(f"step {at + 1} uses an edge that the graph does not have")
    names = instance.vertices
    tails, heads = instance.ends[walk], instance.ends[walk ^ 1]
    expected = np.roll(heads, 1)
    expected[starts] = depot = tails[0] if instance.start is None else instance.start
    if (at := _first(tails != expected)) is not None:
        here = names[tails[at]]
        if at in starts:
            what = f"step {at + 1}" if at else "the walk"
            raise RouteError(f"{what} starts at {here}, not at the depot {names[depot]}")
        raise RouteError(
            f"step {at + 1} starts at {here}, but step {at} ended at {names[expected[at]]}"
        )
    if (at := _first(instance.roads.crossing[walk] == CLOSED)) is not None:
        raise RouteError(
            f"step {at + 1} goes the wrong way: edge {instance.edge_ids[walk[at] >> 1]} is "
            f"one-way, from {names[heads[at]]} to {names[tails[at]]}"
        )


def check_turns(instance: Instance, walk: Ints, starts: Ints) -> None:
    roads = instance.roads
    if roads.turns is None:
        return
    rules = roads.turns.look_up(np.roll(walk, 1), walk)[1]
    rules[starts] = ALLOWED
    rules = np.maximum(rules, LongBans(roads).follow(walk, starts)[1])
    if (at := _first(rules != ALLOWED)) is not None:
        last, arc = walk[at - 1 : at + 1].tolist()
        move = "turns around" if is_u_turn(roads.ends, walk[at - 1], walk[at]) else "turns"
        raise RouteError(
            f"step {at + 1} {move} at {instance.vertices[roads.ends[arc]]}, from "
            f"{_street(instance, last)} onto {_street(instance, arc)}, which is banned by "
            f"{roads.turns.rules[rules[at]].text}"
        )


def check_returns(instance: Instance, walk: Ints, starts: Ints) -> None:
    home, lasts = instance.ends[walk[0]], instance.ends[walk[np.roll(starts, -1) - 1] ^ 1]
    if instance.return_to_depot and (at := _first(lasts != home)) is not None:
        names = instance.vertices
        which = (
            f"the walk that begins with step {starts[at] + 1}" if len(starts) > 1 else "the walk"
        )
        raise RouteError(f"{which} ends at {names[lasts[at]]}, not at the depot {names[home]}")


def services_and_times(
    instance: Instance, walk: Ints, starts: Ints, claimed: Flags | None
) -> tuple[Flags, Ints]:
    """Which steps serve, and when each step ends."""
    if claimed is not None and len(claimed) != len(walk):
        raise RouteError(f"there are {len(walk)} steps, but {len(claimed)} values in `serves`")
    tasks, durations = instance.tasks, instance.roads.crossing[walk]
    task = tasks.of_arc[walk]
    if instance.service is not None:
        serves = _first_of_each(task) if claimed is None else claimed
        times = _clock(instance, walk, starts, np.where(serves, tasks.service[walk], durations))
    else:
        times = _clock(instance, walk, starts, durations)
        if len(starts) > 1:
            serves = _earliest_of_fleet(task, starts, times, claimed)
        else:
            serves = _first_of_each(task)
    _check_services(instance, walk, serves)
    return serves, times


def _earliest_of_fleet(task: Ints, starts: Ints, times: Ints, claimed: Flags | None) -> Flags:
    """Among vehicles that finish a task at the same time, the one that claims it is preferred."""
    steps = np.arange(len(task))
    vehicle = np.searchsorted(starts, steps, side="right")
    firsts = np.unique(task * (len(starts) + 1) + vehicle, return_index=True)[1]
    unclaimed = firsts if claimed is None else ~claimed[firsts]
    ranking, serves = (
        firsts[np.lexsort((firsts, unclaimed, times[firsts]))],
        np.zeros(len(task), bool),
    )
    serves[ranking] = _first_of_each(task[ranking])
    return serves


def _first_of_each(task: Ints) -> Flags:
    """Whether each step is the first of its task."""
    first = np.full(task.max() + 2, len(task))  # NONE indexes the last entry
    np.minimum.at(first, task, np.arange(len(task)))
    serves = np.zeros(len(task) + 1, np.bool_)
    serves[first[:-1]] = True
    return serves[:-1]


def _clock(instance: Instance, walk: Ints, starts: Ints, durations: Ints) -> Ints:
    if instance.roads.turns_matter:
        turns = instance.roads.look_up_turns(np.roll(walk, 1), walk)[0]
        turns[starts] = 0
        durations = durations + turns
    if len(starts) == 1:
        return np.cumsum(durations)
    return np.concatenate([np.cumsum(part) for part in np.split(durations, starts[1:])])


def _check_services(instance: Instance, walk: Ints, serves: Flags) -> None:
    tasks, steps = instance.tasks, np.flatnonzero(serves)
    served = tasks.of_arc[walk[steps]]
    if (at := _first(served == NONE)) is not None:
        edge = _name(instance, walk[steps[at]])
        raise RouteError(f"step {steps[at] + 1} serves {edge}, which needs no service")
    counts = np.bincount(served, minlength=len(tasks.arcs))
    if (task := _first(counts != 1)) is not None:
        edge = _name(instance, tasks.arcs[task, 0])
        if not counts[task]:
            raise RouteError(f"{edge} is never served")
        raise RouteError(f"step {steps[served == task][1] + 1} serves {edge} a second time")


def _name(instance: Instance, arc: int) -> str:
    u, v = (instance.vertices[instance.ends[end]] for end in (arc, arc ^ 1))
    return f"edge {instance.edge_ids[arc >> 1]} ({u} {'to' if instance.both_ways else '-'} {v})"


def _street(instance: Instance, arc: int) -> str:
    name = instance.streets[arc >> 1] if instance.streets else ""
    return f"edge {instance.edge_ids[arc >> 1]}" + (f" ({name})" if name else "")


def _first(faults: Flags) -> int | None:
    return int(faults.argmax()) if faults.any() else None
