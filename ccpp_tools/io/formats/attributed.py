"""Formats with attributes on nodes and edges: GraphML, GML and node-link JSON.

networkx forgets the order of edges and can fold parallel ones, so each edge is stamped with its
position before networkx reads the text.
"""

from __future__ import annotations

import itertools
import re
import warnings
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from ccpp_tools.io.reading.graphs import graph_records
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records, vertex_name
from ccpp_tools.io.reading.source import Source

_STAMP = "ccppPosition"
_GML_TOKEN = re.compile(
    r'"[^"]*"|#.*|\b(graph|edge)\s*\[|\b(?:key|multigraph)\s+(?:"[^"]*"|[\w.+-]+)'
)
_GRAPHML = "http://graphml.graphdrawing.org/xmlns"


def parse_graphml(source: Source, options: Options) -> Records:
    import networkx as nx

    root = _parse_xml(source)
    for element in root.iter():
        if not element.tag.startswith("{"):
            element.tag = f"{{{_GRAPHML}}}{element.tag}"
    if len(root.findall("{*}graph")) != 1:
        raise source.error(f"expected one <graph>, not {len(root.findall('{*}graph'))}")
    elements = root.findall(".//{*}edge")
    for position, element in enumerate(elements):
        if not (element.get("source") and element.get("target")):
            raise source.error(f"edge {position} lacks its source or target")
        element.set("id", str(position))
    for key in root.findall("{*}key"):  # as text, so that a bad cost is reported with its edge
        key.set("attr.type", "string")

    graph = _through_networkx(
        source, lambda: nx.parse_graphml(ElementTree.tostring(root), force_multigraph=True)
    )
    defaults = graph.graph.get("edge_default", {})
    edges = sorted(graph.edges(keys=True, data=True), key=lambda edge: edge[2])
    if len(edges) != len(elements):
        raise source.error("nested graphs are not read; flatten the graph")
    rows = [(u, v, defaults | data) for u, v, _, data in edges]
    return graph_records(source, graph.nodes, rows, graph.graph, graph.is_directed())


def parse_gml(source: Source, options: Options) -> Records:
    import networkx as nx

    positions = itertools.count()

    def stamp(token: re.Match[str]) -> str:
        if token[1]:
            return token[0] + (
                " multigraph 1 " if token[1] == "graph" else f" {_STAMP} {next(positions)} "
            )
        return token[0] if token[0][0] in '"#' else ""

    text = _GML_TOKEN.sub(stamp, source.text)
    graph = _through_networkx(source, lambda: nx.parse_gml(text, label=None))
    labels = {node: str(data.get("label", node)) for node, data in graph.nodes.items()}
    if len(set(labels.values())) < len(labels):
        source.notes.append("some labels repeat, so the vertices are named by their ids")
        labels = {node: str(node) for node in graph}
    edges = sorted(graph.edges(data=True), key=lambda edge: edge[2].pop(_STAMP, 0))
    nodes = {labels[node]: data for node, data in graph.nodes.items()}
    rows = [(labels[u], labels[v], data) for u, v, data in edges]
    return graph_records(source, nodes, rows, graph.graph, graph.is_directed())


def parse_node_link(source: Source, options: Options) -> Records:
    document = source.json()
    if not isinstance(document, dict):
        document = {}
    nodes, links = document.get("nodes", []), document.get("edges", document.get("links"))
    if not (isinstance(nodes, list) and isinstance(links, list)):
        hint = "; this is a saved route" if "walk" in document else ""
        raise source.error(f'expected GeoJSON, or lists of "nodes" and of "edges" or "links"{hint}')
    rows = []
    for position, link in enumerate(links):
        if not isinstance(link, dict) or None in (link.get("source"), link.get("target")):
            raise source.error(f'edge {position} lacks its "source" or "target"')
        rows.append((vertex_name(link.pop("source")), vertex_name(link.pop("target")), link))
    named = {
        vertex_name(node.get("id", position)): node
        for position, node in enumerate(nodes)
        if isinstance(node, dict)
    }
    about = document["graph"] if isinstance(document.get("graph"), dict) else {}
    return graph_records(source, named, rows, about, document.get("directed") is True)


def _parse_xml(source: Source) -> ElementTree.Element:
    if "<!ENTITY" in source.text:
        raise source.error("the XML declares entities, which are not expanded; remove them")
    try:
        # The text is already decoded, and expat accepts nothing before a declaration.
        return ElementTree.fromstring(re.sub(r"<\?xml[^>]*>", "", source.text, count=1))
    except ElementTree.ParseError as fault:
        raise source.error(f"not valid XML: {fault}") from None


def _through_networkx(source: Source, parse: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return parse()
    except RecursionError:
        raise source.error("the file is nested too deeply") from None
    except Exception as fault:  # its parsers raise errors of many types on damaged text
        raise source.error(f"the file is damaged: {str(fault)[:200]}") from None
