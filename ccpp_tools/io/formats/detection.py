"""The table of formats, and how each is known by its content."""

from __future__ import annotations

import re
from collections.abc import Callable

from ccpp_tools.io.formats.arc_routing import has_keywords, is_adjacency_list, parse_arc_routing
from ccpp_tools.io.formats.attributed import parse_gml, parse_graphml, parse_node_link
from ccpp_tools.io.formats.geojson import parse_geojson
from ccpp_tools.io.formats.numbered import parse_dimacs, parse_matrix_market, parse_tntp
from ccpp_tools.io.formats.pajek import parse_pajek
from ccpp_tools.io.formats.table import parse_table
from ccpp_tools.io.reading.records import Choices, Records
from ccpp_tools.io.reading.source import Source

PARSERS: dict[str, Callable[[Source, Choices], Records]] = {
    "csv": parse_table,
    "edges": parse_table,
    "carp": parse_arc_routing,
    "graphml": parse_graphml,
    "gml": parse_gml,
    "json": parse_node_link,
    "pajek": parse_pajek,
    "dimacs": parse_dimacs,
    "tntp": parse_tntp,
    "mtx": parse_matrix_market,
    "geojson": parse_geojson,
}
_SIGNS = {
    "graphml": r"<(\w+:)?graphml\b",
    "tntp": r"^[ \t]*<(NUMBER OF (NODES|LINKS)|END OF METADATA)>",
    "mtx": r"^%%MatrixMarket",
    "pajek": r"^[ \t]*\*vertices[ \t]",
    "gml": r"^[ \t]*graph\s*\[",
    "dimacs": r"^[ \t]*p[ \t]+(sp|edges?|col)[ \t]+\S+[ \t]+\d",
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


def detect_format(source: Source) -> str:
    head = source.text[:100_000]
    if re.match(r'\s*(\{\s*["}]|\[\s*[\[\]{"])', head):
        has_lines = re.search(r'"type"\s*:\s*"(Feature|(Multi)?LineString)', source.text, re.I)
        is_node_link = re.search(r'"(edges|links)"\s*:', source.text)
        return "geojson" if has_lines and ('"features"' in head or not is_node_link) else "json"
    for name, sign in _SIGNS.items():
        if re.search(sign, head, re.I | re.M):
            return name
    for sign, cause in _REFUSED.items():
        if re.search(sign, head, re.I | re.M):
            raise source.error(cause)
    return "carp" if has_keywords(source) or is_adjacency_list(source) else "csv"
