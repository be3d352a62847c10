"""The phase LP against the oracle, and each of its rows against known routes."""

from itertools import islice, pairwise

import numpy as np

from ccpp_tools import Route
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import Trait
from ccpp_tools.relaxations.phase.bound import PhaseProgram


def phase_lp(case, rounds=7):
    instance, random = case.instance, case.random
    program = PhaseProgram(instance, int(random.choice([1, 2, 3, 6])), Budget())
    layout, fixed = program.layout, len(program.rows.right)
    weighed = layout.stretches * layout.vertices + instance.task_count + np.arange(layout.stretches)
    for bound in islice(program.rounds(), rounds):
        case.judge(case.routes[0], bound, must_prove=False)
        for route in case.routes[:2] * 4:
            slack = program.rows.matrix @ _cut_anywhere(route, layout, random) - program.rows.right
            assert np.delete(slack, weighed).min() >= 0, "a row cuts off a route"
    case.counts["phase LPs within 5%"] += bound > 0.95 * case.ceiling
    case.counts["connectivity or parity cuts on stretches"] += len(program.rows.right) - fixed


def _cut_anywhere(route, layout, random):
    """The columns of a route whose walks are cut into stretches at random steps."""
    instance = route.instance
    if Trait.FIRST_CROSSING_SERVES | Trait.ONE_VEHICLE in instance.traits:
        route = Route.replay(instance, route.arcs)
    unknowns, depot = np.zeros(layout.unknowns), instance.ends[route.arcs[0]]
    deadheads = np.zeros((layout.stretches, layout.arcs))
    walks = [(part.arcs, part.serves) for part in route.by_vehicle.values()]
    idle = min(instance.vehicles, instance.task_count) - len(walks)
    for arcs, serves in walks + [(np.zeros(0, int), np.zeros(0, bool))] * idle:
        cuts = np.append(0, np.sort(random.integers(len(arcs) + 1, size=layout.stretches)))
        if instance.return_to_depot:
            cuts[-1] = len(arcs)
        for done, vertex in enumerate(np.append(depot, instance.ends[arcs ^ 1])[cuts]):
            unknowns[layout.stands(done) + vertex] += 1
        for stretch, (begin, end) in enumerate(pairwise(cuts)):
            unknowns[layout.served(stretch) + arcs[begin:end][serves[begin:end]]] = 1
            np.add.at(deadheads[stretch], arcs[begin:end][~serves[begin:end]], 1)
    for stretch, counts in enumerate(deadheads):
        unknowns[layout.served(stretch) + layout.arcs :][: layout.arcs] = counts > 0
        unknowns[layout.more(stretch) :][: layout.arcs] = counts - (counts > 0)
    return layout.spread(unknowns)
