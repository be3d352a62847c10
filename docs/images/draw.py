"""Redraw town.png and grids.png. The benchmark suite `chart` draws progress.png."""

from pathlib import Path

from matplotlib.figure import Figure

import ccpp_tools as ccpp

HERE = Path(__file__).parent
CASES = {
    (1, 5): "strip",
    (2, 4): "k = 2, l even",
    (2, 5): "even by odd",
    (3, 5): "both odd",
    (3, 6): "odd by even",
    (4, 6): "both even",
}


def draw_grids() -> Figure:
    figure = Figure((15, 8), layout="constrained")
    for axes, ((k, l), case) in zip(figure.subplots(2, 3).flat, CASES.items(), strict=True):
        result = ccpp.solve(ccpp.generate("grid", k, l))
        ccpp.plot(result, axes)
        axes.set_title(f"{k}×{l}, {case}: cost {result.cost:,}")
        for name in [text for text in axes.texts if text.get_bbox_patch()]:
            name.remove()
        if (k, l) != (3, 6):
            axes.get_legend().remove()
    return figure


if __name__ == "__main__":
    ccpp.save(ccpp.solve(ccpp.read(HERE.parents[1] / "examples" / "town.csv")), HERE / "town.png")
    draw_grids().savefig(HERE / "grids.png", dpi=90)
