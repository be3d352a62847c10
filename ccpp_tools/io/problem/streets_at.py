"""Find a draft's vertices by name, and the streets that meet at each."""

from __future__ import annotations

from ccpp_tools.core.arrays import adjacency
from ccpp_tools.io.problem.draft import Draft


class StreetsAt:
    def __init__(self, draft: Draft) -> None:
        self._ends = draft.ends
        self._numbers = {str(name): number for number, name in enumerate(draft.vertices)}
        self._first, self._arcs = adjacency(draft.ends, len(draft.vertices))

    def vertex(self, name: str) -> int | None:
        return self._numbers.get(name)

    def leaving(self, vertex: int) -> list[int]:
        """The arcs, closed ones too."""
        return self._arcs[self._first[vertex] : self._first[vertex + 1]].tolist()

    def between(self, tail: int, head: int) -> list[int]:
        return [arc for arc in self.leaving(tail) if self._ends[arc ^ 1] == head]
