"""Every stage, the stages of each method, and the choice of those that a run takes."""

from __future__ import annotations

from functools import partial

from ccpp_tools.core.limits import MAX_GENERAL_EDGES
from ccpp_tools.core.normal_form import PLAIN
from ccpp_tools.dispatch import bound_stages, cpsat_stages, proof_stages, route_stages, tree_stages
from ccpp_tools.dispatch.stage import Run, Stage
from ccpp_tools.special.classes import CHAIN_SEARCH
from ccpp_tools.special.scope import FIRST_CROSSINGS, takes_horn

# On up to so many edges, a stage is quick enough to run before its kernels are compiled.
_SMALL = 400  # a first route or a first bound
_SMALL_TREE = 100  # Horn's bound, which a free start needs once for each vertex
_TINY = 6  # a search through all routes


class FirstOf:
    """A choice: of these stages, a run takes only the first that applies to it."""

    def __init__(self, *stages: Stage) -> None:
        self.stages = stages


# Routes

DEPTH_FIRST = Stage(
    work=route_stages.depth_first,
    needs=PLAIN,
    obstacle=route_stages.depth_first_obstacle,
    is_vital=True,
    uncompiled=_SMALL,
)
GRID_ROUTE = Stage(
    work=route_stages.grid_pattern,
    needs=PLAIN,
    kernels="special",
    obstacle=route_stages.grid_pattern_obstacle,
    is_vital=True,
    uncompiled=_SMALL,
)
GREEDY = Stage(
    work=partial(route_stages.greedy, by_ratio=False),
    needs=PLAIN,
    kernels="enumeration",
    is_vital=True,
    uncompiled=_SMALL,
)
RATIO_GREEDY = Stage(
    work=partial(route_stages.greedy, by_ratio=True),
    kernels="ratio",
    is_vital=True,
    uncompiled=_SMALL,
)
PAIRS = Stage(
    work=partial(route_stages.enumerate_pairs, by_ratio=False),
    needs=PLAIN,
    kernels="enumeration",
    uncompiled=_TINY,
)
RATIO_PAIRS = Stage(work=partial(route_stages.enumerate_pairs, by_ratio=True), kernels="ratio")
PAIRS_ALONE = Stage(
    work=partial(route_stages.enumerate_pairs, by_ratio=False, alone=True),
    needs=PLAIN,
    kernels="enumeration",
    is_vital=True,
)
RATIO_PAIRS_ALONE = Stage(
    work=partial(route_stages.enumerate_pairs, by_ratio=True, alone=True),
    kernels="ratio",
    is_vital=True,
)
ANNEAL = Stage(work=route_stages.anneal, kernels="anneal")
ANNEAL_BESIDE_CPSAT = Stage(
    work=route_stages.anneal, kernels="anneal", suits=cpsat_stages.leaves_a_thread
)
ANNEAL_FIRST = Stage(work=route_stages.anneal_first, kernels="anneal")

# Bounds

SORTED_BOUND = Stage(work=bound_stages.sort_services, is_vital=True, uncompiled=_SMALL)
PARITY_BOUND = Stage(
    work=bound_stages.parity_bound,
    needs=PLAIN,
    obstacle=bound_stages.parity_obstacle,
    is_vital=True,
    uncompiled=_SMALL,
)
_phase_lp = partial(Stage, work=bound_stages.phase_lp, obstacle=bound_stages.phase_lp_obstacle)
PHASE_LP = _phase_lp(kernels="phase-lp", suits=lambda run: not bound_stages.is_large(run))
# On a large graph the first route takes seconds, so the LP does not wait for it.
LARGE_PHASE_LP = _phase_lp(kernels="large-lp", suits=bound_stages.is_large)

# Trees

_tree_stage = partial(
    Stage, needs=FIRST_CROSSINGS, kernels="trees", obstacle=tree_stages.tree_obstacle
)
HORN_BOUND = _tree_stage(work=tree_stages.horn, is_vital=True, uncompiled=_SMALL_TREE)
TREE_ROUTE = _tree_stage(work=tree_stages.best_depth_first, is_vital=True, uncompiled=_SMALL_TREE)
PASSES = _tree_stage(work=tree_stages.passes)

# Exact searches

CHAINS = Stage(
    work=proof_stages.search_chains,
    needs=FIRST_CROSSINGS,
    kernels="chains",
    obstacle=proof_stages.chain_obstacle,
    uncompiled=_TINY,
)
EQUAL_COST = Stage(
    work=proof_stages.search_equal_costs,
    needs=PLAIN,
    kernels="equal-cost",
    obstacle=proof_stages.equal_cost_obstacle,
)
NETWORK_LABELS = Stage(
    work=proof_stages.network_and_labels,
    kernels="network",
    obstacle=proof_stages.network_obstacle,
    suits=proof_stages.wants_network,
    is_prover=True,
)
SUFFIX_LABELS = Stage(
    work=proof_stages.suffix_labels,
    kernels="suffix",
    obstacle=proof_stages.suffix_obstacle,
    is_prover=True,
)
THESIS_ALGORITHM = Stage(
    work=proof_stages.thesis_algorithm, obstacle=proof_stages.thesis_obstacle, is_prover=True
)

# CP-SAT

