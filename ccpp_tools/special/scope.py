"""Which instances the algorithms for lines, trees and chains take."""

import numpy as np

from ccpp_tools.core.costs import COST_ROOM
from ccpp_tools.core.normal_form import NO_TURN_TABLE, PLAIN, Trait, longest_link
from ccpp_tools.instance import Instance

# With these, the order in which one vehicle first crosses the edges decides the cost, and it can
# turn around anywhere.
FIRST_CROSSINGS = (
    Trait.FIRST_CROSSING_SERVES | Trait.ONE_TASK_PER_EDGE | Trait.ONE_VEHICLE | NO_TURN_TABLE
)


def chain_count(instance: Instance) -> int:
    """A circle is one chain. Otherwise each vertex of degree 2 joins two edges into one."""
    return max(1, instance.edge_count - int(np.count_nonzero(instance.degrees == 2)))


def fits_64_bits(instance: Instance) -> bool:
    """Whether kernels can add a few products of the whole weight and the time of all arcs."""
    if instance.traits == PLAIN and instance.priorities is None:
        return True  # the costs were scaled for it
    weight = int(instance.weights.sum()) + instance.weight_of_return
    time = longest_link(instance.roads.crossing, instance.u_turn, instance.turns)
    if instance.service is not None:
        time += int(instance.service.clip(0).sum())
    return weight * time < 2 * COST_ROOM


def takes_horn(instance: Instance) -> bool:
    return instance.is_tree and not obstacle(instance, FIRST_CROSSINGS)


def obstacle(instance: Instance, needs: Trait) -> str:
    """Why a method that needs these traits cannot take the instance; empty if it can."""
    if lacking := needs & ~instance.traits:
        return f"its own method does not cover {lacking.causes}"
    if not fits_64_bits(instance):
        return "its priorities and costs together pass the 64 bits of its own method"
    return ""
