"""The general problem by a DP over (tasks left, last step). It shares no code with the product.

It walks arc by arc, with no shortest paths. Each subset gets its best single walk, and a fleet
takes the best partition into such subsets.
"""

import numpy as np
from numba import njit

NEVER = 2**62


def optimum(instance):
    """The least cost, in the instance's inner unit."""
    ends = instance.ends
    crossing = instance.costs.repeat(2) if instance.crossing is None else instance.crossing
    service = crossing if instance.service is None else instance.service
    bits, weights, numbers = np.zeros(len(ends), np.int64), [], {}
    for arc in range(len(ends)):
        if instance.required[arc // 2] and crossing[arc] >= 0:
            if (task := arc if instance.both_ways else arc // 2) not in numbers:
                numbers[task] = len(numbers)
                weights.append(1 if instance.priorities is None else instance.priorities[arc // 2])
            bits[arc] = 1 << numbers[task]
    streets = ends, crossing, service, bits, np.array(weights, np.int64), instance.u_turn
    depots = range(instance.vertex_count) if instance.start is None else [instance.start]
    back = instance.return_weight if instance.return_to_depot else 0
    return min(_best_partition(_walks(*streets, d, back), instance.vehicles) for d in depots)


@njit(cache=True)
def _walks(ends, crossing, service, bits, weights, u_turn, depot, return_weight):
    """rest[left, a] is what is still to pay after arc a. The last column stands at the depot."""
    arcs = len(ends)
    rest = np.full((1 << len(weights), arcs + 1), NEVER)
    for left in range(len(rest)):
        waiting, changed = return_weight, True
        for task in range(len(weights)):
            waiting += weights[task] * (left >> task & 1)
        while changed:
            changed = False
            for last in range(arcs + 1):
                here, best = depot if last == arcs else ends[last ^ 1], rest[left, last]
                if left == 0 and here == depot:
                    best = 0
                for arc in range(arcs):
                    if ends[arc] != here or crossing[arc] < 0:
                        continue
                    turn = u_turn if arc == last ^ 1 and ends[arc] != ends[arc ^ 1] else 0
                    best = min(best, waiting * (turn + crossing[arc]) + rest[left, arc])
                    if left & bits[arc]:
                        onward = rest[left ^ bits[arc], arc]
                        best = min(best, waiting * (turn + service[arc]) + onward)
                changed |= best < rest[left, last]
                rest[left, last] = best
    return rest[:, arcs].copy()


@njit(cache=True)
def _best_partition(alone, vehicles):
    best = alone.copy()
    for _ in range(vehicles - 1):
        for tasks in range(len(best) - 1, 0, -1):
            part = tasks
            while part:
                best[tasks] = min(best[tasks], alone[part] + best[tasks ^ part])
                part = (part - 1) & tasks
    return best[-1]
