"""The stages that raise the lower bound without a search."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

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

PHASE_LP = "phase-lp"
_NO_MEMORY = "the phase LP was left out: it would pass the memory limit"

# The LP adds nothing to a prover on an instance this small.
_EASY_NETWORK_ARCS = 200_000  # in the first layered network

_PHASE_LP_SHARE = 3  # as much as an annealer
_PHASE_LP_MEMORY_SHARE = 0.75  # of the working memory; the other stages need the rest
_CERTIFYING_MEMORY_SHARE = 0.55  # likewise, if the best duals are kept too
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
    return _lanes(run, run.instance, run.budget.seconds) != WIDTHS[-1]


def phase_lp_obstacle(run: Run) -> str | None:
    return SKIP if _is_easy(run) and not run.certifies else None


def phase_lp(run: Run) -> None:
    activity = Activity(iter(()), _PHASE_LP_SHARE, essential=run.options.may_search)
    activity.steps = StageLog(PHASE_LP, run.incumbent).over(_phase_lp_rounds(run, activity))
    run.scheduler.add(activity)


def certify_smiths_order(run: Run) -> None:
    """Most of the sorted bound is a special case of the phase LP, and needs no time to solve."""
    from ccpp_tools.relaxations.phase.certificate import phase_certificate, smith_solution

    if (lanes := _lanes(run, run.instance, math.inf)) is None:
        run.note(_NO_MEMORY)
        return
    made = phase_certificate(run.instance, smith_solution(run.instance, lanes), "sorted")
    run.offer_certifiable(made.bound, "sorted", lambda _: made)


def _lanes(run: Run, instance: Instance, seconds: float) -> int | None:
    """A certificate can cost the LP some lanes, but never its place in the run."""
    memory = run.memory.working
    lanes = lanes_for(instance, seconds, int(_PHASE_LP_MEMORY_SHARE * memory))
    if lanes and run.certifies:
        return lanes_for(instance, seconds, int(_CERTIFYING_MEMORY_SHARE * memory)) or WIDTHS[0]
    return lanes


def _is_easy(run: Run) -> bool:
    if run.has_network:
        return first_network_size(run.instance) <= _EASY_NETWORK_ARCS
    return run.has_prover and run.instance.task_count <= FEW_SERVICES


def _phase_lp_rounds(run: Run, activity: Activity) -> Iterator[str]:
    from ccpp_tools.relaxations.phase.bound import PhaseProgram
    from ccpp_tools.relaxations.phase.certificate import phase_certificate
    from ccpp_tools.relaxations.skeleton import skeleton

    budget = run.budget
    most_work = int(min(_SKELETON_WORK_PER_SECOND * budget.remaining, FAR))
    relaxed = skeleton(run.instance, budget, most_work)
    if (lanes := _lanes(run, relaxed, budget.seconds)) is None:
        run.note(_NO_MEMORY)
        return
    program = PhaseProgram(relaxed, budget, lanes)
    activity.most_threads = program.most_threads
    for rounds, bound in enumerate(program.rounds(lambda: run.scheduler.threads_for(activity)), 1):
        solution = program.solution(copy=run.wants_certifiable(bound, PHASE_LP))
        run.offer_certifiable(bound, PHASE_LP, partial(phase_certificate, run.instance, solution))
        del solution  # or the old cuts would be held beside the next round's
        if rounds >= _ROUNDS_FOR_A_GUIDE and run.options.iterations is None:
            run.guide = Guide(*program.service_estimates())
        yield f"{counted(rounds, 'round')}, {counted(program.cuts.size, 'cut')}"
        is_behind = run.incumbent.bound > _FAR_AHEAD * bound > 0
        if run.has_prover and rounds >= _FAIR_ROUNDS and is_behind and not run.certifies:
            return
    run.phase_lp_has_ended = not budget.expired
