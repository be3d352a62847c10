"""The stages that raise the lower bound without a search."""

from __future__ import annotations

from collections.abc import Iterator

from ccpp_tools.core.normal_form import PLAIN
from ccpp_tools.core.stages import Stage
from ccpp_tools.core.wording import counted
from ccpp_tools.dispatch import proving
from ccpp_tools.dispatch.context import SKIP, Run
from ccpp_tools.dispatch.scheduler import Activity
from ccpp_tools.exact import equal_cost
from ccpp_tools.relaxations.layered.reduction import first_network_size
from ccpp_tools.relaxations.timetable import timetable

# The walk LP adds nothing to a prover on an instance this small.
_EASY_NETWORK_ARCS, _EASY_SUFFIX_TASKS = 200_000, 24
_SHARE_WHEN_OVERTAKEN, _PHASE_LP_SHARE = 0.3, 4  # against 2 for an annealer
_LP_BYTES_PER_EDGE = 1500  # the least that it can do with


def sorted_bound(run: Run) -> None:
    with Stage("sorted", run.incumbent):
        run.incumbent.offer_bound(timetable(run.instance).bound, "sorted")


def parity_obstacle(run: Run) -> str | None:
    return None if equal_cost.applies(run.instance) else SKIP


def parity_bound(run: Run) -> None:
    with Stage("parity", run.incumbent):
        run.incumbent.offer_bound(equal_cost.parity_bound(run.instance), "parity")


def walk_lp_obstacle(run: Run) -> str | None:
    instance = run.instance
    if run.has_prover and instance.traits != PLAIN and instance.task_count <= _EASY_SUFFIX_TASKS:
        return SKIP
    if _has_network(run) and first_network_size(instance) <= _EASY_NETWORK_ARCS:
        return SKIP
    if _LP_BYTES_PER_EDGE * instance.edge_count > run.options.working_memory:
        return "the walk LP was left out: it would pass the memory limit"
    return None


def walk_lp(run: Run) -> None:
    # The network overtakes it surely if it has three times the time that it needs.
    is_overtaken = _has_network(run) and 3 * proving.network_seconds(run) < run.budget.remaining
    steps = Stage("walk-lp", run.incumbent).over(_walk_lp_rounds(run))
    share = _SHARE_WHEN_OVERTAKEN if is_overtaken or run.claimed_threads else 1
    run.scheduler.add(Activity(steps, share, essential=run.options.may_search))


def phase_lp_obstacle(run: Run) -> str | None:
    """It is tuned for the general problem, where it gains most over the walk LP."""
    instance, options = run.instance, run.options
    if instance.traits == PLAIN or run.has_prover or not options.may_search:
        return SKIP
    from ccpp_tools.relaxations.phase.bound import is_worthwhile

    return (
        None if is_worthwhile(instance, run.budget.remaining, options.working_memory // 2) else SKIP
    )


def phase_lp(run: Run) -> None:
    run.claimed_threads += 1
    steps = Stage("phase-lp", run.incumbent).over(_phase_lp_rounds(run))
    run.scheduler.add(Activity(steps, _PHASE_LP_SHARE))


def _phase_lp_rounds(run: Run) -> Iterator[str]:
    from ccpp_tools.relaxations.phase.bound import phase_bounds

    bounds = phase_bounds(run.instance, run.budget, run.options.working_memory // 2)
    for rounds, (phases, bound) in enumerate(bounds, 1):
        run.incumbent.offer_bound(bound, "phase-lp")
        yield f"{counted(rounds, 'round')}, {phases} phases"


def _has_network(run: Run) -> bool:
    return run.has_prover and run.instance.traits == PLAIN


def _walk_lp_rounds(run: Run) -> Iterator[str]:
    from ccpp_tools.relaxations.walk.bound import walk_lines

    times = timetable(run.instance)
    lines = walk_lines(run.instance, run.budget, run.options.working_memory)
    for rounds, line in enumerate(lines, 1):
        times.raise_to(line)
        run.incumbent.offer_bound(times.bound, "walk-lp")
        yield counted(rounds, "round")
