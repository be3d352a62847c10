"""OpenStreetMap's own formats: XML and PBF through osmium, and the JSON of Overpass."""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.limits import MAX_EDGES
from ccpp_tools.core.wording import counted
from ccpp_tools.errors import InputError
from ccpp_tools.io.extras import require
from ccpp_tools.io.geo.lines import Lines
from ccpp_tools.io.geo.osm_access import TRUCK_TAGS
from ccpp_tools.io.geo.osm_rules import MapRules, Member
from ccpp_tools.io.geo.osm_tags import ATTRIBUTION, USED_TAGS, note_left_out
from ccpp_tools.io.geo.topology import Features, map_table
from ccpp_tools.io.table.crs import DEGREES
from ccpp_tools.io.table.edge_table import EdgeTable, by_attribute
from ccpp_tools.io.table.source_file import SourceFile
from ccpp_tools.io.table.values import vertex_name
from ccpp_tools.options import ReadOptions

_NOWHERE = (np.nan, np.nan)
_MOST_POINTS = 10 * MAX_EDGES  # a street rarely has more bends


class _Ways:
    """The ways of a file, with only those tags that something will ask for."""

    def __init__(self, source: SourceFile, options: ReadOptions) -> None:
        self.source, self.options = source, options
        source.attribution = ATTRIBUTION
        self.deleted: list[int] = []  # ways that an editor has marked so, but left in the file
        self.ids, self.counts, self.nodes, self.skipped = (array("q") for _ in range(4))
        self.tags: list[dict[str, str]] = []
        self.inline: dict[int, tuple[float, float]] = {}  # positions that the ways carry
        self._passed, self._seen, self._texts = 0, set[int](), dict[str, str]()
        self._named = " ".join(options.naming_columns()).lower()
        self._used = USED_TAGS | TRUCK_TAGS if options.truck else USED_TAGS
        self.rules = MapRules(options)

    def wants(self, way: int, tags: Any) -> bool:
        if way in self._seen:
            return False
        if self.options.filters_streets and "highway" not in tags:
            self._passed += 1
            return False
        return True

    def add(self, way: int, nodes: list[int], tags: Iterable[tuple[str, str]]) -> None:
        self._seen.add(way)
        self.ids.append(way)
        self.counts.append(len(nodes))
        self.nodes.extend(nodes)
        self.skipped.append(self._passed + len(self.deleted))
        once = self._texts.setdefault
        used = (
            (key, value) for key, value in tags if key in self._used or key.lower() in self._named
        )
        self.tags.append({once(key, key): once(value, value) for key, value in used})
        if len(self.ids) > MAX_EDGES or len(self.nodes) > _MOST_POINTS:
            raise self.source.error(
                f"the map has over {MAX_EDGES:,} streets; cut a smaller extract"
            )

    def table(self, locate: Callable[[list[int]], Any]) -> EdgeTable:
        """`locate` gives the longitude and latitude of each node, or NaN."""
        source, ids = self.source, self.ids
        if not ids:
            advice = "; `keep_all=True` takes the other ways" if self._passed else ""
            raise source.error(f"the map has no way with a 'highway' tag{advice}")
        if self._passed:
            note_left_out(source, self._passed, " (no 'highway' tag)")
        if self.deleted:
            ways = counted(len(self.deleted), "way")
            source.notes.append(f"left out {ways} marked as deleted, from way {self.deleted[0]}")
        node_ids, nodes = np.unique(np.array(self.nodes), return_inverse=True)
        points = np.array(locate(node_ids.tolist()), np.float64).reshape(-1, 2)
        lines = self._clipped(points[nodes], nodes)
        for tags in self.tags:  # so that `serve` finds a road by its number too
            if "ref" in tags:
                tags.setdefault("name", tags["ref"])
        features = Features(
            len(ids),
            lines,
            by_attribute(self.tags),
            lambda way: f"{source.name}, way {ids[way]}",
            DEGREES.crs,
            node_ids,
            np.array(self.skipped),
            may_have_ids=False,
            way_ids=np.array(ids),
            barriers=list(self.rules.barriers) if self.options.legal else (),
        )
        self.tags = []  # frees their memory
        table = map_table(source, features, self.options)
        table.has_directions, table.map_rules = True, self.rules
        self.rules.skip_incomplete(ids)
        if self.rules.barriers:
            self._keep_barriers_on(table)
        return table

    def _keep_barriers_on(self, table: EdgeTable) -> None:
        """One at the very end of a street stops nobody."""
        assert table.way_ids is not None
        counts, barriers = np.array(self.counts), self.rules.barriers
        ends, sides = counts.cumsum(), np.full(len(self.nodes), 2)
        sides[np.append(ends - counts, ends - 1)[np.tile(counts > 0, 2)]] = 1
        sides *= np.isin(self.ids, table.way_ids).repeat(counts) & np.isin(
            self.nodes, list(barriers)
        )
        nodes, passes = np.unique(np.repeat(self.nodes, sides), return_counts=True)
        self.rules.barriers = {node: barriers[node] for node in nodes[passes > 1].tolist()}

    def _clipped(self, points: Floats, nodes: Ints) -> Lines:
        """Each run of nodes that the extract holds is a line."""
        way = np.repeat(np.arange(len(self.ids)), self.counts)
        is_held = ~np.isnan(points).any(axis=1)
        run = np.cumsum(~is_held) + way
        kept = is_held & (np.bincount(run, is_held)[run] > 1)
        if not kept.any():
            raise self.source.error(
                "the ways' nodes are not in the file; in Overpass, ask for them with 'out geom;'"
            )
        if clipped := len(np.unique(way[~is_held])):
            ways = counted(clipped, "way")
            self.source.notes.append(f"clipped {ways} at nodes that lie outside the extract")
        _, starts, counts = np.unique(run[kept], return_index=True, return_counts=True)
        return Lines.counted(points[kept], counts, way[kept][starts], nodes[kept])


