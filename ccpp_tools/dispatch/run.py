"""One run: choose its stages, compile what they need, and let the threads work."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import takewhile

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.limits import MAX_GENERAL_EDGES
from ccpp_tools.core.stop import Stop, raising_ctrl_c
from ccpp_tools.dispatch.compilation import compile_kernels, load_kernels, missing_groups
from ccpp_tools.dispatch.interim import InterimResults
from ccpp_tools.dispatch.memory import plan_memory
from ccpp_tools.dispatch.proof_notes import notes_on_the_proof
from ccpp_tools.dispatch.scheduler import Activity, Scheduler
from ccpp_tools.dispatch.stage import Run, Stage, run_stages
from ccpp_tools.incumbent import Incumbent, StageLog
from ccpp_tools.jit.kernels import uncompiled
from ccpp_tools.options import SearchOptions
from ccpp_tools.result import Progress, Result, relative_gap
from ccpp_tools.special.classes import CHAIN_SEARCH, HORN, Classification

_UNCOMPILED_SPECIAL_EDGES = 400  # a quadratic DP on this many takes Python half a second
_DP_GRACE_SECONDS = 0.5  # past the deadline, since a DP that is cut short gives nothing


def run_method(
    incumbent: Incumbent,
    budget: Budget,
    stop: Stop,
    options: SearchOptions,
    found: Classification,
    report: Callable[[Progress], None],
    keep: Callable[[Result], None] | None,
    on_worker: bool,
    held: int,
    certifies: bool,
) -> tuple[list[str], bool]:
    """Return the run's notes, and whether `stop` ended it. `search` explains the arguments."""
    # Horn's rule and the chain search also serve other graphs, so they are stages of the methods.
    is_special = found.is_special and options.takes_special
    has_own_solver = is_special and found.method not in (HORN, CHAIN_SEARCH)
    is_huge = incumbent.instance.edge_count > MAX_GENERAL_EDGES
    anneals = not is_huge and not (is_special and found.method != CHAIN_SEARCH)
    memory = plan_memory(incumbent.instance, options, held, anneals)
    scheduler = Scheduler(incumbent, budget, stop, options.workers)
    run = Run(incumbent, budget, options, scheduler, found, memory, certifies)
    if options.workers < (options.threads or 0):
        run.note(f"--threads is lowered to {options.workers}, as this machine can use no more")
    if has_own_solver:
        work, limit = partial(_solve_special, held=held), _UNCOMPILED_SPECIAL_EDGES
        stages = [Stage(work, kernels="special", is_vital=True, uncompiled=limit)]
    else:
        stages = _general_stages(run)
    interim = keep and InterimResults(run, keep)

    def poll() -> None:
        report(_snapshot(run))
        if interim:
            interim.poll()

    def announce() -> None:
        report(_snapshot(run)._replace(compiling=True))

    with stop.catching_ctrl_c(), raising_ctrl_c():
        stop.pass_on_ctrl_c()  # if it came a moment ago
        stages = _compile(run, stages, announce)
        if on_worker and stages and not incumbent.proved:
            with budget.paused():
                load_kernels(stage.kernels for stage in stages)
        run.scheduler.add(Activity(run_stages(run, stages)))
        run.scheduler.run(poll)
    if incumbent.route is None:
        stop.pass_on_ctrl_c()
    if certifies:
        from ccpp_tools.dispatch.certifying import certify

        with stop.catching_ctrl_c():
            certify(run, stop, poll, announce)
    interrupted = stop.by_ctrl_c or (stop.is_requested and not incumbent.proved)
    notes = [*run.notes, *notes_on_the_proof(run, interrupted), run.memory.note]
    return list(filter(None, notes)), interrupted


def _compile(run: Run, stages: list[Stage], announce: Callable[[], None]) -> list[Stage]:
    """On a cold cache, first run what is quick without the compiler. Return the other stages."""
    if not missing_groups(stage.kernels for stage in stages):
        return stages
    # A run that must be repeatable keeps its stages in order, since the order settles ties.
    choose = filter if run.options.iterations is None else takewhile
    quick = list(choose(lambda stage: run.instance.edge_count <= stage.uncompiled, stages))
    with uncompiled():
        list(run_stages(run, quick))
    others = [stage for stage in stages if stage not in quick]
    if others and not run.incumbent.proved:
        with run.budget.paused():  # the first compilation would use up most limits
            compile_kernels(announce, [stage.kernels for stage in others])
    return others


def _solve_special(run: Run, held: int) -> Iterator[None]:
    from ccpp_tools.special.solvers import optimal_route

    found = run.found
    with StageLog(found.method, run.incumbent), run.for_first_route(_DP_GRACE_SECONDS) as budget:
        route = optimal_route(run.instance, found, budget, run.memory.working)
        if route is not None:
            run.incumbent.offer_route(route, found.method)
            run.incumbent.offer_bound(route.units, found.method)
            return
    run.note(f"{found.method} would pass the time or memory limit, so other methods ran")
    run.memory = plan_memory(run.instance, run.options, held, anneals=True)
    yield from run_stages(run, _general_stages(run))


def _general_stages(run: Run) -> list[Stage]:
    from ccpp_tools.dispatch.methods import choose_stages  # a special class loads none of these

    return choose_stages(run)


def _snapshot(run: Run) -> Progress:
    route, bound = run.incumbent.route, max(run.incumbent.bound, 0)
    return Progress(
        run.budget.elapsed,
        None if route is None else route.cost,
        run.instance.cost_in_user_unit(bound),
        None if route is None else relative_gap(route.units, bound),
    )
