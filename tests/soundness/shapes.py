"""Seeded graphs of the shapes that find faults, and routes that are slightly too dear."""

from dataclasses import replace

import networkx as nx
import numpy as np

from ccpp_tools import Instance, generate
from ccpp_tools.core.normal_form import NONE, PLAIN
from ccpp_tools.core.turn_graph import TurnGraph
from ccpp_tools.core.turns import ALLOWED, Ban, BanKind, Rule, Turns, turn_codes, turns_after
from ccpp_tools.generators import subdivide
from ccpp_tools.graph.linking import order_of, route_from_order
from ccpp_tools.graph.transit import transit_of
from ccpp_tools.heuristics.tour import Services
from ccpp_tools.relaxations.layered.moves import takes_turns

COSTS = {
    "mixed": lambda random, m: random.choice([1, 2, 100, 10**7], m),
    "streets": lambda random, m: random.integers(20, 1500, m),
    "ties": lambda random, m: random.integers(1, 4, m),
    "zeros": lambda random, m: random.choice([0, 0, 1, 2, 9], m),
    "equal": lambda random, m: np.full(m, 7),
    "wide": lambda random, m: random.integers(1, 2 ** random.integers(12, 41), m),
    "huge": lambda random, m: random.choice([0, 1, 10**15, 10**15 + 1], m),
}
PRIORITIES = {
    "classes": lambda random, m: random.choice([1, 1, 5, 10], m),
    "lengths": lambda random, m: random.integers(20, 1500, m),
    "zeros": lambda random, m: random.choice([0, 0, 1, 3], m),
    "extreme": lambda random, m: random.choice([1, 2, 10**5], m),
}
_FIRST_CROSSING_SERVES = {"service": None, "service_factor": None, "both_ways": False}
_BOTH_WAYS_EDGES = 8  # it may double the tasks
_COST_SHARES = [0.25, 0.2, 0.15, 0.1, 0.08, 0.15, 0.07]
_DENSE_EDGES = 16  # the oracle is slow on larger graphs with many cycles


def awkward_graph(random, edges, costs=None, plain=False):
    """An awkward shape, in any variant of the plain problem."""
    return _dressed(random, _awkward_pairs(random, edges), costs, plain)


def general_graph(random, edges, shape=None, costs=None, priorities=None, share=None, **fixed):
    """An awkward shape with any options. `share` of it is required, and `fixed` sets options."""
    pairs = (shape or _awkward_pairs)(random, edges)
    times = COSTS[costs or random.choice([name for name in COSTS if name != "huge"])]
    priorities = PRIORITIES[priorities or random.choice(list(PRIORITIES))]
    is_wide = times is COSTS["wide"]
    cost, back, service = (times(random, edges) >> 10 * is_wide for _ in range(3))
    back = np.where(random.random(edges) < random.choice([0, 0.5]), back, cost)
    required = random.random(edges) < (share or random.choice([0.8, 0.8, 0.4]))
    required[0] = True
    columns = {"cost": cost, "reverse_cost": back, "work": service, "required": required}
    columns["urgency"] = priorities(random, edges)
    rows = [
        (*random.permutation(pair).tolist(), {name: int(c[edge]) for name, c in columns.items()})
        for edge, pair in enumerate(pairs)
    ]
    streets = nx.MultiDiGraph([step for u, v, _ in rows for step in ((u, v), (v, u))])
    for u, v, data in rows:
        if random.random() < 0.6:
            streets.remove_edge(v, u)
            if nx.is_strongly_connected(streets):
                data["reverse_cost"] = -1
            else:
                streets.add_edge(v, u)
    choices = {
        "one_way": True,
        "both_ways": edges <= _BOTH_WAYS_EDGES,
        "priority": "urgency",
        "u_turn": int(random.choice(cost)) + 1,
        "vehicles": int(random.choice([2, 2, 3, 5])),
        "return_weight": random.choice([0, 0.5, 1, 7]).item(),
        "required_only": True,
        **[{"service": "work"}, {"service_factor": random.choice([0, 0.5, 3]).item()}][edges % 2],
    }
    options = {name: value for name, value in choices.items() if random.random() < 0.45}
    depot = "any" if random.random() < 0.2 else int(random.choice(np.unique(pairs)))
    return Instance.from_edges(rows, depot, weight="cost", **options | fixed)


