"""Keep the edges that banned turns leave in one part, and name the rules that cut off the rest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints, sparse_graph
from ccpp_tools.core.normal_form import CLOSED, NONE, Roads, Tasks
from ccpp_tools.core.turn_graph import TurnGraph
from ccpp_tools.core.turns import ALLOWED, BanKind, Turns
from ccpp_tools.core.wording import counted
from ccpp_tools.io.problem.connectivity import Parts, name_edges
from ccpp_tools.io.problem.draft import Draft
from ccpp_tools.options import ReadOptions

_NAMED_RULES = 3  # in an error
# In the search for the fewest rules that are in the way. A sign is a likelier cause than the rule
# on U-turns, which stands in the way of most things.
_LENGTHS = {BanKind.RESTRICTION: 1.0, BanKind.BARRIER: 1.0, BanKind.U_TURN: 1.5}
_ALLOWED_LENGTH = 1e-9
_NO_WAY = "no legal way in or out"


class Drivable(NamedTuple):
    edges: Ints
    cut_off: dict[int, str]  # with their reasons; some may still be driven, and stay in `edges`
    notes: list[str]


class TurnParts:
    def __init__(self, draft: Draft, bans: Turns, required: Flags, both_ways: bool) -> None:
        self._draft, self._rules, self._required = draft, bans.rules, required
        roads = Roads(draft.ends, np.where(draft.open_arcs.ravel(), 0, CLOSED), 0, bans)
        self._with_bans = TurnGraph.of(roads)
        self._graph = self._with_bans.allowed()
        times, priorities = roads.crossing, required.astype(np.int64)  # neither matters here
        self._task = Tasks.on(roads, required, times, priorities, both_ways).of_arc

    def by_vertex(self, parts: Parts) -> Parts:
        """For the choice of a depot: each vertex joins the largest part that leaves it."""
        graph, count = self._graph, len(parts.of_vertex)
        label = graph.parts()
        work = np.append(graph.tasks_in(label, self._task), 0)  # NONE indexes the last entry
        rank = np.zeros(count, np.int64)
        np.maximum.at(rank, graph.ends[graph.arc], work[label] * len(work) + label)
        _, firsts, group = np.unique(rank, return_index=True, return_inverse=True)
        of_vertex = firsts[group]
        is_first = of_vertex == np.arange(count)
        return parts._replace(of_vertex=of_vertex, work=is_first * (rank // len(work)))

    def drivable(self, edges: Ints, start: int | None, options: ReadOptions) -> Drivable:
        """Of the `edges`, which one-way streets alone do not cut off."""
        graph, is_inside = self._graph, np.zeros(len(self._required), np.bool_)
        is_inside[edges] = True
        task = np.where(is_inside.repeat(2), self._task, NONE)
        is_working = graph.working_part(task, start, options.return_to_depot)
        is_done = np.zeros(task.max() + 2, np.bool_)  # NONE indexes the last entry
        is_done[task[graph.arc[is_working]]] = is_done[NONE] = True
        is_lost = ~(is_done[task[0::2]] & is_done[task[1::2]])
        unserved = (
            self._reasons(is_lost, ~is_done[task], is_working, start) if is_lost.any() else {}
        )
        is_served = self._required & is_inside & ~is_lost
        if not is_served.any():
            depot = "any depot" if start is None else f"the depot {self._draft.vertices[start]!r}"
            raise self._draft.error(
                f"banned turns trap {depot}, so no edge can be served: {self._listed(unserved)}"
            )
        if unserved and not options.reachable_only:
            raise self._draft.error(
                f"banned turns cut off {counted(len(unserved), 'edge')} to serve: "
                f"{self._listed(unserved)}; `reachable_only=True` serves the other "
                f"{is_served.sum():,}"
            )

        serving = np.flatnonzero(is_served[graph.arc >> 1] & graph.is_open)
        if start is None:
            is_useful = graph.before(serving) | graph.after(serving)
        else:
            goals = np.append(serving, graph.entering(start))
            is_useful = graph.after(graph.leaving(start)) & graph.before(goals)
        kept = np.intersect1d(edges, graph.arc[is_useful] >> 1)
        cut_off = dict.fromkeys(np.setdiff1d(edges, kept).tolist(), _NO_WAY) | unserved
        note = f"left out {len(cut_off):,} of {len(is_inside):,} edges: banned turns cut them off"
        return Drivable(kept, cut_off, [note] if cut_off else [])

    def _reasons(
        self, is_lost: Flags, is_lost_arc: Flags, is_working: Flags, start: int | None
    ) -> dict[int, str]:
        graph = self._with_bans
        origins = goals = np.flatnonzero(is_working)
        if not len(origins):
            depot = int(graph.ends[2 * is_lost.argmax()]) if start is None else start
            origins = graph.leaving(depot)
            goals = graph.entering(depot)
        way_in, rule_in = self._first_bans(graph.into, graph.onto, origins)
        way_out, rule_out = self._first_bans(graph.onto, graph.into, goals)
        if not is_working.any():  # a walk that can be made only once is stopped where it ends
            at_depot = graph.banned_by[np.isin(graph.into, goals)].max(initial=ALLOWED)
            rule_out[rule_out == ALLOWED] = at_depot
        states = np.flatnonzero(is_lost_arc[graph.arc] & graph.is_open)
        reasons = dict.fromkeys(np.flatnonzero(is_lost).tolist(), _NO_WAY)
        # The last state of an edge wins: that with fewest rules in its way, and then in its way in.
        for state in states[np.lexsort((-way_in[states], -(way_in + way_out)[states].round(3)))]:
            side, rule = ("in", rule_in[state]) if way_in[state] >= 1 else ("out", rule_out[state])
            if rule != ALLOWED:
                reason = f"no legal way {side}, because of {self._rules[rule].text}"
                reasons[int(graph.arc[state]) >> 1] = reason
        return reasons

    def _first_bans(self, tails: Ints, heads: Ints, sources: Ints) -> tuple[np.ndarray, Ints]:
        """By state, about the fewest rules that a way from the sources breaks, and the first."""
        from scipy.sparse.csgraph import dijkstra

        rules, count = self._with_bans.banned_by, len(self._with_bans.arc)
        lengths = np.array([*(_LENGTHS[rule.kind] for rule in self._rules), _ALLOWED_LENGTH])[rules]
        graph = sparse_graph(tails, heads, count, lengths)
        distance, before, _ = dijkstra(
            graph, indices=sources, min_only=True, return_predecessors=True
        )
        first, is_taken = np.full(count, ALLOWED), before[heads] == tails
        first[heads[is_taken]] = rules[is_taken]
        beyond = np.flatnonzero(np.isfinite(distance) & (distance >= 1))
        for state in beyond[np.argsort(distance[beyond])].tolist():
            if first[before[state]] != ALLOWED:
                first[state] = first[before[state]]
        return distance, first

    def _listed(self, reasons: dict[int, str]) -> str:
        edges: dict[str, list[int]] = {}
        for edge, reason in reasons.items():
            edges.setdefault(reason, []).append(edge)
        told = [
            f"for {name_edges(self._draft, np.array(own))} there is {reason}"
            for reason, own in list(edges.items())[:_NAMED_RULES]
        ]
        if more := len(edges) - len(told):
            told.append(f"and {counted(more, 'more rule cuts', 'more rules cut')} off others")
        return "; ".join(told)
