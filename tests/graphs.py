"""Small graphs for the tests: a few named ones, and a strategy for awkward ones."""

from hypothesis import strategies as st

from ccpp_tools import Instance

TRIANGLE = [("A", "B", 1), ("A", "C", 1), ("B", "C", 50)]

COST_FAMILIES = [
    st.integers(0, 2),
    st.integers(1, 20),
    st.integers(1, 100),
    st.just(7),
    st.sampled_from([0, 1, 10**15, 10**15 + 1]),
    st.integers(2**31, 2**40),
]


@st.composite
def awkward_instances(draw, max_edges=8, variants=True):
    """Connected graphs with loops, parallel edges, and zero, equal and huge costs."""
    edge_count = draw(st.integers(1, max_edges) | st.integers(max_edges - 2, max_edges))
    vertex_count = draw(st.integers(1, edge_count + 1))
    vertex = st.integers(0, vertex_count - 1)
    pairs = [(draw(st.integers(0, v - 1)), v) for v in range(1, vertex_count)]
    pairs += [(draw(vertex), draw(vertex)) for _ in range(edge_count - len(pairs))]
    cost = draw(st.sampled_from(COST_FAMILIES))
    rows = [(u, v, draw(cost), draw(st.booleans())) for u, v in draw(st.permutations(pairs))]
    rows[0] = (*rows[0][:3], True)
    return Instance.from_edges(
        rows,
        depot="any" if variants and draw(st.booleans()) else draw(vertex),
        required_only=variants and draw(st.booleans()),
        return_to_depot=variants and draw(st.booleans()),
    )
