"""Draw docs/images/progress.png: route and bound against time on a real network."""

from pathlib import Path

from matplotlib.figure import Figure

import ccpp_tools as ccpp
from benchmarks.data import Data

TARGET = Path(__file__).parents[1] / "docs" / "images" / "progress.png"


def chart(data: Data) -> None:
    graph, reports = data.references("Beijing")[0], []
    result = ccpp.bounds(graph.read(), 60, progress=reports.append)
    reports = [report for report in reports if report.cost is not None]
    figure = Figure((8, 4), layout="constrained")
    axes = figure.subplots()
    times = [report.seconds for report in reports]
    costs = [100 * report.cost / result.cost for report in reports]
    bounds = [100 * report.lower_bound / result.cost for report in reports]
    axes.fill_between(times, bounds, costs, step="post", color="0.92", label="the optimum is here")
    axes.step(times, costs, where="post", label="best route")
    axes.step(times, bounds, where="post", label="proved lower bound")
    axes.set(xscale="log", xlabel="seconds", ylabel="per cent of the final route's cost")
    axes.set_xticks([0.1, 1, 10, 60], ["0.1", "1", "10", "60"])
    axes.set_title(f"{'A generated town' if data.absent else 'Beijing'}, {graph.edges:,} streets")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    target = Path(TARGET.name) if data.absent else TARGET  # the docs show the real network
    figure.savefig(target, dpi=100)
    print(f"\nWrote {target}")


PARTS = (chart,)
