"""Know columns and attributes by their usual names, in any letter case or spelling."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from ccpp_tools.core.wording import first_few

_END_PAIRS = (
    ("source", "target"),
    ("from", "to"),
    ("start", "end"),
    ("1", "2"),
    ("u", "v"),
    ("init", "term"),
    ("origin", "destination"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("tail", "head"),
    ("begin", "end"),
    ("f", "t"),
    ("a", "b"),
    ("i", "j"),
)
_VERTEX_WORDS = re.compile(
    r"node|vertex|station|stop|junction|city|point|number|name|id$|^[nv](?=\d)"
)
_COST_WORDS = {"cost", "weight", "length", "len", "leng", "distance", "dist", "time", "duration"}
_UNITS = {"m", "km", "mi", "ft", "s", "sec", "min", "h", "in"}
_UNIT_NAMES = {"km", "metres", "meters", "kilometres", "kilometers", "miles", "minutes", "seconds"}
_EDGE_WORDS = {"segment", "edge", "link", "arc", "road", "street", "shape"}
_NEVER_COSTS = {"id", "fid", "osmid", "key", "index", "unnamed", "required", "oneway", "name"}
_NEVER_COSTS |= {"priority", "service", "direction"}
_LENGTH_WORDS = {"length", "len", "leng", "distance", "dist"}
_TIME_WORDS = {"time", "duration", "minutes", "seconds", "hours", "min", "sec", "s", "h"}
_METRES = {
    **dict.fromkeys(("m", "metres", "meters"), 1.0),
    **dict.fromkeys(("km", "kilometres", "kilometers"), 1000.0),
    **dict.fromkeys(("ft", "feet"), 0.3048),
    **dict.fromkeys(("mi", "miles"), 1609.344),
}
STREET_NAMES = (
    *("street", "streetname", "name", "road", "roadname", "trail", "label"),
    *("fullname", "fullstreetname", "stname", "strname", "rdname", "stlabel"),
)
SHAPE_NAMES = (
    *("geometry", "wkt", "geom", "the_geom", "geo_shape", "shape"),
    *("geometry.paths", "paths", "geometry.coordinates", "coordinates"),
)
_UNIT_SPELLINGS = {
    "m": ("metre", "meter"),
    "km": ("kilometre", "kilometer"),
    "ft": ("foot", "feet"),
    "mi": ("mile",),
    "s": ("sec", "second"),
    "min": ("minute",),
    "h": ("hr", "hour"),
}
_REVERSE_FORMS = ("reverse {}", "{} reverse", "backward {}", "{} backward")


def words(name: str) -> list[str]:
    """Split a name into lower-case words.

    >>> words("StartNode_ID"), words("Length (km)"), words("x1")
    (['start', 'node', 'id'], ['length', 'km'], ['x', '1'])
    """
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower())


def folded(name: str) -> str:
    """The name in a form to compare: "Start_Node" is "startnode"."""
    return "".join(words(name))


def find(names: Collection[str], *wanted: str) -> str | None:
    """The name that matches the earliest of `wanted`, as typed or else in any spelling."""
    for want in wanted:
        if want in names:
            return want
        for name in names:
            if folded(name) == folded(want) != "":
                return name
    return None


def end_pairs(names: Iterable[str]) -> list[tuple[str, str]]:
    """The pairs of names that could be the two ends of an edge.

    >>> end_pairs(["START_NODE", "END_NODE", "START_NODE_LATITUDE"])
    [('START_NODE', 'END_NODE')]
    """
    stems: dict[str, list[str]] = {}
    for name in names:
        if len(folded(name)) > 1 or folded(name) in ("u", "v"):  # "A" and "1" are vertices
            stems.setdefault(_VERTEX_WORDS.sub("", folded(name)), []).append(name)
    return [
        pair
        for first, second in _END_PAIRS
        for pair in zip(stems.get(first, ()), stems.get(second, ()), strict=False)
    ]


def cost_names(names: Iterable[str]) -> tuple[list[str], list[str]]:
    """Names that say cost and no more ("length_m"), and names that hint at one ("travel_time")."""
    clear, hinted = list[str](), list[str]()
    for name in names:
        parts = set(words(name))
        if parts & (_COST_WORDS | _UNIT_NAMES) and not is_reverse(name):
            is_clear = parts <= _COST_WORDS | _UNIT_NAMES | _UNITS | _EDGE_WORDS
            (clear if is_clear else hinted).append(name)
    return clear, hinted


def is_length(name: str) -> bool:
    return bool(_LENGTH_WORDS.intersection(words(name)))


def is_time(name: str) -> bool:
    return bool(_TIME_WORDS.intersection(words(name)))


def metres_in_unit(name: str) -> float | None:
    """The unit of length that a name such as "length_km" states."""
    return None if is_time(name) else next(filter(None, map(_METRES.get, words(name))), None)


def unit_named(word: str) -> str | None:
    """
    >>> unit_named("Metres"), unit_named("mins"), unit_named("ms")
    ('m', 'min', None)
    """
    word = word.lower()
    singular = word.removesuffix("s") if len(word) > 2 else word
    return next((u for u, others in _UNIT_SPELLINGS.items() if singular in (u, *others)), None)


def are_osmnx_arcs(names: Collection[str]) -> bool:
    """Whether these columns are those of the edges of one of OSMnx's directed graphs."""
    found = set(map(folded, names))
    is_osmnx = {"u", "v"} <= found and ("osmid" in found or {"key", "oneway"} <= found)
    return is_osmnx and not {"from", "to"} <= found


