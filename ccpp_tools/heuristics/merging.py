"""Join what several threads have gained, each on its own copy of one tour.

A service has two *tips*, and a tour's links pair all tips up. The links that a copy has dropped and
those that it has made form alternating cycles, its *changes*. A change fits any tour that still has
the links that it drops. It may split that tour or make it dearer, so each is tried.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints, component_labels
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.transit import NEXT_VEHICLE
from ccpp_tools.heuristics.atlas import Atlas, lookup
from ccpp_tools.heuristics.short_tour import ShortTour
from ccpp_tools.heuristics.tour import Services, Tour
from ccpp_tools.jit.kernels import helper, int64, kernel


class _Choices(NamedTuple):
    """By tip of a short tour. The last two tips are its end and its start."""

    service: Ints  # that is entered here
    change: Ints  # that relinks it; the number of changes if none does
    partner: Ints  # (2, tips) without that change, and with it
    link: Floats  # likewise, the time from this tip to its partner


def merged(services: Services, atlas: Atlas, original: Ints, copies: list[Tour]) -> Tour:
    """The best of these copies of the `original` order, with the others' changes that help it."""
    if len(copies) == 1:
        return copies[0]
    best, *others = sorted(copies, key=lambda tour: tour.cost(services))
    before = _paired(_tips(services, original))
    for other in others:
        _merge(services, atlas, best, before, _paired(_tips(services, other.order)))
    return best


def _merge(services: Services, atlas: Atlas, tour: Tour, original: Ints, changed: Ints) -> None:
    tips = _tips(services, tour.order)
    present = _paired(tips)
    change = _fitting_changes(original, changed, present)
    if (count := int(change.max()) + 1) == 0:
        return
    short = ShortTour(services, tour, change[tips[:, 0]] != NONE)
    kept = np.roll(tips[short.cuts].ravel(), -1)  # each run's two tips, then the end and the start
    number = np.empty_like(present)
    number[kept] = np.arange(len(kept))
    order, is_changed = short.tour.order, change[kept] != NONE
    choices = _Choices(
        np.append(np.column_stack([order, short.services.turned[order]]), [NEXT_VEHICLE] * 2),
        np.where(is_changed, change[kept], count),
        number[np.array([present[kept], np.where(is_changed, changed[kept], present[kept])])],
        np.zeros((2, len(kept))),
    )
    _choose(short.services, atlas, short.tour, choices, np.zeros((2, count + 1), np.bool_))
    short.tour = Tour.of(short.services, atlas, order, tour.source, tour.home)
    short.write_back()


def _tips(services: Services, order: Ints) -> Ints:
    """By cut, the tips before and after it. Separators are numbered after the tasks."""
    size, is_separator = len(order), order == NEXT_VEHICLE
    task = np.where(is_separator, size - is_separator.cumsum(), services.task[order])
    entries = 2 * task + (services.turned[order] < order)
    return np.column_stack([np.append(2 * size, entries ^ 1), np.append(entries, 2 * size + 1)])


def _paired(tips: Ints) -> Ints:
    """By tip, its *partner* at the other end of its link."""
    partner = np.empty(tips.size, np.int64)
    partner[tips] = tips[:, ::-1]
    return partner


def _fitting_changes(original: Ints, changed: Ints, present: Ints) -> Ints:
    """By tip, the number of its change, or NONE."""
    tips = np.flatnonzero(original != changed)
    links = np.column_stack([tips, original[tips], tips, changed[tips]])
    cycle = component_labels(np.searchsorted(tips, links.ravel()), len(tips))
    fits = ~np.isin(cycle, cycle[present[tips] != original[tips]])
    change = np.full(len(original), NONE)
    change[tips[fits]] = np.unique(cycle[fits], return_inverse=True)[1]
    return change


@kernel
def _choose(services: Services, atlas: Atlas, tour: Tour, choices: _Choices, made: Flags) -> None:
    """Set the tour's order. Changes are tried one by one, from none made and from all made."""
    start = len(choices.service) - 1
    for kind in range(2):
        for tip in range(start + 1):
            other = choices.partner[kind, tip]
            source = tour.source if tip == start else services.after[choices.service[tip ^ 1]]
            target = tour.home if other == start - 1 else services.before[choices.service[other]]
            if min(source, target) >= 0:
                choices.link[kind, tip] = lookup(atlas, source, target)
    best, least = int64(0), np.inf
    for side in range(2):
        for change in range(made.shape[1] - 1):
            made[side, change] = side
        cost = _follow(services, choices, made[side], tour.order)
        for change in range(made.shape[1] - 1):
            made[side, change] = not side
            other_cost = _follow(services, choices, made[side], tour.order)
            if other_cost < cost:
                cost = other_cost
            else:
                made[side, change] = side
        if cost < least:
            best, least = side, cost
    _follow(services, choices, made[best], tour.order)


@helper
def _follow(services: Services, choices: _Choices, made: Flags, order: Ints) -> float:
    """Write the order that these changes give, and return its cost: infinite if it is split."""
    tip, cost, time = len(choices.service) - 1, 0.0, 0.0
    for position in range(len(order) + 1):
        kind = int64(made[choices.change[tip]])
        time, tip = time + choices.link[kind, tip], choices.partner[kind, tip]
        service = choices.service[tip]
        cost += services.weight[service] * time + services.latency[service]
        if tip == 2 * len(order):
            return cost if position == len(order) else np.inf
        time = 0.0 if service == NEXT_VEHICLE else time + services.duration[service]
        order[position], tip = service, tip ^ 1
    return np.inf
