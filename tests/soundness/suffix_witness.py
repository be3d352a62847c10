"""A debug solution for the suffix search: known routes, which no table or search may lose."""

from collections import Counter

import numpy as np

from ccpp_tools.exact.suffix.walks import list_walks
from ccpp_tools.relaxations.suffix.states import mask_of


def watched_walks(case):
    """`list_walks`, with each known route from its depot followed through it."""

    def watched(priced, limit, capacity, budget):
        walks = list_walks(priced, limit, capacity, budget)
        legs, counts = priced.legs, case.counts
        counts["suffix overflows" if walks is None else "full suffix searches"] += 1
        counts["rounded sizes"] += not np.array_equal(priced.states.task_size, legs.priority)
        counts["paced services"] += priced.states.pace > 0
        counts["priced odd vertices"] += bool(priced.odd_prices.any())
        counts["links that pass a task"] += bool(legs.passes.any())
        for route in case.routes[:3]:
            parts = [
                np.searchsorted(legs.arcs, p.arcs[p.serves]) for p in route.by_vehicle.values()
            ]
            costs = [_follow(priced, part.tolist()) for part in parts]
            if None in costs:  # a link passes a later task, so a cheaper route exists
                counts["witnesses that a pass beats"] += 1
                continue
            counts["suffix witness checks"] += 1
            assert priced.bound(sum(costs) + 1) <= sum(costs), "a bound above a known route"
            if walks is not None and sum(costs) <= limit:
                listed = dict(zip(walks.served.tolist(), walks.cost.tolist(), strict=True))
                for part, cost in zip(parts, costs, strict=True):
                    assert listed[int((1 << legs.task[part]).sum())] <= cost, "a walk was lost"
        return walks

    return watched


def _follow(priced, arcs):
    """A walk's cost, once each of its suffixes has been held against the completion table."""
    legs, depot, states = priced.legs, priced.depot, priced.states
    served, size, weight, cost, estimates = 0, 0, legs.return_weight, 0, []
    for arc, later in zip(arcs[::-1], [None, *arcs[:0:-1]], strict=True):
        task = int(legs.task[arc])
        if later is not None and served & int(legs.passes[arc, later]):
            return None
        cost += weight * int(depot.homeward[arc] if later is None else legs.link[arc, later])
        weight, size = weight + int(legs.priority[task]), size + states.size[arc]
        cost += weight * int(legs.service[arc])
        onward = priced.table[size, arc, mask_of.py_func(states.neighbours[arc], served)]
        served |= 1 << task
        earlier = arcs[: arcs.index(arc)]
        ends = Counter([*legs.odd_tail[earlier], *legs.odd_head[earlier], legs.odd_tail[arc]])
        owed = sum(priced.odd_prices[vertex] for vertex, count in ends.items() if count % 2)
        owed += priced.prices[legs.task[earlier]].sum()
        paced = states.pace * (weight - states.usual_weight) ** 2 / 2
        estimates.append(cost - paced + onward + owed)
    if served & int(depot.passes[arcs[0]]):
        return None
    cost += weight * int(depot.outward[arcs[0]])
    assert max(estimates) <= cost + priced.margin(cost), "a completion bound above a known walk"
    return cost
