"""enumeration(α, β) for the general problem, where services are ranked by time per priority.

The vehicle whose clock is earliest looks α services ahead, takes the sequence that adds the least
cost for the weight that it serves, and keeps the first β. (1, 1) is Smith's ratio rule with links.
"""

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints, adjacency
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.paths import FAR, Dijkstra, distance_between, restart, settle_next
from ccpp_tools.graph.transit import NEXT_VEHICLE, Transit
from ccpp_tools.heuristics.tour import Services
from ccpp_tools.instance import Instance
from ccpp_tools.jit.kernels import helper, int64, kernel

# Tried at each depth, unless the look reaches the end of the route. More find better sequences,
# but the work grows with this to the power α − 1.
_CANDIDATES = 5
# Once a candidate is found, the search goes on for one of higher priority. A longer search misses
# fewer of those, but is paid for at every step.
_SPARE_FACTOR = 4  # it may settle this multiple of the nodes that the first candidate took
_SPARE_NODES = 300  # and this many more
_LEAST_WEIGHT = 1e-9  # times the largest, so that tasks of priority 0 have a ratio too


class _PartialRoute(NamedTuple):
    """The services chosen so far, the state of each vehicle, and the tasks that still wait."""

    first: Ints  # the arcs that are served from node v are starting[first[v]:first[v + 1]]
    starting: Ints  # by rising ratio
    by_ratio: Ints  # all of those arcs, likewise
    # By node, and in a last entry for `by_ratio`: an index before which no task waits.
    unserved: Ints
    waiting: Flags  # by task
    order: Ints  # (t,) the arcs kept, in the order chosen
    vehicle: Ints  # (t,) who serves each
    at: Ints  # by vehicle, its node
    clock: Floats  # by vehicle
    heaviest: float  # the highest priority
    work: Ints  # (1,) slots scanned so far


class _Lookahead(NamedTuple):
    """A depth-first search with one row per depth."""

    arcs: Ints  # (α, candidates) by rising ratio
    times: Floats  # (α, candidates) of the link and the service
    tried: Ints  # (α,) the column in use
    filled: Ints  # (α,)
    spent: Floats  # (α + 1,) what the sequence adds before this depth
    gained: Floats  # (α + 1,) the weight that it serves before this depth
    best_arcs: Ints  # (α,)
    best_times: Floats


def ratio_order(
    instance: Instance, transit: Transit, alpha: int, beta: int, budget: Budget, max_work: int = FAR
) -> Ints | None:
    """Return the order of service, or None if the budget was stopped or `max_work` ran out."""
    tasks, vehicles = instance.task_count, instance.useful_vehicles
    alpha = min(alpha, tasks)
    beta = min(beta, alpha)
    services = Services.of(instance, transit)
    heaviest = max(float(instance.tasks.priority.max()), 1.0)
    np.maximum(services.weight, _LEAST_WEIGHT * heaviest, out=services.weight)
    arcs = np.flatnonzero(instance.tasks.of_arc != NONE)
    arcs = arcs[np.argsort(services.duration[arcs] / services.weight[arcs], kind="stable")]
    first, by_node = adjacency(services.before[arcs], len(transit.overlap))
    order, drivers, work = (np.zeros(size, np.int64) for size in (tasks, tasks, 1))
    fleet = np.full(vehicles, transit.source), np.zeros(vehicles)
    waiting = np.ones(tasks, np.bool_)
    lists = first, arcs[by_node], arcs, np.append(first[:-1], 0)
    partial = _PartialRoute(*lists, waiting, order, drivers, *fleet, heaviest, work)
    table = (alpha, max(_CANDIDATES, 2 * alpha))
    rows = [(table, int), (table, float), (alpha, int), (alpha, int)]
    rows += [(alpha + 1, float), (alpha + 1, float), (alpha, int), (alpha, float)]
    look = _Lookahead(*(np.zeros(shape, kind) for shape, kind in rows))
    total = float(services.weight[instance.tasks.arcs[:, 0]].sum())
    search = Dijkstra.on(transit.forward)
    if not _enumerate(transit, search, services, partial, look, beta, total, max_work, budget.halt):
        return None
    by_vehicle = np.argsort(drivers, kind="stable")
    changes = np.searchsorted(drivers[by_vehicle], np.arange(1, vehicles))
    return np.insert(order[by_vehicle], changes, NEXT_VEHICLE)