def parse_osm(source: SourceFile, options: ReadOptions) -> EdgeTable:
    require("osmium", f"{source.name}: reading OpenStreetMap data")
    import osmium

    kind, data = ("osm", source.xml().encode()) if source.text else ("pbf", source.data)
    deleted, deleted_relations, deleted_nodes = (
        _deleted(source.text, name) for name in ("way", "relation", "node")
    )
    source.text, file, ways = "", osmium.io.FileBuffer(data, kind), _Ways(source, options)
    try:
        for way in osmium.FileProcessor(file, osmium.osm.WAY):
            tags = way.tags
            if not (way.visible and ways.wants(way.id, tags)):
                continue
            if way.id in deleted:
                ways.deleted.append(way.id)
            else:
                nodes = list(way.nodes)
                # Running off the end of the tags throws in C++, which costs more than they do.
                ways.add(way.id, [node.ref for node in nodes], islice(tags, len(tags)))
                if nodes and (
                    nodes[0].location.valid() or nodes[-1].location.valid() or ways.inline
                ):
                    ways.inline |= {
                        n.ref: _degrees(n.location) for n in nodes if n.location.valid()
                    }
        rules = _RuleHandler(ways.rules, deleted_nodes, deleted_relations)
        positions = _node_positions(file, min(ways.nodes, default=0) < 0, rules)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as fault:
        if isinstance(fault, InputError):
            raise
        raise source.error(f"the file is damaged or cut short: {str(fault)[:200]}") from None
    return ways.table(lambda nodes: [ways.inline.get(node) or positions(node) for node in nodes])


class _RuleHandler:
    """osmium calls these methods."""

    def __init__(
        self, rules: MapRules, deleted_nodes: set[int], deleted_relations: set[int]
    ) -> None:
        self._rules = rules
        self._deleted_nodes, self._deleted_relations = deleted_nodes, deleted_relations

    def node(self, node: Any) -> None:
        if node.visible and node.id not in self._deleted_nodes:
            self._rules.add_node(node.id, node.tags)

    def relation(self, relation: Any) -> None:
        is_restriction = relation.tags.get("type", "").startswith("restriction")
        if is_restriction and relation.visible and relation.id not in self._deleted_relations:
            members = (Member(member.type, member.ref, member.role) for member in relation.members)
            self._rules.add_relation(relation.id, dict(relation.tags), members)


