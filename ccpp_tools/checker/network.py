"""The steps that a vehicle can make: arcs and turns, between nodes."""

from collections.abc import Iterator
from typing import NamedTuple

from ccpp_tools.checker.problem import CLOSED, Problem, arcs_leaving
from ccpp_tools.checker.records import Record


class ArcOrTurn(NamedTuple):
    """Its time is after the head starts."""

    arc: int  # for a turn, the arc that it leads onto
    begin: int
    end: int
    time: int


class StepNetwork:
    """The problem's graph with a root, at which the vehicles start.

    The nodes are the vertices. If turns matter, each arc's begin and end follow them.
    """

    def __init__(self, problem: Problem, plan: Record) -> None:
        tails, crossing, vertices = problem.tails, problem.crossing, problem.vertices
        self.root = vertices if problem.depot is None else problem.depot
        if problem.depot is None:
            tails = tails + [end for vertex in range(vertices) for end in (self.root, vertex)]
            crossing, vertices = crossing + [0, CLOSED] * vertices, vertices + 1
        self.tails, self.leaving = tails, arcs_leaving(tails, vertices)
        self.vehicles = min(problem.vehicles, len(problem.priorities))  # others would serve nothing
        self._crossing, self._plan = crossing, plan
        self._turns_matter = bool(problem.u_turn or problem.turns)
        self.nodes = vertices + 2 * len(tails) * self._turns_matter

        self._head_start = head_start = plan.integers("head_starts", length=self.nodes)
        plan.require(head_start[self.root] == 0, "the root has a head start")
        self.crossings = [self._arc(a, time) for a, time in enumerate(crossing) if time != CLOSED]
        self.services = [
            [self._arc(arc, problem.service[arc]) for arc in arcs] for arcs in problem.task_arcs
        ]
        self.turns = list(self._turns(problem)) if self._turns_matter else []
        # By task, twice the least by which its true end lies after the middle of its service.
        self.own_times = [
            min(move.time + 2 * head_start[move.end] for move in moves) for moves in self.services
        ]

    def _node(self, arc: int, is_end: bool) -> int:
        vertex = self.tails[arc ^ is_end]
        is_split = self._turns_matter and vertex != self.root
        return len(self.leaving) + 2 * arc + is_end if is_split else vertex

    def _arc(self, arc: int, time: int) -> ArcOrTurn:
        return self._move(arc, self._node(arc, False), self._node(arc, True), time)

    def _move(self, arc: int, begin: int, end: int, time: int) -> ArcOrTurn:
        time += self._head_start[begin] - self._head_start[end]
        if time < 0:
            raise self._plan.error(f"node {end} has too large a head start on node {begin}")
        return ArcOrTurn(arc, begin, end, time)

    def _turns(self, problem: Problem) -> Iterator[ArcOrTurn]:
        listed = {(into, onto): time for into, onto, time in problem.turns}
        for into, _, arrival, _ in self.crossings:
            vertex = self.tails[into ^ 1]
            for onto in self.leaving[vertex] if vertex != self.root else ():
                time = listed.get((into, onto), 0)
                if CLOSED not in (time, self._crossing[onto]):
                    is_u_turn = onto == into ^ 1 and self.tails[into] != vertex
                    time += problem.u_turn * is_u_turn
                    yield self._move(onto, arrival, self._node(onto, False), time)
