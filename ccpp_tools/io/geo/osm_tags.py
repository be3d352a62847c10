"""What OpenStreetMap's tags say of a line: whether it is a street, and on which level."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.wording import counted, first_few
from ccpp_tools.io.geo.osm_access import (
    ACCESS_TAGS,
    MINOR,
    PATHS,
    ROADS,
    TRUCK_TAGS,
    open_ways,
    set_one_way,
)
from ccpp_tools.io.geo.tags import Tags
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.values import as_float, each_distinct, folded_texts
from ccpp_tools.options import ReadOptions

ATTRIBUTION = "Map data © OpenStreetMap contributors, ODbL: https://www.openstreetmap.org/copyright"
_NOT_IN_USE = {"abandoned", "construction", "disused", "no", "planned", "proposed", "razed"}
_NO_STREETS = _NOT_IN_USE | {"platform", "raceway", "rest_area", "services"}
_OTHER_THINGS = (
    *("waterway", "barrier", "railway", "building", "power", "natural", "landuse", "boundary"),
    *("man_made", "leisure", "amenity", "aeroway", "aerialway", "route", "addr:interpolation"),
)
_EXPORTED_IDS = "@id", "osm_id"  # exports have these on every line, so no highway is no street
_OBJECT = re.compile(r"(way|relation)/\d+")
REVERSIBLE = ("reversible", "alternating")  # OpenStreetMap's streets that change direction
# What OpenStreetMap takes to be one-way, unless `oneway` says otherwise.
IMPLIED_ONE_WAY = {"junction": {"roundabout", "circular"}, "highway": {"motorway"}}
USED_TAGS = {
    *("highway", "name", "ref", "oneway", "junction", "area", "layer", "bridge", "tunnel"),
    *ACCESS_TAGS,
}


def choose_streets(source: Source, tags: Tags, options: ReadOptions) -> Flags:
    """The lines to keep. Unasked, only those that are no street of any kind are left out."""
    key = class_column(tags, is_expected=options.network is not None)
    if key is None or not options.filters_streets:
        if options.network not in (None, "all"):
            raise source.error(
                "`network` needs OpenStreetMap's 'highway' tag, which these edges lack; "
                "`serve` picks streets by another column"
            )
        return np.ones(tags.lines, np.bool_)
    is_untagged = tags.among(key, {""})
    kept = ~is_untagged if options.network else ~(is_untagged & _is_other_thing(tags))
    kept &= ~tags.among(key, _NO_STREETS) & ~tags.among("area", {"yes"})
    if not kept.all():
        note_left_out(source, int((~kept).sum()), _kinds(tags, key, ~kept))
    if options.network is None:
        if (kept & tags.among(key, PATHS)).any():
            source.notes.append("footways and paths are kept; --network drive leaves them out")
    else:
        closed = kept & ~open_ways(tags, key, options.network)
        kept &= ~closed
        if closed.any():
            source.notes.append(
                f"left out {counted(int(closed.sum()), 'street')} outside the {options.network} "
                f"network{_kinds(tags, key, closed)}"
            )
        set_one_way(tags, options.network)
    if not kept.any():
        raise source.error(
            "no street is left; try another `network`, or `keep_all=True` without one"
        )
    return kept


def note_left_out(source: Source, count: int, kinds: str = "") -> None:
    what = counted(count, "line that is no street", "lines that are no streets")
    source.notes.append(f"left out {what}{kinds}; --keep-all keeps them")
    source.keep_all_matters = True


def is_from_osm(tags: Tags, is_drawn: bool) -> bool:
    """By its ids or, if the streets are drawn as lines, by its classes of street."""
    if any(map(tags.column, ("osmid", "osm_id", "osm_way_id", "other_tags"))):
        return True
    if any(_OBJECT.fullmatch(str(tags.values(key)[0])) for key in ("@id", "id")):
        return True
    key = class_column(tags, is_expected=True) if is_drawn else None
    # Towns have such classes too, but write them with capitals.
    return key is not None and all(
        str(v or "") == str(v or "").lower() for v in tags.values(key)[:100]
    )


def levels(tags: Tags) -> Ints:
    """Above 0 on a bridge, and below it in a tunnel. Geofabrik writes T for yes."""
    raised, sunk = (tags.among(key, {"yes", "viaduct", "t"}) for key in ("bridge", "tunnel"))
    layer = np.nan_to_num(tags.each("layer", as_float))
    return np.where(
        raised | sunk, np.where(layer, layer.clip(-9, 9), 1.0 * raised - sunk), 0
    ).astype(np.int64)


def unpack_other_tags(tags: Tags) -> None:
    """GDAL and QGIS put most tags in one column, as "oneway"=>"yes","lit"=>"no"."""
    if tags.column("other_tags"):
        pairs = [
            dict(re.findall(r'"([^"]+)"=>"([^"]*)"', str(v))) for v in tags.values("other_tags")
        ]
        for key in sorted({key for found in pairs for key in found} & (USED_TAGS | TRUCK_TAGS)):
            if tags.column(key) is None:
                tags.set(key, [found.get(key) for found in pairs])


def class_column(tags: Tags, is_expected: bool) -> str | None:
    """The column of the tag `highway`. A town's own 'highway' may hold route numbers.

    Geofabrik calls the tag 'fclass'. Older shapefiles call it 'type' and Overture 'class', as many
    towns do their own classes, so those count only if the tag `is_expected`.
    """
    for name in ("highway", "fclass", *(("type", "class") if is_expected else ())):
        if key := columns.find(tags.attributes, name):
            counts = Counter(each_distinct(lambda value: folded_texts(value)[0], tags.values(key)))
            known = sum(counts[kind] for kind in ROADS | PATHS | MINOR | {"road"})
            if 2 * known >= counts.total() - counts[""] > 0:
                return key
    return None


def _is_other_thing(tags: Tags) -> Flags:
    keys = *_OTHER_THINGS, *_EXPORTED_IDS
    return ~np.all([tags.among(key, {"", "no"}) for key in keys], axis=0)


def _kinds(tags: Tags, key: str, lines: Flags) -> str:
    """The commonest kinds among these lines, in brackets."""
    others = {tag: tags.values(tag) for tag in _OTHER_THINGS if tags.column(tag)}
    classes, kinds = tags.values(key), Counter[str]()
    for line in np.flatnonzero(lines)[:2000].tolist():
        other = next((tag for tag, values in others.items() if values[line]), "")
        kinds[folded_texts(classes[line])[0] or other] += 1
    common = [kind[:30] for kind, _ in kinds.most_common() if kind]
    return f" ({first_few(common, 4)})" if common else ""
