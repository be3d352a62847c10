"""The largest graphs within reach of a proof, with ten minutes each."""

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.report import Table, seconds


def records(data: Data) -> None:
    table = Table("Ten minutes each", "graph", "edges", "status", "cost", "lower bound", "time")
    sizes = (14, 0), (14, 1), (14, 2), (15, 0), (16, 0)
    graphs = [(f"K{n}, seed {seed}", ccpp.generate("complete", n, seed=seed)) for n, seed in sizes]
    streets = data.references("val9", "val10", "egl-e1", "C01", "E01")
    graphs += [(graph.name, graph.read()) for graph in streets]
    graphs.sort(key=lambda graph: graph[1].edge_count)
    for name, instance in graphs:
        result = ccpp.solve(instance, 600)
        figures = f"{result.cost:,}", f"{result.lower_bound:,}", seconds(result.seconds)
        table.row(name, instance.edge_count, result.status, *figures)


PARTS = (records,)