def _deleted(text: str, element: str) -> set[int]:
    """JOSM keeps them in its file until they are uploaded, by an attribute that osmium ignores."""
    if "action" not in text:
        return set()
    tags = re.findall(rf"""<{element}\s[^>]*?\baction\s*=\s*["']delete["'][^>]*""", text)
    ids = (re.search(r"""\sid\s*=\s*["'](-?\d{1,19})""", tag) for tag in tags)
    return {int(match[1]) for match in ids if match}


def _node_positions(
    file: Any, has_drafts: bool, rules: _RuleHandler
) -> Callable[[int], tuple[float, float]]:
    """A pass of its own, because Overpass may list the nodes after the ways. It feeds `rules`."""
    import osmium

    index = osmium.index.create_map("flex_mem")
    store = osmium.NodeLocationsForWays(index)
    store.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        osmium.apply(reader, store, osmium.filter.KeyFilter("barrier"), rules)
    with osmium.io.Reader(file, osmium.osm.WAY | osmium.osm.RELATION) as reader:
        osmium.apply(reader, store, rules)  # the first way makes it sort the nodes
    drafts = {}
    if has_drafts:  # an editor's new nodes, which the index does not take
        nodes = osmium.FileProcessor(file, osmium.osm.NODE)
        drafts = {node.id: _degrees(node.location) for node in nodes if node.id < 0}

    def position(node: int) -> tuple[float, float]:
        try:
            return drafts[node] if node < 0 else _degrees(index.get(node))
        except KeyError:
            return _NOWHERE

    return position


def _degrees(location: Any) -> tuple[float, float]:
    return (location.lon, location.lat) if location.valid() else _NOWHERE


def parse_overpass(source: SourceFile, options: ReadOptions) -> EdgeTable:
    document, ways = source.json(), _Ways(source, options)
    elements = document.get("elements") if isinstance(document, dict) else None
    if not isinstance(elements, list):
        raise source.error('expected the JSON of Overpass, with a list of "elements"')
    if "error" in (remark := str(document.get("remark", ""))):
        raise source.error(f"Overpass did not finish, so streets are missing: {remark[:200]}")
    for index, element in enumerate(elements):
        try:
            _add_element(ways, element)
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as fault:
            if isinstance(fault, InputError):
                raise
            cause = "expected a node with id, lat and lon, a way with id and nodes, or a relation"
            raise source.error(f"element {index}: {cause}") from None
    return ways.table(lambda nodes: [ways.inline.get(node, _NOWHERE) for node in nodes])


def _add_element(ways: _Ways, element: dict[str, Any]) -> None:
    kind, tags = element["type"], element.get("tags") or {}
    if kind not in ("node", "way", "relation", "area", "count"):
        raise ValueError(kind)
    if kind == "node":
        if "barrier" in tags:
            ways.rules.add_node(int(element["id"]), {k: vertex_name(v) for k, v in tags.items()})
        if "lon" in element:
            ways.inline[int(element["id"])] = _point(element)
    elif kind == "relation" and "restriction" in str(tags.get("type")):
        members = (
            Member(m["type"][:1], int(m["ref"]), m.get("role", ""))
            for m in element.get("members", ())
        )
        ways.rules.add_relation(
            int(element["id"]), {k: vertex_name(v) for k, v in tags.items()}, members
        )
    elif kind == "way" and ways.wants(int(element["id"]), tags):
        nodes = [int(node) for node in element["nodes"]]
        ways.add(int(element["id"]), nodes, ((k, vertex_name(v)) for k, v in tags.items()))
        for node, point in zip(nodes, element.get("geometry", ()), strict=False):
            if point is not None:
                ways.inline[node] = _point(point)


def _point(element: dict[str, Any]) -> tuple[float, float]:
    x, y = float(element["lon"]), float(element["lat"])
    if not (abs(x) <= 180 and abs(y) <= 90):
        raise ValueError(x, y)
    return x, y
