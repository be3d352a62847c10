"""Choose walks, one for each vehicle at most, that serve every task once at the least cost."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.kernels import helper, kernel
from ccpp_tools.exact.suffix.walks import Walks
from ccpp_tools.relaxations.suffix.completion import Priced

_GAVE_UP = -1
_MEMO_ROWS = 131_071  # a prime


class _Choices(NamedTuple):
    """The walks whose lowest task is j fill first[j]:first[j + 1], by rising excess."""

    first: Ints
    walk: Ints
    served: Ints
    excess: Floats  # of the priced cost; a route costs at least the bound plus this


class _Stack(NamedTuple):
    """By depth, which is the number of walks chosen."""

    left: Ints  # the tasks not yet served
    next_choice: Ints
    last_choice: Ints
    cost: Ints
    excess: Floats
    best: Ints  # walks
    memo: Ints  # (rows, 3) the tasks left, the depth and the cost of states already searched


def best_partition(
    priced: Priced, walks: Walks, limit: int, max_work: int, budget: Budget
) -> list[int] | None:
    """The walks of the cheapest route within the limit, or [] if none. None if it gave up."""
    tasks, vehicles = len(priced.prices), priced.legs.vehicles
    earned, (lowest, odd) = np.zeros(len(walks.served)), np.zeros((2, len(walks.served)), np.int64)
    for task in reversed(range(tasks)):
        has_task = (walks.served >> task & 1).astype(np.bool_)
        earned[has_task] += priced.prices[task]
        lowest[has_task] = task
        odd[has_task] ^= priced.legs.odd_ends[task]
    for vertex in range(priced.legs.odd_count):
        earned += (odd >> vertex & 1) * priced.odd_prices[vertex]
    excess = walks.cost - earned - priced.per_vehicle
    ranked = np.lexsort((excess, lowest))
    first = np.searchsorted(lowest[ranked], np.arange(tasks + 1))
    choices = _Choices(first, ranked, walks.served[ranked], excess[ranked])
    left, next_choice, last_choice, cost, best = np.zeros((5, vehicles), np.int64)
    memo = np.zeros((_MEMO_ROWS if vehicles > 3 else 1, 3), np.int64)
    stack = _Stack(left, next_choice, last_choice, cost, np.zeros(vehicles), best, memo)
    stack.left[0] = 2**tasks - 1
    floor = priced.value - priced.margin(limit)
    count = _choose(walks.served, walks.cost, choices, stack, limit, floor, max_work, budget.halt)
    return None if count == _GAVE_UP else stack.best[:count].tolist()


@kernel
def _choose(
    sets: Ints,
    costs: Ints,
    choices: _Choices,
    stack: _Stack,
    limit: int,
    floor: float,
    work: int,
    halt: np.ndarray,
) -> int:
    """Some walk serves the lowest task that is left, and the last walk is looked up."""
    count, depth, is_new = 0, 0, True
    while depth >= 0:
        left = stack.left[depth]
        if is_new and _was_searched(stack, depth):
            depth, is_new = depth - 1, False
            continue
        if is_new:
            last = _index_of(sets, left)
            if last >= 0 and costs[last] <= limit - stack.cost[depth]:
                count, limit = depth + 1, stack.cost[depth] + costs[last] - 1
                for index in range(depth):
                    stack.best[index] = choices.walk[stack.next_choice[index] - 1]
                stack.best[depth] = last
            task = 0
            while not (left >> task) & 1:
                task += 1
            stack.next_choice[depth] = choices.first[task]
            stack.last_choice[depth] = choices.first[task + (depth + 1 < len(stack.left))]
            work -= 30  # about what the look-up costs

        choice, end = stack.next_choice[depth], stack.last_choice[depth]
        room = limit - floor - stack.excess[depth]
        while choice < end and choices.excess[choice] <= room:
            served = choices.served[choice]
            fits = served & ~left == 0 and served != left
            if fits and costs[choices.walk[choice]] <= limit - stack.cost[depth]:
                break
            choice += 1
        work -= choice - stack.next_choice[depth]
        if work < 0 or halt[0]:
            return _GAVE_UP
        is_new = choice < end and choices.excess[choice] <= room
        if is_new:
            stack.next_choice[depth], stack.left[depth + 1] = (
                choice + 1,
                left ^ choices.served[choice],
            )
            stack.cost[depth + 1] = stack.cost[depth] + costs[choices.walk[choice]]
            stack.excess[depth + 1] = stack.excess[depth] + choices.excess[choice]
        depth += 1 if is_new else -1
    return count


@helper
def _was_searched(stack: _Stack, depth: int) -> bool:
    """Whether the same tasks were left before, with no more walks and no more cost."""
    row = stack.memo[stack.left[depth] % len(stack.memo)]
    if row[0] == stack.left[depth] and row[1] <= depth and row[2] <= stack.cost[depth]:
        return True
    row[0], row[1], row[2] = stack.left[depth], depth, stack.cost[depth]
    return False


@helper
def _index_of(sets: Ints, wanted: int) -> int:
    low, high = 0, len(sets)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if sets[middle] < wanted else (low, middle)
    return low if low < len(sets) and sets[low] == wanted else -1
