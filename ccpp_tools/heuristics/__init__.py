"""Good routes without a proof: a first one by enumeration(α, β), and better ones by annealing.

Both work on an *order*: the arcs that are served, in sequence. Each is joined to the next by a
shortest path, its *link*. A link and the service after it delay all the weight that still waits:

    cost = Σ over the services of (link time + service time) × weight that waits before the link

The return, if it counts, is a last link with a weight of its own. A fleet has such a sum for each
vehicle.

Annealing cuts the order at a few places, and turns or swaps the pieces. A piece has a duration d, a
weight w, and a cost c if it begins at time 0. Piece a, a link of time t and then piece b make

    d = d_a + t + d_b        w = w_a + w_b        c = c_a + w_b × (d_a + t) + c_b

Running sums give (d, w, c) for any piece, so a move is priced in O(1). A move that adds Δ > 0 is
made with probability exp(−Δ / (T × √W)), at temperature T and with the weight W behind its first
cut. Only the cuts of one *region* of the graph are open at a time, so moves stay cheap on any size.

First routes, in the order of reading:

- `enumeration.py`: look α edges ahead, keep the first β, and repeat; for the plain problem.
- `ratio.py`: the same for any problem, ranked by added cost for the weight that is served.
- `tree_routes.py`: depth-first routes on a tree.
- `depth_first.py`: a poor route at once, for when there is no time for another.

Annealing, from the data up to the schedule:

- `atlas.py`: link times in linear memory.
- `tour.py`: the order that is being improved, with the time of each link.
- `series.py`: a region's blocks of services in sequence, and the running sums over them.
- `neighbours.py`: random cuts that lie near each other.
- `exchanges.py`: the moves, their prices, and the inner loop that accepts or rejects them.
- `regions.py`: cut a series out of the tour, anneal it, and write it back.
- `groups.py`: streets that stay together, at levels from fine to coarse.
- `short_tour.py`: a short tour that stands for a long one.
- `districts.py`: such a tour for one part of the graph.
- `polishing.py`: one region after another, at every level.
- `merging.py`: how the gains of several threads on one tour are joined.
- `cooling.py`: one run, from an order to a route, with its temperatures.
- `guided.py`: starting orders that follow the phase LP's solution.
- `contests.py`, `knock_outs.py`: runs that compete for the time, on short tours and on long ones.
- `annealing.py`: `Annealer`, the entry point.
"""
