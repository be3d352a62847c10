"""The stages that raise the lower bound without a search."""

from __future__ import annotations

from collections.abc import Iterator

from ccpp_tools.core.normal_form import PLAIN
from ccpp_tools.core.wording import counted
from ccpp_tools.dispatch.network_proof import network_seconds
from ccpp_tools.dispatch.scheduler import Activity
from ccpp_tools.dispatch.stage import SKIP, Run
from ccpp_tools.exact.equal_cost import search as equal_cost
from ccpp_tools.exact.suffix.search import FEW_SERVICES
from ccpp_tools.heuristics.guided import Guide
from ccpp_tools.incumbent import StageLog
from ccpp_tools.relaxations.layered.reduction import first_network_size
from ccpp_tools.relaxations.timetable import timetable
from ccpp_tools.special.scope import takes_horn

# The LPs add nothing to a prover on an instance this small.
_EASY_NETWORK_ARCS = 200_000  # in the first layered network


_LP_BYTES_PER_EDGE = 1500  # the least that the walk LP can do with
_GENERAL_LP_BYTES_PER_EDGE = 2600  # for any but the plain problem, as it then has more columns
_SHARE_WHEN_OVERTAKEN = 0.2  # the walk LP's, where a stronger bound will soon pass it
_OVERTAKING_MARGIN = 3  # the network surely passes it, given so many times the time that it needs

_PHASE_LP_SHARE = 3  # as much as an annealer
_PHASE_LP_MEMORY_SHARE = 0.75  # of the working memory; the other stages need the rest
_MOST_EDGES_PER_TASK = 5  # with more, the phase LP leaves the time to a prover
_ROUNDS_FOR_A_GUIDE = 4  # with fewer, annealing gets a guide sooner, but a rougher one

_FAIR_ROUNDS = 20  # an LP starts low, so it gets these before it gives up for being behind
_FAR_AHEAD = 1.01  # the phase LP is behind once the best bound is so many times its own


def sorted_bound(run: Run) -> None:
    with StageLog("sorted", run.incumbent):
        run.incumbent.offer_bound(timetable(run.instance).bound, "sorted")


def parity_obstacle(run: Run) -> str | None:
    return None if equal_cost.applies(run.instance) else SKIP


def parity_bound(run: Run) -> None:
    with StageLog("parity", run.incumbent):
        run.incumbent.offer_bound(equal_cost.parity_bound(run.instance), "parity")


def walk_lp_obstacle(run: Run) -> str | None:
    # Each prefix of Horn's order can be walked in the time that it is given: no LP gets higher.
    has_horn = takes_horn(run.instance) and run.instance.start is not None
    if has_horn or _is_easy(run):
        return SKIP
    least = _LP_BYTES_PER_EDGE if PLAIN in run.instance.traits else _GENERAL_LP_BYTES_PER_EDGE
    if least * run.instance.edge_count > run.memory.working:
        return "the walk LP was left out: it would pass the memory limit"
    return None


def walk_lp(run: Run) -> None:
    is_overtaken = (
        run.has_network and _OVERTAKING_MARGIN * network_seconds(run) < run.budget.remaining
    )
    steps = StageLog("walk-lp", run.incumbent).over(_walk_lp_rounds(run))
    share = _SHARE_WHEN_OVERTAKEN if is_overtaken or run.has_phase_lp else 1
    run.scheduler.add(Activity(steps, share, essential=run.options.may_search))


def phase_lp_obstacle(run: Run) -> str | None:
    # A prover's work grows with the tasks, and this LP's with all edges.
    is_sparse = run.instance.edge_count > _MOST_EDGES_PER_TASK * run.instance.task_count
    if _is_easy(run) or (run.has_prover and is_sparse) or not run.options.may_search:
        return SKIP
    from ccpp_tools.relaxations.phase.bound import is_worthwhile

    memory = int(_PHASE_LP_MEMORY_SHARE * run.memory.working)
    return None if is_worthwhile(run.instance, run.budget.remaining, memory) else SKIP


def phase_lp(run: Run) -> None:
    run.has_phase_lp = True
    steps = StageLog("phase-lp", run.incumbent).over(_phase_lp_rounds(run))
    run.scheduler.add(Activity(steps, _PHASE_LP_SHARE))


def _is_easy(run: Run) -> bool:
    if run.has_network:
        return first_network_size(run.instance) <= _EASY_NETWORK_ARCS
    return run.has_prover and run.instance.task_count <= FEW_SERVICES


def _walk_lp_rounds(run: Run) -> Iterator[str]:
    from ccpp_tools.relaxations.walk.bound import walk_lines

    times = timetable(run.instance)
    lines = walk_lines(run.instance, run.budget, run.memory.working)
    for rounds, line in enumerate(lines, 1):
        times.raise_to(line)
        run.incumbent.offer_bound(bound := times.bound, "walk-lp")
        yield counted(rounds, "round")
        if run.has_phase_lp and rounds >= _FAIR_ROUNDS and run.incumbent.bound > bound:
            return


def _phase_lp_rounds(run: Run) -> Iterator[str]:
    from ccpp_tools.relaxations.phase.bound import PhaseProgram

    program = PhaseProgram(run.instance, run.budget)
    for rounds, bound in enumerate(program.rounds(), 1):
        run.incumbent.offer_bound(bound, "phase-lp")
        if rounds >= _ROUNDS_FOR_A_GUIDE:
            run.guide = Guide(*program.service_estimates())
        yield f"{counted(rounds, 'round')}, {counted(program.rows.size, 'row')}"
        is_behind = run.incumbent.bound > _FAR_AHEAD * bound > 0
        if run.has_prover and rounds >= _FAIR_ROUNDS and is_behind:
            return
