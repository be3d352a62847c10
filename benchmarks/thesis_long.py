"""The thesis's algorithms on more seeds and with longer limits. It can take over an hour."""

from benchmarks import thesis
from benchmarks.data import Data


def large_graphs(_: Data) -> None:
    thesis.by_seed(list(thesis.LARGE), ["bpc2"], thesis.LARGE_TARGET)


def side_by_side(data: Data) -> None:
    thesis.side_by_side(data, dict.fromkeys(thesis.LIMITS, 300))


PARTS = large_graphs, side_by_side
