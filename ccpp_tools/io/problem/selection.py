"""Pick streets by the values of a column, or by an area."""

from __future__ import annotations

from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags
from ccpp_tools.errors import InputError
from ccpp_tools.io.problem.draft import Draft
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.cost_column import named_column
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.values import each_distinct, folded_texts
from ccpp_tools.options import flag


def unmatched_notes(
    source: Source, table: EdgeTable, name: str, wanted: list[str], keyword: str
) -> list[str]:
    """A value that no record has may be a typo. If none is found, the option is a mistake."""
    said = each_distinct(folded_texts, table.attributes[name])
    found = dict.fromkeys(word for words in said for word in words)
    missing = [word for word in wanted if word not in found]
    fault = f"no edge's {name!r} is {columns.listing(missing)}"
    if len(missing) == len(wanted):
        raise source.error(f"`{keyword}`: {fault}; its values are {columns.listing(found)}")
    return [f"{flag(keyword)}: {fault}"] if missing else []


def matching_records(source: Source, table: EdgeTable, rule: str, keyword: str) -> Flags:
    """`rule` is "highway=primary,secondary" or "ward=2,name=Elm St". One match is enough."""
    if "=" not in rule.split(",")[0]:
        raise InputError(f"`{keyword}` takes COLUMN=VALUE,VALUE,..., not {rule!r}")
    wanted: dict[str, list[str]] = {}
    for part in rule.split(","):
        if "=" in part:
            column, _, part = part.partition("=")
            values = wanted.setdefault(named_column(source, table, column, keyword), [])
        values += folded_texts(part)
    chosen = np.zeros(len(table.sources), np.bool_)
    for name, values in wanted.items():
        source.notes += unmatched_notes(source, table, name, values, keyword)
        said = each_distinct(folded_texts, table.attributes[name])
        chosen |= [any(word in values for word in words) for words in said]
    return chosen


def area_and_streets(draft: Draft, area: Any, keyword: str) -> tuple[Any, Any, str]:
    """The area and each edge as shapes of shapely, and the area as WKT in the graph's system."""
    import shapely

    from ccpp_tools.io.formats.polygons import read_polygon

    streets = draft.lines(keyword).geometries()
    polygon = read_polygon(area, draft.system, keyword)
    shapely.prepare(polygon)
    return polygon, streets, shapely.to_wkt(polygon, rounding_precision=-1, output_dimension=2)


def describe_spans(polygon: Any, streets: Any) -> str:
    """For an area that misses the streets, most likely by its coordinate system."""
    import shapely

    bounds = (shapely.total_bounds(shape) for shape in (polygon, streets))
    spans = ("{:.8g},{:.8g} to {:.8g},{:.8g}".format(*corners) for corners in bounds)
    return "it spans {}, and they {}".format(*spans)
