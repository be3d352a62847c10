"""GraphML.

networkx's reader forgets the order of edges and of their ends, and refuses mixed graphs, keys
without a name and defaults for all elements, which the standard allows.
"""

from __future__ import annotations

from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ccpp_tools.io.reading.graphs import graph_records
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records
from ccpp_tools.io.reading.source import Source


def parse_graphml(source: Source, options: Options) -> Records:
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
    graph, keys = root.findall("graph")[0], _Keys(source, root.findall("key"))
    edges, directed = [], []
    by_default = graph.get("edgedefault") == "directed"
    for position, edge in enumerate(graph.iter("edge")):
        if not (edge.get("source") and edge.get("target")):
            raise source.error(f"edge {position} lacks its source or target")
        edges.append((edge.get("source"), edge.get("target"), keys.attributes(edge)))
        directed.append(edge.get("directed", str(by_default)).lower() in ("true", "1"))
    source.read_anew |= (not by_default) in directed
    nodes = {node.get("id", ""): keys.attributes(node) for node in graph.iter("node")}
    return graph_records(source, nodes, edges, keys.attributes(graph), directed)


class _Keys:
    """The names and defaults of the attributes. Values stay text, as in a table."""

    def __init__(self, source: Source, keys: list[Element]) -> None:
        self.names = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in keys}
        self.defaults: dict[str, dict[str, Any]] = {"graph": {}, "node": {}, "edge": {}}
        for key in keys:
            default, kind = key.findtext("default"), key.get("for", "all")
            source.read_anew |= not {"attr.name", "yfiles.type"} & key.attrib.keys()
            source.read_anew |= default is not None and kind == "all"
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
