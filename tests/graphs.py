"""Small graphs for the tests: a few named ones, and a strategy for awkward ones."""

import math
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from ccpp_tools import Instance, Route
from ccpp_tools.graph.paths import Graph
from ccpp_tools.graph.trails import depth_first_walk
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.strategies import graphs

TRIANGLE = [("A", "B", 1), ("A", "C", 1), ("B", "C", 50)]
MEMORY = 2**28

cost_families = st.sampled_from(
    [
        st.integers(1, 20),
        st.integers(0, 2),
        st.integers(1, 100),
        st.just(7),
        st.sampled_from([0, 1, 10**15, 10**15 + 1]),
        st.integers(2**31, 2**40),
    ]
)
variants = st.fixed_dictionaries(
    {"required_only": st.booleans(), "return_to_depot": st.booleans()},
    optional={"depot": st.just("any")},
)
start_and_return = st.fixed_dictionaries(
    {"return_to_depot": st.booleans()}, optional={"depot": st.just("any")}
)


@st.composite
def awkward(draw, max_edges=9, shapes=graphs):
    """Every variant, on graphs with loops, parallel edges, and zero, equal and huge costs."""
    return draw(shapes(max_edges, draw(cost_families), **draw(variants)))


def poor_incumbent(instance):
    """A deliberately bad start, so that a wrong cut cannot hide behind a good heuristic."""
    incumbent = Incumbent(instance)
    walk = depth_first_walk(Graph.of(instance), instance.start or 0)
    incumbent.offer_route(Route.replay(instance, walk), "depth-first")
    return incumbent


def cities(count, seed=1):
    """Their tasks are loops of cost 0, and every distance is an optional edge."""
    points = np.random.default_rng(seed).integers(1000, size=(count, 2))
    rows = [(a, b, round(math.dist(points[a], points[b]))) for a in range(count) for b in range(a)]
    instance = Instance.from_edges(rows + [(city, city, 0) for city in range(1, count)], 0)
    return replace(instance, required=np.arange(instance.edge_count) >= len(rows))
