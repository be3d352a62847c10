"""Routes on the general problem, made without a solver."""

import dataclasses
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.core.normal_form import CLOSED, NONE
from tests.graphs import TRIANGLE, awkward


def result_of(route):
    return ccpp.Result("feasible", route, 0, "test", "test", "general", 0.0)


def posed(instance=None, **fields):
    """The triangle, or another instance, with some of its fields replaced."""
    arrays = {name: np.array(v) if isinstance(v, list) else v for name, v in fields.items()}
    return dataclasses.replace(instance or ccpp.Instance.from_edges(TRIANGLE), **arrays)


def driven(instance, *walks):
    """A result from each vehicle's vertices, on a graph without parallel edges."""
    names = [instance.vertices[end] for end in instance.ends]
    arc_of = {(names[arc], names[arc ^ 1]): arc for arc in range(len(names))}
    steps = [
        (arc_of[walk[at], walk[at + 1]], vehicle)
        for vehicle, walk in enumerate(walks, 1)
        for at in range(len(walk) - 1)
    ]
    arcs, vehicles = zip(*steps, strict=True)
    return result_of(ccpp.Route.replay(instance, arcs, None, vehicles if walks[1:] else None))


@st.composite
def wandering(draw, max_edges=5):
    """Vehicles that drive at random until all is served, under any mix of the options."""
    plain, random = draw(awkward(max_edges)), draw(st.randoms(use_true_random=True))
    arcs = range(len(plain.ends))

    def maybe_times(count):
        return [random.randrange(3) for _ in range(count)] if random.random() < 0.5 else None

    crossing = maybe_times(len(arcs))
    for loop in np.flatnonzero(plain.ends[0::2] == plain.ends[1::2]) if crossing else ():
        if random.random() < 0.3:
            crossing[2 * loop + random.randrange(2)] = CLOSED
    instance = posed(
        plain,
        crossing=crossing,
        service=maybe_times(len(arcs)),
        priorities=maybe_times(plain.edge_count),
        priority_unit=random.choice([Fraction(1), Fraction(1, 3)]),
        both_ways=random.random() < 0.5,
        u_turn=random.randrange(2),
        vehicles=random.randint(1, 3),
    )
    ends, task_of, home = instance.ends, instance.tasks.of_arc, instance.start or 0
    waiting, steps = set(range(instance.task_count)), []
    for vehicle in range(1, instance.vehicles + 1):
        at, least, is_last = home, random.randint(1, 6), vehicle == instance.vehicles
        while least > 0 or (is_last and waiting) or (instance.return_to_depot and at != home):
            arc = random.choice([a for a in arcs if ends[a] == at and instance.roads.is_open[a]])
            serves = task_of[arc] != NONE and task_of[arc] in waiting and random.random() < 0.7
            waiting -= {task_of[arc]} if serves else set()
            steps.append((arc, serves, vehicle))
            at, least = ends[arc ^ 1], least - 1
    walk, serves, vehicles = zip(*steps, strict=True)
    return ccpp.Route.replay(instance, walk, serves, vehicles if instance.vehicles > 1 else None)
