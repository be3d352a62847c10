"""Who may use a way or pass a barrier, by OpenStreetMap's tags.

The kinds of way in each network are those of OSMnx (Boeing 2017). The rest follows the page
Key:access of the OpenStreetMap wiki: the tag for the narrowest class of traffic decides, and a way
that is only for some people or purposes is closed to everybody else. By the page Barriers, a
barrier with no such tag is closed unless its kind says otherwise.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags
from ccpp_tools.io.geo.osm_limits import LIMITS
from ccpp_tools.io.geo.tags import Tags
from ccpp_tools.io.table.values import folded_texts
from ccpp_tools.options import ReadOptions


class _Network(NamedTuple):
    closed: set[str]  # the values of `highway` that are not for this traffic
    if_allowed: set[str]  # those of them that its own access tag can open
    access: tuple[str, ...]  # from the narrowest tag to the widest
    services: set[str]  # the values of `service` that are left out
    one_way: str | None = None  # the tag that overrules `oneway` for it


ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary"}
ROADS |= {f"{road}_link" for road in ROADS} | {"unclassified", "residential", "living_street"}
PATHS = {"footway", "path", "pedestrian", "cycleway", "bridleway", "steps", "corridor"}
# Geofabrik's shapefiles fold the tag `tracktype` into the class.
MINOR = {"service", "track", *(f"track_grade{grade}" for grade in range(1, 6))}
_LIFTS = {"elevator", "escalator"}
_BUSES = {"bus_guideway", "busway"}
_FAST = {"motorway", "motorway_link", *_BUSES}
_NETWORKS = {
    "drive": _Network(
        PATHS | _LIFTS | _BUSES | MINOR | {"via_ferrata", "ladder"},
        set(),
        ("motorcar", "motor_vehicle", "vehicle", "access"),
        {"alley", "driveway", "emergency_access", "parking", "parking_aisle", "private"},
    ),
    "walk": _Network(
        _FAST | {"cycleway"}, {"cycleway"}, ("foot", "access"), {"private"}, "oneway:foot"
    ),
    "bike": _Network(
        _FAST | _LIFTS | {"footway", "steps", "corridor"},
        {"footway"},
        ("bicycle", "vehicle", "access"),
        {"private"},
        "oneway:bicycle",
    ),
    "all": _Network(set(), set(), (), set()),
}
_ALLOWED = {"yes", "designated", "permissive", "official"}
_TOLERATED = {"destination", "discouraged", "dismount"}  # serving a street is going there
_FORBIDDEN = {
    *("no", "private", "permit", "restricted", "use_sidepath"),
    *("agricultural", "forestry", "military", "emergency", "delivery", "customers", "customer"),
    *("bus", "psv", "taxi", "employees", "residents"),
}
ACCESS_TAGS = {
    *("service", "motorroad"),
    *(tag for network in _NETWORKS.values() for tag in (*network.access, network.one_way) if tag),
}
TRUCK_TAGS = {"hgv", "goods", *(key for limit in LIMITS for key in limit.keys)}
_LIGHT_TONNES = 3.5  # a heavier lorry is of the class `hgv`

_OPEN_BARRIERS = {
    *("no", "entrance", "arch", "coupure", "sally_port", "border_control", "toll_booth"),
    *("cattle_grid", "bump_gate", "height_restrictor", "kerb"),
}
_OPEN_TO_CYCLISTS = _OPEN_BARRIERS | {
    *("bollard", "block", "planter", "jersey_barrier", "chain", "bus_trap", "sump_buster"),
    *("cycle_barrier", "motorcycle_barrier", "gate", "lift_gate", "swing_gate"),
}
_PASSABLE = {
    "drive": _OPEN_BARRIERS,
    "bike": _OPEN_TO_CYCLISTS,
    "walk": _OPEN_TO_CYCLISTS
    | {"stile", "horse_stile", "kissing_gate", "turnstile", "wicket_gate", "log"},
}


def open_ways(tags: Tags, class_key: str, traffic: str) -> Flags:
    network = _NETWORKS[traffic]
    is_open = ~tags.among(class_key, network.closed)
    if network.if_allowed:  # walkers and cyclists
        is_open &= ~tags.among("motorroad", {"yes"})
        is_allowed = tags.among(network.access[0], _ALLOWED)
        is_open |= tags.among(class_key, network.if_allowed) & is_allowed
    verdict = np.zeros(tags.lines, np.int64)
    for key in network.access:
        verdict = np.where(verdict, verdict, tags.each(key, _verdict))
    return is_open & (verdict >= 0) & ~tags.among("service", network.services)


def set_one_way(tags: Tags, traffic: str) -> None:
    """A one-way sign does not bind walkers, and may exempt cyclists."""
    if own := _NETWORKS[traffic].one_way:
        usual = ["no"] * tags.lines if traffic == "walk" else tags.values("oneway")
        pairs = zip(tags.values(own), usual, strict=True)
        tags.set("oneway", [mine or general for mine, general in pairs])


def vehicle_classes(options: ReadOptions) -> tuple[str, ...]:
    """Those that the vehicle belongs to, from the narrowest."""
    classes = _NETWORKS[_traffic(options)].access[:-1]
    return (lorry_class(options.truck_size), *classes[1:]) if options.truck_size else classes


def lorry_class(truck: Sequence[float]) -> str:
    return "hgv" if truck[1] > _LIGHT_TONNES else "goods"


def is_forbidden(value: Any) -> bool:
    return _verdict(value) < 0


def barrier_kind(tags: Mapping[str, str], options: ReadOptions) -> str | None:
    """What stops the vehicle at a node with these tags, if anything does."""
    if not (kind := tags.get("barrier")):
        return None
    traffic, keys = _traffic(options), _NETWORKS[_traffic(options)].access
    if options.truck_size:
        keys = (lorry := lorry_class(options.truck_size), *keys)
        for limit, size in zip(LIMITS, options.truck_size, strict=True):
            if any(limit.value(tags.get(key)) < size for key in limit.keys_for(lorry)):
                return kind
    if tags.get("locked") == "yes":
        return kind
    if verdict := next(filter(None, (_verdict(tags.get(key)) for key in keys)), 0):
        return kind if verdict < 0 else None
    is_step = traffic == "drive" and tags.get("kerb") == "raised"
    return kind if is_step or kind not in _PASSABLE[traffic] else None


def _traffic(options: ReadOptions) -> str:
    return options.network if options.network in ("walk", "bike") else "drive"


def _verdict(value: Any) -> int:
    """1 for open and -1 for closed. With 0, as for "unknown", the next wider tag decides.

    Of the values in "a;b", one that opens is enough. Of merged ways, one that is closed is.
    """
    verdicts = set()
    for text in folded_texts(value):
        words = {word.strip() for word in text.split(";")}
        verdicts.add(1 if words & (_ALLOWED | _TOLERATED) else -bool(words & _FORBIDDEN))
    return -1 if -1 in verdicts else max(verdicts)
