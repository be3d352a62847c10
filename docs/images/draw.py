"""Redraw the manual's pictures, but for progress.png, which the benchmark suite `chart` draws.

page.png is a screenshot of the page that the guide "Plan a town" makes. It needs Chromium.
"""

import shutil
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from playwright.sync_api import sync_playwright

import ccpp_tools as ccpp

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"
CASES = {
    (1, 5): "strip",
    (2, 4): "k = 2, l even",
    (2, 5): "even by odd",
    (3, 5): "both odd",
    (3, 6): "odd by even",
    (4, 6): "both even",
}
CORNERS = {"A": (0, 1), "B": (-1, 0), "C": (1, 0)}
LABEL_POSITIONS = {  # by step of a walk on the triangle
    "AB": (-0.85, 0.6),
    "BA": (-0.02, 0.3),
    "AC": (0.85, 0.6),
    "CA": (0.85, 0.6),
    "BC": (0, -0.17),
    "CB": (0, -0.17),
}


def draw_triangle() -> Figure:
    triangle = ccpp.read(EXAMPLES / "triangle.txt")
    figure = Figure((8, 2.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw_walk(left, "Euler tour", ccpp.Route.replay(triangle, [0, 4, 3]))
    draw_walk(right, "Optimal route", ccpp.solve(triangle).route)
    return figure


def draw_walk(axes: Axes, title: str, route: ccpp.Route) -> None:
    steps = pairwise(map(str, route.vertices))
    costs = route.instance.costs[route.arcs // 2]
    for (tail, head), cost, time, serves in zip(
        steps, costs, route.times, route.serves, strict=True
    ):
        if serves:
            label, style = f"takes {cost}\nserved at {time}", {"color": "tab:blue"}
        else:
            label = f"back at {time}"
            style = {"color": "dimgrey", "linestyle": "--", "connectionstyle": "arc3,rad=0.3"}
        arrow = {"arrowstyle": "-|>", "shrinkA": 12, "shrinkB": 12, "linewidth": 1.5, **style}
        axes.annotate("", CORNERS[head], CORNERS[tail], arrowprops=arrow)
        position = LABEL_POSITIONS[tail + head]
        axes.text(*position, label, color=style["color"], ha="center", va="center")
    for name, point in CORNERS.items():
        circle = {"boxstyle": "circle", "facecolor": "gold" if name == route.depot else "white"}
        axes.text(*point, name, ha="center", va="center", bbox=circle)
    terms = " + ".join(map(str, route.times[route.serves]))
    axes.set(title=f"{title}: {terms} = {route.cost}", xlim=(-1.3, 1.3), ylim=(-0.3, 1.15))
    axes.set_axis_off()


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


def photograph_page(target: Path) -> None:
    town = ccpp.read(
        EXAMPLES / "town.osm",
        (2.319, 54.701),
        network="drive",
        legal=True,
        left_turn=20,
        reachable_only=True,
        speed=12,
        priority="highway:primary=10,secondary=5",
        vehicles=3,
    )
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "route.html")
        ccpp.save(ccpp.solve(town, 30), path)
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=offline)
        page = browser.new_page(viewport={"width": 1280, "height": 820})
        page.goto(path.as_uri())
        page.locator("#time").fill("520")
        page.locator("#time").blur()
        page.wait_for_timeout(500)
        page.screenshot(path=target)


if __name__ == "__main__":
    ccpp.save(ccpp.solve(ccpp.read(EXAMPLES / "town.csv")), HERE / "town.png")
    draw_triangle().savefig(HERE / "triangle.png", dpi=80)
    draw_grids().savefig(HERE / "grids.png", dpi=90)
    sizes = "--max-k", "4", "--max-l", "6"
    command = sys.executable, "-m", "ccpp_tools", "conjecture", *sizes, "--return-to-depot"
    subprocess.run([*command, "-o", HERE / "sheet.png"], check=True)
    photograph_page(HERE / "page.png")
