"""The phase LP and the skeleton against the oracle, and each of the LP's cuts against routes."""

from itertools import islice
from unittest import mock

import numpy as np

from ccpp_tools import Route
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import Trait
from ccpp_tools.graph.paths import FAR
from ccpp_tools.jit.lanes import WIDTHS
from ccpp_tools.relaxations import skeleton as skeletons
from ccpp_tools.relaxations.phase.bound import PhaseProgram
from ccpp_tools.relaxations.phase.certificate import phase_certificate, smith_solution
from ccpp_tools.relaxations.phase.cuts import CONNECTIVITY, PARITY, PREFIX, PROGRESS
from ccpp_tools.relaxations.phase.head_starts import head_starts
from ccpp_tools.relaxations.phase.proved_bound import PhasePrices, proved_bound
from ccpp_tools.relaxations.sorted_bound import sorted_bound
from tests.soundness import general_oracle
from tests.soundness.certificate_trials import judge_certificate


def phase_lp(case, rounds=12):
    instance, random, counts = case.instance, case.random, case.counts
    case.judge(case.routes[0], sorted_bound(instance), must_prove=False)
    program = PhaseProgram(instance, Budget(), int(random.choice([*WIDTHS, WIDTHS[-1]])))
    for bound in islice(program.rounds(), rounds):
        case.judge(case.routes[0], bound, must_prove=False)
        for route in case.routes[:2] * 2:
            assert (_slack(program, route, random) >= 0).all(), "a cut rules out a route"
    *duals, unit = (solution := program.solution()).prices
    for noise in (1e-3, 0.1):  # any duals must do
        disturbed = (part * random.lognormal(0, noise, part.shape).astype("f4") for part in duals)
        noisy = solution._replace(prices=PhasePrices(*disturbed, unit))
        case.judge(case.routes[0], proved_bound(noisy).bound, must_prove=False)
    certified = [solution, solution, noisy, smith_solution(instance, 4)][random.integers(4)]
    judge_certificate(case, phase_certificate(instance, certified, ""))
    kind, lag = program.cuts.kind, program.cuts.lag
    counts["phase LPs within 5%"] += bound > 0.95 * case.ceiling
    counts["cuts on prefixes"] += int(((kind == CONNECTIVITY) & (lag == PREFIX)).sum())
    counts["cuts on windows"] += int((lag < PREFIX).sum())
    counts["phase LPs with priced turns"] += bool(solution.prices.junction.any())
    counts["fleets with head starts"] += bool(head_starts(instance).any())
    counts["parity cuts"] += int((kind == PARITY).sum())
    counts["cuts on progress"] += int((kind == PROGRESS).sum())


def skeleton(case):
    """With discounts from the nearest terminals on, and on graphs too small to need one."""
    instance, step = case.instance, case.random.choice([0, 0.03])
    settings = {"_LEAST_SPARSITY": 0, "_MOST_SIZE": 50, "_FIRST_RANK": 1, "_EXACT_RANK": 1}
    with mock.patch.multiple(skeletons, _DISCOUNT_STEP=step, **settings):
        smaller = skeletons.skeleton(instance, Budget(), FAR)
    if case.has_oracle:
        optimum = general_oracle.optimum(smaller)
        case.judge(case.routes[0], optimum, must_prove=False)
        case.counts["skeletons with the same optimum"] += optimum == case.ceiling
        case.counts["skeletons with a lower optimum"] += optimum < case.ceiling
    program = PhaseProgram(smaller, Budget())
    for bound in islice(program.rounds(), 8):
        case.judge(case.routes[0], bound, must_prove=False)
    judge_certificate(case, phase_certificate(instance, program.solution(), ""))
    case.counts["skeletons with fewer edges"] += smaller.edge_count < instance.edge_count


def _slack(program, route, random):
    """(cuts, lanes) as a bound reads each cut, with the route cut at random steps."""
    cuts, streets = program.cuts, program.columns.streets
    counted, further = _cut_anywhere(program, route, random)
    served, lanes = counted[streets.arcs :], np.arange(counted.shape[1])
    share = streets.weight.astype(float) @ served / streets.tasks
    slack = np.zeros((cuts.size, len(lanes)))
    for cut, (kind, lag, right) in enumerate(zip(cuts.kind, cuts.lag, cuts.right, strict=True)):
        columns = cuts.column[cuts.first[cut] : cuts.first[cut + 1]]
        arcs, tasks = np.split(columns, [cuts.arc_count[cut]])
        left_standing = further[arcs].sum(axis=0) - further[arcs ^ 1].sum(axis=0)
        before = counted[tasks].sum(axis=0) - counted[arcs ^ 1].sum(axis=0) + left_standing
        slack[cut] = counted[arcs].sum(axis=0) - counted[tasks].sum(axis=0)
        slack[cut, lag:] += before[: max(0, len(lanes) - int(lag))]
        slack[cut] += left_standing / 2 if kind == PARITY else 0
        slack[cut] -= share > right * (1 + 1e-6) if kind == PROGRESS else right
    return slack


def _cut_anywhere(program, route, random):
    """The columns with only each stretch's first deadhead of an arc, and the further deadheads."""
    instance, columns, lanes = route.instance, program.columns, len(program.phases.cost)
    if Trait.FIRST_CROSSING_SERVES | Trait.ONE_VEHICLE in instance.traits:
        route = Route.replay(instance, route.arcs)
    streets = columns.streets
    services = np.zeros((streets.arcs + streets.tasks, lanes), int)
    deadheads = np.zeros((streets.arcs, lanes), int)
    if instance.start is None:
        from_root = len(instance.ends) + 2 * instance.ends[route.arcs[0]]
        deadheads[columns.arc_of[from_root]] = instance.useful_vehicles
    for walk in route.by_vehicle.values():
        stops = np.sort(random.integers(len(walk.arcs) + 1, size=lanes))
        is_made = np.arange(len(walk.arcs))[:, None] < stops
        arcs, serves = columns.arc_of[walk.arcs], walk.serves
        np.add.at(deadheads, arcs[~serves], is_made[~serves])
        np.add.at(services, arcs[serves], is_made[serves])
        np.add.at(services, streets.arcs + streets.task[arcs[serves]], is_made[serves])
    first = np.diff(deadheads, prepend=0).clip(max=1).cumsum(axis=1)
    services[: streets.arcs] += first
    return services, deadheads - first