def split_rule(rule: str, names: Collection[str]) -> tuple[str, list[tuple[str, str]] | None]:
    """The column that an option names, and the pairs of its rule. None if those are malformed.

    >>> split_rule("kind:main=5,side=2", []), split_rule("kind", [])
    (('kind', [('main', '5'), ('side', '2')]), ('kind', []))
    """
    if "=" not in rule or rule in names:
        return rule, []
    column, colon, _ = rule.partition("=")[0].rpartition(":")
    parts = [part.rpartition("=") for part in rule[len(column) + 1 :].split(",")]
    if not colon or not all(equals for _, equals, _ in parts):
        return column, None
    return column, [(value.strip(), meaning.strip()) for value, _, meaning in parts]


def reverse_of(names: Collection[str], name: str) -> str | None:
    """The column that holds the values of `name` for the way back."""
    return find(names, *(form.format(name) for form in _REVERSE_FORMS))


def reverse_of_cost(names: Collection[str], cost: str) -> str | None:
    """A `reverse_cost` with no `cost` beside it belongs to the costs, whatever their name."""
    return reverse_of(names, cost) or (None if find(names, "cost") else reverse_of(names, "cost"))


def is_reverse(name: str) -> bool:
    return folded(name).startswith(("reverse", "backward")) or folded(name).endswith("reverse")


def may_be_cost(name: str) -> bool:
    return bool(words(name)) and not set(words(name)) & _NEVER_COSTS and axis(name) is None


def axis(name: str) -> tuple[int, bool] | None:
    """For a coordinate: 0 for x or 1 for y, and whether it is called longitude or latitude."""
    for word in words(name):
        if word in ("lon", "lng", "long", "lat") or word.startswith(("longit", "latit")):
            return int(word.startswith("lat")), True
        if word in ("x", "y", "easting", "northing"):
            return int(word in ("y", "northing")), False
    return None


def end_of(name: str) -> int | None:
    """Which end of an edge a name such as "from_x" or "lat2" speaks of."""
    parts = set(words(name))
    return next((end for pair in _END_PAIRS for end in (0, 1) if pair[end] in parts), None)


def listing(names: Iterable[str]) -> str:
    return first_few([repr(name[:40]) for name in names], 20) or "none"
