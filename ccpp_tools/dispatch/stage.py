"""What a stage is, and what the stages of one run share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from ccpp_tools.certificate import Certificate
from ccpp_tools.core.budget import Budget, OutOfTimeError
from ccpp_tools.core.normal_form import ANY_PROBLEM, Trait
from ccpp_tools.dispatch.memory import MemoryPlan
from ccpp_tools.dispatch.scheduler import Scheduler
from ccpp_tools.graph.paths import Graph
from ccpp_tools.heuristics.enumeration import cheapest_first
from ccpp_tools.heuristics.guided import Guide
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.instance import Instance
from ccpp_tools.options import SearchOptions
from ccpp_tools.relaxations.horn import HornBound, horn_bound
from ccpp_tools.special.classes import Classification

if TYPE_CHECKING:
    from ccpp_tools.dispatch.cpsat_parts import PartSearches
    from ccpp_tools.dispatch.cpsat_whole import WholeSearches

SKIP = ""  # an obstacle that the user need not hear of
PROOF_SHARE = 3  # of the threads' time, as much as an annealer
SURE_ROUTE_EDGES = 2000  # on more, a first route might not be finished in time


class Certifiable(NamedTuple):
    """A bound whose certificate is made only if it is the run's best."""

    bound: int
    certificate: Callable[[], Certificate]


@dataclass
class Run:
    incumbent: Incumbent
    budget: Budget
    options: SearchOptions
    scheduler: Scheduler
    found: Classification
    memory: MemoryPlan
    certifies: bool = False  # whether the caller wants a certificate
    certifiable: dict[str, Certifiable] = field(default_factory=dict)  # the best of each method
    notes: list[str] = field(default_factory=list)
    has_prover: bool = False  # whether the stages include an exact search
    has_network: bool = False  # whether that is on the layered network
    has_searched: bool = False  # whether the chain search or the equal-cost search has begun
    labels_have_ended: bool = False
    phase_lp_has_ended: bool = False
    obstacle_to_proof: str = ""  # why they include none
    out_of_memory: str | None = None  # the search that reached the limit
    linking_seconds: float = 0.0  # to make a route of the newest order from enumeration
    guide: Guide | None = None  # from the phase LP's newest solution

    @property
    def instance(self) -> Instance:
        return self.incumbent.instance

    @cached_property
    def streets_by_cost(self) -> Graph:
        return cheapest_first(self.instance)

    @cached_property
    def horn(self) -> HornBound:
        """Of a tree."""
        return horn_bound(self.instance, Graph.of(self.instance))

    @cached_property
    def cpsat_whole(self) -> WholeSearches:
        from ccpp_tools.dispatch.cpsat_whole import WholeSearches  # a special class loads no prover

        return WholeSearches(self.incumbent, self.budget)

    @cached_property
    def cpsat_parts(self) -> PartSearches:
        from ccpp_tools.dispatch.cpsat_parts import PartSearches

        return PartSearches(self.incumbent, self.budget, self.options.seed)

    def for_first_route(self, grace: float) -> AbstractContextManager[Budget]:
        """A budget that lasts so many seconds past the deadline or a stop.

        On a small graph it has no end, so not even Ctrl-C keeps a run from its first route.
        """
        if self.instance.edge_count <= SURE_ROUTE_EDGES:
            return nullcontext(Budget())
        return self.scheduler.with_grace(grace)

    def wants_certifiable(self, bound: int, method: str) -> bool:
        known = self.certifiable.get(method)
        return self.certifies and (known is None or bound > known.bound)

    def offer_certifiable(
        self, bound: int, method: str, certificate: Callable[[str], Certificate]
    ) -> None:
        """Offer a bound that a checker can confirm. `certificate` takes the method's name."""
        if self.wants_certifiable(bound, method):
            self.certifiable[method] = Certifiable(bound, partial(certificate, method))
        self.incumbent.offer_bound(bound, method)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


class Stage(NamedTuple):
    """`work` does its job at once, does it in steps, or adds activities to the scheduler."""

    work: Callable[[Run], Iterable[None] | None]
    needs: Trait = ANY_PROBLEM
    kernels: str = "paths"  # a group in compilation.py
    # Why it does not run, such as its size or its memory: a note for the user, SKIP, or None.
    obstacle: Callable[[Run], str | None] = lambda _: None
    suits: Callable[[Run], bool] = lambda _: True  # a condition beside `needs`
    is_prover: bool = False
    is_vital: bool = False  # whether it runs even after the deadline
    uncompiled: int = 0  # the edges up to which it is quick without the compiler


def run_stages(run: Run, stages: Iterable[Stage]) -> Iterator[None]:
    """Work through the stages, until one of them has a proof."""
    for stage in stages:
        if run.incumbent.proved:
            return
        if stage.is_vital or not run.budget.expired:
            with suppress(OutOfTimeError):
                yield from stage.work(run) or ()
