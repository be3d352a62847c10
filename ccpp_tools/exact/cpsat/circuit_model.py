"""The general problem as a CP-SAT model: walks through the table of legs.

A leg is a link with the service after it. Each task sends a unit of flow from the depot along the
chosen legs, and so pays its priority for every leg up to its own.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.exact.cpsat.model import LP_FIRST, Model, Term, Variable, ones, weighted
from ccpp_tools.relaxations.suffix.legs import Depot, Legs, measure_legs, route_on_legs
from ccpp_tools.route import Route

_Leg = tuple[int, int]  # from an arc, or from the depot ~d, to an arc


def circuit_model(rival: Route, budget: Budget) -> Model:
    """All routes that cost no more than the rival, whose order of service is the hint."""
    legs, depots = measure_legs(rival.instance)
    start, walks = _hint(rival, legs, depots)
    model, arcs = Model(rival.instance, LP_FIRST, budget), range(len(legs.task))
    times = {
        (b, a): int(legs.link[b, a]) for b in arcs for a in arcs if legs.task[a] != legs.task[b]
    }
    times |= {(~d, a): int(depot.outward[a]) for d, depot in enumerate(depots) for a in arcs}
    times = {leg: link + int(legs.service[leg[1]]) for leg, link in times.items()}
    hinted = [list(zip([~start, *walk], walk, strict=False)) for walk in walks]
    taken = {leg: model.variable(any(leg in walk for walk in hinted)) for leg in times}
    is_home = [model.variable(d == start) for d in range(len(depots))]
    lasts = {walk[-1] for walk in walks}
    ends = {
        (a, d): model.variable(a in lasts and d == start) for a in arcs for d in range(len(depots))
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
        return route_on_legs(rival.instance, legs, depots[~min(chosen)[0]], found)

    model.decode = decode
    return model


def _hint(rival: Route, legs: Legs, depots: list[Depot]) -> tuple[int, list[list[int]]]:
    """The rival's walks, and a depot from which they cost no more than the rival."""
    parts = (part.arcs[part.serves] for part in rival.by_vehicle.values())
    walks = [np.searchsorted(legs.arcs, part).tolist() for part in parts if len(part)]
    vertices, ends = [depot.vertex for depot in depots], rival.instance.ends
    homes = [ends[rival.arcs[0]], ends[legs.arcs[walks[0][0]]], vertices[0]]
    return next(vertices.index(home) for home in homes if home in vertices), walks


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
    for arc in range(len(legs.task)):
        model.add(weighted([*ones(entering[arc]), *ones(leaving[arc], -1)]) == 0)
    for task in range(len(legs.priority)):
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
    task_of, tasks = legs.task.tolist(), len(legs.priority)
    for task, priority in enumerate(legs.priority.tolist()):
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
            terms.append((flow, priority * times[source, arc]))
        model.add_exactly_one(departures)
        for row in balance.values():
            model.add(weighted(row) == 0)
    for task in range(tasks):
        for other in range(task):
            either = [*precedes[task, other], *precedes[other, task]]
            (model.add_exactly_one if legs.vehicles == 1 else model.add_at_most_one)(either)
    return terms