def graph_with_turns(random, edges, longest_ban=4, **fixed):
    costs = random.choice(["streets", "ties", "zeros", "mixed"])
    return with_turns(random, general_graph(random, edges, costs=costs, **fixed), longest_ban)


def with_turns(random, instance, longest_ban=4):
    """Costs for some turns, and as many bans as still leave a part with every task."""
    edges = instance.edge_count
    ends, is_open = instance.ends, instance.roads.is_open
    arcs = np.flatnonzero(is_open)
    arrival, onto = turns_after(arcs, ends, is_open)
    codes = turn_codes(arcs[arrival], onto)
    times = random.choice(instance.costs, len(codes))
    times *= random.random(len(codes)) < random.choice([0, 0.3, 1])
    banned_by, long_bans, rules = (
        np.full(len(codes), ALLOWED),
        [],
        [Rule(BanKind.BARRIER, "a test")],
    )
    # The walks of a hub have too many pasts for the oracle.
    longest = longest_ban if instance.degrees.max() <= 6 else min(longest_ban, 3)
    u_turns = np.flatnonzero(onto == arcs[arrival] ^ 1).tolist() * (random.random() < 0.4)
    for turn in [
        *u_turns,
        *random.integers(len(codes), size=random.choice([0, 2, edges, 3 * edges])),
    ]:
        walk = [int(arcs[arrival[turn]]), int(onto[turn])]
        for _ in range(0 if turn in u_turns else random.integers(longest - 1)):
            walk.append(int(random.choice(arcs[ends[arcs] == ends[walk[-1] ^ 1]])))
        more = np.where(np.arange(len(codes)) == turn, 0, banned_by), long_bans
        if len(walk) > 2:
            more = banned_by, [*long_bans, Ban(tuple(walk), 0)]
        if _has_working_part(replace(instance, turns=Turns.of(codes, times, *more, rules))):
            banned_by, long_bans = more
    return replace(instance, turns=Turns.of(codes, times, banned_by, long_bans, rules))


def _has_working_part(instance):
    graph, task = TurnGraph.of(instance.roads).allowed(), instance.tasks.of_arc
    served = task[graph.arc[graph.working_part(task, instance.start, instance.return_to_depot)]]
    return len(set(served.tolist()) - {NONE}) == instance.task_count


def counted_turns(random, edges):
    """With the turns that the layered network takes."""
    while True:
        instance = graph_with_turns(random, edges, longest_ban=2, priority=None, vehicles=1)
        instance = _for_the_network(instance)
        if _has_working_part(instance) and takes_turns(instance):
            return instance


def few_tasks(random, edges):
    return general_graph(random, edges, share=3 / edges, required_only=True)


def counted_graph(random, edges):
    """With the options that the layered network takes: one vehicle, and no priorities."""
    return _for_the_network(general_graph(random, edges, priority=None, vehicles=1))


def _for_the_network(instance):
    if (
        instance.roads.turns_matter and instance.return_to_depot
    ):  # from a free start, that is for suffixes
        return replace(instance, start=instance.start or 0)
    return instance


def zero_priority_graph(random, edges):
    """With no return, and with services of which some are faster than a crossing."""
    options = {"priority": "urgency", "service": "work", "service_factor": None}
    return general_graph(random, edges, None, "streets", "zeros", return_weight=None, **options)


def free_tours(random, edges):
    """A free start with a heavy return, where the way home differs from the way out."""
    options = {"one_way": True, "required_only": True, "return_weight": 7}
    return replace(general_graph(random, edges, costs="streets", **options), start=None)


