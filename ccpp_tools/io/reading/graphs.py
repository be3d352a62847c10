"""The table of a graph whose nodes and edges have attributes, in a file or in networkx."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ccpp_tools.io.reading.geometry import node_positions
from ccpp_tools.io.reading.records import Records, by_attribute
from ccpp_tools.io.reading.source import Source

Edge = tuple[Any, Any, Mapping[str, Any]]


def graph_records(
    source: Source,
    nodes: Mapping[Any, Mapping[str, Any]],
    edges: Sequence[Edge],
    about: Mapping[str, Any],
    directed: Sequence[bool] | bool,
) -> Records:
    """`about` holds the attributes of the graph itself."""
    positions, system = node_positions(source, nodes, about.get("crs"))
    within = f"{source.name}, " if source.name else ""
    return Records(
        [edge[0] for edge in edges],
        [edge[1] for edge in edges],
        by_attribute([edge[2] for edge in edges]),
        lambda edge: f"{within}edge {edge} ({edges[edge][0]} - {edges[edge][1]})",
        directed=directed,
        depot=str(about["depot"]) if "depot" in about else None,
        vertices=nodes,
        positions=positions,
        system=system,
    )
