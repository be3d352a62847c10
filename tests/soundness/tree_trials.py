"""The trials for lines, trees and chains."""

import math
from itertools import islice

import numpy as np

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from ccpp_tools.exact.chains.layout import Chains
from ccpp_tools.exact.chains.search import ChainSearch
from ccpp_tools.graph.paths import Graph
from ccpp_tools.heuristics.tree_routes import walk_in_passes
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.relaxations.horn import horn_bound
from ccpp_tools.relaxations.layered.succession import next_services
from ccpp_tools.relaxations.passes import pass_rounds, passes_fit
from ccpp_tools.special.scope import fits_64_bits
from tests.graphs import MEMORY
from tests.soundness import trials
from tests.soundness.certificate_trials import judge_certificate
from tests.soundness.shapes import dearer_routes


def line(case):
    """Beyond the oracle's reach, the chain search is a second opinion."""
    instance = case.instance
    if not fits_64_bits(instance):
        return
    result = ccpp.solve(instance, method="special")
    assert result.method in ("line-dp", "circle-dp", "fleet-split")
    case.judge(result.route, result.bound_units, must_prove=True)
    if not case.has_oracle and instance.vehicles == 1:
        case.floor = case.ceiling = result.route.units
        chain_search(case)
    is_circle, returns = result.graph_class == "circle", instance.weight_of_return > 0
    case.counts["one-way circles with a free return"] += bool(
        is_circle and returns and instance.start is None and not instance.roads.is_open.all()
    )
    case.counts["circles shared by a fleet"] += is_circle and len(result.route.by_vehicle) == 2
    arcs = result.route.arcs
    case.counts["lines with several U-turns"] += bool(
        instance.u_turn and np.count_nonzero(arcs[1:] == arcs[:-1] ^ 1) > 2
    )


def long_suffixes(case):
    """More tasks than one word holds, where the line's own method knows the optimum."""
    best = ccpp.solve(case.instance, method="special").route
    case.floor = case.ceiling = best.units
    case.routes = dearer_routes(best, case.random)
    trials.suffix_labels(case)


def horn(case):
    instance = case.instance
    if not fits_64_bits(instance):
        return
    bound = horn_bound(instance, Graph.of(instance))
    route = ccpp.Route.trimmed(instance, walk_in_passes(bound.tree, np.zeros_like(bound.tree.arc)))
    is_claimed = ccpp.classify(instance).method == "horn"
    case.judge(route, bound.cost, must_prove=is_claimed)
    judge_certificate(case, bound.certificate(""))
    case.counts["classes proved by Horn's bound"] += is_claimed
    case.counts["other trees proved by Horn's bound"] += (
        not is_claimed and route.units == bound.cost
    )
    case.counts["Horn's bounds from a free start"] += instance.start is None and bound.cost > 0


def passes(case):
    """From a free start, the bound holds for the one depot that is tried."""
    instance, count = case.instance, int(case.random.integers(1, 7))
    if not fits_64_bits(instance):
        return
    bound = horn_bound(instance, Graph.of(instance))
    if not passes_fit(bound.tree, count, MEMORY):
        return
    for plan in pass_rounds(bound, count, Budget()):
        route = ccpp.Route.trimmed(instance, walk_in_passes(bound.tree, plan.passes))
        assert plan.bound <= route.units, "a bound above its own route"
        case.judge(route, 0 if instance.start is None else plan.bound, must_prove=False)
        case.counts["pass bounds within 25%"] += plan.bound > 0.75 * route.units
    if instance.start is not None:
        judge_certificate(case, plan.certificate(""))


def chain_search(case):
    """With layers or a memory that may overflow, and then in full."""
    instance, random = case.instance, case.random
    if not fits_64_bits(instance):
        return
    incumbent = case.incumbent() if random.random() < 0.5 else Incumbent(instance)
    cramped = ChainSearch(incumbent, Budget(), int(random.choice([1500, 10_000, MEMORY])))
    for _ in islice(cramped.run(widest=random.choice([1, 8]), first_width=1), random.integers(60)):
        case.judge(incumbent.route or case.routes[0], incumbent.bound, must_prove=False)
    case.counts["chain searches out of memory"] += cramped.is_out_of_memory
    case.counts["chain searches cut short"] += 0 < incumbent.bound < case.floor

    widest = math.inf if case.has_oracle else 10_000
    search = ChainSearch(incumbent, Budget(), MEMORY)
    list(search.run(widest, first_width=int(random.choice([1, 1000]))))
    case.judge(incumbent.best, incumbent.bound, must_prove=case.has_oracle)
    case.counts["routes from the chain search"] += incumbent.route_method == "chain-search"
    chains = Chains.of(instance, int(instance.ends[incumbent.best.arcs[0]]))
    is_joined = np.diff(chains.places.edges)[chains.first[:-1:2]] > 1
    case.counts["blocks of several edges"] += bool(is_joined.any())
    case.counts["bridges beside cycles"] += bool(0 < chains.is_bridge.mean() < 1)


def succession(case):
    """Only optimal routes obey its rules, so the witness is one that the chain search proves."""
    instance, incumbent = case.instance, case.incumbent()
    list(ChainSearch(incumbent, Budget(), MEMORY).run())
    case.judge(best := incumbent.best, incumbent.bound, must_prove=True)
    case.floor = case.ceiling = best.units
    case.routes = [best, case.routes[-1]] if case.routes[-1].units > best.units else [best]
    case.next_services = follows = next_services(horn_bound(instance, Graph.of(instance)))
    order = best.arcs[best.serves]
    assert follows[instance.start, order[0]]
    assert follows[instance.ends[order[:-1] ^ 1], order[1:]].all(), "an optimal route is ruled out"
    case.counts["subtrees entered twice"] += np.bincount(best.arcs >> 1).max() > 2
    case.counts["half of all successions ruled out"] += follows.mean() < 0.25
    if instance.edge_count <= 10 and case.random.random() < 0.5:
        trials.cpsat_on_the_network(case)
    else:
        trials.network_and_labels(case, rounds=2)
