"""Which way each street may be driven and at what cost, and which opposite arcs are one street."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.wording import counted
from ccpp_tools.errors import InputError
from ccpp_tools.io.problem.direction_codes import Way, likely_columns, read_direction_column
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.cost_column import costs_in, numbers_in
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.values import as_floats, is_blank
from ccpp_tools.options import ReadOptions

_OPPOSITE_SHARE = 0.25  # lines on a map are arcs if this many are drawn once in each direction


class Edges(NamedTuple):
    """One entry for each record."""

    first: Ints  # the record that stands for its edge: itself, or an earlier opposite arc
    costs: Sequence[Any]
    back_costs: Sequence[Any] | None = None
    is_open: Flags | None = None  # (k, 2); None if all are open both ways


class _Stated(NamedTuple):
    """What the columns say of each record."""

    along: Sequence[Any]
    against: Sequence[Any]  # a closed direction has the cost of the open one
    ways: Ints
    is_windy: Flags
    origins: list[str]


class RecordPairs:
    """The records of each edge. `second` is the opposite arc, or else the same as `first`."""

    def __init__(self, source: Source, edges: Edges) -> None:
        numbers = np.arange(len(edges.first))
        is_kept = edges.first == numbers
        if edges.is_open is not None and (closed := ~edges.is_open.any(axis=1)).any():
            source.notes.append(f"left out {counted(int(closed.sum()), 'edge')} closed both ways")
            is_kept &= ~closed
        last = numbers.copy()
        np.maximum.at(last, edges.first, numbers)
        self.first, self.second = numbers[is_kept], last[is_kept]

    def take(self, values: Sequence[Any], second: bool = False) -> list[Any]:
        return [values[record] for record in (self.second if second else self.first).tolist()]


def make_edges(
    source: Source,
    table: EdgeTable,
    ends: Ints,
    cost: str | None,
    options: ReadOptions,
    unoriented: Flags | None,
) -> Edges:
    """Of an `unoriented` record, it is not known which end its direction starts from."""
    stated = _read_columns(source, table, cost, options)
    may_merge = np.broadcast_to(options.directed or table.directed, len(stated.ways))
    only_drawn = (
        table.is_map and not options.directed and not _looks_directed(ends, _OPPOSITE_SHARE)
    )
    is_arc = may_merge & (not only_drawn)
    if options.one_way:
        origins = ["the arcs", *stated.origins] if is_arc.any() else stated.origins
        if not origins and not table.has_directions:
            raise _no_directions_error(source, table, "legal" if options.legal else "one_way")
        if unoriented is not None:
            _check_orientation(source, table, stated, unoriented)
        edges = _directed_edges(table, ends, stated, may_merge, is_arc)
        source.notes.append(_directions_note(edges, origins))
    else:
        edges = _undirected_edges(source, table, ends, stated, may_merge, is_arc)
        if options.weight is None and stated.is_windy.any():
            if table.cost_names is None:  # a program's graph has its costs in a known attribute
                raise _windy_error(table, stated, cost)
            back = columns.reverse_of_cost(table.attributes, cost or "")
            source.notes.append(f"{back!r} is not used, so {cost!r} is the cost both ways")
    two_way = ends.reshape(-1, 2)[stated.ways < Way.ALONG].ravel()
    if not may_merge.any() and len(two_way) and _looks_directed(two_way):
        source.notes.append(
            "most edges are listed in both directions, and each listing is served; "
            "--directed makes one edge of each such pair"
        )
    return edges


def _read_columns(
    source: Source, table: EdgeTable, cost: str | None, options: ReadOptions
) -> _Stated:
    along = against = costs_in(table, cost)
    ways, origin = read_direction_column(source, table, options)
    origins, is_windy = [origin] if origin else [], np.zeros(len(ways), np.bool_)
    # pgRouting closes a direction by a negative cost, whichever column is taken as the cost.
    for name in (cost, columns.find(table.attributes, "cost")):
        reverse = name and columns.reverse_of_cost(table.attributes, name)
        if not (name and reverse) or all(map(is_blank, table.attributes[reverse])):
            continue
        written = numbers_in(table, reverse, "cost")
        there, back = as_floats(numbers_in(table, name, "cost")), as_floats(written)
        no_along = (there < 0) | np.isin(ways, (Way.AGAINST, Way.NEITHER))
        no_against = (back < 0) | np.isin(ways, (Way.ALONG, Way.NEITHER))
        cases = [no_along & no_against, no_along, no_against, ~np.isnan(back)]
        ways = np.select(cases, [Way.NEITHER, Way.AGAINST, Way.ALONG, Way.BOTH], ways)
        origins.append(repr(reverse))
        if name == cost:
            is_windy = (there >= 0) & (back >= 0) & (there != back)
            rows = zip(along, written, (back < 0).tolist(), strict=True)
            against = [a if closed or is_blank(b) else b for a, b, closed in rows]
            rows = zip(along, against, ((there < 0) & (back >= 0)).tolist(), strict=True)
            along = [b if closed else a for a, b, closed in rows]
        break
    return _Stated(along, against, ways, is_windy, origins)


def _check_orientation(
    source: Source, table: EdgeTable, stated: _Stated, unoriented: Flags
) -> None:
    in_doubt = unoriented & (np.isin(stated.ways, (Way.ALONG, Way.AGAINST)) | stated.is_windy)
    if not in_doubt.any():
        return
    # A program's own graph may well have its ends in order, but OSMnx's does not.
    if table.cost_names is not None and not source.attribution:
        source.notes.append(
            "the graph is undirected, so each edge runs as graph.edges lists it, which may not be "
            "as it was added; a DiGraph, or the attributes 'from' and 'to', keep their order"
        )
        return
    raise InputError(
        f"{table.place(int(in_doubt.argmax()))}: the graph is undirected, and neither 'from' and "
        f"'to' nor a shape tells the direction of {counted(int(in_doubt.sum()), 'edge')}; save the "
        "directed graph, or use `directed=True` if each edge runs from its source to its target"
    )


def _directed_edges(
    table: EdgeTable, ends: Ints, stated: _Stated, may_merge: Flags, is_arc: Flags
) -> Edges:
    ways, against = stated.ways.copy(), stated.against
    may_merge = may_merge & (ways <= Way.BOTH) & ~stated.is_windy & (not table.separate_arcs)
    first = _pair_opposites(ends, stated.along, may_merge)
    # Two arcs that the file calls a two-way street are one, even if it is slower uphill.
    unequal = may_merge & is_arc & (ways == Way.BOTH) & ~_is_paired(first)
    if unequal.any():
        length = columns.find(table.attributes, "length")
        mates = _pair_opposites(ends, table.attributes.get(length or "", [0] * len(ways)), unequal)
        first, against = np.minimum(first, mates), list(against)
        for record in np.flatnonzero(mates != np.arange(len(mates))).tolist():
            against[mates[record]] = stated.along[record]
    ways[is_arc & (ways == Way.UNSAID) & ~_is_paired(first)] = Way.ALONG
    is_open = np.column_stack([ways <= Way.ALONG, (ways <= Way.BOTH) | (ways == Way.AGAINST)])
    back_costs = None if against is stated.along else against
    return Edges(first, stated.along, back_costs, None if is_open.all() else is_open)


def _undirected_edges(
    source: Source, table: EdgeTable, ends: Ints, stated: _Stated, may_merge: Flags, is_arc: Flags
) -> Edges:
    first = _pair_opposites(ends, stated.along, may_merge)
    if may_merge.any():
        source.notes.append(_merge_note(first, may_merge))
    is_alone = ~_is_paired(first) | table.separate_arcs
    one_way = (stated.ways >= Way.ALONG) | (is_arc & is_alone & (stated.ways == Way.UNSAID))
    found = _counts(int(one_way.sum()), int((stated.is_windy & ~one_way).sum()))
    if found:
        source.notes.append(f"directions are ignored, on {found}; --one-way obeys them")
    return Edges(first, stated.along)


def _directions_note(edges: Edges, origins: list[str]) -> str:
    is_first = edges.first == np.arange(len(edges.first))
    ways = np.full(len(is_first), 2) if edges.is_open is None else edges.is_open.sum(axis=1)
    windy = 0
    if edges.back_costs is not None:
        windy = int((as_floats(edges.costs) != as_floats(edges.back_costs))[ways == 2].sum())
    found = _counts(int((ways == 1).sum()), windy) or "no one-way edge"
    origin = f" come from {' and '.join(origins)}" if origins else ""
    return f"directions{origin}: {found}, among {counted(int(is_first[ways > 0].sum()), 'edge')}"


def _counts(one_way: int, windy: int) -> str:
    parts = []
    if one_way:
        parts.append(counted(one_way, "one-way edge"))
    if windy:
        parts.append(f"{counted(windy, 'edge')} with a cost for each direction")
    return " and ".join(parts)


def _no_directions_error(source: Source, table: EdgeTable, keyword: str) -> InputError:
    likely = likely_columns(table)
    advice = f"`direction` names their column, perhaps {columns.listing(likely)}"
    if not likely:
        advice = "`direction` names their column, and `directed=True` makes every row a one-way arc"
    return source.error(
        f"`{keyword}` found no directions: no arcs, and no 'oneway' or 'reverse_cost'; {advice}"
    )


def _windy_error(table: EdgeTable, stated: _Stated, cost: str | None) -> InputError:
    record, reverse = (
        int(stated.is_windy.argmax()),
        columns.reverse_of_cost(table.attributes, cost or ""),
    )
    return InputError(
        f"{table.place(record)}: the costs are windy ({stated.along[record]} one way, "
        f"{stated.against[record]} back); `one_way=True` obeys both, and `weight={cost!r}` or "
        f"`weight={reverse!r}` takes one of them for both ways"
    )


def _is_paired(first: Ints) -> Flags:
    return np.bincount(first, minlength=len(first))[first] > 1


def _pair_opposites(ends: Ints, costs: Sequence[Any], directed: Flags) -> Ints:
    """For each record, the first record of its edge: itself, or an earlier opposite arc."""
    first = np.arange(len(costs))
    arcs = np.flatnonzero(directed)
    tails, heads = ends[2 * arcs], ends[2 * arcs + 1]
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    lengths = as_floats([costs[arc] for arc in arcs.tolist()])
    order = np.lexsort((lengths, high, low))
    rows = zip(*(part[order].tolist() for part in (arcs, low, high, tails, lengths)), strict=True)

    waiting: list[int] = []  # arcs of one direction, with the ends and length of `group`
    group, waiting_tail = (-1, -1, math.nan), -1
    for arc, u, v, tail, length in rows:
        if group[:2] != (u, v) or not math.isclose(length, group[2], rel_tol=1e-13, abs_tol=1e-7):
            group, waiting = (u, v, length), []
        if waiting and (tail != waiting_tail or u == v):
            other = waiting.pop()
            first[max(arc, other)] = min(arc, other)
        else:
            waiting.append(arc)
            waiting_tail = tail
    return first


def _merge_note(first: Ints, directed: Flags) -> str:
    """What became of the arcs, when their directions are not obeyed."""
    pairs = int((first != np.arange(len(first))).sum())
    single = int(directed.sum()) - 2 * pairs
    parts = []
    if pairs:
        parts.append(f"{counted(pairs, 'pair')} of opposite arcs became one edge each")
    if single:
        parts.append(f"{counted(single, 'arc')} with no opposite of equal cost became an edge each")
    return "the problem is undirected: " + "; ".join(parts)


def _looks_directed(ends: Ints, share: float = 0.6) -> bool:
    """Whether this share of the records, in a sample, have an opposite record."""
    tails, heads, base = ends[0::2], ends[1::2], ends.max() + 1
    backwards, sample = np.sort(heads * base + tails), slice(None, None, 1 + len(tails) // 1000)
    forwards = (tails * base + heads)[sample]
    found = backwards.take(np.searchsorted(backwards, forwards), mode="clip")
    has_opposite = (found == forwards) & (tails != heads)[sample]
    return len(tails) > 3 and bool(has_opposite.mean() > share)
