"""The plan for a general graph: a first route, then annealing, bounds and proofs side by side."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.incumbent import Incumbent
from ccpp_tools.core.paths import FAR, Graph, route_from_order
from ccpp_tools.core.stages import Stage
from ccpp_tools.core.trails import depth_first_walk
from ccpp_tools.core.wording import counted
from ccpp_tools.dispatch.cpsat import direct_model_fits, search_direct_model
from ccpp_tools.dispatch.options import Options
from ccpp_tools.dispatch.proof import NETWORK_SHARE, Proof
from ccpp_tools.dispatch.scheduler import Activity, Scheduler
from ccpp_tools.exact import equal_cost
from ccpp_tools.heuristics.annealing import Annealer
from ccpp_tools.heuristics.atlas import Atlas, build_atlas
from ccpp_tools.heuristics.enumeration import enumerate_order
from ccpp_tools.relaxations.layered.reduction import MAX_TASKS, first_network_size, network_fits
from ccpp_tools.relaxations.simple import sorted_times, total_bound
from ccpp_tools.route import Route

_PAIRS = ((2, 1), (3, 1), (4, 2), (5, 2), (6, 3), (8, 4))
_ENUMERATION_WORK_PER_SECOND = 2e7
_NETWORK_ARCS_PER_SECOND = 3e5  # of time limit, for the network to overtake the walk LP
_EASY_NETWORK = 200_000  # arcs; the walk LP adds nothing to one this small
_AMPLE_SECONDS_PER_EDGE = 0.003  # the walk LP levels off in a fifth of this
_EQUAL_COST_MEMORY = 2**27
_WALK_LP_BYTES_PER_EDGE = 3000
_HINT_MOVES_PER_EDGE = 3000


class GeneralPlan:
    def __init__(
        self,
        incumbent: Incumbent,
        budget: Budget,
        options: Options,
        scheduler: Scheduler,
        notes: list[str],
    ) -> None:
        self._instance, self._graph = incumbent.instance, Graph.of(incumbent.instance)
        self._incumbent, self._budget = incumbent, budget
        self._options, self._scheduler = options, scheduler
        self._proof = Proof(self._graph, incumbent, budget, options, notes)
        self._notes = notes

    def start(self) -> Iterator[None]:
        """Make sure of a route and a bound, then put the longer activities to work."""
        options = self._options
        if options.method == "cpsat-direct":
            yield from self._second_opinion()
            return
        self._offer_simple_bounds()
        self._first_route()
        if options.method == "enumeration" and options.alpha is not None:
            self._enumerate_as_asked(options.alpha, options.beta or 1)
            return
        yield
        has_network = self._wants_network()
        if options.method == "auto":
            self._add_bounds(has_network)
        yield from self._enumerate_pairs()
        if options.method == "enumeration" or self._budget.expired:
            return

        self._add_annealing(has_network)
        if has_network:
            self._add_proof()
        elif options.names_prover:
            count = self._instance.required_count
            self._notes.append(
                f"no proof was tried: the exact stage takes up to {MAX_TASKS} edges to serve, "
                f"and this graph has {count:,}"
                if count > MAX_TASKS
                else "no proof was tried: its network would pass the memory limit"
            )

    def _second_opinion(self) -> Iterator[None]:
        """CP-SAT gets a route as its hint. Our bounds come only afterwards, if it has no proof."""
        options, incumbent, budget = self._options, self._incumbent, self._budget
        self._first_route()
        yield from self._enumerate_pairs()
        if not direct_model_fits(self._instance, options.working_memory):
            self._notes.append(
                "no proof was tried: the direct model takes up to about 70 edges, "
                "and a memory limit of 500 MB for those"
            )
            self._offer_simple_bounds()
            self._add_annealing(has_network=False)
            return
        moves = _HINT_MOVES_PER_EDGE * self._instance.required_count
        moves = moves if options.iterations is None else options.iterations
        if (atlas := build_atlas(self._graph, budget)) is not None:
            yield from self._annealing(atlas, 0, moves)
        if not budget.expired:
            search_direct_model(incumbent, budget, options.method, options.workers)
        if not incumbent.proved:
            self._offer_simple_bounds()

    def _add_proof(self) -> None:
        proof, scheduler = self._proof, self._scheduler
        if self._options.method == "cpsat":
            scheduler.add(Activity(proof.alternate_with_cpsat(scheduler), share=3))
            return
        scheduler.add(Activity(proof.tighten(), share=3, essential=self._searches))
        if self._searches:
            scheduler.add(Activity(proof.search()))

    @property
    def _searches(self) -> bool:
        """Whether exact searches may run. They find routes at times that no seed can fix."""
        return self._options.iterations is None or self._options.method != "auto"

    def _offer_simple_bounds(self) -> None:
        instance, incumbent = self._instance, self._incumbent
        with Stage("sorted", incumbent):
            times = sorted_times(instance, self._graph)
            incumbent.offer_bound(total_bound(instance, times), "sorted")
        if equal_cost.applies(instance):
            with Stage("parity", incumbent):
                incumbent.offer_bound(equal_cost.parity_bound(instance), "parity")

    def _first_route(self) -> None:
        instance = self._instance
        if instance.edge_count > 2000:  # greedy might not finish in time
            with Stage("depth-first", self._incumbent):
                start = int(instance.ends[0]) if instance.start is None else instance.start
                walk = depth_first_walk(self._graph, start)
                self._incumbent.offer_route(Route.trimmed(instance, walk), "depth-first")
        self._enumerate(1, 1, budget=self._budget if self._incumbent.route else Budget())

    def _enumerate_pairs(self) -> Iterator[None]:
        options = self._options
        pairs = _PAIRS if options.alpha is None else ((options.alpha, options.beta or 1),)
        for alpha, beta in pairs:
            if self._budget.expired or not self._enumerate(alpha, beta, self._enumeration_work()):
                break
            yield

    def _enumerate_as_asked(self, alpha: int, beta: int) -> None:
        """Give this pair's route even if the first one is better, unless time runs out."""
        if self._incumbent.route_method != f"enumeration({alpha},{beta})":
            self._notes.append(f"enumeration({alpha},{beta}) did not finish in time")
            if self._enumerate(alpha, beta, replaces=True):
                self._notes.pop()

    def _enumerate(
        self,
        alpha: int,
        beta: int,
        max_work: int = FAR,
        budget: Budget | None = None,
        replaces: bool = False,
    ) -> bool:
        instance, method = self._instance, f"enumeration({alpha},{beta})"
        with Stage(method, self._incumbent) as stage:
            order = enumerate_order(
                instance, self._graph, alpha, beta, budget or self._budget, max_work
            )
            if order is None:
                stage.sizes = "cut short"
                return False
            route = route_from_order(instance, self._graph, order)
            self._incumbent.offer_route(route, method, replaces)
            if alpha >= instance.required_count and not self._options.names_prover:
                self._incumbent.offer_bound(route.units, method)
        return True

    def _enumeration_work(self) -> int:
        """What one (α, β) pair may cost: little, since annealing soon makes up the difference."""
        options, edges = self._options, self._instance.required_count
        if options.alpha is not None:
            return FAR
        if options.iterations is not None:
            return options.iterations // 10
        if options.method == "enumeration":
            return 20_000 * edges
        return int(
            min(
                max(500, 10 * edges) * edges,
                _ENUMERATION_WORK_PER_SECOND * self._budget.remaining / 50,
            )
        )

    def _wants_network(self) -> bool:
        instance, method = self._instance, self._options.method
        if not network_fits(instance, int(NETWORK_SHARE * self._options.working_memory)):
            return False
        affordable = _NETWORK_ARCS_PER_SECOND * self._budget.remaining
        return self._options.names_prover or (
            method == "auto" and first_network_size(instance) <= affordable
        )

    def _add_bounds(self, has_network: bool) -> None:
        instance, memory = self._instance, self._options.working_memory
        small = instance.vertex_count <= equal_cost.MAX_VERTICES
        if self._searches and small and equal_cost.applies(instance):
            memo = min(_EQUAL_COST_MEMORY, memory // 8)
            steps = equal_cost.search_equal_costs(self._incumbent, self._budget, memo)
            stage = Stage(equal_cost.METHOD, self._incumbent)
            self._scheduler.add(Activity(stage.over(steps), share=6))
        if not has_network or first_network_size(instance) > _EASY_NETWORK:
            if _WALK_LP_BYTES_PER_EDGE * instance.edge_count > 2 * memory:
                self._notes.append("the walk LP was left out: it would pass the memory limit")
            else:
                in_time = _NETWORK_ARCS_PER_SECOND * self._budget.remaining / 3
                share = 0.3 if has_network and first_network_size(instance) < in_time else 1
                steps = Stage("walk-lp", self._incumbent).over(self._walk_lp())
                self._scheduler.add(Activity(steps, share, essential=self._searches))

    def _walk_lp(self) -> Iterator[str]:
        from ccpp_tools.relaxations.walk.bound import walk_bounds

        instance = self._instance
        times = sorted_times(instance, self._graph)
        lines = walk_bounds(instance, self._budget, self._options.working_memory)
        for rounds, line in enumerate(lines, 1):
            np.maximum(times, line, out=times)
            self._incumbent.offer_bound(total_bound(instance, times), "walk-lp")
            yield counted(rounds, "round")

    def _add_annealing(self, has_network: bool) -> None:
        options, atlas = self._options, build_atlas(self._graph, self._budget)
        if atlas is None:
            return
        small = self._instance.required_count <= 100
        ample = self._budget.remaining >= _AMPLE_SECONDS_PER_EDGE * self._instance.edge_count
        for worker in range(
            1 if has_network or options.iterations is not None else options.workers
        ):
            if has_network:
                share = 0.25 if small else 3
            else:  # with little time, spare annealers only take threads that the bounds leave idle
                share = 2 if ample else 1e-9 if worker else 1
            essential = (
                not has_network or math.isfinite(self._budget.remaining) or not self._searches
            )
            steps = self._annealing(atlas, worker, options.iterations)
            self._scheduler.add(Activity(steps, share, essential))

    def _annealing(self, atlas: Atlas, worker: int, iterations: int | None) -> Iterator[None]:
        seed = (self._options.seed, worker)
        annealer = Annealer(self._graph, atlas, self._incumbent, self._budget, seed, iterations)
        sizes = (counted(annealer.moves, "move") for _ in annealer.run())
        return Stage("anneal", self._incumbent).over(sizes)