CPSAT_FALLBACK = Stage(work=cpsat_stages.fallback, obstacle=cpsat_stages.fallback_obstacle)
NETWORK_MODEL = Stage(
    work=cpsat_stages.on_the_network,
    kernels="network",
    obstacle=proof_stages.network_obstacle,
    suits=cpsat_stages.takes_network_model,
    is_prover=True,
)
DIRECT_MODEL = Stage(
    work=cpsat_stages.direct_model,
    needs=PLAIN,
    obstacle=cpsat_stages.direct_obstacle,
    is_prover=True,
)
CIRCUIT_MODEL = Stage(
    work=cpsat_stages.circuit_or_parts, obstacle=cpsat_stages.circuit_obstacle, is_prover=True
)
CIRCUIT_OR_PARTS = Stage(
    work=cpsat_stages.circuit_or_parts, obstacle=proof_stages.legs_obstacle, is_prover=True
)

# The methods

_Stages = tuple[Stage | FirstOf, ...]

_FIRST_BOUNDS = (SORTED_BOUND, PARITY_BOUND)
_FIRST_ROUTE = (DEPTH_FIRST, FirstOf(GREEDY, RATIO_GREEDY))
_ENUMERATION = FirstOf(PAIRS, RATIO_PAIRS)
_LABELS = FirstOf(NETWORK_LABELS, SUFFIX_LABELS)
_OPENING = (HORN_BOUND, TREE_ROUTE, GRID_ROUTE, *_FIRST_BOUNDS, PASSES)
_THESIS = (*_FIRST_ROUTE, _ENUMERATION, ANNEAL_FIRST, THESIS_ALGORITHM, *_FIRST_BOUNDS)

METHODS: dict[str, _Stages] = {
    "auto": (
        *_OPENING,
        LARGE_PHASE_LP,
        *_FIRST_ROUTE,
        CHAINS,
        EQUAL_COST,
        PHASE_LP,
        _ENUMERATION,
        ANNEAL,
        _LABELS,
        CPSAT_FALLBACK,
    ),
    # A class with a solver of its own gets here only if that solver would pass a limit.
    "special": (*_OPENING, *_FIRST_ROUTE, CHAINS, _ENUMERATION, ANNEAL),
    "enumeration": (
        HORN_BOUND,
        *_FIRST_BOUNDS,
        *_FIRST_ROUTE,
        FirstOf(PAIRS_ALONE, RATIO_PAIRS_ALONE),
    ),
    "anneal": (HORN_BOUND, TREE_ROUTE, *_FIRST_BOUNDS, PASSES, *_FIRST_ROUTE, _ENUMERATION, ANNEAL),
    "labels": (*_FIRST_BOUNDS, *_FIRST_ROUTE, _ENUMERATION, ANNEAL, _LABELS),
    "cpsat": (
        *_FIRST_BOUNDS,
        *_FIRST_ROUTE,
        _ENUMERATION,
        FirstOf(ANNEAL_BESIDE_CPSAT, ANNEAL_FIRST),
        FirstOf(NETWORK_MODEL, CIRCUIT_OR_PARTS),
    ),
    # The rest are independent checks, so our own bounds come last, and only if there is no proof.
    "cpsat-direct": (
        *_FIRST_ROUTE,
        _ENUMERATION,
        ANNEAL_FIRST,
        FirstOf(DIRECT_MODEL, CIRCUIT_MODEL),
        *_FIRST_BOUNDS,
    ),
    "bc1": _THESIS,
    "bpc1": _THESIS,
    "bpc2": _THESIS,
}
_HUGE_TREE = (HORN_BOUND, TREE_ROUTE, PASSES, CHAINS)  # above the size that the methods take
CERTIFIABLE = (PASSES, LARGE_PHASE_LP, PHASE_LP)  # besides Horn's bound, which takes no time


def choose_stages(run: Run) -> list[Stage]:
    return stages_among(_method_of(run), run)


def stages_among(method: _Stages, run: Run) -> list[Stage]:
    """Those that apply to the run's instance and meet no obstacle, in order."""
    candidates = (_first_that_applies(entry, run) for entry in method)
    stages = [stage for stage in candidates if stage is not None]
    # Provers are judged first, since the obstacles of the others ask whether the run has one.
    for stage in sorted(stages, key=lambda stage: not stage.is_prover):
        if (obstacle := stage.obstacle(run)) is None:
            run.has_prover |= stage.is_prover
            run.has_network |= stage.kernels == "network"
            continue
        stages.remove(stage)
        if obstacle:
            run.note(obstacle)
    return stages


def _method_of(run: Run) -> _Stages:
    if run.instance.edge_count > MAX_GENERAL_EDGES and takes_horn(run.instance):
        return _HUGE_TREE
    method = METHODS[run.options.method]
    if run.found.method == CHAIN_SEARCH and CHAINS in method:  # the class's own search goes first
        return (CHAINS, *(entry for entry in method if entry is not CHAINS))
    return method


def _first_that_applies(entry: Stage | FirstOf, run: Run) -> Stage | None:
    for stage in entry.stages if isinstance(entry, FirstOf) else (entry,):
        if stage.needs in run.instance.traits and stage.suits(run):
            return stage
    return None
