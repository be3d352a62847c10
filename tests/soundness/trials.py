"""One trial for each prover and bound. Each starts from a route that is slightly too dear.

A trial raises at any unsound step, and adds the deep paths that it took to `counts`.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from unittest import mock

import numpy as np

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import COUNTED_WEIGHT, PLAIN
from ccpp_tools.dispatch.cpsat_parts import PartSearches
from ccpp_tools.exact import labels, layers
from ccpp_tools.exact.cpsat.circuit_model import circuit_model
from ccpp_tools.exact.cpsat.direct_model import direct_model
from ccpp_tools.exact.cpsat.network_model import network_model
from ccpp_tools.exact.cpsat.search import search_model
from ccpp_tools.exact.equal_cost import search as equal_cost
from ccpp_tools.exact.suffix import partition
from ccpp_tools.exact.suffix import search as suffix
from ccpp_tools.graph.linking import route_from_order, served_states
from ccpp_tools.graph.transit import transit_of
from ccpp_tools.graph.twins import twin_arcs
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.models import solve_l8
from ccpp_tools.relaxations.layered import reduction as reductions
from ccpp_tools.relaxations.layered.moves import Moves
from ccpp_tools.relaxations.layered.network import BYTES_PER_ARC
from ccpp_tools.relaxations.layered.reduction import first_network_size
from ccpp_tools.relaxations.suffix import legs
from ccpp_tools.relaxations.suffix.pricing import Detail
from tests.graphs import MEMORY
from tests.soundness import general_oracle, oracle
from tests.soundness.shapes import dearer_routes
from tests.soundness.suffix_witness import watched_walks
from tests.soundness.witness import WatchedReduction

_SETTINGS = {"auto": {}, "special": {}, "enumeration": {}, "anneal": {"iterations": 2000}}


@dataclass
class Case:
    instance: ccpp.Instance
    random: np.random.Generator
    counts: Counter = field(default_factory=Counter)
    has_oracle: bool = True
    seconds: float = 5  # a search that is cut off is still held to its bound
    next_services: np.ndarray | None = None  # for the network of a tree

    def __post_init__(self):
        moves = 40 * self.instance.task_count**2
        known = ccpp.solve(self.instance, method="anneal", alpha=1, iterations=moves, threads=1)
        self.routes = dearer_routes(known.route, self.random)
        self.floor, self.ceiling = 0, known.route.units  # of the optimum
        if self.has_oracle and self.instance.traits != PLAIN:
            self.floor = self.ceiling = general_oracle.optimum(self.instance)
            assert self.floor <= known.route.units, "a route below the oracle's optimum"
        elif self.has_oracle:
            self.floor = self.ceiling = oracle.optimum(self.instance, at_most=self.ceiling)

    def incumbent(self):
        incumbent = Incumbent(self.instance)
        incumbent.offer_route(self.routes[-1], "start")
        return incumbent

    def reduction(self, incumbent, arcs=10**6):
        moves = Moves.of(self.instance, self.next_services)
        return WatchedReduction(
            moves, incumbent, arcs * BYTES_PER_ARC, self.routes[:3], self.counts
        )

    def judge(self, route, bound, must_prove):
        assert bound <= self.ceiling, "a bound above a route"
        assert route.units >= self.floor, "a route below the oracle's optimum"
        assert route.units == bound or not must_prove, "a full search left a gap"


def network_and_labels(case, rounds=8, widths=(1, 3, 20, 200, 10**5)):
    """Reduce round by round, and search the network before and after each."""
    incumbent, random = case.incumbent(), case.random
    room = min(first_network_size(case.instance) * int(random.choice([1, 2, 30])), 3 * 10**6)
    reduction, steps = case.reduction(incumbent, room), int(random.choice([3, 10, 45]))
    for _ in range(rounds):
        with mock.patch.object(reductions, "_CORE_ARCS_PER_TASK", int(random.choice([10, 700]))):
            reduction.tighten(steps)
        case.judge(incumbent.best, reduction.bound, must_prove=False)
        found = _search(case, reduction.reduced, incumbent.best, int(random.choice(widths)))
        if found.units < incumbent.best.units and random.random() < 0.3:
            incumbent.offer_route(found, "labels")
            case.counts["restarts from a better route"] += 1
        if reduction.done:
            break


def _search(case, reduced, route, width):
    """Check one label search, and return the best route after it."""
    to_beat = reduced.moves.to_beat(route)
    with (
        mock.patch.object(layers, "index_rows", wraps=layers.index_rows) as moved_table,
        mock.patch.object(labels, "measure_detours", wraps=labels.measure_detours) as detours,
        mock.patch.multiple(
            labels,
            _TRACED_LAYERS=int(case.random.choice([3, 12])),
            _LEAST_TRACE=1,
            _ARCS_PER_WIDTH=int(case.random.choice([1, 10**9])),
        ),
    ):
        outcome = labels.search_labels(
            reduced, to_beat, width, Budget(), case.random.random() < 0.5
        )
    if outcome.order is not None:
        route = route_from_order(case.instance, outcome.order)
        assert route.units <= to_beat * reduced.moves.unit
    is_full = outcome.floor == math.inf
    case.judge(route, min(reduced.proved_bound(outcome.floor, to_beat), route.units), is_full)
    case.counts["full label searches" if is_full else "label overflows"] += 1
    case.counts["label searches with detours"] += detours.called
    case.counts["label tables rebuilt"] += moved_table.called
    case.counts["label searches with U-turns"] += is_full and case.instance.u_turn > 0
    case.counts["label searches with banned turns"] += is_full and case.instance.roads.has_bans
    case.counts["prompt tasks with service times"] += (
        is_full and case.instance.service is not None and bool(reduced.moves.crossed.any())
    )
    case.counts["label searches with twins"] += is_full and bool(reduced.moves.twins)
    case.counts["tasks beyond one word"] += reduced.moves.task_count > 63
    case.counts["cuts beyond one word"] += len(reduced.prices.cuts.sides) > 63
    return route


def cpsat_on_the_network(case):
    incumbent = case.incumbent()
    reduction = case.reduction(incumbent)
    for _ in range(case.random.integers(1, 4)):
        reduction.tighten(int(case.random.choice([3, 10, 20])))
    _run_cpsat(case, network_model(reduction.reduced, incumbent.best, Budget()), incumbent)
    if reduction.reduced.network.arc_count:
        case.counts["CP-SAT with twins"] += bool(reduction.reduced.moves.twins)
        case.counts["CP-SAT with entry cuts"] += not reduction.reduced.prices.cuts.is_parity.all()
        case.counts["CP-SAT with a free return"] += reduction.reduced.moves.returns_to_own_start


def cpsat_direct(case):
    incumbent = case.incumbent()
    _run_cpsat(case, direct_model(incumbent.best, Budget()), incumbent)


def _run_cpsat(case, model, incumbent):
    budget, threads = Budget(case.seconds), int(case.random.choice([1, 1, 2]))
    search_model(model, incumbent, "cpsat", threads, lambda: budget.expired)
    case.judge(incumbent.best, incumbent.bound, must_prove=not budget.expired)
    case.counts["CP-SAT proofs"] += incumbent.proved
    case.counts["routes from CP-SAT"] += incumbent.route_method == "cpsat"
    case.counts["CP-SAT with split digits"] += model.cost_total >= 2**50


def equal_costs(case):
    """With a memo that may overflow, and so little work at a time that the search restarts."""
    random = case.random
    incumbent = case.incumbent() if random.random() < 0.5 else Incumbent(case.instance)
    memory, work = int(random.choice([2**14, 2**22])), int(random.choice([50, 2**21]))
    budget = Budget(case.seconds)
    with mock.patch.object(equal_cost, "_FIRST_WORK", work):
        tries = len(list(equal_cost.search_equal_costs(incumbent, budget, memory)))
    case.judge(incumbent.route or case.routes[0], incumbent.bound, must_prove=not budget.expired)
    case.counts["equal-cost searches with the return"] += (
        case.instance.return_to_depot and tries > 1
    )
    case.counts["equal-cost searches from a free start"] += (
        case.instance.start is None and tries > 1
    )
    case.counts["equal-cost restarts"] += work == 50 and tries > 3
    case.counts["equal-cost searches in a small memo"] += memory == 2**14 and tries > 1


def suffix_labels(case):
    """With coarse states and so few labels that early searches overflow."""
    incumbent, random, counts = case.incumbent(), case.random, case.counts
    if random.random() < 0.3:
        incumbent = Incumbent(case.instance)
        incumbent.offer_route(route_from_order(case.instance, case.instance.tasks.arcs[:, 0]), "")

    def detail():
        return Detail(int(random.choice([1, 3, 20])), int(random.integers(5)))

    def steps():
        return int(random.choice([2, 30])), int(random.choice([0, 0, 20]))

    is_small = case.instance.task_count <= 14
    widths = (200, 1000, 10**6 if is_small else 10**5)
    rounds = tuple(suffix.Round(detail(), *steps(), detail(), w) for w in widths)
    search = suffix.SuffixSearch(incumbent, Budget(), MEMORY, rounds)
    with (
        mock.patch.object(suffix, "list_walks", watched_walks(case)),
        mock.patch.object(partition, "_FIRST_TRY", int(random.choice([20, 10**9]))),
        mock.patch.object(partition, "_repriced", wraps=partition._repriced) as repriced,
    ):
        for _ in search.run():
            case.judge(incumbent.best, incumbent.bound, must_prove=False)
    case.judge(incumbent.best, max(incumbent.bound, 0), must_prove=is_small)
    transit = transit_of(case.instance, case.instance.start or 0)
    counts["dominated depots"] += len(search._cases) < len(legs._depot_choices(case.instance))
    counts["optima outside the working part"] += incumbent.route_method == suffix.METHOD and bool(
        np.isin(transit.after[served_states(incumbent.best)], transit.outside).any()
    )
    counts["repriced walks"] += repriced.called
    counts["fleets from labels with twins"] += (
        incumbent.route_method == suffix.METHOD
        and len(incumbent.best.by_vehicle) > 1
        and bool(twin_arcs(case.instance, case.instance.start))
    )
    counts["routes from suffix labels"] += incumbent.route_method == suffix.METHOD
    counts["proofs by the suffix relaxation"] += incumbent.bound_method == suffix.RELAXATION
    counts["fleets of three or more from labels"] += (
        incumbent.route_method == suffix.METHOD and len(incumbent.best.by_vehicle) > 2
    )


def cpsat_circuit(case):
    incumbent = case.incumbent()
    _run_cpsat(case, circuit_model(incumbent.best, Budget()), incumbent)


def cpsat_on_parts(case):
    """A part's own optimum is no bound. Parts of a few tasks hold most of the route."""
    incumbent, instance = case.incumbent(), case.instance
    parts = PartSearches(incumbent, Budget(case.seconds), int(case.random.integers(100)))
    parts._free_legs = 4
    kind = (
        "network"
        if COUNTED_WEIGHT in instance.traits and not instance.roads.turns_matter
        else "legs"
    )
    if kind == "network":
        reduction = case.reduction(incumbent)
        reduction.tighten(3)
        parts.network = reduction.reduced
    for _ in range(3):
        parts.search(1, MEMORY)
    assert incumbent.bound == -1, "a bound from a part"
    case.judge(incumbent.best, 0, must_prove=False)
    case.counts[f"routes from parts of the {kind}"] += incumbent.route_method == "cpsat"


def l8(case):
    solver, plus = case.random.choice(["scip", "cpsat"]), bool(case.random.integers(2))
    if (result := solve_l8(case.instance, case.seconds, plus=plus, solver=solver)) is not None:
        case.judge(result.route, result.bound_units, must_prove=False)
        case.counts["proofs by L8"] += result.status == "optimal"


def whole_run(case, method):
    """`solve` or `bounds`. A named prover gets no annealing, so it must find the optimum itself."""
    instance, start = case.instance, case.routes[-1]
    if method == "bounds":
        result = ccpp.bounds(instance, start=start)
    else:
        method = (
            "auto" if method == "special" and not ccpp.classify(instance).is_special else method
        )
        settings = _SETTINGS.get(method, {"alpha": 1, "iterations": 0})
        result = ccpp.solve(instance, case.seconds, method=method, start=start, **settings)
    proves = method not in ("bounds", "anneal", "enumeration") and result.seconds < case.seconds
    case.judge(result.route, result.bound_units, must_prove=proves)
    assert (result.status == "optimal") == (result.route.units == result.bound_units)
    case.counts[f"proofs in {method} runs"] += result.status == "optimal"
