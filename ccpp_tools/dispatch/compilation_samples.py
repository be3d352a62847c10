"""For each group of kernels, a small job that calls them all."""

from dataclasses import replace
from itertools import islice

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.exact.chains.search import ChainSearch
from ccpp_tools.exact.equal_cost.search import search_equal_costs
from ccpp_tools.exact.labels import search_labels
from ccpp_tools.exact.suffix.partition import best_partition
from ccpp_tools.exact.suffix.walks import list_walks
from ccpp_tools.graph.linking import order_of, route_from_order
from ccpp_tools.graph.paths import FAR, Dijkstra, Graph, all_pairs, shortest_path_tree
from ccpp_tools.graph.rings import Rings
from ccpp_tools.graph.trails import depth_first_walk, euler_trail
from ccpp_tools.graph.transit import transit_of
from ccpp_tools.heuristics.annealing import Annealer
from ccpp_tools.heuristics.atlas import build_atlas
from ccpp_tools.heuristics.districts import District
from ccpp_tools.heuristics.enumeration import cheapest_first, enumerate_order
from ccpp_tools.heuristics.guided import Guide, Starts
from ccpp_tools.heuristics.merging import merged
from ccpp_tools.heuristics.ratio import ratio_order
from ccpp_tools.heuristics.tour import FREE, Services, Tour
from ccpp_tools.heuristics.tree_routes import walk_in_passes
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.instance import Instance
from ccpp_tools.jit.lanes import WIDTHS
from ccpp_tools.relaxations.horn import horn_bound
from ccpp_tools.relaxations.layered.moves import Moves
from ccpp_tools.relaxations.layered.reduction import Reduction
from ccpp_tools.relaxations.passes import pass_rounds
from ccpp_tools.relaxations.phase.bound import PhaseProgram
from ccpp_tools.relaxations.phase.cut_sets import CutSets
from ccpp_tools.relaxations.phase.cuts import Found
from ccpp_tools.relaxations.phase.progress import Growth, progress_cuts
from ccpp_tools.relaxations.skeleton import skeleton
from ccpp_tools.relaxations.suffix.legs import measure_legs
from ccpp_tools.relaxations.suffix.pricing import Detail, Pricing
from ccpp_tools.special.line import line_walk
from ccpp_tools.special.line_fleet import fleet_route
from ccpp_tools.special.star import star_walk

_MEMORY = 2**26  # ample for graphs this small


def _line() -> Instance:
    return Instance.from_edges([(0, 1), (1, 2), (2, 3)])


def _complete(vertices: int = 8) -> Instance:
    return Instance.from_edges([(u, v, 1 + u * v % 7) for u in range(vertices) for v in range(u)])


def _general() -> Instance:
    return replace(_complete(4), vehicles=2, u_turn=1)


def _started(instance: Instance) -> Incumbent:
    incumbent = Incumbent(instance)
    incumbent.offer_route(route_from_order(instance, 2 * np.arange(instance.edge_count)), "")
    return incumbent


def _paths() -> None:
    graph = Graph.of(_line())
    shortest_path_tree(graph, 0)
    depth_first_walk(graph, 0)
    _started(_line())


def _special() -> None:
    line_walk(replace(_line(), return_to_depot=True), Budget(), _MEMORY)
    fleet_route(replace(_line(), vehicles=2), Budget(), _MEMORY)
    star_walk(_line(), Budget(), _MEMORY)
    euler_trail(Graph.of(_line()), 0, _line().required)


def _trees() -> None:
    horn = horn_bound(_line(), Graph.of(_line()))
    walk_in_passes(horn.tree, next(pass_rounds(horn, 2, Budget())).passes)


def _chains() -> None:
    list(ChainSearch(Incumbent(_complete(5)), Budget(), _MEMORY).run())


def _enumeration() -> None:
    enumerate_order(_line(), cheapest_first(_line()), 1, 1, Budget())


def _ratio() -> None:
    instance = _general()
    ratio_order(instance, transit_of(instance, 0), 1, 1, Budget())


def _anneal() -> None:
    instance = _general()
    transit = transit_of(instance, 0)
    atlas = build_atlas(transit, Budget(), max_hubs=3)
    assert atlas is not None
    for dense_or_sparse in (transit.forward, Graph.from_ends(np.arange(50), np.arange(25), 50)):
        all_pairs(dense_or_sparse)
    list(Annealer(transit, atlas, _started(instance), Budget(), (0,), iterations=10).run())
    streets, services = Graph.of(instance), Services.of(instance, transit)
    tour = Tour.of(services, atlas, order_of(_started(instance).best), transit.source, FREE)
    vertices, group = Rings.on(streets).around(streets, np.arange(1)), np.zeros(6, np.int32)
    District(streets, services, tour, vertices, group, np.full(12, NONE)).write_back()
    shifted = Tour.of(services, atlas, np.roll(tour.order, 1), transit.source, FREE)
    for one, other in ((tour, shifted), (shifted, tour)):  # the worse one's changes are tried
        merged(services, atlas, one.order.copy(), [one.copy(), other.copy()])


def _phase_lp() -> None:
    program = PhaseProgram(_general(), Budget())
    list(islice(program.rounds(), 2))
    streets, heap = program.columns.streets, Dijkstra.sized(4, 12)
    growth = Growth.of(streets, np.zeros(streets.arcs, np.float32), 1, heap)
    progress_cuts(streets, growth, np.arange(0), Found.empty(0, 0))
    skeleton(replace(_complete(), required=np.arange(28) < 2), Budget(), FAR)
    guide, random = Guide(*program.service_estimates()), np.random.default_rng(0)
    route, graph = _started(_general()).best, Graph.of(_general())
    Starts(route, lambda: guide, graph, 0, 1.0, Budget(), random).guided(1.0)


def _large_lp() -> None:
    for lanes in WIDTHS[:-1]:
        next(PhaseProgram(_general(), Budget(), lanes).rounds())


def _certificate() -> None:
    program = PhaseProgram(_general(), Budget())
    CutSets.of(program.columns.streets, program.cuts)


def _equal_cost() -> None:
    list(search_equal_costs(Incumbent(_line()), Budget(), _MEMORY))


def _network() -> None:
    horn_bound(_line(), Graph.of(_line()))  # for the network of a tree
    incumbent = _started(_complete())
    moves = Moves.of(incumbent.instance)
    reduction = Reduction(moves, incumbent, Budget(), _MEMORY)
    search_labels(reduction.reduced, incumbent.best.units, 1000, Budget())
    reduction.tighten(10)


def _suffix() -> None:
    legs, (depot,) = measure_legs(_general())
    pricing = Pricing(legs, Budget())
    ceiling = 10**4
    states = pricing.states(depot, Detail(1, 1))
    pricing.ascend(depot, states, 20, ceiling)
    priced = pricing.price(depot, states)
    walks = None if priced is None else list_walks(priced, ceiling, 10**4, Budget())
    assert priced is not None and walks is not None
    best_partition(priced, walks, ceiling, 10**4, Budget())


SAMPLES = {
    "paths": _paths,
    "special": _special,
    "trees": _trees,
    "chains": _chains,
    "enumeration": _enumeration,
    "ratio": _ratio,
    "anneal": _anneal,
    "phase-lp": _phase_lp,
    "large-lp": _large_lp,
    "certificate": _certificate,
    "equal-cost": _equal_cost,
    "network": _network,
    "suffix": _suffix,
}
