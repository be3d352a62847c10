"""Seeded graphs of the shapes that find faults, and routes that are slightly too dear."""

import numpy as np

from ccpp_tools import Instance, generate
from ccpp_tools.core.paths import Graph, route_from_order

COSTS = {
    "mixed": lambda random, m: random.choice([1, 2, 100, 10**7], m),
    "streets": lambda random, m: random.integers(20, 1500, m),
    "ties": lambda random, m: random.integers(1, 4, m),
    "zeros": lambda random, m: random.choice([0, 0, 1, 2, 9], m),
    "equal": lambda random, m: np.full(m, 7),
    "wide": lambda random, m: random.integers(1, 2 ** random.integers(12, 41), m),
    "huge": lambda random, m: random.choice([0, 1, 10**15, 10**15 + 1], m),
}
_COST_SHARES = [0.25, 0.2, 0.15, 0.1, 0.08, 0.15, 0.07]
_DENSE_EDGES = 16  # the oracle is slow on larger graphs with many cycles


def awkward_graph(random, edges, costs=None, plain=False):
    """A tree with dead ends and hubs, plus chords, parallel edges and loops, in any variant."""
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
    return _dressed(random, pairs, costs, plain)


def sparse_unit_graph(random, edges):
    """Up to four cycles, so that the equal-cost search meets one state by several ways."""
    vertices = edges - int(random.integers(4))
    return generate("random", vertices, edges, seed=int(random.integers(2**32)), costs=(1, 1))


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
    instance, graph = route.instance, Graph.of(route.instance)
    wanted = route.units * (1 + 0.001 * 50 ** random.random())
    kept, too_dear = [route], []
    for _ in range(60):
        order = kept[-1].arcs[kept[-1].serves]
        first = random.integers(len(order))
        piece = slice(first, first + 1 + random.integers(6))
        order[piece] = order[piece][::-1] ^ 1 if random.random() < 0.5 else np.roll(order[piece], 1)
        changed = route_from_order(instance, graph, order)
        if changed.units > 1.05 * route.units:
            too_dear.append(changed)
        elif changed.units > kept[-1].units:
            kept.append(changed)
        if kept[-1].units > wanted:
            break
    return kept if len(kept) > 1 else kept + sorted(too_dear, key=lambda other: other.units)[:1]
