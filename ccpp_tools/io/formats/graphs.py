"""Graphs whose nodes and edges have attributes: GraphML, GML and node-link JSON."""

from __future__ import annotations

import itertools
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ccpp_tools.io.geo.osm_tags import ATTRIBUTION
from ccpp_tools.io.geo.positions import node_positions
from ccpp_tools.io.table.edge_table import EdgeTable, by_attribute
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.source_file import SourceFile
from ccpp_tools.io.table.values import vertex_name
from ccpp_tools.options import ReadOptions

Edge = tuple[Any, Any, Mapping[str, Any]]

_POSITION_KEY = "ccppPosition"
_GML_TOKEN = re.compile(
    r'"[^"]*"|#.*|\b(?P<block>graph|edge)\s*\[|(?<![\w.])(?P<whole>\d+)(?P<exponent>[eE][+-]?\d+)\b'
    r'|\b(?P<key>key|multigraph|directed)\s+(?P<value>"[^"]*"|[\w.+-]+)'
)


def graph_table(
    source: Source,
    nodes: Mapping[Any, Mapping[str, Any]],
    edges: Sequence[Edge],
    about: Mapping[str, Any],
    directed: Sequence[bool] | bool,
) -> EdgeTable:
    """`about` holds the attributes of the graph itself."""
    positions, system = node_positions(source, nodes, about.get("crs"))
    if re.search("OSMnx|OpenStreetMap", f"{about.get('created_with')} {about.get('attribution')}"):
        source.attribution = ATTRIBUTION
    within = f"{source.name}, " if source.name else ""
    return EdgeTable(
        [edge[0] for edge in edges],
        [edge[1] for edge in edges],
        by_attribute([edge[2] for edge in edges]),
        lambda edge: f"{within}edge {edge} ({edges[edge][0]} - {edges[edge][1]})",
        directed=directed,
        depot=str(about["depot"]) if "depot" in about else None,
        vertices=nodes,
        positions=positions,
        system=system,
        is_graph=True,
    )


def parse_graphml(source: SourceFile, options: ReadOptions) -> EdgeTable:
    """networkx's reader is not used, as it forgets the order of edges and of their ends.

    It also refuses mixed graphs, keys without a name and defaults for all elements, which the
    standard allows.
    """
    try:
        root = ElementTree.fromstring(source.xml())
    except ElementTree.ParseError as fault:
        raise source.error(f"not valid XML: {fault}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if len(root.findall("graph")) != 1:
        raise source.error(f"expected one <graph>, not {len(root.findall('graph'))}")
    if root.find(".//hyperedge") is not None:
        raise source.error("a hyperedge is no street; give each edge two ends")
    graph, keys = root.findall("graph")[0], _Keys(root.findall("key"))
    edges, directed = [], []
    by_default = graph.get("edgedefault") == "directed"
    for position, edge in enumerate(graph.iter("edge")):
        if not (edge.get("source") and edge.get("target")):
            raise source.error(f"edge {position} lacks its source or target")
        edges.append((edge.get("source"), edge.get("target"), keys.attributes(edge)))
        directed.append(edge.get("directed", str(by_default)).lower() in ("true", "1"))
    nodes = {node.get("id", ""): keys.attributes(node) for node in graph.iter("node")}
    return graph_table(source, nodes, edges, keys.attributes(graph), directed)


class _Keys:
    """The names and defaults of the attributes. Values stay text, as in a table."""

    def __init__(self, keys: list[Element]) -> None:
        self.names = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in keys}
        self.defaults: dict[str, dict[str, Any]] = {"graph": {}, "node": {}, "edge": {}}
        for key in keys:
            default, kind = key.findtext("default"), key.get("for", "all")
            for own, defaults in self.defaults.items():
                if default is not None and kind in (own, "all"):
                    defaults[self.names[key.get("id")]] = default

    def attributes(self, element: Element) -> dict[str, Any]:
        found = dict(self.defaults[element.tag])
        for data in element.iterfind("data"):
            if not len(data):
                found[self.names.get(data.get("key"), data.get("key", ""))] = data.text or ""
                continue
            # yEd draws its positions and labels.
            if (box := data.find(".//Geometry")) is not None:
                found |= {"x": box.get("x"), "y": box.get("y")}
            if (label := data.findtext(".//EdgeLabel")) is not None:
                found["label"] = label
        return found


def parse_gml(source: SourceFile, options: ReadOptions) -> EdgeTable:
    """networkx forgets the order of edges, can fold parallel ones, and reads 5e-05 as 5.

    So it gets the text of a directed multigraph, with each edge's position and with 5.0e-05.
    """
    import networkx as nx

    positions, directed = itertools.count(), []

    def rewrite(token: re.Match[str]) -> str:
        if token["block"] == "graph":
            return f"{token[0]} multigraph 1 directed 1 "
        if token["block"]:
            return f"{token[0]} {_POSITION_KEY} {next(positions)} "
        if token["whole"]:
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
    edges = sorted(graph.edges(data=True), key=lambda edge: edge[2].pop(_POSITION_KEY, 0))
    nodes = {labels[node]: data for node, data in graph.nodes.items()}
    rows = [(labels[u], labels[v], data) for u, v, data in edges]
    return graph_table(source, nodes, rows, graph.graph, any(directed[:1]))


def parse_node_link(source: SourceFile, options: ReadOptions) -> EdgeTable:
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
    return graph_table(source, named, rows, about, document.get("directed") is True)


def _named_ends(source: SourceFile, ends: list[Any], names: list[str]) -> list[str]:
    """D3 and old networkx link by position in the list of nodes. D3 may put the node itself."""
    as_ids = [vertex_name(end.get("id") if isinstance(end, dict) else end) for end in ends]
    if {*as_ids} <= {*names} or not all(type(e) is int and 0 <= e < len(names) for e in ends):
        return as_ids
    source.notes.append("the links give positions in the list of nodes, not ids")
    return [names[end] for end in ends]


def _through_networkx(source: SourceFile, parse: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return parse()
    except RecursionError:
        raise source.error("the file is nested too deeply") from None
    except Exception as fault:  # its parsers raise errors of many types on damaged text
        raise source.error(f"the file is damaged: {str(fault)[:200]}") from None
