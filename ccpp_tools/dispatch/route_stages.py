"""The stages that find routes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget, OutOfTimeError
from ccpp_tools.core.wording import counted
from ccpp_tools.dispatch.scheduler import Activity
from ccpp_tools.dispatch.stage import SKIP, SURE_ROUTE_EDGES, Run
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.graph.paths import FAR
from ccpp_tools.graph.transit import reaches_working_part, transit_of
from ccpp_tools.heuristics.annealing import Annealer
from ccpp_tools.heuristics.atlas import Atlas, build_atlas
from ccpp_tools.heuristics.depth_first import MOST_VEHICLES, depth_first_route
from ccpp_tools.heuristics.enumeration import enumerate_order
from ccpp_tools.heuristics.polishing import LONG_TOUR
from ccpp_tools.heuristics.ratio import ratio_order
from ccpp_tools.incumbent import StageLog
from ccpp_tools.result import relative_gap
from ccpp_tools.route import Route
from ccpp_tools.special.classes import METHOD_OF_CLASS
from ccpp_tools.special.grid import grid_walk

_PAIRS = ((2, 1), (3, 1), (4, 2), (5, 2), (6, 3), (8, 4))  # (α, β), each looking further ahead
_GREEDY_GRACE_SECONDS = 0.3  # past the deadline, since the only other first route is far worse

# With a free start, the first route is tried from several depots. Each trial is a whole route.
_DEPOT_TRIAL_EDGES = 100_000  # about the edges of all trials together, so large graphs get few
_MOST_DEPOT_TRIALS = 40  # more could find a better depot, but would delay the other stages

# The work that one (α, β) pair may do: little, since annealing soon makes up the difference.
_WORK_PER_SECOND = 2e7  # about the speed of enumeration; it turns a time into work
_PAIR_TIME_SHARE = 0.02  # of the time that is left
_WORK_PER_TASK_PAIR = 10  # however much time is left, so that a small graph moves on quickly
_LEAST_WORK_PER_TASK = 500  # it replaces that cap where there are very few tasks
_WORK_PER_MOVE = 0.1  # in a run of fixed iterations, where no clock may decide
_WORK_PER_TASK_ALONE = 20_000  # far more when no annealing follows

_ANNEALER_SHARE = 3  # against 3 for the phase LP or a network, and 1 for labels
_HEAD_START = 8  # short runs of annealing before a prover is set up
_HINT_MOVES_PER_TASK = 3000  # in `anneal_first`; more give a better route, but a later prover

# An annealer that has had a fair try leaves most of its time to the prover, if the gap is narrow.
_FAIR_MOVES_PER_CUBED_TASK = 30  # fewer moves speed a proof up, but risk a worse route
_FAIR_MOVES_PER_SQUARED_TASK = 2000  # if that is fewer, since the cube grows too fast
_PROVABLE_GAP = 0.025  # with a wider gap a proof is unlikely, and a better route is worth more
_SHARE_BESIDE_LIKELY_PROOF = 0.25  # not 0, since a better route also shortens the proof


def grid_pattern_obstacle(run: Run) -> str | None:
    return None if run.found.layout is not None and run.instance.required.all() else SKIP


def grid_pattern(run: Run) -> None:
    """Where no theorem says that the pattern is optimal, it gives a route and no bound."""
    assert run.found.layout is not None
    method = METHOD_OF_CLASS[run.found.graph_class]
    with StageLog(method, run.incumbent):
        walk = grid_walk(run.instance, run.found.layout)
        run.incumbent.offer_route(Route.replay(run.instance, walk), method)


def depth_first_obstacle(run: Run) -> str | None:
    needed = run.instance.edge_count > SURE_ROUTE_EDGES
    return None if needed else SKIP


def depth_first(run: Run) -> None:
    """A poor route at once, in case there is no time for another."""
    if run.incumbent.route is None:
        with StageLog("depth-first", run.incumbent):
            route = depth_first_route(run.instance, run.streets_by_cost)
            run.incumbent.offer_route(route, "depth-first")


def greedy(run: Run, *, by_ratio: bool) -> None:
    """Run enumeration(1, 1). There is a route afterwards, even if that was cut short."""
    if run.incumbent.route is not None:
        _enumerate(run, 1, 1, by_ratio)
        return
    with run.for_first_route(_GREEDY_GRACE_SECONDS) as budget, suppress(OutOfTimeError):
        _enumerate(run, 1, 1, by_ratio, budget=budget)
    depth_first(run)


def enumerate_pairs(run: Run, *, by_ratio: bool, alone: bool = False) -> Iterator[None]:
    """Run the user's (α, β), or else each of `_PAIRS` until one is cut short.

    `alone` says that no annealing follows.
    """
    options, incumbent = run.options, run.incumbent
    if options.alpha is None:
        for alpha, beta in _PAIRS:
            if run.budget.expired:
                return
            if not _enumerate(run, alpha, beta, by_ratio, _pair_work(run, alone)):
                return
            yield
        return
    # Alone, the pair's own route is the answer, even if the greedy one is better.
    alpha, beta = options.alpha, options.beta or 1
    name = f"enumeration({alpha},{beta})"
    if alone and incumbent.route_method == name:
        return
    if not _enumerate(run, alpha, beta, by_ratio, replaces=alone) and alone:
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
    by_ratio: bool,
    max_work: int = FAR,
    budget: Budget | None = None,
    replaces: bool = False,
) -> bool:
    """Offer the route of enumeration(α, β), and return whether it finished.

    The thesis's enumeration takes only the plain problem, and chooses a free start itself. The
    one `by_ratio` takes any problem, but must be given a depot.
    """
    instance, method = run.instance, f"enumeration({alpha},{beta})"
    budget = budget or run.budget
    with StageLog(method, run.incumbent) as stage:
        for depot in _depots(run) if by_ratio else [None]:
            order: Ints | None
            if depot is None:
                order = enumerate_order(
                    instance, run.streets_by_cost, alpha, beta, budget, max_work
                )
            else:
                transit = transit_of(instance, depot)
                order = ratio_order(instance, transit, alpha, beta, budget, max_work)
            if order is None:
                stage.sizes = "cut short"
                return False
            # A first order is linked whatever the time, unless the depth-first one is far quicker.
            may_drop = run.incumbent.route or instance.useful_vehicles > MOST_VEHICLES
            began = budget.elapsed
            route = route_from_order(instance, order, depot, budget if may_drop else None)
            run.linking_seconds = budget.elapsed - began
            run.incumbent.offer_route(route, method, replaces)
        has_tried_every_order = not by_ratio and alpha >= instance.task_count
        if has_tried_every_order and not run.options.names_prover:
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
    if (instance := run.instance).start is not None:
        return instance.start
    route = run.incumbent.best
    depot = int(instance.ends[route.arcs[0]])
    if instance.roads.has_bans and not reaches_working_part(instance, depot):
        return int(instance.ends[route.arcs[route.serves][0]])
    return depot


def anneal(run: Run) -> Iterator[None]:
    """Put annealers to work beside the other activities."""
    options, remaining = run.options, run.budget.remaining
    if (start := _Annealing.prepare(run)) is None:
        return
    essential = not run.has_prover or math.isfinite(remaining) or not options.may_search
    threads = 1 if run.has_prover or options.iterations is not None else run.memory.annealers
    # Threads share a long tour. On a short one each has an annealer of its own.
    annealers = 1 if run.instance.task_count >= LONG_TOUR else threads
    for worker in range(annealers):
        is_spare = 2 * worker >= annealers  # it gets a thread only while no LP wants it
        activity = Activity(iter(()), 0 if is_spare else _ANNEALER_SHARE, essential)
        activity.most_threads = threads // annealers
        activity.steps = start.steps(worker, options.iterations, activity)
        if run.has_prover:  # a prover's set-up would hold the GIL, and it gains from a good route
            yield from islice(activity.steps, _HEAD_START)
        run.scheduler.add(activity)


def anneal_first(run: Run) -> Iterator[None]:
    """A short run for a prover that wants a good route and then every thread."""
    if not run.has_prover:
        yield from anneal(run)
    elif (start := _Annealing.prepare(run)) is not None:
        moves = run.options.iterations
        if moves is None:
            moves = _HINT_MOVES_PER_TASK * run.instance.task_count
        yield from start.steps(0, moves)


class _Annealing:
    """What the annealers of a run share."""

    def __init__(self, run: Run, depot: int, atlas: Atlas) -> None:
        self._run = run
        self._transit = transit_of(run.instance, depot)
        self._atlas = atlas

    @classmethod
    def prepare(cls, run: Run) -> _Annealing | None:
        depot = _depot(run)
        atlas = build_atlas(transit_of(run.instance, depot), run.budget)
        return None if atlas is None else cls(run, depot, atlas)

    def steps(
        self, worker: int, iterations: int | None, activity: Activity | None = None
    ) -> Iterator[None]:
        return StageLog("anneal", self._run.incumbent).over(
            self._sizes(worker, iterations, activity)
        )

    def _sizes(
        self, worker: int, iterations: int | None, activity: Activity | None
    ) -> Iterator[str]:
        """Anneal, and yield the number of moves so far for the log."""
        run = self._run
        seed = run.options.seed, worker
        tasks = run.instance.task_count
        fair_moves = min(
            _FAIR_MOVES_PER_CUBED_TASK * tasks**3, _FAIR_MOVES_PER_SQUARED_TASK * tasks**2
        )
        annealer = Annealer(
            self._transit,
            self._atlas,
            run.incumbent,
            run.budget,
            seed,
            iterations,
            lambda: run.guide,
            run.linking_seconds,
            lambda: run.scheduler.threads_for(activity) if activity else 1,
        )
        for _ in annealer.run():
            if activity and run.has_prover and annealer.moves > fair_moves:
                gap = relative_gap(run.incumbent.best.units, run.incumbent.bound)
                is_narrow = gap <= _PROVABLE_GAP
                activity.share = _SHARE_BESIDE_LIKELY_PROOF if is_narrow else _ANNEALER_SHARE
            yield counted(annealer.moves, "move")
