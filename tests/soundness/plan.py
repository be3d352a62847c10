"""Which trial runs on which graphs, how often, and which deep paths it must reach."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.normal_form import PLAIN
from tests.soundness import certificate_trials, tree_trials, trials
from tests.soundness.phase_trial import phase_lp, skeleton
from tests.soundness.shapes import (
    awkward_graph,
    awkward_unit_graph,
    counted_graph,
    counted_turns,
    counted_twins,
    few_tasks,
    free_tours,
    general_graph,
    general_tree,
    graph_of_chains,
    graph_of_twins,
    graph_with_turns,
    long_line,
    plain_tree,
    sparse_unit_graph,
    special_graph,
    weighted_line,
    zero_priority_graph,
)

ORACLE_EDGES, GENERAL_ORACLE_TASKS = 28, 14
_ORACLE_HUB = 22  # edges at one vertex; the oracle keeps every subset of them apart


class Plan(NamedTuple):
    trial: Callable
    edges: tuple[int, int]
    in_tests: int  # graphs
    in_soak: int  # graphs in 1,000
    paths: tuple[str, ...] = ()
    graphs: Callable = awkward_graph

    def run(self, seed, counts):
        random = np.random.default_rng(seed)
        instance = self.graphs(random, int(random.integers(*self.edges, endpoint=True)))
        has_large_hub = min(instance.edge_count, instance.degrees.max()) > _ORACLE_HUB
        has_oracle = instance.task_count <= GENERAL_ORACLE_TASKS or (
            instance.traits == PLAIN and instance.edge_count <= ORACLE_EDGES and not has_large_hub
        )
        self.trial(trials.Case(instance, random, counts, has_oracle))


def _whole(method, edges, in_tests, in_soak, graphs=awkward_graph):
    is_heuristic = method == "anneal" or (method == "enumeration" and graphs is not awkward_graph)
    proofs = () if is_heuristic else (f"proofs in {method} runs",)
    trial = partial(trials.whole_run, method=method)
    return Plan(trial, (1, edges), in_tests, in_soak, proofs, graphs)


def _large_network(case):
    trials.network_and_labels(case, rounds=3, widths=(3, 30, 300))


_DEEP_PATHS = (
    "witness checks",
    "splits",
    "splits that overflowed",
    "eliminations",
    "cuts on a prefix",
    "cuts on several stops",
    "entry cuts",
    "label overflows",
    "label tables rebuilt",
    "label searches with detours",
    "full label searches",
    "restarts from a better route",
)
_GENERAL_NETWORK_PATHS = (
    "label searches with U-turns",
    "prompt tasks with service times",
    "entry cuts that count links",
    *_DEEP_PATHS,
)
_CPSAT_PATHS = ("CP-SAT proofs", "routes from CP-SAT", "CP-SAT with split digits")
_EQUAL_COST_PATHS = (
    "equal-cost searches with the return",
    "equal-cost searches from a free start",
    "equal-cost restarts",
    "equal-cost searches in a small memo",
)
_SUFFIX_PATHS = (
    "suffix witness checks",
    "suffix overflows",
    "full suffix searches",
    "rounded sizes",
    "paced services",
    "priced odd vertices",
    "links that pass a task",
    "routes from suffix labels",
    "proofs by the suffix relaxation",
    "fleets of three or more from labels",
    "tasks left for the end",
    "repriced walks",
)
_TURN_PATHS = (
    "suffix witness checks",
    "links that do not exist",
    "copies in the table of legs",
    "optima outside the working part",
)
_PHASE_PATHS = (
    "phase LPs within 5%",
    "cuts on prefixes",
    "cuts on windows",
    "parity cuts",
    "cuts on progress",
)
_SKELETON_PATHS = (
    "skeletons with fewer edges",
    "skeletons with the same optimum",
    "skeletons with a lower optimum",
)
_LINE_PATHS = (
    "one-way circles with a free return",
    "circles shared by a fleet",
    "lines with several U-turns",
)
_HORN_PATHS = (
    "classes proved by Horn's bound",
    "other trees proved by Horn's bound",
    "Horn's bounds from a free start",
)
_CHAIN_PATHS = (
    "chain searches out of memory",
    "chain searches cut short",
    "routes from the chain search",
    "blocks of several edges",
    "bridges beside cycles",
)
_SUCCESSION_PATHS = (
    "subtrees entered twice",
    "half of all successions ruled out",
    "witness checks",
    "CP-SAT with twins",
)
_CERTIFICATE_PATHS = (
    "certified optima",
    "certificates by phase-lp",
    "certificates by sorted",
    "altered certificates that hold",
    "altered certificates refused",
)
PLANS = {
    "network": Plan(trials.network_and_labels, (5, 18), 300, 200, _DEEP_PATHS),
    "sparse-network": Plan(trials.network_and_labels, (19, 28), 80, 20, _DEEP_PATHS),
    "large-network": Plan(
        _large_network, (70, 150), 8, 4, ("splits", "tasks beyond one word", "cuts beyond one word")
    ),
    "general-network": Plan(
        trials.network_and_labels, (3, 13), 400, 100, _GENERAL_NETWORK_PATHS, counted_graph
    ),
    "large-general-network": Plan(
        _large_network, (30, 70), 10, 2, ("witness checks", "splits"), counted_graph
    ),
    "twins-in-labels": Plan(
        trials.network_and_labels, (4, 13), 400, 50, ("label searches with twins",), counted_twins
    ),
    "general-network-model": Plan(
        trials.cpsat_on_the_network, (3, 7), 150, 30, _CPSAT_PATHS[:2], counted_graph
    ),
    "parts-of-the-network": Plan(
        trials.cpsat_on_parts, (6, 13), 40, 10, ("routes from parts of the network",)
    ),
    "parts-of-the-legs": Plan(
        trials.cpsat_on_parts, (3, 13), 80, 20, ("routes from parts of the legs",), general_graph
    ),
    "network-model": Plan(
        trials.cpsat_on_the_network,
        (3, 10),
        300,
        60,
        (*_CPSAT_PATHS, "CP-SAT with twins", "CP-SAT with a free return", "CP-SAT with entry cuts"),
    ),
    "direct-model": Plan(trials.cpsat_direct, (1, 10), 200, 40, _CPSAT_PATHS),
    "equal-costs": Plan(
        trials.equal_costs, (5, 13), 400, 40, _EQUAL_COST_PATHS, awkward_unit_graph
    ),
    "sparse-equal-costs": Plan(
        trials.equal_costs, (9, 16), 600, 40, _EQUAL_COST_PATHS, sparse_unit_graph
    ),
    "l8": Plan(trials.l8, (1, 6), 40, 10, ("proofs by L8",)),
    "auto": _whole("auto", 22, 150, 240),
    "labels": _whole("labels", 22, 150, 150),
    "cpsat": _whole("cpsat", 14, 80, 40),
    "cpsat-direct": _whole("cpsat-direct", 11, 60, 30),
    "bounds": _whole("bounds", 20, 60, 40),
    "special": _whole("special", 14, 100, 50, special_graph),
    "enumeration": _whole("enumeration", 12, 60, 20),
    "anneal": _whole("anneal", 16, 60, 20),
    "suffix": Plan(trials.suffix_labels, (1, 12), 500, 200, _SUFFIX_PATHS, general_graph),
    "large-suffix": Plan(
        trials.suffix_labels, (16, 40), 30, 10, ("suffix witness checks",), general_graph
    ),
    "twins-in-suffixes": Plan(
        trials.suffix_labels, (4, 12), 300, 60, ("fleets from labels with twins",), graph_of_twins
    ),
    "zero-priorities": Plan(
        trials.suffix_labels, (3, 10), 200, 40, ("tasks left for the end",), zero_priority_graph
    ),
    "free-tours": Plan(trials.suffix_labels, (2, 8), 200, 40, ("dominated depots",), free_tours),
    "long-suffix": Plan(
        tree_trials.long_suffixes, (64, 80), 6, 1, ("suffixes beyond one word",), long_line
    ),
    "circuit-model": Plan(trials.cpsat_circuit, (1, 5), 150, 40, _CPSAT_PATHS[:2], general_graph),
    "phase-lp": Plan(
        phase_lp, (1, 13), 250, 140, ("fleets with head starts", *_PHASE_PATHS), general_graph
    ),
    "plain-phase-lp": Plan(phase_lp, (1, 18), 150, 90, _PHASE_PATHS),
    "phase-lp-on-lines": Plan(phase_lp, (3, 13), 100, 40, _PHASE_PATHS, weighted_line),
    "large-phase-lp": Plan(phase_lp, (30, 90), 20, 5, _PHASE_PATHS[1:], general_graph),
    "skeleton": Plan(skeleton, (4, 40), 200, 80, _SKELETON_PATHS, few_tasks),
    "general-auto": _whole("auto", 13, 200, 100, general_graph),
    "general-cpsat": _whole("cpsat", 5, 30, 10, general_graph),
    "general-enumeration": _whole("enumeration", 10, 60, 20, general_graph),
    "turns-in-suffixes": Plan(
        trials.suffix_labels, (1, 10), 400, 150, _TURN_PATHS, graph_with_turns
    ),
    "turns-in-large-suffixes": Plan(
        trials.suffix_labels, (16, 30), 10, 4, _TURN_PATHS[:1], graph_with_turns
    ),
    "turns-in-the-network": Plan(
        trials.network_and_labels,
        (3, 12),
        200,
        80,
        ("label searches with banned turns", "witness checks"),
        counted_turns,
    ),
    "turns-in-the-network-model": Plan(
        trials.cpsat_on_the_network, (3, 7), 50, 15, _CPSAT_PATHS[:2], counted_turns
    ),
    "turns-in-the-circuit-model": Plan(
        trials.cpsat_circuit, (1, 5), 80, 30, _CPSAT_PATHS[:2], graph_with_turns
    ),
    "turns-in-parts": Plan(
        trials.cpsat_on_parts, (3, 10), 40, 10, ("routes from parts of the legs",), graph_with_turns
    ),
    "turns-in-the-phase-lp": Plan(
        phase_lp,
        (1, 11),
        200,
        100,
        ("phase LPs with priced turns", *_PHASE_PATHS),
        graph_with_turns,
    ),
    "turns-in-auto": _whole("auto", 11, 150, 80, graph_with_turns),
    "turns-in-enumeration": _whole("enumeration", 10, 40, 15, graph_with_turns),
    "line": Plan(tree_trials.line, (1, 13), 600, 150, _LINE_PATHS, weighted_line),
    "long-line": Plan(tree_trials.line, (25, 60), 40, 10, (), weighted_line),
    "horn": Plan(tree_trials.horn, (1, 13), 400, 80, _HORN_PATHS, general_tree),
    "passes": Plan(tree_trials.passes, (8, 100), 60, 20, ("pass bounds within 25%",), general_tree),
    "chains": Plan(tree_trials.chain_search, (1, 14), 700, 200, _CHAIN_PATHS, graph_of_chains),
    "plain-chains": Plan(
        tree_trials.chain_search,
        (12, 26),
        150,
        50,
        _CHAIN_PATHS,
        partial(graph_of_chains, plain=True),
    ),
    "chains-of-a-tree": Plan(tree_trials.chain_search, (3, 13), 200, 50, (), general_tree),
    "succession": Plan(tree_trials.succession, (3, 22), 250, 60, _SUCCESSION_PATHS, plain_tree),
    "auto-on-chains": _whole("auto", 14, 100, 50, graph_of_chains),
    "certificates": Plan(
        certificate_trials.whole_run, (1, 11), 60, 40, _CERTIFICATE_PATHS, general_graph
    ),
    "certificates-with-turns": Plan(
        certificate_trials.whole_run, (1, 9), 30, 20, _CERTIFICATE_PATHS[1:], graph_with_turns
    ),
    "certificates-of-trees": Plan(
        certificate_trials.whole_run, (1, 13), 40, 20, ("certificates by horn",), general_tree
    ),
}
