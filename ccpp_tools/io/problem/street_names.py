"""Each street's name, which a town's file may spread over several columns, and its kind."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ccpp_tools.io.geo.osm_access import ROADS
from ccpp_tools.io.geo.osm_tags import IMPLIED_ONE_WAY, class_column
from ccpp_tools.io.geo.tags import Tags
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.values import each_distinct, folded_texts, texts

_WHOLE_NAMES = ("fullname", "fullstreetname", "stlabel")
_OF_STREET = ("", "st", "str", "street", "rd", "road", "name", "f", "fe")
_TYPE_NAMES = ("type", "typ", "suffix", "suftype", "posttype", "postyp")
_TYPES = {
    *("street", "st", "road", "rd", "avenue", "ave", "av", "lane", "ln", "place", "pl", "way"),
    *("drive", "dr", "court", "ct", "crt", "crescent", "cres", "boulevard", "blvd", "close", "cl"),
    *("terrace", "ter", "terr", "circle", "cir", "parkway", "pkwy", "square", "sq", "grove", "gr"),
    *("parade", "pde", "alley", "aly", "trail", "trl", "loop", "row", "walk", "highway", "hwy"),
}
_COMPASS = {"n", "s", "e", "w", "ne", "nw", "se", "sw", "north", "south", "east", "west"}

ROUNDABOUT, SLIP_ROAD = "roundabout", "slip road"
_KINDS = {
    **{highway: SLIP_ROAD for highway in ROADS if highway.endswith("_link")},
    **dict.fromkeys(("trunk", "primary", "secondary"), "main road"),
    **dict.fromkeys(("footway", "path"), "path"),
    "motorway": "motorway",
    "service": "service road",
    "track": "track",
    "cycleway": "cycle path",
    "pedestrian": "pedestrian street",
    "steps": "steps",
}


def street_kinds(table: EdgeTable) -> list[str] | None:
    """What a driver would call each street, by OpenStreetMap's tags; "" for an ordinary one."""
    tags = Tags(table.attributes, len(table.sources))
    if (key := class_column(tags, is_expected=False)) is None:
        return None
    kinds = np.array(
        each_distinct(lambda cell: _KINDS.get(folded_texts(cell)[0], ""), tags.values(key)), object
    )
    kinds[tags.among("bridge", {"yes", "viaduct", "t"})] = "bridge"
    kinds[tags.among("tunnel", {"yes", "t"})] = "tunnel"
    kinds[tags.among("junction", IMPLIED_ONE_WAY["junction"])] = ROUNDABOUT
    return kinds.tolist()


def street_names(table: EdgeTable, is_from_osm: bool) -> list[str] | None:
    """On OpenStreetMap, a road with no name goes by its number."""
    names, ref = _names(table), columns.find(table.attributes, "ref") if is_from_osm else None
    if ref is None:
        return names
    numbers = _cells(table, ref)
    return [name or number for name, number in zip(names or numbers, numbers, strict=True)]


def _names(table: EdgeTable) -> list[str] | None:
    name = columns.find(table.attributes, *columns.STREET_NAMES)
    if name is None:
        return None
    before = _part(table, ("predir", "prefix", "dirprefix", "dirp"), _COMPASS)
    kind = _part(table, _TYPE_NAMES, _TYPES)
    after = _part(table, ("sufdir", "postdir", "posdir", "dirsuffix", "dirs", "suffix"), _COMPASS)
    if not (before or kind or after):
        return _cells(table, name)
    if whole := columns.find(table.attributes, *_WHOLE_NAMES):
        return _cells(table, whole)
    blank = [""] * len(table.sources)
    parts = (part or blank for part in (before, _cells(table, name), kind, after))
    return [_joined(*row) for row in zip(*parts, strict=True)]


def _cells(table: EdgeTable, name: str) -> list[str]:
    return each_distinct(lambda value: " / ".join(texts(value)), table.attributes[name])


def _part(table: EdgeTable, endings: Collection[str], words: set[str]) -> list[str] | None:
    """A column by such a name that mostly holds these words. 'type' may also hold road classes."""
    wanted = {start + ending for start in _OF_STREET for ending in endings}
    for name in table.attributes:
        if columns.folded(name) in wanted:
            cells = [cell.strip() for cell in _cells(table, name)]
            filled = [cell.lower().rstrip(".") for cell in cells if cell]
            if 2 * sum(cell in words for cell in filled) > len(filled):
                return cells
    return None


def _joined(before: str, name: str, kind: str, after: str) -> str:
    """A part that the name has already is not repeated.

    >>> _joined("N", "Ash", "St", ""), _joined("N", "N Ash Street", "St", "")
    ('N Ash St', 'N Ash Street')
    """
    if not (words := name.lower().split()):
        return ""
    has_kind = any(word.rstrip(".") in _TYPES and _is_like(word, kind) for word in words[1:])
    parts = (
        "" if _is_like(words[0], before) and words[0] in _COMPASS and words[1:] else before,
        name.strip(),
        "" if has_kind or kind.lower() in words[1:] else kind,
        "" if _is_like(words[-1], after) and words[-1] in _COMPASS and words[1:] else after,
    )
    return " ".join(filter(None, parts))


def _is_like(word: str, other: str) -> bool:
    """Whether one could be short for the other, as "rd" is for "road"."""
    short, long = sorted((word.rstrip("."), other.lower().rstrip(".")), key=len)
    letters = iter(long)
    return short[:1] == long[:1] and all(letter in letters for letter in short)
