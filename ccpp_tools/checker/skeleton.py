"""A skeleton may stand for the graph if no two terminals are further apart in it."""

from collections.abc import Container, Iterator
from heapq import heappop, heappush

from ccpp_tools.checker.problem import CLOSED, Problem
from ccpp_tools.checker.records import Record

_Neighbours = list[list[tuple[int, int]]]  # by vertex, the head and the time of each open arc


def checked_skeleton(problem: Problem, plan: Record) -> Problem:
    """The terminals and the edges of the tasks, both in their order, and then the shortcuts."""
    is_one_start = problem.depot is not None or problem.vehicles == 1
    plan.require(is_one_start, "a fleet with a free start can have no skeleton")
    edges = sorted({arcs[0] >> 1 for arcs in problem.task_arcs})
    kept = {old: new for new, old in enumerate(2 * edge + way for edge in edges for way in (0, 1))}
    terminals = {problem.tails[arc] for arc in kept}
    terminals |= set() if problem.depot is None else {problem.depot}
    number = {old: new for new, old in enumerate(sorted(terminals))}
    ends = plan.integers("skeleton_ends", most=len(number) - 1)
    times = plan.integers("skeleton_times", CLOSED, length=len(ends))
    plan.require(len(ends) % 2 == 0, '"skeleton_ends" needs two entries for each shortcut')
    skeleton = problem._replace(
        vertices=len(number),
        tails=[number[problem.tails[arc]] for arc in kept] + ends,
        crossing=[problem.crossing[arc] for arc in kept] + times,
        service=[problem.service[arc] for arc in kept] + times,
        task_arcs=[[kept[arc] for arc in arcs] for arcs in problem.task_arcs],
        depot=None if problem.depot is None else number[problem.depot],
        u_turn=0,
        turns=[],
    )

    graph, shortcuts = _neighbours(problem), _neighbours(skeleton)
    for source in number:
        search, found = _nearest_first(shortcuts, number[source], ()), dict[int, int]()
        for target, distance in _nearest_first(graph, source, number):
            while target in number and number[target] not in found:
                vertex, found[vertex] = next(search, (number[target], distance + 1))
            if target in number and found[number[target]] > distance:
                raise plan.error(f"the skeleton makes the way from {source} to {target} longer")
    return skeleton


def _neighbours(problem: Problem) -> _Neighbours:
    neighbours: _Neighbours = [[] for _ in range(problem.vertices)]
    for arc, time in enumerate(problem.crossing):
        if time != CLOSED:
            neighbours[problem.tails[arc]].append((problem.tails[arc ^ 1], time))
    return neighbours


def _nearest_first(
    neighbours: _Neighbours, source: int, stops: Container[int]
) -> Iterator[tuple[int, int]]:
    """Dijkstra's search: each vertex with its distance, on paths that pass none of the `stops`."""
    best, heap = {source: 0}, [(0, source)]
    while heap:
        distance, vertex = heappop(heap)
        if distance == best[vertex]:
            yield vertex, distance
            for head, time in neighbours[vertex] if vertex == source or vertex not in stops else ():
                if head not in best or distance + time < best[head]:
                    best[head] = distance + time
                    heappush(heap, (distance + time, head))
