"""When CP-SAT runs: as the fallback of another prover, or as the method that the user named."""

from __future__ import annotations

from collections.abc import Iterator

from ccpp_tools.dispatch import cpsat_whole, proof_stages
from ccpp_tools.dispatch.cpsat_turn import MEMORY_SHARE, Turn
from ccpp_tools.dispatch.network_proof import NETWORK_SHARE, NetworkProof
from ccpp_tools.dispatch.scheduler import Activity
from ccpp_tools.dispatch.stage import PROOF_SHARE, SKIP, Run

_FALLS_BACK_AT = 0.5  # of the time limit; the other provers mostly finish sooner
_CIRCUIT_LIMIT = "with these options CP-SAT proves up to about 25 edges, in 1 GB"


def fallback_obstacle(run: Run) -> str | None:
    return None if run.has_prover and run.options.proves and run.options.may_search else SKIP


def fallback(run: Run) -> None:
    def is_ready() -> bool:
        return run.labels_have_ended or run.budget.has_spent(_FALLS_BACK_AT)

    if run.has_prover:  # the prover may have withdrawn since, if the costs are too large
        run.scheduler.add(Activity(_fallback_turns(run), PROOF_SHARE, is_ready=is_ready))


def _fallback_turns(run: Run) -> Iterator[None]:
    while not run.budget.expired:
        share = 1 - NETWORK_SHARE if run.labels_have_ended else MEMORY_SHARE
        memory = int(share * run.memory.working)
        if fits := run.cpsat_whole.fit(memory):
            run.cpsat_whole.search(run.scheduler.spare_threads(), memory)
            yield
        run.cpsat_parts.search(run.scheduler.spare_threads(), memory)
        if not fits and run.budget.is_endless:
            return
        yield


def takes_network_model(run: Run) -> bool:
    """Without room for the network, CP-SAT can still have the circuit model or parts."""
    return proof_stages.wants_network(run) and proof_stages.why_network_does_not_fit(run) is None


def leaves_a_thread(run: Run) -> bool:
    """Whether annealing can run beside CP-SAT. Only the circuit model takes every thread."""
    return takes_network_model(run) or not run.cpsat_whole.circuit_fits(run.memory.working)


def on_the_network(run: Run) -> None:
    run.scheduler.add(Activity(NetworkProof(run).alternate_with_cpsat(), PROOF_SHARE))


def circuit_obstacle(run: Run) -> str | None:
    if not run.cpsat_whole.circuit_fits(run.memory.working):
        return proof_stages.no_proof(run, _CIRCUIT_LIMIT)
    return proof_stages.legs_obstacle(run)


def circuit_or_parts(run: Run) -> Iterator[None]:
    """Search the circuit model if it fits, and otherwise parts of the best route.

    With no time limit only one part is searched, since parts would never end.
    """
    memory = run.memory.working
    if not proof_stages.costs_fit(run):
        return
    if run.cpsat_whole.circuit_fits(memory):
        cpsat_whole.search_circuit_model(Turn(run.incumbent, run.budget, run.options.workers))
        return
    reason: str | None = _CIRCUIT_LIMIT
    if proof_stages.wants_network(run):
        reason = proof_stages.why_network_does_not_fit(run)
    proof_stages.no_proof(run, f"{reason}, so it searched parts of the route")
    while not run.budget.expired:
        run.cpsat_parts.search(run.scheduler.spare_threads(), memory)
        if run.budget.is_endless:
            return
        yield


def direct_obstacle(run: Run) -> str | None:
    if cpsat_whole.direct_model_fits(run.instance, run.memory.working):
        return None
    limit = "the direct model takes up to about 70 edges, and a memory limit of 500 MB for those"
    return proof_stages.no_proof(run, limit)


def direct_model(run: Run) -> None:
    options = run.options
    cpsat_whole.search_direct_model(
        Turn(run.incumbent, run.budget, options.workers, method=options.method)
    )
