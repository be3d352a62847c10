"""Groups of streets, at levels from fine to coarse.

A region of some level is cut only where the tour passes from one group to another. So with as many
cuts it covers more ground, and its moves carry whole neighbourhoods.

- At level 0 each street is a group.
- At level 1 each dead-end tree is one, and each chain of streets between two junctions.
- Each higher level joins those into cells around random centres, four times as large as before.
"""

from __future__ import annotations

import numpy as np

from ccpp_tools.core.arrays import Ints, component_labels
from ccpp_tools.graph.dead_ends import dead_end_arcs
from ccpp_tools.graph.paths import Graph
from ccpp_tools.graph.rings import Rings

_GROWTH = 4  # of a cell's streets, from level to level
_FEWEST_CELLS = 10  # at the highest level
_LARGEST_PART = 4  # × a cell's size; a larger tree or chain is no group at that level
# Cells are drawn again after so many moves for each task, so that their borders do not stay.
_MOVES_PER_DRAW = 50


class Groups:
    def __init__(self, streets: Graph, tails: Ints, random: np.random.Generator) -> None:
        """`tails` has a vertex of each task, so that cells are small where tasks are dense."""
        self._streets, self._tails, self._random = streets, tails, random
        self._parts = _chains_and_trees(streets)
        self._sizes = np.bincount(self._parts)[self._parts].astype(np.int32)
        self.levels = max(2, 1 + int(np.log(len(tails) / _FEWEST_CELLS) / np.log(_GROWTH)))
        roots = np.bincount(streets.ends[streets.arc], np.sqrt(streets.length)) / np.diff(
            streets.first
        )
        self.root_length = (roots / (roots[tails].mean() or 1)).astype(np.float32)
        self.visits = np.zeros((self.levels, len(streets.first) - 1), np.float32)  # as in `Scope`
        self._by_level: dict[int, np.ndarray] = {}
        self._moves = np.zeros(self.levels)

    def at(self, level: int) -> np.ndarray:
        """By edge, its group."""
        is_old = level > 1 and self._moves[level] > _MOVES_PER_DRAW * len(self._tails)
        if level not in self._by_level or is_old:
            self._by_level[level], self._moves[level] = self._draw(level), 0
        return self._by_level[level]

    def count(self, level: int, moves: int) -> None:
        self._moves[level] += moves

    def _draw(self, level: int) -> np.ndarray:
        streets, size = self._streets, _GROWTH**level
        groups = np.arange(len(self._parts))
        if level > 0:
            groups = np.where(self._sizes > _LARGEST_PART * size, groups, self._parts)
        if level > 1:
            rings = Rings.on(streets)
            centres = self._random.choice(self._tails, len(self._tails) // size)
            rings.around(streets, np.flatnonzero(np.bincount(centres)))
            groups = rings.source[streets.ends[2 * groups]]
        return groups.astype(np.int32)


def _chains_and_trees(streets: Graph) -> Ints:
    """By edge, the least edge of its dead-end tree or of its chain."""
    is_inner = np.diff(streets.first) == 2
    is_inner[streets.ends[dead_end_arcs(streets)]] = True
    tails = streets.ends[streets.arc]
    joins = np.flatnonzero((tails[1:] == tails[:-1]) & is_inner[tails[1:]])
    pairs = np.column_stack([streets.arc[joins], streets.arc[joins + 1]]) >> 1
    return component_labels(pairs.ravel(), len(streets.costs))