def graph_of_twins(random, edges):
    """A few edges with any options, each drawn several times: parallel, or as more dead ends."""
    few = general_graph(random, int(random.integers(1, min(edges, 5) + 1)), both_ways=False)
    copied = np.append(np.arange(few.edge_count), random.integers(few.edge_count, size=edges))[
        :edges
    ]
    arcs = (2 * copied[:, None] + [0, 1]).ravel()
    ends, is_copy = few.ends[arcs], np.arange(2 * edges) >= len(few.ends)
    is_leaf = (few.degrees[ends] == 1) & (few.degrees[few.ends[arcs ^ 1]] > 1)
    ends[is_copy & is_leaf] = few.vertex_count + np.arange(np.count_nonzero(is_copy & is_leaf))
    by_edge = {name: getattr(few, name) for name in ("costs", "required", "priorities")}
    by_arc = {"crossing": few.crossing, "service": few.service}
    return replace(
        few,
        vertices=range(ends.max() + 1),
        ends=ends,
        edge_ids=np.arange(edges),
        **{name: values[copied] for name, values in by_edge.items() if values is not None},
        **{name: values[arcs] for name, values in by_arc.items() if values is not None},
    )


def counted_twins(random, edges):
    return _for_the_network(replace(graph_of_twins(random, edges), priorities=None, vehicles=1))


def weighted_line(random, edges, **fixed):
    """A line or a circle with the options that its algorithms take."""

    def shape(random, edges):
        return [(v, (v + 1) % (edges + int(random.integers(2)))) for v in range(edges)]

    return general_graph(random, edges, shape, **_FIRST_CROSSING_SERVES, **fixed)


def long_line(random, edges):
    """From a fixed depot, and with every edge a task that counts."""
    line = weighted_line(random, edges, costs="streets", priorities="classes", required_only=False)
    return replace(line, start=line.start or 0)


def tree_pairs(random, edges):
    """A star, a tree with a few hubs, a bushy tree or a deep one."""
    hubs, reach = random.choice([1, 3, edges, edges]), random.choice([2, edges, edges])
    children = np.arange(1, edges + 1)
    latest = np.minimum(children, hubs)
    parents = random.integers(np.maximum(latest - reach, 0), latest)
    return np.column_stack([parents, children]).tolist()


def plain_tree(random, edges):
    """From a fixed depot, with every edge to be served."""
    tree = _dressed(random, tree_pairs(random, edges), None, plain=True)
    return replace(tree, return_to_depot=bool(random.random() < 0.3))


def general_tree(random, edges):
    """With the options that Horn's bound takes."""
    by_length = {"priority": "length"} if random.random() < 0.15 else {}
    return general_graph(
        random, edges, tree_pairs, **_FIRST_CROSSING_SERVES, vehicles=1, **by_length
    )


def graph_of_chains(random, edges, plain=False):
    """An awkward shape or a tree, with its edges drawn out to chains."""

    def shape(random, edges):
        count = int(random.integers(1, min(edges, 7) + 1))
        tree = [(int(random.integers(v)), v) for v in range(1, count + 1)]
        pairs = tree if random.random() < 0.4 else _awkward_pairs(random, count)
        sizes = 1 + random.multinomial(edges - count, random.dirichlet(np.ones(count)))
        return subdivide(pairs, sizes).tolist()

    if plain:
        return _dressed(random, shape(random, edges), None, plain=False)
    return general_graph(random, edges, shape, **_FIRST_CROSSING_SERVES, vehicles=1)


