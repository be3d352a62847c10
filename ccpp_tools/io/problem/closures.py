"""The streets that are closed: by `avoid`, or to the `truck` by their tags."""

from __future__ import annotations

from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags
from ccpp_tools.core.wording import counted
from ccpp_tools.io.geo.osm_access import is_forbidden, lorry_class
from ccpp_tools.io.geo.osm_limits import LIMITS
from ccpp_tools.io.geo.tags import Tags
from ccpp_tools.io.problem.directions import RecordPairs
from ccpp_tools.io.problem.draft import Draft
from ccpp_tools.io.problem.selection import area_and_streets, describe_spans, matching_records
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.values import texts
from ccpp_tools.options import ReadOptions

_SHUT_OUT = ("over the height limit", "over the weight limit")  # in the order of `LIMITS`


def close_streets(
    source: Source, table: EdgeTable, draft: Draft, pairs: RecordPairs, options: ReadOptions
) -> None:
    if options.truck_size is not None:
        reasons = _truck_reasons(source, table, options.truck_size)
        either = zip(pairs.take(reasons), pairs.take(reasons, second=True), strict=True)
        draft.closed = {edge: a or b for edge, (a, b) in enumerate(either) if a or b}
        source.notes.append(f"--truck closes {counted(len(draft.closed), 'edge')}")
    if options.avoid is not None:
        if options.avoid_rule:
            matches = matching_records(source, table, options.avoid_rule, "avoid")
            avoided = matches[pairs.first] | matches[pairs.second]
            reason = f"closed ({options.avoid_rule})"
        else:
            avoided, reason = _edges_in_area(draft, options.avoid), "in the closed area"
        draft.closed |= dict.fromkeys(np.flatnonzero(avoided).tolist(), reason)
        source.notes.append(f"--avoid closes {counted(int(avoided.sum()), 'edge')}")
    if len(draft.closed) == len(draft.costs):
        raise source.error("every edge is closed by `avoid` or `truck`")


def _edges_in_area(draft: Draft, area: Any) -> Flags:
    """Any part of a street counts, but not a touch of the border."""
    import shapely

    polygon, streets, draft.closed_area = area_and_streets(draft, area, "avoid")
    inside = shapely.intersects(polygon, streets)
    inside[inside] = ~shapely.touches(polygon, streets[inside])
    if not inside.any():
        raise draft.error(
            f"no street lies in the area to `avoid`: {describe_spans(polygon, streets)}"
        )
    return inside


def _truck_reasons(source: Source, table: EdgeTable, truck: Any) -> list[str]:
    """For each record, why the truck may not use it; or "" if it may."""
    tags, lorry = Tags(table.attributes, len(table.sources)), lorry_class(truck)
    reasons = [""] * tags.lines

    def close(is_closed: Flags, cause: str, key: str) -> None:
        for record in np.flatnonzero(is_closed).tolist():
            reasons[record] = f"{cause} ({key}={';'.join(texts(tags.values(key)[record]))})"

    close(tags.each(lorry, is_forbidden), "closed to lorries", lorry)
    for limit, size, cause in zip(LIMITS, truck, _SHUT_OUT, strict=True):
        for key in limit.keys_for(lorry):
            values = tags.each(key, limit.value)
            close(values < size, cause, key)
            if len(unread := np.flatnonzero(np.isnan(values))):
                first = int(unread[0])
                source.notes.append(
                    f"{key!r} cannot be read on {counted(len(unread), 'edge')}, and is ignored "
                    f"there: {source.short(table.place(first))} has {tags.values(key)[first]!r:.40}"
                )
    keys = [lorry, *(limit.keys[0] for limit in LIMITS)]
    if not any(map(tags.column, keys)):
        source.notes.append(f"no street has any of the tags {', '.join(keys)}")
    return reasons
