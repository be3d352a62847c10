"""The graphs whose values the thesis publishes, and those on which its text fails."""

import re

import ccpp_tools as ccpp


def graph(text):
    """Edges written u-v:cost, with the depot at 0."""
    rows = [tuple(map(int, edge)) for edge in re.findall(r"(\d+)-(\d+):(\d+)", text)]
    return ccpp.Instance.from_edges(rows, 0)


PUBLISHED = {
    "g1": graph("0-1:1 0-2:1 1-2:50"),
    "g2": graph("0-1:1 0-2:4 1-3:16 2-4:64"),
    "g3": ccpp.generate("strip", 3),
    "g4": graph("0-1:1 0-4:10 0-3:100 0-6:1000 1-2:10000 4-5:100000 2-3:1000000 5-6:10000000"),
    "g5": graph("0-1:1 1-3:1 3-4:2 1-4:3 0-2:10"),
}
OPTIMA = dict(zip(PUBLISHED, (57, 146, 58, 12591503, 32), strict=True))
FAR_TRIANGLE = graph("0-1:20 1-2:1 1-3:1 2-3:1 0-4:1")  # optimum 95
LONG_LINE = graph("0-1:9 1-2:9 2-3:1 0-4:9")  # optimum 93
DIAMOND = graph("0-1:1 0-2:1 0-3:10 1-2:1 1-3:10")  # optimum 42; ours, against L12
BROOM = graph("0-1:10 0-2:1 1-3:1 1-4:1 1-5:1 1-6:1")  # ours, against L3 ≤ L1
