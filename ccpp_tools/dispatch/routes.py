"""The stages that find routes."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import PLAIN
from ccpp_tools.core.paths import FAR
from ccpp_tools.core.stages import Stage
from ccpp_tools.core.trails import depth_first_walk
from ccpp_tools.core.transit import route_from_order, transit_of
from ccpp_tools.core.wording import counted
from ccpp_tools.dispatch.context import SKIP, Run
from ccpp_tools.dispatch.scheduler import Activity
from ccpp_tools.heuristics.annealing import Annealer
from ccpp_tools.heuristics.atlas import Atlas, build_atlas
from ccpp_tools.heuristics.enumeration import enumerate_order
from ccpp_tools.heuristics.ratio import ratio_order
from ccpp_tools.route import Route

_PAIRS = ((2, 1), (3, 1), (4, 2), (5, 2), (6, 3), (8, 4))
_SURE_GREEDY_EDGES = 2000  # on more, greedy might not finish in time
_DEPOT_TRIAL_EDGES, _MOST_DEPOT_TRIALS = 100_000, 40  # a free start is tried in several places

# What one (α, β) pair may cost: little, since annealing soon makes up the difference.
_WORK_PER_SECOND, _PAIR_TIME_SHARE = 2e7, 0.02
_LEAST_WORK_PER_TASK, _WORK_PER_TASK_PAIR = 500, 10
_WORK_PER_MOVE = 0.1
_WORK_PER_TASK_ALONE = 20_000  # when no annealing follows

_AMPLE_SECONDS_PER_EDGE = 0.003  # the walk LP levels off in a fifth of this
_PROVABLE_TASKS = 100  # up to here a proof is likely, and gets most of the time
_SHARE_BESIDE_LIKELY_PROOF, _SHARE_BESIDE_PROOF, _SHARE_WITH_AMPLE_TIME = 0.25, 3, 2
_IDLE_SHARE = 1e-9  # takes only a thread that nothing else wants
_HINT_MOVES_PER_TASK = 3000


def depth_first_obstacle(run: Run) -> str | None:
    needed = run.instance.edge_count > _SURE_GREEDY_EDGES
    return None if needed else SKIP


def depth_first(run: Run) -> None:
    instance = run.instance
    with Stage("depth-first", run.incumbent):
        start = int(instance.ends[0]) if instance.start is None else instance.start
        walk = depth_first_walk(run.graph, start)
        run.incumbent.offer_route(Route.trimmed(instance, walk), "depth-first")


def greedy(run: Run) -> None:
    """On a small graph, not even Ctrl-C keeps the run from its first route."""
    is_first = run.incumbent.route is None and run.instance.edge_count <= _SURE_GREEDY_EDGES
    _enumerate(run, 1, 1, budget=Budget() if is_first else run.budget)


def enumerate_pairs(run: Run, alone: bool = False) -> Iterator[None]:
    """Ever longer looks, or the user's pair. `alone` says that no annealing follows."""
    options, incumbent = run.options, run.incumbent
    if options.alpha is None:
        for alpha, beta in _PAIRS:
            if run.budget.expired or not _enumerate(run, alpha, beta, _pair_work(run, alone)):
                return
            yield
        return
    # Alone, the pair's own route is the answer, even if the first one is better.
    name = f"enumeration({options.alpha},{options.beta or 1})"
    if alone and incumbent.route_method == name:
        return
    if not _enumerate(run, options.alpha, options.beta or 1, replaces=alone) and alone:
        run.note(f"{name} did not finish in time")


def _pair_work(run: Run, alone: bool) -> int:
    tasks = run.instance.task_count
    if run.options.iterations is not None:
        return int(_WORK_PER_MOVE * run.options.iterations)
    if alone:
        return _WORK_PER_TASK_ALONE * tasks
    useful = max(_LEAST_WORK_PER_TASK, _WORK_PER_TASK_PAIR * tasks) * tasks
    return int(min(useful, _WORK_PER_SECOND * _PAIR_TIME_SHARE * run.budget.remaining))


