"""What a route adds up to, over time and for each vehicle and class, and how people read that."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.wording import counted
from ccpp_tools.instance import Instance
from ccpp_tools.options import Units
from ccpp_tools.route import Route

_MOST_CLASSES = 8  # lines in a summary
_BANDS = 4  # of priority, where there are more classes than that
_MOST_NAMES = 3  # on one such line
_FOOT, _FEET_PER_MILE = 0.3048, 5280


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


def time_text(instance: Instance, time: float) -> str:
    """A time in the unit of the input: hours and minutes if that is the second, else the number."""
    if not instance.in_seconds:
        return f"{time:,}"
    if time < 59.5:
        return f"{time:.0f} s"
    hours, minutes = _hours_and_minutes(time)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"


def moment_text(instance: Instance, time: float) -> str:
    """What follows "at" or "by"."""
    return ("" if instance.in_seconds else "time ") + time_text(instance, time)


def clock_text(seconds: float) -> str:
    """
    >>> clock_text(29), clock_text(3590)
    ('0:00', '1:00')
    """
    return "{}:{:02}".format(*_hours_and_minutes(seconds))


def distance_text(metres: float, units: Units) -> str:
    """
    >>> [distance_text(metres, "metric") for metres in (7.4, 342, 998, 12_345)]
    ['7 m', '340 m', '1.0 km', '12.3 km']
    >>> [distance_text(metres, "miles") for metres in (7.4, 100, 342, 12_345)]
    ['24 ft', '330 ft', '0.2 mi', '7.7 mi']
    """
    if units == "miles":
        feet = metres / _FOOT
        return f"{feet / _FEET_PER_MILE:,.1f} mi" if feet >= 995 else f"{_short(feet)} ft"
    return f"{metres / 1000:,.1f} km" if metres >= 995 else f"{_short(metres)} m"


def _short(length: float) -> str:
    return f"{round(length, -1 if length >= 100 else 0):.0f}"


def rounded(number: float) -> float:
    """Four significant digits, but all of those before the point.

    >>> rounded(12345.678), rounded(1 / 3), rounded(19.0)
    (12346, 0.3333, 19)
    """
    short = float(f"{number:.4g}")
    return round(number) if short >= 1000 or short.is_integer() else short


def gap_text(gap: float) -> str:
    return "<0.01%" if 0 < gap < 0.0001 else f"{gap:.2%}"


def _hours_and_minutes(seconds: float) -> tuple[int, int]:
    return divmod(int(seconds / 60 + 0.5), 60)
