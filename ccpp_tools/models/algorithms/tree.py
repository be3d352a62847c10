"""The search tree that serves BC1, BPC1 and BPC2. Nodes are taken least bound first."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.wording import counted
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.models.algorithms import branching
from ccpp_tools.models.algorithms.cutting import Separator
from ccpp_tools.models.algorithms.dual_bounds import DualBounds
from ccpp_tools.models.algorithms.master import Master, Solution
from ccpp_tools.models.algorithms.presolve import presolve
from ccpp_tools.models.algorithms.pricing import entering
from ccpp_tools.models.algorithms.recipes import Algorithm
from ccpp_tools.models.algorithms.space import TOLERANCE, Point, Space
from ccpp_tools.models.formulations.directed_links import l8_costs, plus_sets
from ccpp_tools.models.notation import Notation
from ccpp_tools.route import Route

# A node is split once its last rounds of cuts have gained little.
_LEAST_GAIN = 0.03  # of the gap; a smaller value gives fewer nodes, but more LPs in each
_ROUNDS = 2  # over which the gain is measured, so that one poor round does not end the cuts


@dataclass(eq=False)
class _Node:
    bound: float  # a whole number of `unit`s, or infinity
    depth: int
    alive: np.ndarray  # the variables that a better route may still use; packed while it waits
    master: Master


class Tree:
    def __init__(
        self, algorithm: Algorithm, incumbent: Incumbent, budget: Budget, memory: float
    ) -> None:
        self._algorithm, self._incumbent, self._budget = algorithm, incumbent, budget
        self._g = g = Notation(incumbent.instance)
        self._space = Space(g.m)
        self._memory = memory
        self._unit = int(np.gcd.reduce(g.cost)) or 1
        self._costs = np.moveaxis(l8_costs(g) // self._unit, 2, 0).copy()
        sets = plus_sets(g).values() if algorithm.plus else ()
        self._model_rows = [self._space.inside(nodes) <= nodes.sum() // 2 for nodes in sets]
        self._separator = Separator(algorithm.cuts, algorithm.cuts_per_round, budget)
        self._made = np.zeros(self._costs.size, np.bool_)  # the variables that some LP has held
        self._open: list[_Node] = []
        self.counts: Counter[str] = Counter()

    def search(self) -> Iterator[str]:
        """Offer routes and bounds, and say after each LP how much has been done."""
        self._open.append(self._root())
        while self._open and not self._budget.expired:
            node = self._next_node()
            self.counts["node"] += 1
            node.alive = np.unpackbits(node.alive, count=self._costs.size).view(np.bool_)
            node.alive = node.alive.reshape(self._space.shape)
            point = yield from self._tighten(node)
            if not self._budget.expired:
                if node.bound < self._to_beat:
                    self._split(node, point)
                self._open = [n for n in self._open if n is not node and n.bound < self._to_beat]
            yield self._report()

    @property
    def _to_beat(self) -> int:
        return self._incumbent.best.units // self._unit

    def _root(self) -> _Node:
        alive = presolve(self._g, self._algorithm.presolve)
        priced = self._algorithm.pricing != "none"
        columns = self._variables_of(self._incumbent.best) if priced else np.flatnonzero(alive)
        return _Node(0, 0, np.packbits(alive), Master(self._space, columns, self._model_rows))

    def _variables_of(self, route: Route) -> Ints:
        arcs = route.arcs[route.serves]
        places = np.arange(len(arcs) + 1), np.r_[self._g.s, arcs ^ 1], np.r_[arcs, self._g.t]
        return np.ravel_multi_index(places, self._space.shape)

    def _next_node(self) -> _Node:
        """The node of least bound. If memory is short, the deepest, so the list stops growing."""
        if sum(n.alive.nbytes + n.master.columns.nbytes for n in self._open) > self._memory:
            return max(self._open, key=lambda node: node.depth)
        return min(self._open, key=lambda node: (node.bound, -node.depth))

    def _tighten(self, node: _Node) -> Generator[str, None, Point | None]:
        """Price and cut while that pays. Return the last solution, if the node is to be split."""
        master, values = node.master, []
        while True:
            solution = master.solve(self._costs, node.alive, self._budget)
            self._made[master.columns] = True
            self.counts["LP iteration"] += solution.iterations
            if solution.status in ("stopped", "failed"):
                if solution.status == "failed":
                    self.counts["failed LP"] += 1
                return None
            columns = self._price(node, solution)
            yield self._report()
            if node.bound >= self._to_beat or self._budget.expired:
                return None
            if len(columns):
                master.add_columns(columns)
                continue
            if solution.status == "infeasible":  # yet its ray proves nothing
                return None
            self._offer(solution.point.timing)
            values.append(solution.cost)
            old = values[-1 - _ROUNDS] if len(values) > _ROUNDS else -math.inf
            if solution.cost - old <= _LEAST_GAIN * abs(self._to_beat - solution.cost):
                return solution.point
            if not (cuts := self._separator.cuts(solution.point, master.columns)):
                return solution.point
            master.drop_slack_cuts()
            master.cuts = [*master.cuts, *cuts]
            self.counts["cut"] += len(cuts)

    def _price(self, node: _Node, solution: Solution) -> Ints:
        """Take what the duals prove, and return the variables that should enter the LP."""
        master = node.master
        is_ray = solution.status == "infeasible"
        costs = np.zeros_like(self._costs) if is_ray else self._costs
        proof = DualBounds(costs, node.alive, solution.duals)
        if is_ray:
            self.counts["Farkas ray"] += 1
            if proof.bound > 0:
                node.bound = math.inf
        else:
            node.bound = max(node.bound, proof.bound)
            if self._algorithm.fixing:
                node.alive &= proof.allows(self._to_beat - 1)
            master.keep_columns(node.alive.flat[master.columns])
            if proof.bound >= solution.cost - TOLERANCE:  # no variable can lower the LP
                return master.columns[:0]
        absent = node.alive.copy()
        absent.flat[master.columns] = False
        ignores_cuts = self._algorithm.pricing == "model-duals"
        return entering(costs, absent, solution, len(self._model_rows) if ignores_cuts else None)

    def _split(self, node: _Node, point: Point | None) -> None:
        branches = []
        if point is not None:
            rule = branching.RULES[self._algorithm.branching]
            branches = rule(point) or branching.two_vertices(point)
        if not branches:
            self.counts["last resort"] += 1
            branches = branching.first_choice(node.alive, point)
        if not branches:  # one link is left at each step
            steps = node.alive.sum(axis=1)[:, :-2].argmax(axis=0)
            self._offer(steps.reshape(-1, 2).max(axis=1))
        for banned, rows in branches:
            alive = np.packbits(node.alive & ~banned)
            self._open.append(_Node(node.bound, node.depth + 1, alive, node.master.child(rows)))

    def _offer(self, timing: np.ndarray) -> None:
        self._incumbent.offer_route(self._g.route(timing), self._algorithm.name)

    def _report(self) -> str:
        bound = min([self._to_beat, *(node.bound for node in self._open)])
        self._incumbent.offer_bound(int(bound) * self._unit, self._algorithm.name)
        self.counts["column"] = int(np.count_nonzero(self._made))
        names = "node", "cut", "column", "LP iteration"
        return ", ".join(counted(self.counts[name], name) for name in names)
