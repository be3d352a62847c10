"""The walks that a map's restrictions and barriers ban, as arcs of the draft."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

import numpy as np

from ccpp_tools.core.turns import BanKind, Rule
from ccpp_tools.core.wording import counted, first_few
from ccpp_tools.io.geo.osm_rules import MapRules, Restriction
from ccpp_tools.io.problem.draft import Draft
from ccpp_tools.io.problem.streets_at import StreetsAt

Walks = list[tuple[int, ...]]


def map_bans(draft: Draft, is_obeyed: bool) -> list[tuple[Rule, Walks]]:
    """The draft gets a note that counts the rules. None is returned unless they are obeyed."""
    rules = draft.map_rules
    if rules is None and is_obeyed:
        draft.notes.append(
            "turn restrictions and barriers are read only from OpenStreetMap's own files (.osm, "
            ".osm.pbf, Overpass's JSON), so none is obeyed here; --turns takes a table of them"
        )
    if rules is None or not (is_obeyed or rules.restrictions or rules.barriers):
        return []
    ways, bans, skipped = _Ways(draft, rules), [], list(rules.skipped)
    for restriction in filter(ways.bears_on_network, rules.restrictions):
        if (walks := ways.banned_by(restriction)) is None:
            skipped.append(restriction.relation)
        else:
            text = f"the restriction {restriction.value} (relation {restriction.relation})"
            bans.append((Rule(BanKind.RESTRICTION, text), walks))
    counts = {"turn restriction": len(bans), "barrier": len(rules.barriers)}
    found = " and ".join(counted(count, what) for what, count in counts.items() if count)
    if not is_obeyed:
        if found:
            draft.notes.append(f"the map has {found}, which only --legal obeys")
        return []
    draft.notes.append(
        f"obeying {found}" if found else "the map has no turn restriction or barrier"
    )
    if skipped:
        what = counted(len(skipped), "restriction that is", "restrictions that are")
        draft.notes.append(
            f"skipped {what} broken or partly outside the extract: "
            f"relation {first_few(list(map(str, skipped)), 5)}"
        )
    for node, kind in draft.barriers.items():
        rule = Rule(BanKind.BARRIER, f"the {kind} at node {node}")
        bans.append((rule, ways.through(node)))
    return bans


class _Ways:
    """The edges of the ways that restrictions name."""

    def __init__(self, draft: Draft, rules: MapRules) -> None:
        assert draft.way_ids is not None
        self._at, self._ends = StreetsAt(draft), draft.ends
        self._is_open = draft.directions.ravel()
        self._edges: dict[int, list[int]] = {}  # in the order of the way
        named = [way for restriction in rules.restrictions for way in restriction.ways]
        for edge in np.flatnonzero(np.isin(draft.way_ids, named)).tolist():
            self._edges.setdefault(int(draft.way_ids[edge]), []).append(edge)

    def through(self, node: Hashable) -> Walks:
        """Each turn at a node, other than back."""
        vertex = self._at.vertex(str(node))
        arcs = [] if vertex is None else self._at.leaving(vertex)
        return [(last ^ 1, arc) for last in arcs for arc in arcs if arc != last]

    def bears_on_network(self, restriction: Restriction) -> bool:
        """An order to take a way outside the network still bans every other."""
        needed = [restriction.from_ways, *([way] for way in restriction.via_ways)]
        if restriction.value.startswith("no_"):
            needed.append(restriction.to_ways)
        return all(self._edges.keys() & ways for ways in needed)

    def banned_by(self, restriction: Restriction) -> Walks | None:
        """None if its members do not join up, or leave a doubt."""
        is_order = restriction.value.startswith("only_")
        walks, is_sound = Walks(), False
        for start, middle, end in self._middles(restriction):
            arrivals = self._arcs_at(restriction.from_ways, start, is_arriving=True)
            exits = self._arcs_at(restriction.to_ways, end, is_arriving=False)
            if arrivals is None or exits is None:
                continue
            leads_on = exits or not self._edges.keys() & restriction.to_ways
            if is_order and not (leads_on and self._is_open[middle].all()):
                continue
            is_sound = True
            for arrival in arrivals:
                path = (arrival, *middle)
                walks += self._departures(path, exits) if is_order else [(*path, a) for a in exits]
        return walks if is_sound else None

    def _departures(self, path: tuple[int, ...], exits: list[int]) -> Walks:
        """Each way to leave a path before one of its exits."""
        return [
            (*path[:length], arc)
            for length in range(1, len(path) + 1)
            for arc in self._at.leaving(int(self._ends[path[length - 1] ^ 1]))
            if arc not in (path[length : length + 1] or exits)
        ]

    def _middles(self, restriction: Restriction) -> Iterator[tuple[int, list[int], int]]:
        """Each way to pass the `via` members: its first vertex, its arcs, and its last vertex."""
        if not restriction.via_ways:
            if (vertex := self._at.vertex(str(restriction.via_node))) is not None:
                yield vertex, [], vertex
            return
        for start in sorted({tip for way in restriction.via_ways for tip in self._tips(way)}):
            at, arcs, waiting = start, list[int](), list(restriction.via_ways)
            while (way := next((w for w in waiting if at in self._tips(w)), None)) is not None:
                along = [2 * edge for edge in self._edges[way]]
                arcs += along if at == self._tips(way)[0] else [arc ^ 1 for arc in along[::-1]]
                at = int(self._ends[arcs[-1] ^ 1])
                waiting.remove(way)
            is_joined = self._ends[np.array(arcs[:-1], int) ^ 1] == self._ends[arcs[1:]]
            if not waiting and is_joined.all():
                yield start, arcs, at

    def _arcs_at(self, ways: list[int], vertex: int, is_arriving: bool) -> list[int] | None:
        """Their open arcs. None if a way misses the vertex, or passes it and so has two."""
        arcs = []
        for way in filter(self._edges.__contains__, ways):
            own = [
                arc ^ is_arriving
                for arc in self._at.leaving(vertex)
                if arc >> 1 in self._edges[way]
            ]
            usable = [arc for arc in own if self._is_open[arc]]
            if not own or (len(usable) > 1 and vertex not in self._tips(way)):
                return None
            arcs += usable
        return arcs

    def _tips(self, way: int) -> tuple[int, int]:
        edges = self._edges[way]
        return int(self._ends[2 * edges[0]]), int(self._ends[2 * edges[-1] + 1])
