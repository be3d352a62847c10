"""The largest graphs within reach of a proof, with ten minutes each."""

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.report import Table, seconds


def records(data: Data) -> None:
    table = Table("Ten minutes each", "graph", "edges", "status", "cost", "lower bound", "time")
    streets = data.references("C18", "E09", "edgelist")
    for graph in streets:
        result = ccpp.solve(graph.read(), 600)
        graph.excess(result)
        figures = f"{result.cost:,}", f"{result.lower_bound:,}", seconds(result.seconds)
        table.row(graph.name, graph.edges, result.status, *figures)


PARTS = (records,)
