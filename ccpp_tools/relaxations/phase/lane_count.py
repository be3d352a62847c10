"""How many lanes the phase LP gets. More end at a higher bound, but get there later."""

from ccpp_tools.instance import Instance
from ccpp_tools.jit.lanes import WIDTHS

_SECONDS_PER_EDGE = {4: 0.0, 8: 1.2e-4, 16: 4e-4}  # that repay so many lanes
_LEAST_SECONDS = 1.0  # a shorter limit counts as this, so that small graphs need only one kernel
_BYTES_PER_COLUMN, _BYTES_PER_LANE = 250, 65  # from measured peaks, with the column's cuts
_TURNS_PER_EDGE, _TURNS_PER_COLUMN = 8, 2  # that take as much time, and as much memory


def lanes_for(instance: Instance, seconds: float, memory: int) -> int | None:
    """None if even the fewest do not fit in so many bytes."""
    edges, seconds = instance.edge_count, max(seconds, _LEAST_SECONDS)
    turns = instance.roads.turn_count if instance.roads.turns_matter else 0
    columns = 2 * edges + instance.task_count + 2 * instance.vertex_count * (instance.start is None)
    edges, columns = edges + turns // _TURNS_PER_EDGE, columns + turns // _TURNS_PER_COLUMN
    for lanes in reversed(WIDTHS):
        fits = columns * (_BYTES_PER_COLUMN + _BYTES_PER_LANE * lanes) <= memory
        if fits and _SECONDS_PER_EDGE[lanes] * edges <= seconds:
            return lanes
    return None
