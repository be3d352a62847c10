"""The problem that a certificate is checked against."""

from typing import NamedTuple

CLOSED = -1  # the time of an arc or a turn that no vehicle may take


class Problem(NamedTuple):
    """Vertices, arcs and tasks are numbered from 0. Arc a runs from tails[a] to tails[a ^ 1]."""

    vertices: int
    tails: list[int]  # by arc, as are the next two
    crossing: list[int]  # the time without service, or CLOSED
    service: list[int]  # the time with service
    task_arcs: list[list[int]]  # by task, the one or two open arcs of an edge that can serve it
    priorities: list[int]  # by task
    depot: int | None  # None for a free start
    vehicles: int
    returns: bool
    return_weight: int  # 0 without the return
    u_turn: int
    turns: list[list[int]]  # an arc, the next arc, and the extra time or CLOSED
    unit: str  # what a cost of 1 is in the unit of the input, as a fraction


def arcs_leaving(tails: list[int], vertices: int) -> list[list[int]]:
    """By vertex, closed arcs included."""
    leaving: list[list[int]] = [[] for _ in range(vertices)]
    for arc, tail in enumerate(tails):
        leaving[tail].append(arc)
    return leaving
