"""The stages that search for a proof, and what keeps each from trying."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator

from ccpp_tools.core.limits import MAX_PROOF_TASKS
from ccpp_tools.core.normal_form import COUNTED_WEIGHT, PLAIN
from ccpp_tools.dispatch import cpsat_turn
from ccpp_tools.dispatch.network_proof import NETWORK_SHARE, NetworkProof, network_seconds
from ccpp_tools.dispatch.proof_notes import returns_to_free_start
from ccpp_tools.dispatch.scheduler import Activity
from ccpp_tools.dispatch.stage import PROOF_SHARE, SKIP, Run
from ccpp_tools.exact.chains.search import ChainSearch
from ccpp_tools.exact.equal_cost import search as equal_cost
from ccpp_tools.exact.suffix import search as suffix
from ccpp_tools.incumbent import StageLog
from ccpp_tools.relaxations.layered import reduction
from ccpp_tools.relaxations.layered.moves import takes_turns
from ccpp_tools.relaxations.suffix import legs
from ccpp_tools.special import scope
from ccpp_tools.special.classes import CHAIN_SEARCH

_FIRST_SUFFIX_ROUND = 0.25  # of the time limit at most, or the other stages gain more from it
_ALWAYS_AFFORDABLE_SECONDS = 1  # suffixes that need less are tried whatever the time limit
_QUICK_SUFFIX_ROUNDS = 3  # for `bounds`; they take about a second

_EQUAL_COST_SHARE = 6  # twice that of an annealer
_EQUAL_COST_MEMORY = 2**27  # a larger memo is no faster
_EQUAL_COST_MEMORY_SHARE = 0.125  # of the working memory at most, as other stages run beside it

# Outside its own classes the chain search runs only where no other prover can try. Its states
# multiply with each chain, so it takes few.
_MOST_CHAINS = 20
_MOST_CHAINS_OF_A_TREE = 100  # on a tree they multiply only with each leaf
_QUICK_CHAIN_WIDTH = 10_000  # for `bounds`; it takes about a second
_CHAIN_EDGES_PER_SECOND = 50_000  # of time limit; laying the chains out then takes a fifth of it
_CHAIN_HEAD_START = 100_000  # labels, or about half a second
_CHAIN_MEMORY_SHARE = 0.3  # of the working memory; the general methods may join in beside it


def no_proof(run: Run, reason: str) -> str:
    """Keep the reason for the note at the end, since a bound may still close the gap."""
    run.obstacle_to_proof = reason
    return SKIP


def equal_cost_obstacle(run: Run) -> str | None:
    is_small = run.instance.vertex_count <= equal_cost.MAX_VERTICES
    return (
        None if run.options.may_search and is_small and equal_cost.applies(run.instance) else SKIP
    )


def search_equal_costs(run: Run) -> None:
    memo = min(_EQUAL_COST_MEMORY, int(_EQUAL_COST_MEMORY_SHARE * run.memory.working))
    incumbent = run.incumbent
    run.has_searched = True

    def steps() -> Iterator[None]:
        for _ in equal_cost.search_equal_costs(incumbent, run.budget, memo):
            # Once another stage has overtaken it, that one is more likely to finish.
            is_ahead = incumbent.bound_method in (equal_cost.METHOD, "parity")
            activity.share = _EQUAL_COST_SHARE if is_ahead else 1
            yield

    activity = Activity(StageLog(equal_cost.METHOD, incumbent).over(steps()), _EQUAL_COST_SHARE)
    run.scheduler.add(activity)


def chain_obstacle(run: Run) -> str | None:
    instance, found = run.instance, run.found
    if not scope.fits_64_bits(instance):
        return SKIP
    if instance.edge_count > _CHAIN_EDGES_PER_SECOND * max(run.budget.remaining, 1):
        is_own = found.method == CHAIN_SEARCH
        return f"{CHAIN_SEARCH} would pass the time limit, so other methods ran" if is_own else SKIP
    if found.is_special:
        return None
    most = _MOST_CHAINS if found.leaves is None else _MOST_CHAINS_OF_A_TREE
    is_alone = run.options.may_search and not run.has_prover
    return None if is_alone and found.chains <= most else SKIP


def search_chains(run: Run) -> Iterator[None]:
    """Search alone for a head start, and then beside the other stages.

    Most graphs of its classes need no more than the head start. That is counted in labels and
    not in seconds, so that a run can be repeated.
    """
    memory = int(_CHAIN_MEMORY_SHARE * run.memory.working)
    search = ChainSearch(run.incumbent, run.budget, memory)
    steps = _chain_steps(run, search)
    run.has_searched = True
    is_alone = run.options.method == "special" and not run.options.may_search
    for _ in steps:
        if search.work > _CHAIN_HEAD_START and not is_alone:
            break
        yield
    if run.options.may_search:
        run.scheduler.add(Activity(steps, PROOF_SHARE))
    else:
        steps.close()


def _chain_steps(run: Run, search: ChainSearch) -> Generator[None, None, None]:
    widest = math.inf if run.options.proves else _QUICK_CHAIN_WIDTH
    yield from StageLog(CHAIN_SEARCH, run.incumbent).over(search.run(widest))
    if search.is_out_of_memory and not run.has_prover:
        run.out_of_memory = "the chain search"


def wants_network(run: Run) -> bool:
    """Whether the layered network takes the problem, and is a better prover for it than suffixes.

    Where it applies, it proves far larger graphs than they do.
    """
    instance = run.instance
    if COUNTED_WEIGHT not in instance.traits or not takes_turns(instance):
        return False
    is_plain = instance.traits == PLAIN
    is_small = instance.task_count <= suffix.FEW_SERVICES
    if returns_to_free_start(instance):
        return is_plain and (run.options.names_prover or not is_small)
    prefers_suffixes = is_small and run.options.method != "cpsat"
    return is_plain or (scope.fits_64_bits(instance) and not prefers_suffixes)


def _size_obstacle(run: Run) -> str | None:
    if (count := run.instance.task_count) <= MAX_PROOF_TASKS:
        return None
    limit = f"the exact stage takes up to {MAX_PROOF_TASKS} services, and this graph has {count:,}"
    return no_proof(run, f"{limit}; more time narrows the gap, but is unlikely to close it")


def _time_obstacle(run: Run, seconds: float) -> str | None:
    if run.options.names_prover or seconds <= run.budget.remaining:
        return None
    limit = math.ceil(seconds) + 1  # for start-up
    return no_proof(run, f"the exact stage needs a time limit of about {limit} s to start")


def network_obstacle(run: Run) -> str | None:
    if (obstacle := _size_obstacle(run)) is not None:
        return obstacle
    if (reason := why_network_does_not_fit(run)) is not None:
        return no_proof(run, reason)
    return _time_obstacle(run, network_seconds(run))


def why_network_does_not_fit(run: Run) -> str | None:
    needed = reduction.least_memory(run.instance) / NETWORK_SHARE
    if needed <= run.memory.working:
        return None
    return f"the exact stage needs a memory limit of {run.memory.limit_for(needed):,} MB"


def network_and_labels(run: Run) -> None:
    proof = NetworkProof(run)
    proof.start_tightening()
    if run.options.may_search:
        run.scheduler.add(Activity(_then_ended(run, proof.search())))


def _then_ended(run: Run, label_searches: Iterator[None]) -> Iterator[None]:
    yield from label_searches
    run.labels_have_ended = True


def legs_obstacle(run: Run) -> str | None:
    if legs.has_too_many_depots(run.instance):
        limit = f"with these options a start may be free among {legs.MAX_FREE_DEPOTS:,} vertices"
        return no_proof(run, f"{limit} at most; name a depot")
    return _size_obstacle(run)


def suffix_obstacle(run: Run) -> str | None:
    if (obstacle := legs_obstacle(run)) is not None:
        return obstacle
    seconds = suffix.first_round_seconds(run.instance) / _FIRST_SUFFIX_ROUND
    if not run.options.may_search:
        return SKIP
    return None if seconds < _ALWAYS_AFFORDABLE_SECONDS else _time_obstacle(run, seconds)


def suffix_labels(run: Run) -> None:
    if costs_fit(run):
        run.scheduler.add(Activity(_then_ended(run, _suffix_steps(run)), PROOF_SHARE))


def costs_fit(run: Run) -> bool:
    """Whether the costs are small enough for a search. If not, the run loses its prover."""
    if not (fits := run.incumbent.best.units < suffix.MAX_COST):
        no_proof(run, "priority × time passes 62 bits; use fewer decimals")
        run.has_prover = False
    return fits


def _suffix_steps(run: Run) -> Iterator[None]:
    options = run.options
    rounds = suffix.ROUNDS if options.proves else suffix.ROUNDS[:_QUICK_SUFFIX_ROUNDS]
    memory = int((1 - cpsat_turn.MEMORY_SHARE) * run.memory.working)
    search = suffix.SuffixSearch(run.incumbent, run.budget, memory, rounds)
    yield from StageLog(suffix.METHOD, run.incumbent).over(search.run())
    if not run.budget.expired:
        run.out_of_memory = "the label search"


def thesis_obstacle(run: Run) -> str | None:
    from ccpp_tools.models.algorithms import running

    name = run.options.method
    running.check_problem(name, run.instance)
    reason = running.size_obstacle(name, run.instance, run.memory.working)
    return None if reason is None else no_proof(run, reason)


def thesis_algorithm(run: Run) -> Iterator[None]:
    from ccpp_tools.models.algorithms import running

    name = run.options.method
    steps = running.search(name, run.incumbent, run.budget, run.memory.working)
    return StageLog(name, run.incumbent).over(steps)