@kernel
def _enumerate(
    transit: Transit,
    search: Dijkstra,
    services: Services,
    partial: _PartialRoute,
    look: _Lookahead,
    beta: int,
    unserved: float,
    max_work: int,
    halt: np.ndarray,
) -> bool:
    kept = 0
    while kept < len(partial.order):
        vehicle = 0
        for other in range(len(partial.clock)):
            vehicle = other if partial.clock[other] < partial.clock[vehicle] else vehicle
        horizon = min(len(look.tried), len(partial.order) - kept)
        finishes = kept + horizon == len(partial.order) and len(partial.clock) == 1
        behind = unserved + services.weight[NEXT_VEHICLE]
        least = np.inf
        depth = 0
        at = partial.at[vehicle]  # the node from which to open this depth, or -1 if it is open
        while depth >= 0:
            if halt[0] or partial.work[0] > max_work:
                return False
            if at >= 0:
                if finishes:
                    wanted = 2 * horizon  # both arcs of every task that is left
                elif depth == horizon - 1:
                    wanted = 1
                else:
                    wanted = _CANDIDATES
                _collect(transit, search, services, partial, look, depth, at, wanted, finishes)
            else:
                partial.waiting[services.task[look.arcs[depth, look.tried[depth]]]] = True
                look.tried[depth] += 1
            at = int64(-1)
            if look.tried[depth] == look.filled[depth]:
                depth -= 1
                continue
            arc, time = look.arcs[depth, look.tried[depth]], look.times[depth, look.tried[depth]]
            partial.waiting[services.task[arc]] = False
            spent = look.spent[depth] + time * (behind - look.gained[depth])
            gained = look.gained[depth] + services.weight[arc]
            look.spent[depth + 1], look.gained[depth + 1] = spent, gained
            most_weight = gained + (horizon - depth - 1) * partial.heaviest  # of the full sequence
            score = spent if finishes else spent / most_weight
            if score < least and depth + 1 < horizon:
                depth, at = depth + 1, services.after[arc]
            elif score < least:
                if finishes and services.before[NEXT_VEHICLE] >= 0:
                    way = distance_between(
                        transit.forward, search, services.after[arc], transit.home
                    )
                    score += services.weight[NEXT_VEHICLE] * way
                if score < least:
                    least = score
                    for index in range(horizon):
                        look.best_arcs[index] = look.arcs[index, look.tried[index]]
                        look.best_times[index] = look.times[index, look.tried[index]]
        for index in range(horizon if finishes else min(beta, horizon)):
            arc = look.best_arcs[index]
            partial.order[kept], partial.vehicle[kept] = arc, vehicle
            partial.at[vehicle] = services.after[arc]
            partial.waiting[services.task[arc]] = False
            partial.clock[vehicle] += look.best_times[index]
            unserved -= services.weight[arc]
            kept += 1
            for node in (services.before[arc], services.before[services.turned[arc]]):
                _pass_served(services, partial, partial.starting, node, partial.first[node + 1])
        _pass_served(services, partial, partial.by_ratio, int64(-1), len(partial.by_ratio) - 1)
    return True


@helper
def _pass_served(
    services: Services, partial: _PartialRoute, arcs: Ints, entry: int, end: int
) -> None:
    index = partial.unserved[entry]
    while index < end and not partial.waiting[services.task[arcs[index]]]:
        index += 1
    partial.unserved[entry] = index


@helper
def _collect(
    transit: Transit,
    search: Dijkstra,
    services: Services,
    partial: _PartialRoute,
    look: _Lookahead,
    depth: int,
    at: int,
    wanted: int,
    wants_all: bool,
) -> None:
    """Fill this depth's row with the waiting arcs of least time per weight from a node."""
    arcs, times = look.arcs[depth], look.times[depth]
    count = 0
    worst = np.inf  # the ratio that a candidate must beat
    most_nodes, best = FAR, partial.by_ratio[partial.unserved[-1]]
    least = services.duration[best] / services.weight[best]  # of any task, without a link
    restart(search, at)
    for settled in range(len(partial.first)):
        node = settle_next(transit.forward, search)
        if node < 0 or settled > most_nodes:
            break
        link = search.distance[node] - transit.overlap[node]
        if link / partial.heaviest + least >= worst:
            break
        partial.work[0] += 1 + transit.forward.first[node + 1] - transit.forward.first[node]
        for arc in partial.starting[partial.unserved[node] : partial.first[node + 1]]:
            if link / partial.heaviest + services.duration[arc] / services.weight[arc] >= worst:
                break
            time = link + services.duration[arc]
            ratio = time / services.weight[arc]
            if not partial.waiting[services.task[arc]] or ratio >= worst:
                continue
            if count == 0 and not wants_all:
                most_nodes = _SPARE_FACTOR * settled + _SPARE_NODES
            count = min(count + 1, wanted)
            column = count - 1
            while column and times[column - 1] / services.weight[arcs[column - 1]] > ratio:
                arcs[column], times[column] = arcs[column - 1], times[column - 1]
                column -= 1
            arcs[column], times[column] = arc, time
            if count == wanted:
                worst = times[count - 1] / services.weight[arcs[count - 1]]
    look.tried[depth], look.filled[depth] = 0, count
