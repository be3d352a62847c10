"""Formats with attributes on nodes and edges: GML and node-link JSON."""

from __future__ import annotations

import itertools
import re
import warnings
from collections.abc import Callable
from typing import Any

from ccpp_tools.io.reading.graphs import graph_records
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records, vertex_name
from ccpp_tools.io.reading.source import Source

_STAMP = "ccppPosition"
_GML_TOKEN = re.compile(
    r'"[^"]*"|#.*|\b(?P<block>graph|edge)\s*\[|(?<![\w.])(?P<whole>\d+)(?P<exponent>[eE][+-]?\d+)\b'
    r'|\b(?P<key>key|multigraph|directed)\s+(?P<value>"[^"]*"|[\w.+-]+)'
)


def parse_gml(source: Source, options: Options) -> Records:
    """networkx forgets the order of edges, can fold parallel ones, and reads 5e-05 as 5.

    So it gets the text of a directed multigraph, with each edge's position and with 5.0e-05.
    """
    import networkx as nx

    positions, directed = itertools.count(), []

    def rewrite(token: re.Match[str]) -> str:
        if token["block"] == "graph":
            return f"{token[0]} multigraph 1 directed 1 "
        if token["block"]:
            return f"{token[0]} {_STAMP} {next(positions)} "
        if token["whole"]:
            source.read_anew = True
            return f"{token['whole']}.0{token['exponent']}"
        if token["key"] == "directed":
            directed.append(token["value"] != "0")
        return "" if token["key"] else token[0]

    text = _GML_TOKEN.sub(rewrite, source.text)
    graph = _through_networkx(source, lambda: nx.parse_gml(text, label=None))
    labels = {node: str(data.get("label", node)) for node, data in graph.nodes.items()}
    if len(set(labels.values())) < len(labels):
        source.notes.append("some labels repeat, so the vertices are named by their ids")
        labels = {node: str(node) for node in graph}
    edges = sorted(graph.edges(data=True), key=lambda edge: edge[2].pop(_STAMP, 0))
    nodes = {labels[node]: data for node, data in graph.nodes.items()}
    rows = [(labels[u], labels[v], data) for u, v, data in edges]
    return graph_records(source, nodes, rows, graph.graph, any(directed[:1]))


def parse_node_link(source: Source, options: Options) -> Records:
    document = source.json()
    if not isinstance(document, dict):
        document = {}
    nodes, links = document.get("nodes", []), document.get("edges", document.get("links"))
    if not (isinstance(nodes, list) and isinstance(links, list)):
        hint = "; this is a saved route" if "walk" in document else ""
        raise source.error(f'expected GeoJSON, or lists of "nodes" and of "edges" or "links"{hint}')
    for position, link in enumerate(links):
        if not isinstance(link, dict) or None in (link.get("source"), link.get("target")):
            raise source.error(f'edge {position} lacks its "source" or "target"')
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    names = [vertex_name(node.get("id", position)) for position, node in enumerate(nodes)]
    ends = [link.pop(end) for link in links for end in ("source", "target")]
    ends = _named_ends(source, ends, names)
    rows = list(zip(ends[0::2], ends[1::2], links, strict=True))
    about = document["graph"] if isinstance(document.get("graph"), dict) else {}
    named = dict(zip(names, nodes, strict=True))
    return graph_records(source, named, rows, about, document.get("directed") is True)


def _named_ends(source: Source, ends: list[Any], names: list[str]) -> list[str]:
    """D3 and old networkx link by position in the list of nodes. D3 may put the node itself."""
    as_ids = [vertex_name(end.get("id") if isinstance(end, dict) else end) for end in ends]
    source.read_anew |= any(isinstance(end, dict) for end in ends)
    if {*as_ids} <= {*names} or not all(type(e) is int and 0 <= e < len(names) for e in ends):
        return as_ids
    source.notes.append("the links give positions in the list of nodes, not ids")
    source.read_anew = True
    return [names[end] for end in ends]


def _through_networkx(source: Source, parse: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return parse()
    except RecursionError:
        raise source.error("the file is nested too deeply") from None
    except Exception as fault:  # its parsers raise errors of many types on damaged text
        raise source.error(f"the file is damaged: {str(fault)[:200]}") from None
