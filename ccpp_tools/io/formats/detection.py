"""Know the format of a file by its content."""

from __future__ import annotations

import re

from ccpp_tools.io.table import columns
from ccpp_tools.io.table.compression import ZIP, members
from ccpp_tools.io.table.source_file import SourceFile

GIS_SIGNS = {
    "shp": rb"\x00\x00\x27\x0a",
    "gpkg": rb"SQLite format 3\x00.{52}GP",
    "fgb": rb"fgb.fgb",
}
GIS_FORMATS = (*GIS_SIGNS, "kml")
_BINARY_SIGNS = GIS_SIGNS | {"osm": rb"\x00\x00.{4}OSMHeader", "sheet": rb"\xd0\xcf\x11\xe0"}
_HEAD = 100_000  # characters that tell the format
_SHEET_MEMBERS = {"xl/workbook.xml", "content.xml"}
_TEXT_ENDINGS = (".csv", ".tsv", ".geojson", ".json", ".graphml", ".gml", ".osm", ".pbf")
ADJACENCY_LIST = r"\A(\s*\d+[ \t]*\n){4}\s*\d+([ \t]+\S+){4}"
_SIGNS = {
    "graphml": r"<(\w+:)?graphml\b",
    "osm": r"\A\s*(<[?!][^>]*>\s*)*<osm[\s>]",
    "kml": r"\A\s*(<[?!][^>]*>\s*)*<(\w+:)?kml\b",
    "tntp": r"^[ \t]*<(NUMBER OF (NODES|LINKS)|END OF METADATA)>",
    "mtx": r"^%+ ?MatrixMarket",
    "pajek": r"^[ \t]*\*vertices[ \t]",
    "gml": r"^[ \t]*graph\s*\[",
    "dimacs": r"^[ \t]*p[ \t]+(sp|edges?|col)[ \t]+\S+[ \t]+\d",
    "carp": r"^[ \t]*((a?ristas|edges|arestas)[ _]+req\w*|req(uired)?[ _]+edges|numberedges|"
    r"#required e|lista?_\w*req\w*)"
    rf"[ \t]*:|^[ \t]*#arcs:|{ADJACENCY_LIST}",
}
_REFUSED = {
    r"\A\s*<(\?xml|!|html|svg|gpx|gexf)": "the file is XML or HTML, but not GraphML, KML or "
    "OpenStreetMap data; convert it to GraphML or GeoJSON",
    r"^[ \t]*(EDGE_WEIGHT|NODE_COORD)_SECTION": "TSPLIB files hold cities, not streets; "
    "list the edges to serve as 'from to cost'",
    r"\A\s*(strict\s+)?(di)?graph\b[^\n\[]*\{": "Graphviz files are not read; "
    "convert it with gv2gml",
}


def detect_format(source: SourceFile, encoding: str | None = None, told: str | None = None) -> str:
    """Know a loaded file by its content, unless its format is `told`. Text gets decoded."""
    kind = _archive_format(source) if source.data.startswith(ZIP) else None
    kind = kind or binary_format(source.data)
    if source.name.lower().endswith((".dbf", ".shx", ".prj")):
        raise source.error("this is a companion of a shapefile; name the .shp")
    if kind is None:
        source.decode(encoding)
    elif told not in (None, kind):
        raise source.error(f"the file is {kind}, not {told}; drop `format`")
    kind = kind or told or text_format(source.text)
    if kind == "csv" and not told:
        _refuse_other_formats(source)
    return kind


def binary_format(data: bytes) -> str | None:
    return next((name for name, sign in _BINARY_SIGNS.items() if re.match(sign, data, re.S)), None)


def choose_layer(source: SourceFile, names: list[str], wanted: str | None) -> str:
    """The layer or sheet that is `wanted`, or else the only one."""
    name = columns.find(names, wanted) if wanted else names[0] if len(names) == 1 else None
    if name is None:
        fault = f"there is no layer {wanted!r}." if wanted else "which layer holds the streets?"
        raise source.error(f"{fault} Choose with `layer` from {columns.listing(names)}")
    return name


def _archive_format(source: SourceFile) -> str | None:
    """None if the archive held one other file, which then stands in its place."""
    files = members(source, source.data)
    kinds = [k for k in GIS_FORMATS if any(n.lower().endswith(f".{k}") for n in files)]
    if kinds or _SHEET_MEMBERS & files.keys():
        source.members = files
        return kinds[0] if kinds else "sheet"
    likely = [name for name in files if name.lower().endswith(_TEXT_ENDINGS)] or list(files)
    if len(likely) != 1:
        raise source.error(f"the archive holds {columns.listing(files)}; unpack the graph")
    source.data = files[likely[0]]
    return None


def text_format(text: str) -> str:
    head = text[:_HEAD]
    if re.match(r'(\s*(//|```).*\n)?\s*(\{\s*["}]|\[\s*[\[\]{"])', head):
        shapes = r'"type"\s*:\s*"(Feature|(Multi)?(LineString|Polygon))'
        shapes += r'|"esriGeometry|"paths"\s*:\s*\[\s*\[\s*\['
        has_shapes = re.search(shapes, text, re.I)
        is_node_link = re.search(r'"(edges|links)"\s*:', text)
        if re.search(r'"elements"\s*:\s*\[', head) and not (is_node_link or '"features"' in head):
            return "overpass"
        return "geojson" if has_shapes and ('"features"' in head or not is_node_link) else "json"
    for name, sign in _SIGNS.items():
        if re.search(sign, head, re.I | re.M):
            return name
    return "csv"


def _refuse_other_formats(source: SourceFile) -> None:
    for sign, cause in _REFUSED.items():
        if re.search(sign, source.text[:_HEAD], re.I | re.M):
            raise source.error(cause)