def _enumerate(
    run: Run,
    alpha: int,
    beta: int,
    max_work: int = FAR,
    budget: Budget | None = None,
    replaces: bool = False,
) -> bool:
    """Return whether it finished."""
    instance, method = run.instance, f"enumeration({alpha},{beta})"
    budget, is_plain = budget or run.budget, instance.traits == PLAIN
    with Stage(method, run.incumbent) as stage:
        for depot in [None] if is_plain else _depots(run):
            order: Ints | None
            if depot is None:
                order = enumerate_order(instance, run.graph, alpha, beta, budget, max_work)
            else:
                transit = transit_of(instance, depot)
                order = ratio_order(instance, transit, alpha, beta, budget, max_work)
            if order is None:
                stage.sizes = "cut short"
                return False
            route = route_from_order(instance, order, depot)
            run.incumbent.offer_route(route, method, replaces)
        if is_plain and alpha >= instance.task_count and not run.options.names_prover:
            run.incumbent.offer_bound(route.units, method)
    return True


def _depots(run: Run) -> list[int]:
    instance = run.instance
    if instance.start is not None or run.incumbent.route is not None:
        return [_depot(run)]
    trials = min(_MOST_DEPOT_TRIALS, 1 + _DEPOT_TRIAL_EDGES // instance.edge_count)
    tails = np.unique(instance.ends[instance.tasks.arcs[:, 0]])
    return np.random.default_rng(0).permutation(tails)[:trials].tolist()


def _depot(run: Run) -> int:
    start = run.instance.start
    return int(run.instance.ends[run.incumbent.best.arcs[0]]) if start is None else start


def anneal(run: Run) -> None:
    """Put annealers to work beside the other activities."""
    options, instance, remaining = run.options, run.instance, run.budget.remaining
    if (start := _Annealing.prepare(run)) is None:
        return
    essential = not run.has_prover or math.isfinite(remaining) or not options.may_search
    is_alone = run.has_prover or options.iterations is not None
    for worker in range(1 if is_alone else max(1, options.workers - run.claimed_threads)):
        if run.has_prover:
            is_likely = instance.task_count <= _PROVABLE_TASKS
            share = _SHARE_BESIDE_LIKELY_PROOF if is_likely else _SHARE_BESIDE_PROOF
        elif remaining >= _AMPLE_SECONDS_PER_EDGE * instance.edge_count:
            share = _SHARE_WITH_AMPLE_TIME
        else:
            share = _IDLE_SHARE if worker else 1
        run.scheduler.add(Activity(start.steps(worker, options.iterations), share, essential))


def anneal_first(run: Run) -> Iterator[None]:
    """A short run for a prover that wants a good route and then every thread."""
    if not run.has_prover:
        anneal(run)
    elif (start := _Annealing.prepare(run)) is not None:
        moves = run.options.iterations
        yield from start.steps(
            0, _HINT_MOVES_PER_TASK * run.instance.task_count if moves is None else moves
        )


class _Annealing:
    """What the annealers of a run share."""

    def __init__(self, run: Run, depot: int, atlas: Atlas) -> None:
        self._run, self._transit, self._atlas = run, transit_of(run.instance, depot), atlas

    @classmethod
    def prepare(cls, run: Run) -> _Annealing | None:
        depot = _depot(run)
        atlas = build_atlas(transit_of(run.instance, depot), run.budget)
        return None if atlas is None else cls(run, depot, atlas)

    def steps(self, worker: int, iterations: int | None) -> Iterator[None]:
        run, seed = self._run, (self._run.options.seed, worker)
        annealer = Annealer(self._transit, self._atlas, run.incumbent, run.budget, seed, iterations)
        sizes = (counted(annealer.moves, "move") for _ in annealer.run())
        return Stage("anneal", run.incumbent).over(sizes)
