"""The general problem by a DP over (tasks left, last steps). It shares no code with the product.

It walks arc by arc, with no shortest paths. Each subset gets its best single walk, and a fleet
takes the best partition into such subsets.
"""

import numpy as np
from numba import njit

NEVER = 2**61  # the sum of two still fits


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
    streets = crossing, service, bits, np.array(weights, np.int64)
    depots = range(instance.vertex_count) if instance.start is None else [instance.start]
    back = instance.return_weight if instance.return_to_depot else 0
    walks = (_walks(*streets, *_steps(instance, crossing, depot), back) for depot in depots)
    return min(_best_partition(alone, instance.vehicles) for alone in walks)


def _steps(instance, crossing, depot):
    """Rows of (past, arc, new past, time of the turn), and whether a walk may end with each past.

    A past is the last few arcs: all that the longest ban could ask about. The first is empty.
    """
    ends, extra, banned = instance.ends.tolist(), {}, set()
    if (turns := instance.turns) is not None:
        for code, time, rule in zip(*(column.tolist() for column in turns[:3]), strict=True):
            extra[divmod(code, 2**32)] = time
            banned |= {divmod(code, 2**32)} if rule >= 0 else set()
        banned |= {arcs for arcs, _ in turns.long_bans}
    memory = max(map(len, banned), default=2) - 1
    pasts, numbers, rows = [()], {(): 0}, []
    for past in pasts:
        for arc in range(len(ends)):
            driven = (*past, arc)
            if ends[arc] != (ends[past[-1] ^ 1] if past else depot) or crossing[arc] < 0:
                continue
            if any(driven[start:] in banned for start in range(len(past))):
                continue
            goes_back = past[-1:] == (arc ^ 1,) and ends[arc] != ends[arc ^ 1]
            if driven[-memory:] not in numbers:
                numbers[driven[-memory:]] = len(pasts)
                pasts.append(driven[-memory:])
            time = extra.get(driven[-2:], 0) + instance.u_turn * goes_back
            rows.append((numbers[past], arc, numbers[driven[-memory:]], time))
    may_end = [not (instance.return_to_depot and p) or ends[p[-1] ^ 1] == depot for p in pasts]
    return np.array(rows[::-1], np.int64).reshape(-1, 4), np.array(may_end)


@njit(cache=True)
def _walks(crossing, service, bits, weights, steps, may_end, return_weight):
    """rest[left, past] is what is still to pay."""
    rest = np.full((1 << len(weights), len(may_end)), NEVER)
    rest[0][may_end] = 0
    for left in range(len(rest)):
        waiting, changed = return_weight, True
        for task in range(len(weights)):
            waiting += weights[task] * (left >> task & 1)
        while changed:
            changed = False
            for row in range(len(steps)):
                past, arc, new, turn = steps[row, 0], steps[row, 1], steps[row, 2], steps[row, 3]
                best = waiting * (turn + crossing[arc]) + rest[left, new]
                if left & bits[arc]:
                    best = min(best, waiting * (turn + service[arc]) + rest[left ^ bits[arc], new])
                if best < rest[left, past]:
                    rest[left, past], changed = best, True
    return rest[:, 0].copy()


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
