"""The slow, obvious solver that every algorithm is checked against. It shares no code with them."""

import heapq


def optimum(instance):
    """The least cost in the inner unit, by Dijkstra over (vertex, home, edges left)."""
    ends, costs = instance.ends.tolist(), instance.costs.tolist()
    required = sum(1 << edge for edge in range(len(costs)) if instance.required[edge])
    starts = range(instance.vertex_count) if instance.start is None else [instance.start]
    queue = [(0, start, start if instance.return_to_depot else None, required) for start in starts]
    seen = set()
    while True:
        cost, at, home, left = heapq.heappop(queue)
        if not left and home in (at, None):
            return cost
        if (at, home, left) in seen:
            continue
        seen.add((at, home, left))
        waiting = left.bit_count() + instance.return_to_depot
        for arc, tail in enumerate(ends):
            if tail == at and (state := (ends[arc ^ 1], home, left & ~(1 << arc // 2))) not in seen:
                heapq.heappush(queue, (cost + waiting * costs[arc // 2], *state))


def shortest_covering_walks(instance):
    """For k = 1, 2, ...: the length of the shortest walk from the depot that serves k edges."""
    ends, costs = instance.ends.tolist(), instance.costs.tolist()
    starts = range(instance.vertex_count) if instance.start is None else [instance.start]
    queue, seen, lengths = [(0, start, 0) for start in starts], set(), []
    while len(lengths) < instance.required_count:
        length, at, served = heapq.heappop(queue)
        if (at, served) in seen:
            continue
        seen.add((at, served))
        if served.bit_count() > len(lengths):
            lengths.append(length)
        for arc, tail in enumerate(ends):
            if tail == at:
                after = served | int(instance.required[arc // 2]) << arc // 2
                heapq.heappush(queue, (length + costs[arc // 2], ends[arc ^ 1], after))
    return lengths


def least_cut_price(sizes, served=0, first=None):
    """The cheapest way to list the points of some clusters, by the prices of the grid proof."""
    total, states = sum(sizes), {(sizes, None, 0): 0}
    for placed in range(total):
        following, is_odd = {}, placed % 2
        for (left, last, odd_cuts), price in states.items():
            for cluster, count in enumerate(left):
                if not count or (placed == 0 and first not in (None, cluster)):
                    continue
                is_cut = last not in (None, cluster)
                cut_price = (total - placed) // 2 if is_odd else served + placed // 2 + odd_cuts
                rest = (*left[:cluster], count - 1, *left[cluster + 1 :])
                key = (rest, cluster, odd_cuts + (is_cut and is_odd))
                following[key] = min(following.get(key, 10**9), price + is_cut * cut_price)
        states = following
    return min(states.values())
