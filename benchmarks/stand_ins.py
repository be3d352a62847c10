"""Generated graphs, as CSV, that take the place of public files. Vertex 0 is the depot."""

import math
import random
from collections.abc import Sequence
from itertools import combinations

import ccpp_tools as ccpp


def town(edges: int, seed: int, required: int | None = None, directed: bool = False) -> str:
    """Streets with coordinates. `directed` makes some one-way, but leaves none a trap."""
    instance, chance = ccpp.generate("streets", edges, seed=seed), random.Random(seed)
    wanted = set(chance.sample(range(edges), edges * 3 // 5 if required is None else required))
    part = list(range(instance.vertex_count))

    def root(vertex: int) -> int:
        while part[vertex] != vertex:
            part[vertex] = part[part[vertex]]
            vertex = part[vertex]
        return vertex

    lines = ["from,to,length,priority,required,from_x,from_y,to_x,to_y" + directed * ",oneway"]
    for edge, (u, v) in enumerate(instance.ends.reshape(-1, 2).tolist()):
        closes_a_cycle = root(u) == root(v)
        part[root(u)] = root(v)
        places = instance.coordinates[[u, v]].ravel().tolist()
        cells = u, v, instance.costs[edge], chance.randint(1, 5), int(edge in wanted), *places
        lines.append(",".join(map(str, cells + directed * (int(closes_a_cycle),))))
    return "\n".join(lines)


def cities(count: int, seed: int) -> str:
    chance = random.Random(seed)
    return cities_at([(chance.uniform(0, 1000), chance.uniform(0, 1000)) for _ in range(count)])


def cities_at(places: Sequence[Sequence[float]]) -> str:
    """A minimum latency problem: a required loop at each city but the depot, optional roads."""
    pairs = combinations(range(len(places)), 2)
    roads = [f"{u},{v},{int(math.dist(places[u], places[v]) + 0.5)},0" for u, v in pairs]
    loops = [f"{city},{city},0,1" for city in range(1, len(places))]
    return "\n".join(["from,to,cost,required", *roads, *loops])
