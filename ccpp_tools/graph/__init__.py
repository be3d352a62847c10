"""Graph algorithms that several solvers share.

Edge e has the arcs 2e and 2e + 1. So arc a lies on edge a >> 1, its opposite is a ^ 1, and it runs
from ends[a] to ends[a ^ 1]. Graphs and searches are named tuples of arrays, which kernels can take.

Most solvers choose only an *order*: the arcs to serve, in sequence. Between two services, a vehicle
takes a shortest path in the *transit graph*. Its nodes are the vertices, or the arcs if turns
matter. The time of this *link* from arc a to arc b is

    distance(after[a], before[b]) − overlap[before[b]]

where the overlap is 0 for a vertex, and an arc's own time for an arc. `route_from_order` fills in
the links. On a large graph it uses A*, with the triangle inequality over a few *landmarks* L:

    distance(v, target) ≥ distance(L, target) − distance(L, v)

Independent jobs cost least in *Smith's order*, by rising time t per weight w. To stay exact, job i
goes before job j if t_i × w_j < t_j × w_i.

In the order of reading:

- `paths.py`: `Graph`, and a Dijkstra search that its caller advances one vertex at a time.
- `landmarks.py`: single shortest paths on large graphs.
- `transit.py`: the transit graph.
- `linking.py`: the way from an order to a route, and back.
- `near_streets.py`: the few streets of a dense graph that say what is near.
- `rings.py`: breadth-first search.
- `dead_ends.py`: the trees that hang from a graph.
- `trails.py`: Euler trails and depth-first walks.
- `rooted_tree.py`: a tree in depth-first order, with sums over subtrees and paths.
- `smith_order.py`: sorting by Smith's ratio.
- `twins.py`: tasks that any route can exchange at no cost.
- `grid_layout.py`: whether a graph is a grid, and each vertex's row and column.
"""
