"""A map's turn restrictions and barriers, as they apply to one vehicle.

Restrictions follow the page Relation:restriction of the OpenStreetMap wiki. The exception is one
that holds only at some times: a route has no time of day, so it is obeyed always.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ccpp_tools.io.geo.osm_access import barrier_kind, vehicle_classes
from ccpp_tools.options import ReadOptions

_MOVES = ("left_turn", "right_turn", "straight_on", "u_turn")
_BANS = {"no_entry", "no_exit", *(f"{verb}_{move}" for verb in ("no", "only") for move in _MOVES)}
_BY_SIZE = re.compile(r"(weight\w*|length|height|width|axleload)\s*>")


class Member(NamedTuple):
    kind: str  # "n" for a node, or "w" for a way
    ref: int
    role: str


class Restriction(NamedTuple):
    relation: int
    value: str  # such as "no_left_turn"
    from_ways: list[int]
    via_node: int | None
    via_ways: list[int]
    to_ways: list[int]

    @property
    def ways(self) -> list[int]:
        return [*self.from_ways, *self.via_ways, *self.to_ways]


@dataclass
class MapRules:
    options: ReadOptions
    restrictions: list[Restriction] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)  # relations: broken, or not all in the file
    barriers: dict[int, str] = field(default_factory=dict)  # by node, its kind

    def add_node(self, node: int, tags: Mapping[str, str]) -> None:
        if kind := barrier_kind(tags, self.options):
            self.barriers[node] = kind

    def add_relation(
        self, relation: int, tags: Mapping[str, str], members: Iterable[Member]
    ) -> None:
        if (value := _value_for(tags, self.options)) is None:
            return
        refs: dict[tuple[str, str], list[int]] = {}
        for member in members:
            refs.setdefault((member.kind, member.role), []).append(member.ref)
        origins, via_ways, goals = (refs.get(("w", role), []) for role in ("from", "via", "to"))
        via_nodes = refs.get(("n", "via"), [])
        has_one_via = len(via_nodes) + bool(via_ways) == 1
        if value in _BANS and origins and goals and has_one_via:
            via_node = via_nodes[0] if via_nodes else None
            self.restrictions.append(
                Restriction(relation, value, origins, via_node, via_ways, goals)
            )
        else:
            self.skipped.append(relation)

    def skip_incomplete(self, ways_in_file: Iterable[int]) -> None:
        absent = {way for one in self.restrictions for way in one.ways}.difference(ways_in_file)
        self.skipped += [one.relation for one in self.restrictions if absent & {*one.ways}]
        self.restrictions = [one for one in self.restrictions if not absent & {*one.ways}]


def _value_for(tags: Mapping[str, str], options: ReadOptions) -> str | None:
    """What a relation tells this vehicle: None if nothing, and "" if it fails to say."""
    kind, _, only_for = tags.get("type", "").partition(":")
    classes = vehicle_classes(options)
    exempt = {word.strip() for word in re.split("[;,]", tags.get("except", ""))}
    if kind != "restriction" or only_for not in ("", *classes) or exempt & {*classes}:
        return None
    keys = [f"restriction:{name}" for name in classes]
    if "vehicle" in classes or only_for:  # the plain tag does not bind walkers
        keys.append("restriction")
    for key in keys:
        values = [tags[key].strip()] if key in tags else []
        value, _, condition = tags.get(f"{key}:conditional", "").partition("@")
        if value and (options.truck_size or not _BY_SIZE.search(condition)):
            values.append(value.strip())
        if values:
            # "No turn on red" only makes a vehicle wait.
            return next((v for v in values if v != "none" and not v.endswith("_on_red")), None)
    return None if any(key.startswith("restriction") for key in tags) else ""
