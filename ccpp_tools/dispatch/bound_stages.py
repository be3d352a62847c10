"""The stages that raise the lower bound without a search."""

from __future__ import annotations

from collections.abc import Iterator

from ccpp_tools.core.wording import counted
from ccpp_tools.dispatch.scheduler import Activity
from ccpp_tools.dispatch.stage import SKIP, Run
from ccpp_tools.exact.equal_cost import search as equal_cost
from ccpp_tools.exact.suffix.search import FEW_SERVICES
from ccpp_tools.graph.paths import FAR
from ccpp_tools.heuristics.guided import Guide
from ccpp_tools.incumbent import StageLog
from ccpp_tools.instance import Instance
from ccpp_tools.jit.lanes import WIDTHS
from ccpp_tools.relaxations.layered.reduction import first_network_size
from ccpp_tools.relaxations.phase.lane_count import lanes_for
from ccpp_tools.relaxations.sorted_bound import sorted_bound

# The LP adds nothing to a prover on an instance this small.
_EASY_NETWORK_ARCS = 200_000  # in the first layered network

_PHASE_LP_SHARE = 3  # as much as an annealer
_PHASE_LP_MEMORY_SHARE = 0.75  # of the working memory; the other stages need the rest
_SKELETON_WORK_PER_SECOND = 5e7  # of the run; a skeleton that takes over a third of it is given up
_ROUNDS_FOR_A_GUIDE = 4  # with fewer, annealing gets a guide sooner, but a rougher one

_FAIR_ROUNDS = 40  # the LP starts low, so it gets these before it gives up for being behind
_FAR_AHEAD = 1.01  # it is behind once the best bound is so many times its own


def sort_services(run: Run) -> None:
    with StageLog("sorted", run.incumbent):
        run.incumbent.offer_bound(sorted_bound(run.instance), "sorted")


def parity_obstacle(run: Run) -> str | None:
    return None if equal_cost.applies(run.instance) else SKIP


def parity_bound(run: Run) -> None:
    with StageLog("parity", run.incumbent):
        run.incumbent.offer_bound(equal_cost.parity_bound(run.instance), "parity")


def is_large(run: Run) -> bool:
    """Whether the graph is too large for the LP's most lanes, in the run's time or memory."""
    return _lanes(run, run.instance) != WIDTHS[-1]


def phase_lp_obstacle(run: Run) -> str | None:
    return SKIP if _is_easy(run) else None


def phase_lp(run: Run) -> None:
    activity = Activity(iter(()), _PHASE_LP_SHARE, essential=run.options.may_search)
    activity.steps = StageLog("phase-lp", run.incumbent).over(_phase_lp_rounds(run, activity))
    run.scheduler.add(activity)


def _lanes(run: Run, instance: Instance) -> int | None:
    memory = int(_PHASE_LP_MEMORY_SHARE * run.memory.working)
    return lanes_for(instance, run.budget.seconds, memory)


def _is_easy(run: Run) -> bool:
    if run.has_network:
        return first_network_size(run.instance) <= _EASY_NETWORK_ARCS
    return run.has_prover and run.instance.task_count <= FEW_SERVICES


def _phase_lp_rounds(run: Run, activity: Activity) -> Iterator[str]:
    from ccpp_tools.relaxations.phase.bound import PhaseProgram
    from ccpp_tools.relaxations.skeleton import skeleton

    budget = run.budget
    most_work = int(min(_SKELETON_WORK_PER_SECOND * budget.remaining, FAR))
    relaxed = skeleton(run.instance, budget, most_work)
    if (lanes := _lanes(run, relaxed)) is None:
        run.note("the phase LP was left out: it would pass the memory limit")
        return
    program = PhaseProgram(relaxed, budget, lanes)
    activity.most_threads = program.most_threads
    for rounds, bound in enumerate(program.rounds(lambda: run.scheduler.threads_for(activity)), 1):
        run.incumbent.offer_bound(bound, "phase-lp")
        if rounds >= _ROUNDS_FOR_A_GUIDE and run.options.iterations is None:
            run.guide = Guide(*program.service_estimates())
        yield f"{counted(rounds, 'round')}, {counted(program.cuts.size, 'cut')}"
        is_behind = run.incumbent.bound > _FAR_AHEAD * bound > 0
        if run.has_prover and rounds >= _FAIR_ROUNDS and is_behind:
            return
