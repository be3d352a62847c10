"""A debug solution for the suffix search: known routes, which no table or search may lose."""

from collections import Counter

import numpy as np

from ccpp_tools.core.normal_form import NONE
from ccpp_tools.exact.suffix.walks import list_walks
from ccpp_tools.graph.linking import served_states
from ccpp_tools.jit.bitsets import BITS
from ccpp_tools.relaxations.suffix.legs import NO_LINK


def watched_walks(case):
    """`list_walks`, with each known route from its depot followed through it."""

    def watched(priced, limit, capacity, budget):
        walks = list_walks(priced, limit, capacity, budget)
        legs, counts = priced.legs, case.counts
        counts["suffix overflows" if walks is None else "full suffix searches"] += 1
        counts["rounded sizes"] += bool((priced.states.lightest < priced.states.heaviest).any())
        counts["paced services"] += priced.states.pace > 0
        counts["priced odd vertices"] += bool(priced.odd_prices.any())
        counts["links that pass a task"] += bool(legs.passes[legs.link.T != NO_LINK].any())
        counts["links that do not exist"] += (legs.link == NO_LINK).sum() > len(legs.task)
        counts["copies in the table of legs"] += legs.states[-1] >= len(case.instance.ends)
        counts["tasks left for the end"] += len(legs.priority) < case.instance.task_count
        counts["suffixes beyond one word"] += len(legs.priority) > BITS and walks is not None
        for route in case.routes[:3]:
            served = map(served_states, route.by_vehicle.values())
            parts = [np.searchsorted(legs.states, s[np.isin(s, legs.states)]) for s in served]
            parts = [_with_first_twins(priced, part.tolist()) for part in parts if len(part)]
            costs = [_follow(priced, part) for part in parts]
            if None in costs:  # a link passes a later task, so a cheaper route exists
                counts["witnesses that a pass beats"] += 1
                continue
            counts["suffix witness checks"] += 1
            assert priced.bound(sum(costs) + 1) <= sum(costs), "a bound above a known route"
            if walks is not None and sum(costs) <= limit:
                for part, cost in zip(parts, costs, strict=True):
                    words = [
                        _as_set(legs.task[part]) >> BITS * word & 2**BITS - 1
                        for word in range(walks.served.shape[1])
                    ]
                    (listed,) = walks.cost[(walks.served == words).all(axis=1)]
                    assert listed <= cost, "a walk was lost"
        return walks

    return watched


def _as_set(tasks):
    return sum(1 << int(task) for task in tasks)


def _members(words):
    return sum(int(word) << BITS * index for index, word in enumerate(words))


def _with_first_twins(priced, arcs):
    """The walk that stands for this one: from its end, it takes the twins of a group in order."""
    following, task = priced.depot.next_twin.tolist(), priced.legs.task
    earlier = {later: arc for arc, later in enumerate(following) if later != NONE}
    backwards = []
    for arc in reversed(arcs):
        while arc in earlier:
            arc = earlier[arc]
        while task[arc] in task[backwards]:
            arc = following[arc]
        backwards.append(arc)
    return backwards[::-1]


def _follow(priced, arcs):
    """A walk's cost, once each of its suffixes has been held against the completion table."""
    legs, depot, states = priced.legs, priced.depot, priced.states
    served, size, weight, cost, estimates = 0, 0, legs.return_weight, 0, []
    for arc, later in zip(arcs[::-1], [None, *arcs[:0:-1]], strict=True):
        task = int(legs.task[arc])
        if later is not None and served & _members(legs.passes[later, arc]):
            return None
        if later is None and depot.homeward[arc] == NO_LINK:  # the route has another depot
            return None
        cost += weight * int(depot.homeward[arc] if later is None else legs.link[arc, later])
        weight, size = weight + int(legs.priority[task]), size + states.size[arc]
        cost += weight * int(legs.service[arc])
        mask = _as_set(np.flatnonzero([served >> int(t) & 1 for t in states.neighbours[arc]]))
        onward = priced.table[size, arc, mask]
        served |= 1 << task
        earlier = arcs[: arcs.index(arc)]
        ends = Counter([*legs.odd_tail[earlier], *legs.odd_head[earlier], legs.odd_tail[arc]])
        owed = sum(priced.odd_prices[vertex] for vertex, count in ends.items() if count % 2)
        owed += priced.prices[legs.task[earlier]].sum()
        paced = states.pace * (weight - states.usual_weight) ** 2 / 2
        estimates.append(cost - paced + onward + owed)
    if served & _members(depot.passes[arcs[0]]):
        return None
    cost += weight * int(depot.outward[arcs[0]])
    assert max(estimates) <= cost + priced.margin(cost), "a completion bound above a known walk"
    return cost
