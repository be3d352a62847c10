"""The streets that a plan does not serve, by their reason, for its page and its sheets."""

from __future__ import annotations

from typing import NamedTuple

from ccpp_tools.core.wording import counted
from ccpp_tools.instance import Instance
from ccpp_tools.io.problem.left_out import LeftOut
from ccpp_tools.io.route_stats import distance_text
from ccpp_tools.io.write.junctions import one_line
from ccpp_tools.options import Units


class ListedStreet(NamedTuple):
    text: str
    members: list[int]  # indices of `Instance.left_out`


class LeftOutList(NamedTuple):
    title: str
    groups: list[tuple[str, list[ListedStreet]]]  # each reason, with its streets


def unserved_count(instance: Instance) -> int:
    return sum(street.was_to_be_served for street in instance.left_out)


def left_out_list(instance: Instance, units: Units) -> LeftOutList | None:
    """The pieces of one street make one entry. Streets that nobody was to serve are not listed."""
    if not (count := unserved_count(instance)):
        return None
    by_reason: dict[str, dict[str, list[int]]] = {}
    for index, street in enumerate(instance.left_out):
        if street.was_to_be_served:
            entries = by_reason.setdefault(one_line(street.reason), {})
            entries.setdefault(_name(instance, street), []).append(index)

    def listed(name: str, members: list[int]) -> ListedStreet:
        metres = sum(instance.left_out[index].metres or 0 for index in members)
        return ListedStreet(
            f"{name} ({distance_text(metres, units)})" if metres > 0 else name, members
        )

    return LeftOutList(
        f"Left out: {count:,} of {counted(count + instance.required_count, 'street')}",
        [
            (
                reason[0].upper() + reason[1:],
                [
                    listed(*entry)
                    for entry in sorted(entries.items(), key=lambda e: e[0].casefold())
                ],
            )
            for reason, entries in by_reason.items()
        ],
    )


def _name(instance: Instance, street: LeftOut) -> str:
    if name := one_line(street.name):
        return name
    if instance.geographic or instance.crs:
        return f"unnamed {street.kind or 'street'}"
    return " - ".join(map(one_line, street.ends))
