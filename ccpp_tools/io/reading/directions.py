"""Make edges of the records: which way each may be driven, at what cost, and which are one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.wording import counted
from ccpp_tools.errors import InputError
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.marks import Way, likely_columns, read_marks
from ccpp_tools.io.reading.numbers import as_floats
from ccpp_tools.io.reading.opposites import looks_directed, merge_note, pair_opposites
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records, is_blank
from ccpp_tools.io.reading.source import Source
from ccpp_tools.io.reading.weights import costs_in, numbers_in

_TWIN_SHARE = 0.25  # lines on a map are arcs if this many are drawn once in each direction


class Edges(NamedTuple):
    """One entry for each record."""

    first: Ints  # the record that stands for its edge: itself, or an earlier opposite arc
    costs: Sequence[Any]
    back_costs: Sequence[Any] | None = None
    is_open: Flags | None = None  # (k, 2); None if all are open both ways


class _Said(NamedTuple):
    """What the columns say of each record."""

    along: Sequence[Any]
    against: Sequence[Any]  # a closed direction has the cost of the open one
    ways: Ints
    is_windy: Flags
    origins: list[str]


def make_edges(
    source: Source, records: Records, ends: Ints, cost: str | None, options: Options
) -> Edges:
    said = _read_columns(source, records, cost, options)
    may_merge = np.broadcast_to(options.directed or records.directed, len(said.ways))
    only_drawn = records.drawn and not options.directed and not looks_directed(ends, _TWIN_SHARE)
    is_arc = may_merge & (not only_drawn)
    if options.one_way:
        origins = ["the arcs"] * bool(is_arc.any()) + said.origins
        if not origins and not records.has_directions:
            raise _none_found(source, records)
        edges = _obeyed(records, ends, said, may_merge, is_arc)
        source.notes.append(_obeyed_note(edges, origins))
    else:
        edges = _ignored(source, records, ends, said, may_merge, is_arc)
        if options.weight is None and said.is_windy.any():
            raise _windy(records, said, cost)
    if not may_merge.any() and not (said.ways >= Way.ALONG).any() and looks_directed(ends):
        source.notes.append(
            "most edges are listed in both directions, and each listing is served; "
            "--directed makes one edge of each such pair"
        )
    return edges


def _read_columns(source: Source, records: Records, cost: str | None, options: Options) -> _Said:
    along = against = costs_in(records, cost)
    ways, origin = read_marks(source, records, options)
    origins, is_windy = [origin] if origin else [], np.zeros(len(ways), np.bool_)
    # pgRouting closes a direction by a negative cost, whichever column is taken as the cost.
    for name in (cost, columns.find(records.attributes, "cost")):
        reverse = name and columns.reverse_of_cost(records.attributes, name)
        if not (name and reverse) or all(map(is_blank, records.attributes[reverse])):
            continue
        written = numbers_in(records, reverse, "cost")
        there, back = as_floats(numbers_in(records, name, "cost")), as_floats(written)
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
            source.read_anew |= bool((there < 0).any()) and not options.one_way
        break
    return _Said(along, against, ways, is_windy, origins)


def _obeyed(records: Records, ends: Ints, said: _Said, may_merge: Flags, is_arc: Flags) -> Edges:
    ways, against = said.ways.copy(), said.against
    may_merge = may_merge & (ways <= Way.BOTH) & ~said.is_windy & (not records.separate_arcs)
    first = pair_opposites(ends, said.along, may_merge)
    # Two arcs that the file calls a two-way street are one, even if it is slower uphill.
    unequal = may_merge & is_arc & (ways == Way.BOTH) & ~_is_paired(first)
    if unequal.any():
        length = columns.find(records.attributes, "length")
        mates = pair_opposites(ends, records.attributes.get(length or "", [0] * len(ways)), unequal)
        first, against = np.minimum(first, mates), list(against)
        for record in np.flatnonzero(mates != np.arange(len(mates))).tolist():
            against[mates[record]] = said.along[record]
    ways[is_arc & (ways == Way.UNSAID) & ~_is_paired(first)] = Way.ALONG
    is_open = np.column_stack([ways <= Way.ALONG, (ways <= Way.BOTH) | (ways == Way.AGAINST)])
    back_costs = None if against is said.along else against
    return Edges(first, said.along, back_costs, None if is_open.all() else is_open)


def _ignored(
    source: Source, records: Records, ends: Ints, said: _Said, may_merge: Flags, is_arc: Flags
) -> Edges:
    first = pair_opposites(ends, said.along, may_merge)
    if may_merge.any():
        source.notes.append(merge_note(first, may_merge))
    is_alone = ~_is_paired(first) | records.separate_arcs
    one_way = (said.ways >= Way.ALONG) | (is_arc & is_alone & (said.ways == Way.UNSAID))
    found = _counts(int(one_way.sum()), int((said.is_windy & ~one_way).sum()))
    if found:
        source.notes.append(f"directions are ignored, on {found}; --one-way obeys them")
    return Edges(first, said.along)


def _obeyed_note(edges: Edges, origins: list[str]) -> str:
    is_first = edges.first == np.arange(len(edges.first))
    ways = np.full(len(is_first), 2) if edges.is_open is None else edges.is_open.sum(axis=1)
    windy = 0
    if edges.back_costs is not None:
        windy = int((as_floats(edges.costs) != as_floats(edges.back_costs))[ways == 2].sum())
    found = _counts(int((ways == 1).sum()), windy) or "no one-way edge"
    origin = f" come from {' and '.join(origins)}" if origins else ""
    return f"directions{origin}: {found}, among {counted(int(is_first[ways > 0].sum()), 'edge')}"


def _counts(one_way: int, windy: int) -> str:
    parts = [counted(one_way, "one-way edge")] * bool(one_way)
    parts += [f"{counted(windy, 'edge')} with a cost for each direction"] * bool(windy)
    return " and ".join(parts)


def _none_found(source: Source, records: Records) -> InputError:
    likely = likely_columns(records)
    advice = f"--direction names their column, perhaps {columns.listing(likely)}"
    if not likely:
        advice = "--direction names their column, and --directed makes every row a one-way arc"
    return source.error(
        f"--one-way found no directions: no arcs, and no 'oneway' or 'reverse_cost'; {advice}"
    )


def _windy(records: Records, said: _Said, cost: str | None) -> InputError:
    record, reverse = (
        int(said.is_windy.argmax()),
        columns.reverse_of_cost(records.attributes, cost or ""),
    )
    return InputError(
        f"{records.place(record)}: the costs are windy ({said.along[record]} one way, "
        f"{said.against[record]} back); --one-way obeys both, and --weight {cost} or "
        f"--weight {reverse} takes one of them for both ways"
    )


def _is_paired(first: Ints) -> Flags:
    return np.bincount(first, minlength=len(first))[first] > 1
