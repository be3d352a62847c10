"""The table of formats, and how each is known by its content."""

from __future__ import annotations

import re
from importlib import import_module
from typing import TYPE_CHECKING

from ccpp_tools.io.reading.source import Source

if TYPE_CHECKING:
    from ccpp_tools.io.reading.options import Options
    from ccpp_tools.io.reading.records import Records

# Each parser's module and function. Only the one that is needed gets loaded.
PARSERS = {
    "csv": ("table", "parse_table"),
    "edges": ("table", "parse_table"),
    "carp": ("arc_routing", "parse_arc_routing"),
    "graphml": ("attributed", "parse_graphml"),
    "gml": ("attributed", "parse_gml"),
    "json": ("attributed", "parse_node_link"),
    "pajek": ("pajek", "parse_pajek"),
    "dimacs": ("numbered", "parse_dimacs"),
    "tntp": ("numbered", "parse_tntp"),
    "mtx": ("numbered", "parse_matrix_market"),
    "geojson": ("geojson", "parse_geojson"),
}
ADJACENCY_LIST = r"\A(\s*\d+[ \t]*\n){4}\s*\d+([ \t]+\S+){4}"
_SIGNS = {
    "graphml": r"<(\w+:)?graphml\b",
    "tntp": r"^[ \t]*<(NUMBER OF (NODES|LINKS)|END OF METADATA)>",
    "mtx": r"^%%MatrixMarket",
    "pajek": r"^[ \t]*\*vertices[ \t]",
    "gml": r"^[ \t]*graph\s*\[",
    "dimacs": r"^[ \t]*p[ \t]+(sp|edges?|col)[ \t]+\S+[ \t]+\d",
    "carp": r"^[ \t]*((a?ristas|edges|arestas)[ _]+req\w*|req(uired)?[ _]+edges|numberedges|"
    r"#required e|lista?_\w*req\w*)"
    rf"[ \t]*:|^[ \t]*#arcs:|{ADJACENCY_LIST}",
}
_REFUSED = {
    r"<osm\b": "raw OpenStreetMap data holds buildings and borders as well as streets; make "
    "GraphML with OSMnx: osmnx.save_graphml(osmnx.graph_from_xml(FILE), 'town.graphml')",
    r"\A\s*<(\?xml|!|html|svg|gpx|kml|gexf)": "the file is XML or HTML, but not GraphML; "
    "convert it to GraphML or GeoJSON",
    r"^[ \t]*(EDGE_WEIGHT|NODE_COORD)_SECTION": "TSPLIB files hold cities, not streets; "
    "list the edges to serve as 'from to cost'",
    r"\A\s*(strict\s+)?(di)?graph\b[^\n\[]*\{": "Graphviz files are not read; "
    "convert it with gv2gml",
}


def parse(source: Source, kind: str, options: Options) -> Records:
    module, function = PARSERS[kind]
    return getattr(import_module(f"{__package__}.{module}"), function)(source, options)


def detect_format(source: Source) -> str:
    head = source.text[:100_000]
    if re.match(r'(\s*(//|```).*\n)?\s*(\{\s*["}]|\[\s*[\[\]{"])', head):
        has_lines = re.search(r'"type"\s*:\s*"(Feature|(Multi)?LineString)', source.text, re.I)
        is_node_link = re.search(r'"(edges|links)"\s*:', source.text)
        return "geojson" if has_lines and ('"features"' in head or not is_node_link) else "json"
    for name, sign in _SIGNS.items():
        if re.search(sign, head, re.I | re.M):
            return name
    for sign, cause in _REFUSED.items():
        if re.search(sign, head, re.I | re.M):
            raise source.error(cause)
    return "csv"
