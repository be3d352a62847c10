"""The largest graphs within reach of a proof, with ten minutes each."""

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.report import Table, seconds


def records(data: Data) -> None:
    table = Table("Ten minutes each", "graph", "edges", "status", "cost", "lower bound", "time")
    graphs = [(f"K14, seed {seed}", ccpp.generate("complete", 14, seed=seed)) for seed in range(3)]
    graphs += [(graph.name, graph.read()) for graph in data.references("val9", "val10", "egl-e1")]
    for name, instance in graphs:
        result = ccpp.solve(instance, 600)
        figures = f"{result.cost:,}", f"{result.lower_bound:,}", seconds(result.seconds)
        table.row(name, instance.edge_count, result.status, *figures)


PARTS = (records,)
