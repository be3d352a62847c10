"""The web page of a large town, in headless Chromium. It needs the extra `test`."""

import shutil
import statistics
import time

from playwright.sync_api import sync_playwright

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.report import Table, seconds

_SMOOTH = 1000 / 30  # milliseconds a frame
_FRAMES = """async (gesture) => {
    const [map, slider, play] = ["map", "time", "play"].map((id) => document.getElementById(id));
    const gaps = [];
    if (gesture === "play") play.click();
    for (let frame = 0, last = performance.now(); frame < 120; frame++) {
        if (gesture === "zoom") map.dispatchEvent(new WheelEvent("wheel", { deltaY: -6 }));
        if (gesture === "rewind") {
            slider.value = 1000 - 8 * frame;
            slider.dispatchEvent(new Event("input"));
        }
        await new Promise(requestAnimationFrame);
        gaps.push(performance.now() - last);
        last = performance.now();
    }
    if (gesture === "play") play.click();
    return gaps;
}"""


def page(data: Data, streets: int = 20_000) -> None:
    result, path = ccpp.bounds(ccpp.generate("streets", streets), 3), data.scratch / "route.html"
    table = Table(f"The page of {streets:,} streets", "work", "time")
    began = time.perf_counter()
    ccpp.save(result, path)
    table.row(f"write {path.stat().st_size / 1e6:.1f} MB", seconds(time.perf_counter() - began))
    with sync_playwright() as playwright:
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=offline)
        tab = browser.new_page(viewport={"width": 1360, "height": 820})
        began = time.perf_counter()
        tab.goto(path.as_uri())
        table.row("open", seconds(time.perf_counter() - began))
        for gesture in ("rewind", "play", "zoom"):
            tab.wait_for_timeout(1000)
            gaps = tab.evaluate(_FRAMES, gesture)
            median = statistics.median(gaps)
            figures = f"{median:.0f} ms a frame, and {max(gaps):.0f} ms at worst"
            table.row(gesture, figures, met=median <= _SMOOTH)


PARTS = (page,)
