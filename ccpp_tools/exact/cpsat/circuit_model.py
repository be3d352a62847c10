"""The general problem as a CP-SAT model: walks through the table of legs.

A leg is a link with the service after it. Each task sends a unit of flow from the depot along the
chosen legs, and so pays its priority for every leg up to its own.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.exact.cpsat.model import LP_FIRST, Model, Term, Variable, ones, weighted
from ccpp_tools.exact.cpsat.parts import PartOfLegs, Walks
from ccpp_tools.graph.linking import served_states
from ccpp_tools.relaxations.suffix.legs import NO_LINK, Depot, Legs, measure_legs, route_on_legs
from ccpp_tools.route import Route

_Leg = tuple[int, int]  # from an arc, or from the depot ~d, to an arc


def circuit_model(rival: Route, budget: Budget) -> Model:
    """All routes that cost no more than the rival, whose order of service is the hint."""
    legs, depots = measure_legs(rival.instance, budget)
    depot, walks = walks_of(rival, legs, depots)
    depots = [depot, *(other for other in depots if other is not depot)]
    return model_of_part(rival, PartOfLegs(legs, depots, walks, lambda found: found), budget)


def model_of_part(rival: Route, part: PartOfLegs, budget: Budget) -> Model:
    """Its objective leaves out what the held services cost whatever it chooses."""
    legs, depots, walks = part.legs, part.depots, part.walks
    model, tasks = Model(rival.instance, LP_FIRST, budget), legs.task[np.concatenate(walks)]
    arcs = np.flatnonzero(np.isin(legs.task, tasks)).tolist()
    times = {
        (b, a): int(legs.link[b, a]) for b in arcs for a in arcs if legs.task[a] != legs.task[b]
    }
    times |= {(~d, a): int(depot.outward[a]) for d, depot in enumerate(depots) for a in arcs}
    times = {
        leg: link + int(legs.service[leg[1]]) for leg, link in times.items() if link != NO_LINK
    }
    hinted = [list(zip([~0, *walk], walk, strict=False)) for walk in walks]
    taken = {leg: model.variable(any(leg in walk for walk in hinted)) for leg in times}
    is_home = [model.variable(d == 0) for d in range(len(depots))]
    lasts = {walk[-1] for walk in walks}
    ends = {
        (a, d): model.variable(a in lasts and d == 0)
        for a in arcs
        for d, depot in enumerate(depots)
        if depot.homeward[a] != NO_LINK
    }

    _add_walks(model, legs, taken, ends, is_home)
    terms = [(variable, legs.return_weight * times[leg]) for leg, variable in taken.items()]
    terms += [(v, legs.return_weight * int(depots[d].homeward[a])) for (a, d), v in ends.items()]
    terms += _add_waiting(model, legs, times, taken, hinted)
    too_dear = rival.units // legs.unit + 1  # no route in the model pays a term above this
    model.minimise_cost([(v, min(cost, too_dear)) for v, cost in terms], 0, legs.unit)

    def decode(solution: Sequence[int]) -> Route:
        chosen = [leg for leg, variable in taken.items() if solution[variable.index]]
        following, found = dict(chosen), [[a] for b, a in chosen if b < 0]
        for walk in found:
            while walk[-1] in following:
                walk.append(following[walk[-1]])
        return route_on_legs(rival, legs, depots[~min(chosen)[0]], part.completed(found))

    model.decode = decode
    return model


def walks_of(rival: Route, legs: Legs, depots: list[Depot]) -> tuple[Depot, Walks]:
    """The rival's walks, and the depot from which they cost least: no more than the rival."""
    served = map(served_states, rival.by_vehicle.values())
    in_table = (states[np.isin(states, legs.states)] for states in served)
    walks = [np.searchsorted(legs.states, states).tolist() for states in in_table if len(states)]

    def cost_from(depot: Depot) -> int:
        """What depends on the depot."""
        ways = (
            (int(legs.priority[legs.task[walk]].sum()) + legs.return_weight)
            * int(depot.outward[walk[0]])
            + legs.return_weight * int(depot.homeward[walk[-1]])
            for walk in walks
        )
        return sum(ways)

    return min(depots, key=cost_from), walks


def _add_walks(
    model: Model,
    legs: Legs,
    taken: dict[_Leg, Variable],
    ends: dict[tuple[int, int], Variable],
    is_home: list[Variable],
) -> None:
    entering, leaving, returning = defaultdict(list), defaultdict(list), defaultdict(list)
    for (source, arc), variable in taken.items():
        leaving[source].append(variable)
        entering[arc].append(variable)
    for (arc, depot), variable in ends.items():
        leaving[arc].append(variable)
        returning[depot].append(variable)
    for arc in sorted(arc for arc in {*entering, *leaving} if arc >= 0):
        model.add(weighted([*ones(entering[arc]), *ones(leaving[arc], -1)]) == 0)
    for task in np.unique(legs.task[[arc for arc in entering if entering[arc]]]):
        arcs = np.flatnonzero(legs.task == task).tolist()
        model.add_exactly_one(variable for arc in arcs for variable in entering[arc])
    model.add_exactly_one(is_home)
    for depot, chosen in enumerate(is_home):
        for variables in (leaving[~depot], returning[depot]):
            model.add(weighted([*ones(variables), (chosen, -legs.vehicles)]) <= 0)


def _add_waiting(
    model: Model,
    legs: Legs,
    times: dict[_Leg, int],
    taken: dict[_Leg, Variable],
    hinted: list[list[_Leg]],
) -> list[Term]:
    """Each task's flow, which also rules out cycles. Return what the tasks pay."""
    terms: list[Term] = []
    precedes: dict[tuple[int, int], list[Variable]] = defaultdict(list)
    task_of, priorities = legs.task.tolist(), legs.priority.tolist()
    tasks = [task_of[arc] for walk in hinted for _, arc in walk]
    for task in tasks:
        path = next(
            walk[: index + 1]
            for walk in hinted
            for index, (_, arc) in enumerate(walk)
            if task_of[arc] == task
        )
        balance, departures = defaultdict(list), []
        for (source, arc), variable in taken.items():
            if source >= 0 and task_of[source] == task:
                continue
            flow = variable
            if task_of[arc] != task:
                flow = model.variable((source, arc) in path)
                model.add_implication(flow, variable)
                balance[arc].append((flow, 1))
                precedes[task_of[arc], task].append(flow)
            if source < 0:
                departures.append(flow)
            else:
                balance[source].append((flow, -1))
            terms.append((flow, priorities[task] * times[source, arc]))
        model.add_exactly_one(departures)
        for row in balance.values():
            model.add(weighted(row) == 0)
    for task, other in combinations(tasks, 2):
        either = [*precedes[task, other], *precedes[other, task]]
        (model.add_exactly_one if legs.vehicles == 1 else model.add_at_most_one)(either)
    return terms
