"""What a route adds up to: over time, for each vehicle, and for each class of street."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.wording import counted
from ccpp_tools.instance import Instance
from ccpp_tools.io.writing.wording import moment_text, rounded, time_text
from ccpp_tools.route import Route

_MOST_CLASSES, _BANDS, _MOST_NAMES = 8, 4, 3


class StreetClass(NamedTuple):
    name: str
    streets: int
    finished: int | float


def step_times(route: Route) -> Floats:
    """When each step ends, in the unit of the input."""
    return route.times / 10.0**route.instance.decimals


def step_vehicles(route: Route) -> Ints:
    return np.ones(len(route), np.int64) if route.vehicles is None else route.vehicles


def edge_priorities(instance: Instance) -> Floats:
    """As the user gave them."""
    inner = np.ones(instance.edge_count) if instance.priorities is None else instance.priorities
    return inner * float(instance.priority_unit.numerator) / instance.priority_unit.denominator


def is_weighted(instance: Instance) -> bool:
    return bool((edge_priorities(instance)[instance.required] != 1).any())


def weight_served(route: Route) -> tuple[Floats, Floats]:
    """The time of each service, in order, and the sum of the priorities served by then."""
    times = step_times(route)[route.serves]
    order = np.argsort(times, kind="stable")
    weights = edge_priorities(route.instance)[route.arcs[route.serves] >> 1]
    return times[order], np.cumsum(weights[order])


def describe_wait(route: Route) -> str:
    """The mean time of service, weighted by priority."""
    times, served = weight_served(route)
    weights = np.diff(served, prepend=0) if served.any() else None
    mean = float(np.average(times, weights=weights)) if len(times) else 0
    return time_text(route.instance, rounded(mean))


def describe_vehicle(part: Route) -> str:
    instance = part.instance
    streets = counted(len(np.unique(part.arcs[part.serves] >> 1)), "street")
    idle = instance.in_user_unit(int(np.diff(part.times, prepend=0)[~part.serves].sum()))
    return (
        f"{streets} served, deadheading {time_text(instance, rounded(idle))}, "
        f"finished at {moment_text(instance, rounded(part.length))}"
    )


def street_classes(route: Route) -> list[StreetClass]:
    """When each class is finished, the most urgent first. Nothing, if there are no priorities."""
    instance = route.instance
    if (instance.priorities is None and instance.classes is None) or not route.serves.any():
        return []
    edges, times = route.arcs[route.serves] >> 1, route.times[route.serves]
    priorities = edge_priorities(instance)[edges]
    texts = np.array(instance.classes or [""] * instance.edge_count, object)[edges]
    groups = _groups(priorities, texts)
    return [
        StreetClass(
            _class_name(priorities[members], texts[members]),
            len(np.unique(edges[members])),
            instance.in_user_unit(int(times[members].max())),
        )
        for members in (groups == group for group in np.unique(groups))
    ]


def _groups(priorities: Floats, texts: np.ndarray) -> Ints:
    """By text; if that gives too many groups, by priority; and then by bands of priority."""
    keys = list(zip((-priorities).tolist(), texts.tolist(), strict=True))
    if len(distinct := set(keys)) <= _MOST_CLASSES:
        rank = {key: place for place, key in enumerate(sorted(distinct))}
        return np.array([rank[key] for key in keys])
    values = np.unique(-priorities)
    if len(values) > _MOST_CLASSES:
        values = np.quantile(values, np.arange(1, _BANDS) / _BANDS)
    return np.searchsorted(values, -priorities)


def _class_name(priorities: Floats, texts: np.ndarray) -> str:
    low, high = (f"{rounded(float(value)):,}" for value in (priorities.min(), priorities.max()))
    priority = f"priority {low}" if low == high else f"priority {low} to {high}"
    names, counts = np.unique(texts[texts != ""], return_counts=True)
    if not len(names):
        return priority
    shown = ", ".join(names[np.argsort(-counts, kind="stable")][:_MOST_NAMES])
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return f"{shown}{more} ({priority})"
