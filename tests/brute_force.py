"""The slow, obvious solver that every algorithm is checked against. It shares no code with them."""

import heapq


def optimum(instance):
    """The least cost in the inner unit, by Dijkstra over (served edges, vertex, home)."""
    ends, costs = instance.ends.tolist(), instance.costs.tolist()
    required = frozenset(e for e in range(len(costs)) if instance.required[e])
    starts = range(instance.vertex_count) if instance.start is None else [instance.start]
    queue = [(0, start, start, frozenset()) for start in starts]
    seen = set()
    while True:
        cost, at, home, served = heapq.heappop(queue)
        if served == required and (at == home or not instance.return_to_depot):
            return cost
        if (at, home, served) in seen:
            continue
        seen.add((at, home, served))
        waiting = len(required) - len(served) + instance.return_to_depot
        for arc, tail in enumerate(ends):
            if tail == at:
                edge = arc // 2
                after = served | ({edge} & required)
                heapq.heappush(queue, (cost + waiting * costs[edge], ends[arc ^ 1], home, after))
