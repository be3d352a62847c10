"""Build each cut's row from its set U of vertices, and add it to the prices with its duals."""

from collections.abc import Iterable
from fractions import Fraction

from ccpp_tools.checker.network import StepNetwork
from ccpp_tools.checker.problem import Problem
from ccpp_tools.checker.records import Record


class _VertexSet:
    """A cut lists its set U or all other vertices. `entries` and `exits` are the border's arcs."""

    def __init__(self, cut: Record, network: StepNetwork, order: list[int]) -> None:
        tails, leaving = network.tails, network.leaving
        self.is_all_but = "all_but" in cut.fields
        runs = cut.integers("all_but" if self.is_all_but else "set", most=len(order))
        cut.require(len(runs) % 2 == 0 and runs == sorted(runs), "its runs must be rising pairs")
        self.listed = listed = set[int]()
        for place in range(0, len(runs), 2):
            listed.update(order[runs[place] : runs[place + 1]])
        out = [arc for vertex in listed for arc in leaving[vertex] if tails[arc ^ 1] not in listed]
        back = [arc ^ 1 for arc in out]
        self.entries, self.exits = (out, back) if self.is_all_but else (back, out)

    def holds(self, vertex: int) -> bool:
        return (vertex in self.listed) != self.is_all_but


class CutPrices:
    """The sum of dual × row over the cuts so far.

    Row p of each table has, by arc or by task, a reward for what happens in any stretch up to p.
    """

    def __init__(
        self, problem: Problem, network: StepNetwork, plan: Record, borders: list[Fraction]
    ) -> None:
        """`borders` are those of the phases, as weights."""
        self._problem, self._network = problem, network
        self._borders, vertices = borders, len(network.leaving)
        self._order = plan.integers("order", most=vertices - 1, length=vertices)
        self._phases = phases = len(borders) - 1
        self._task_of = {arc: task for task, arcs in enumerate(problem.task_arcs) for arc in arcs}
        self.counted = [[0] * len(network.tails) for _ in range(phases)]  # for a counted crossing
        self.every = [[0] * len(network.tails) for _ in range(phases)]  # for every crossing
        self.served = [[0] * len(problem.priorities) for _ in range(phases)]
        self.constant: int | Fraction = 0

    def add(self, cut: Record) -> None:
        duals = cut.integers("duals", length=self._phases)
        inside = _VertexSet(cut, self._network, self._order)
        match cut.fields.get("cut"):
            case "connectivity":
                self._add_connectivity(cut, inside, duals)
            case "parity":
                self._add_parity(cut, inside, duals)
            case "progress":
                self._add_progress(cut, inside, duals)
            case _:
                raise cut.error('"cut" must be "connectivity", "parity" or "progress"')

    def _add_connectivity(self, cut: Record, inside: _VertexSet, duals: list[int]) -> None:
        """In the window: counted entries + vehicles that stood in U before − served ≥ 0."""
        task = cut.integer("task", most=len(self._problem.task_arcs) - 1)
        window = cut.integer("window", least=1)
        cut.require(self._ends_in(inside, task) > 0, f"task {task} has no end in the set")
        for phase, dual in enumerate(duals):
            if dual:
                _reward(self.counted[phase], inside.entries, dual)
                self.served[phase][task] -= dual
                if (before := phase - window) >= 0:
                    _reward(self.counted[before], inside.entries, -dual)
                    self.served[before][task] += dual
                    self._reward_standing(inside, before, dual)
        self.constant -= sum(duals) * self._starting(inside)

    def _add_parity(self, cut: Record, inside: _VertexSet, duals: list[int]) -> None:
        """Counted crossings of the border + vehicles that stand in U − 2 × served ≥ 1 − |F|."""
        tasks = cut.members("tasks", len(self._problem.task_arcs))
        for task in tasks:
            cut.require(self._ends_in(inside, task) == 1, f"task {task} is not on the set's border")
        size = len(tasks) + self._starting(inside)
        cut.require(size % 2, "the tasks and the vehicles that start in the set are even in number")
        for phase, dual in enumerate(duals):
            if dual:
                _reward(self.counted[phase], inside.entries + inside.exits, dual)
                _reward(self.served[phase], tasks, -2 * dual)
                self._reward_standing(inside, phase, dual)
        self.constant += sum(duals) * (1 - size)

    def _add_progress(self, cut: Record, inside: _VertexSet, duals: list[int]) -> None:
        """Counted entries ≥ the share of the phase that lies beyond the weight outside U."""
        cut.require(not inside.holds(self._network.root), "the set holds the root")
        leaving, priorities = self._network.leaving, self._problem.priorities
        arcs = {arc ^ way for vertex in inside.listed for arc in leaving[vertex] for way in (0, 1)}
        near = {self._task_of[arc] for arc in arcs if arc in self._task_of}
        if inside.is_all_but:
            outside = Fraction(sum(priorities[task] for task in near))
        else:
            within = (priorities[task] for task in near if self._ends_in(inside, task) == 2)
            outside = self._borders[-1] - sum(within)
        for phase, dual in enumerate(duals):
            begin, end = self._borders[phase : phase + 2]
            _reward(self.counted[phase], inside.entries, dual)
            if outside < end:
                self.constant += dual * ((end - outside) / (end - begin) if outside > begin else 1)

    def _reward_standing(self, inside: _VertexSet, phase: int, dual: int) -> None:
        """Those in U are the ones that started there, plus all entries, less all exits."""
        _reward(self.every[phase], inside.entries, dual)
        _reward(self.every[phase], inside.exits, -dual)

    def _starting(self, inside: _VertexSet) -> int:
        return self._network.vehicles * inside.holds(self._network.root)

    def _ends_in(self, inside: _VertexSet, task: int) -> int:
        arc, tails = self._problem.task_arcs[task][0], self._network.tails
        return inside.holds(tails[arc]) + inside.holds(tails[arc ^ 1])


def _reward(table: list[int], keys: Iterable[int], amount: int) -> None:
    for key in keys:
        table[key] += amount
