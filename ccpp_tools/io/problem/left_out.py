"""The streets that a plan leaves out, kept so that its page and its sheets can show them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.io.problem.draft import Draft


class LeftOut(NamedTuple):
    edge: int  # its position in the input
    name: str
    reason: str
    was_to_be_served: bool
    may_be_driven: bool  # then it is an optional edge of the instance too
    ends: tuple[Hashable, Hashable]
    directions: tuple[bool, bool]  # whether the input opens it along, and against
    kind: str
    metres: float | None
    line: Floats | None


def left_out_streets(
    draft: Draft, reasons: Mapping[int, str], required: Flags, kept: Ints
) -> tuple[LeftOut, ...]:
    if not reasons:
        return ()
    is_kept, directions = np.zeros(len(required), np.bool_), draft.directions
    is_kept[kept] = True

    def street(edge: int) -> LeftOut:
        u, v = draft.ends[2 * edge : 2 * edge + 2].tolist()
        line = draft.shapes[edge] if draft.shapes else None
        if line is None and draft.coordinates is not None:
            line = draft.coordinates[[u, v]]
        return LeftOut(
            edge if draft.edge_ids is None else int(draft.edge_ids[edge]),
            draft.streets[edge] if draft.streets else "",
            reasons[edge],
            bool(required[edge]),
            bool(is_kept[edge]),
            (draft.vertices[u], draft.vertices[v]),
            (bool(directions[edge, 0]), bool(directions[edge, 1])),
            draft.street_kinds[edge] if draft.street_kinds else "",
            None if draft.metres is None else float(draft.metres[edge]),
            line,
        )

    return tuple(map(street, sorted(reasons)))