def _awkward_pairs(random, edges):
    """A tree with dead ends and hubs, plus chords, parallel edges and loops."""
    cycles = int(random.integers(edges // (1 if edges <= _DENSE_EDGES else 4) + 1))
    hubs = random.choice([0, 0.3]) if edges > _DENSE_EDGES else random.choice([0, 0.3, 0.7])
    pairs = [
        (int(random.integers(min(v, 2) if random.random() < hubs else v)), v)
        for v in range(1, edges - cycles + 1)
    ]
    for _ in range(cycles):
        parallel = pairs and random.random() < 0.3
        chord = random.integers(edges - cycles + 1, size=2).tolist()
        pairs.append(pairs[random.integers(len(pairs))] if parallel else chord)
    return pairs


def sparse_unit_graph(random, edges):
    """Up to four cycles, so that the equal-cost search meets one state by several ways."""
    vertices = edges - int(random.integers(4))
    graph = generate("random", vertices, edges, seed=int(random.integers(2**32)))
    return _with_equal_costs(random, graph.ends.reshape(-1, 2).tolist())


def awkward_unit_graph(random, edges):
    return _with_equal_costs(random, _awkward_pairs(random, edges))


def _with_equal_costs(random, pairs):
    """From a fixed or a free start, with or without the return, and with every edge to serve."""
    instance = _dressed(random, pairs, "equal", plain=True)
    free, closed = (random.random(2) < 0.35).tolist()
    return replace(instance, start=None if free else instance.start, return_to_depot=closed)


def special_graph(random, edges):
    """A line, circle, double star, unit tree or unit grid, in any variant."""
    chain, children = [(v, v + 1) for v in range(edges)], range(2, edges + 1)
    squares = random.integers(1, 3), random.integers(2, 4)
    pairs, costs = [
        (chain, None),
        ([*chain[:-1], (edges - 1, 0)], None),
        ([(0, 1), *((int(random.integers(2)), v) for v in children)], None),
        ([(0, 1), *((int(random.integers(v)), v) for v in children)], "equal"),
        (generate("grid", *squares).ends.reshape(-1, 2).tolist(), "equal"),
    ][random.integers(5)]
    return _dressed(random, pairs, costs, plain=random.random() < 0.5)


def _dressed(random, pairs, costs, plain):
    """Give a shape its costs, its variant, a depot, and edges in any order and direction."""
    edges = len(pairs)
    lengths = COSTS[costs or random.choice(list(COSTS), p=_COST_SHARES)](random, edges)
    required = (random.random(edges) < 0.8) | (np.arange(edges) == 0)
    rows = [
        (*random.permutation(pairs[edge]).tolist(), int(lengths[edge]), bool(required[edge]))
        for edge in random.permutation(edges)
    ]
    free, closed, optional = (random.random(3) < (0 if plain else 0.3)).tolist()
    depot = "any" if free else int(random.choice(np.unique(pairs)))
    return Instance.from_edges(rows, depot, return_to_depot=closed, required_only=optional)


def dearer_routes(route, random):
    """Routes near this one and at most 5% dearer, by rising cost. The last is the first rival.

    It is 0.1 to 5% dearer where such a route is found, and otherwise the nearest one found.
    """
    instance = route.instance
    depot = None if instance.traits == PLAIN else int(instance.ends[route.arcs[0]])
    if instance.start is None and instance.roads.has_bans:  # any task can be reached from a task
        depot = int(instance.ends[route.arcs[route.serves][0]])
    wanted = route.units * (1 + 0.001 * 50 ** random.random())
    turned = Services.of(instance, transit_of(instance, depot or 0)).turned
    kept, too_dear = [route], []
    for _ in range(60):
        order = order_of(kept[-1])
        first = random.integers(len(order))
        piece = slice(first, first + 1 + random.integers(6))
        turns = random.random() < 0.5
        order[piece] = turned[order[piece][::-1]] if turns else np.roll(order[piece], 1)
        changed = route_from_order(instance, order, depot)
        if changed.units > 1.05 * route.units:
            too_dear.append(changed)
        elif changed.units > kept[-1].units:
            kept.append(changed)
        if kept[-1].units > wanted:
            break
    return kept if len(kept) > 1 else kept + sorted(too_dear, key=lambda other: other.units)[:1]
