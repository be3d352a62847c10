"""The bounds for one vehicle on a tree: Horn's, and the one from passes."""

from heapq import heapify, heappop, heappush
from itertools import pairwise
from operator import add, mul

from ccpp_tools.checker.phases import read_borders
from ccpp_tools.checker.problem import Problem, arcs_leaving
from ccpp_tools.checker.records import Record

_MOST_PASSES = 8  # the work doubles with each
_MOST_WORK = 2_000_000  # further depots × edges


def bound_from_horn(problem: Problem, plan: Record) -> int:
    if problem.depot is not None:
        return _Tree(problem, plan, problem.depot).horn_bound()
    depots = plan.members("depots", problem.vertices)
    work = (len(depots) - 1) * (problem.vertices - 1)
    plan.require(0 <= work <= _MOST_WORK, '"depots" is empty, or too long')
    weight, u_turn = sum(problem.priorities) + problem.return_weight, problem.u_turn
    bounds = [0] * problem.vertices
    for depot in depots:
        tree = _Tree(problem, plan, depot)
        bound = tree.horn_bound()
        bounds[depot] = max(bounds[depot], bound)
        for vertex in tree.order:
            there = (tree.way_down[vertex] + u_turn) * weight
            back = (tree.way_up[vertex] + u_turn) * problem.return_weight
            bounds[vertex] = max(bounds[vertex], bound - there - back)
    between_tasks = _Tree(problem, plan, problem.tails[problem.task_arcs[0][0]])
    return min(bounds[vertex] for vertex in [between_tasks.root, *between_tasks.order])


def bound_from_passes(problem: Problem, plan: Record) -> int:
    if problem.depot is None:
        raise plan.error("passes need a depot")
    tree, borders = _Tree(problem, plan, problem.depot), read_borders(plan, _MOST_PASSES)
    plan.require(borders[-1] == sum(problem.priorities), '"borders" must end at the whole weight')
    passes = range(len(borders) - 1)
    rewards, sets = plan.integers("rewards", length=len(passes)), range(1 << len(passes))
    waiting_from = [borders[-1] - border for border in borders[:-1]]
    waiting = [sum(waiting_from[p] for p in passes if members >> p & 1) for members in sets]
    earned = [sum(rewards[p] for p in passes if members % (2 << p)) for members in sets]
    without = [[members & ~(1 << p) for members in sets] for p in passes]

    below, nothing = dict[int, list[int]](), [0] * len(sets)  # by the passes that reach a vertex
    for vertex in reversed(tree.order):
        time, weight, parent = tree.time[vertex], tree.weight[vertex], tree.parent[vertex]
        rows = zip(below.pop(vertex, nothing), waiting, earned, strict=True)
        costs = [rest + time * waits - weight * earns for rest, waits, earns in rows]
        for smaller in without:  # each set takes the best of its subsets
            costs = [min(costs[members], costs[less]) for members, less in enumerate(smaller)]
        below[parent] = list(map(add, below.get(parent, nothing), costs))
    middles = [(begin + end) // 2 for begin, end in pairwise(borders)]
    deepest = max(map(add, tree.way_down, tree.way_up))
    total = below[tree.root][-1] + sum(map(mul, rewards, middles)) - deepest * sum(waiting_from)
    return total + problem.return_weight * sum(tree.time)


class _Tree:
    """The tree from a root, less its dead ends without tasks. An edge goes by its lower vertex."""

    def __init__(self, problem: Problem, plan: Record, root: int) -> None:
        tails, n = problem.tails, problem.vertices
        plan.require(problem.vehicles == 1, "this proof is for one vehicle")
        leaving, stack, arc_to = arcs_leaving(tails, n), [(root, -1)], dict[int, int]()
        while stack:
            vertex, arc = stack.pop()
            plan.require(vertex not in arc_to, "this proof is for a tree")
            arc_to[vertex] = arc
            stack += [(tails[out ^ 1], out) for out in leaving[vertex] if out != arc ^ 1]
        plan.require(len(arc_to) == n, "this proof is for a tree")

        times, weights = [max(time, 0) for time in problem.crossing], dict[int, int]()
        for arcs, priority in zip(problem.task_arcs, problem.priorities, strict=True):
            weights[arcs[0] >> 1] = weights.get(arcs[0] >> 1, 0) + priority
            for arc in arcs:
                times[arc] = min(times[arc], problem.service[arc])
        self.root, self._return_weight, inner = root, problem.return_weight, set[int]()
        self.order: list[int] = []  # depth first, without the root
        for vertex, arc in reversed(arc_to.items()):
            if vertex != root and (vertex in inner or arc >> 1 in weights):
                self.order.append(vertex)
                inner.add(tails[arc])
        self.order.reverse()

        self.parent, self.weight, self.time, self.way_down, self.way_up = (
            [0] * n for _ in range(5)
        )
        for vertex in self.order:
            arc = arc_to[vertex]
            parent, up = tails[arc], times[arc ^ 1] + problem.u_turn * (vertex not in inner)
            self.parent[vertex], self.weight[vertex] = parent, weights.get(arc >> 1, 0)
            self.time[vertex] = times[arc] + up
            self.way_down[vertex] = self.way_down[parent] + times[arc]
            self.way_up[vertex] = self.way_up[parent] + up

    def horn_bound(self) -> int:
        """The block with the least time per weight goes right after its parent's block."""
        time, weight, block = list(self.time), list(self.weight), list(range(len(self.time)))
        total = sum(map(mul, time, weight)) - sum(map(mul, self.way_up, weight))
        fine = sum(weight) ** 2  # two ratios that differ do so by at least 1 / fine

        def entry(vertex: int) -> tuple[int, int]:
            return time[vertex] * fine // weight[vertex], vertex

        heapify(heap := [entry(vertex) for vertex in self.order if weight[vertex]])
        while heap:
            _, first = popped = heappop(heap)
            if block[first] != first or popped != entry(first):
                continue
            above = self.parent[first]
            while block[above] != above:
                block[above] = block[block[above]]
                above = block[above]
            total += time[above] * weight[first]
            block[first] = above
            time[above] += time[first]
            weight[above] += weight[first]
            if above != self.root:
                heappush(heap, entry(above))
        return total + self._return_weight * sum(self.time)
