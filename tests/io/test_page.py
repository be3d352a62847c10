"""The web page, in a real browser that can reach no network."""

import io
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

import ccpp_tools as ccpp
from ccpp_tools.io.write.driver_sheets import sheets
from ccpp_tools.io.write.save import write_output
from tests.io.general import driven, posed

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
pytestmark = pytest.mark.skipif(BROWSER is None, reason="the page's tests need Chromium on PATH")

HOSTILE = "</script><b>$data <!-- <img src=x onerror=alert(1)>"
BLUE, ORANGE, GREY = (31, 111, 208), (232, 113, 10), (180, 188, 199)
WARNING = (198, 40, 40)
CASES = Path(__file__).parents[1] / "cases"
# A cross whose west and east arms fall to vehicle 1, and whose north and south arms to vehicle 2.
ARMS = {"W": (-1, 0), "E": (1, 0), "N": (0, 1), "S": (0, -1)}
CROSS = posed(
    ccpp.Instance.from_edges([("O", arm, 1200) for arm in ARMS]),
    coordinates=np.array([(0, 0), *ARMS.values()]) * (0.02, 0.01) + (10, 60),
    geographic=True,
    streets=("West Way", HOSTILE, "North Way", "South Way"),
    name=f"maps/{HOSTILE[9:]}",
    vehicles=2,
    in_seconds=True,
)
FLEET = driven(CROSS, "OWOE", "ONOS")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
        yield playwright.chromium.launch(executable_path=BROWSER, args=offline)


@pytest.fixture
def requests():
    return []


@pytest.fixture
def show(browser, tmp_path, requests):
    """Open a result's page. Every request gets a red tile, and any error fails the test."""
    faults, pages, tile = [], [], io.BytesIO()
    Image.new("RGB", (256, 256), "red").save(tile, "png")

    def answer(route):
        requests.append(route.request.url)
        route.fulfill(body=tile.getvalue(), content_type="image/png")

    def show(result, name="route.html", width=1200, **device):
        path = tmp_path / write_output(result, tmp_path / name)[-1]
        page = browser.new_page(viewport={"width": width, "height": 800}, **device)
        pages.append(page)
        page.route(lambda url: url.startswith("http"), answer)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.goto(path.as_uri())
        return page

    yield show
    for page in pages:
        page.close()
    assert faults == []


def spot(page, arm, distance=80):
    box, (east, north) = page.locator("#map").bounding_box(), ARMS[arm]
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    return x + distance * east, y - distance * north


def pixels(page):
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def colours(page):
    picture = pixels(page)
    return [picture.getpixel(tuple(map(int, spot(page, arm)))) for arm in ARMS]


def test_the_slider_colours_streets_as_they_are_served(show, requests):
    page = show(FLEET)
    assert colours(page) == [BLUE, BLUE, ORANGE, ORANGE]
    page.locator("#time").fill("400")
    expect(page.locator("#now")).to_have_text("24 min 2 of 4 served")
    assert colours(page) == [BLUE, GREY, ORANGE, GREY]
    expect(page.locator("#facts")).to_contain_text("Cost9,600lower bound 0Gap100.00%")
    assert requests == []


def test_play_runs_from_the_start_to_the_end(show):
    page = show(FLEET)
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 600)
    page.locator("#play").dispatch_event("click")
    page.clock.run_for(3000)
    expect(page.locator("#now")).to_have_text("30 min 2 of 4 served")
    page.clock.run_for(3100)
    expect(page.locator("#clock")).to_have_text("1 h 00 min")
    expect(page.locator("#play")).to_have_attribute("aria-pressed", "false")


def test_a_name_shows_on_hover_and_stays_text(show):
    page = show(FLEET)
    page.mouse.move(*spot(page, "E"))
    expect(page.locator("#tip")).to_have_text(f"{HOSTILE}Served at 1 h 00 min by vehicle 1")
    expect(page.locator("#sheets")).to_contain_text(HOSTILE)
    assert (page.title(), page.locator("b, img").count()) == (HOSTILE[9:], 0)


def test_the_map_pans_and_zooms(show):
    page = show(FLEET)
    (x, y), tip = spot(page, "W", 0), page.locator("#tip")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 40, y + 60, steps=3)
    page.mouse.up()
    page.mouse.move(x - 200, y + 60)
    expect(tip).to_contain_text("West Way")
    page.locator("#zoom-fit").click()
    page.mouse.move(x, y)
    page.mouse.wheel(0, 300)
    page.mouse.move(x - 100, y)
    expect(tip).to_be_visible()
    page.mouse.move(x - 250, y)
    expect(tip).to_be_hidden()


def test_tiles_are_asked_for_only_when_switched_on(show, requests):
    page = show(FLEET)
    assert (page.locator("#tiles").is_checked(), requests) == (False, [])
    page.locator("#tiles").check()
    for _ in range(100):
        red, green, _ = pixels(page).getpixel((20, 400))
        if red > green + 50:
            break
    else:
        pytest.fail("no tile was drawn")
    expect(page.locator("#credit")).to_contain_text("OpenStreetMap contributors")
    tiles = [tuple(map(int, url.removesuffix(".png").split("/")[3:])) for url in requests]
    count = 2 ** tiles[0][0]
    row = (1 - math.asinh(math.tan(math.radians(60))) / math.pi) / 2 * count
    middle = np.mean(tiles, axis=0)[1:] + 0.5
    assert np.abs(middle - (190 / 360 * count, row)).max() < 2


def test_the_list_is_the_drivers_sheet_and_prints_alone(show):
    page = show(FLEET)
    page.get_by_label("Vehicle 2").click()
    assert colours(page)[1] not in (BLUE, ORANGE)
    page.locator(".sheet:visible .line.drive").click()
    expect(page.locator("#clock")).to_have_text("20 min")
    page.emulate_media(media="print")
    shown = page.locator(".sheet:visible .block .line").all_text_contents()
    assert shown == ["".join(line[:4]) for line in sheets(FLEET.route)[2].lines]
    expect(page.locator("#player")).to_be_hidden()


def test_a_phone_needs_no_sideways_scrolling_and_a_tap_names_a_street(show):
    page = show(FLEET, "{vehicle}.html", width=340, has_touch=True, is_mobile=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    page.touchscreen.tap(*spot(page, "W"))
    expect(page.locator("#tip")).to_have_text("West WayServed by another vehicle")


@pytest.mark.parametrize(
    ("edges", "walk", "last_colour"),
    [([("A", "A", 0)], "AA", (68, 1, 84)), ([("A", "B", 1), ("B", "C", 2)], "ABC", (170, 214, 40))],
)
def test_a_graph_without_coordinates_is_drawn(show, edges, walk, last_colour):
    page = show(driven(ccpp.Instance.from_edges(edges), walk))
    expect(page.locator("#tiles")).to_be_hidden()
    picture = np.array(pixels(page.locator("#map")))
    assert (picture == last_colour).all(axis=2).sum() > 500
    page.locator("#play").click()
    expect(page.locator("#progress")).to_contain_text(f"of {len(edges)} served")


def test_a_large_town_repaints_only_what_changes(show):
    """Counts the lines drawn, since a clock would make the test depend on the machine."""
    size = 20_000
    line = ccpp.Instance.from_edges([(v, v + 1, 1) for v in range(size)])
    page = show(driven(line, range(size + 1)))
    count = """async (act) => {
        const pen = CanvasRenderingContext2D.prototype, moveTo = pen.moveTo, later = setTimeout;
        let lines = 0;
        await new Promise((done) => later(done, 300));
        pen.moveTo = function (x, y) { lines++; moveTo.call(this, x, y); };
        window.setTimeout = () => 0;  // the gesture does not come to rest
        const slider = document.getElementById("time");
        if (act === "zoom") document.getElementById("zoom-in").click();
        else { slider.value = act; slider.dispatchEvent(new Event("input")); }
        await new Promise(requestAnimationFrame);
        [pen.moveTo, window.setTimeout] = [moveTo, later];
        return lines;
    }"""
    assert 200 <= page.evaluate(count, 990) < 250
    assert 100 <= page.evaluate(count, 995) < 150
    assert page.evaluate(count, "zoom") < 50


def is_red(page):
    area = np.array(pixels(page).crop((0, 0, 700, 680)), int)
    return bool((np.abs(area - WARNING).sum(axis=2) < 40).any())


def test_a_street_that_was_left_out_is_drawn_counted_and_listed(show, tmp_path):
    text = (CASES / "left_out.geojson").read_text().replace("Hospital Road", HOSTILE)
    (tmp_path / "map.geojson").write_text(text)
    page = show(ccpp.solve(ccpp.read(tmp_path / "map.geojson", one_way=True, reachable_only=True)))
    expect(page.locator("#subtitle")).to_have_text("4 streets served by 1 vehicle, and 1 left out")
    expect(page.locator("#progress")).to_have_text("4 of 5 served")
    expect(page.locator("#left-out")).to_have_text(
        "Left out: 1 of 5 streetsOne-way streets leave no way there, or no way back:"
        f"{HOSTILE} (100 m)"
    )
    assert is_red(page) and page.locator("b, img").count() == 0


@pytest.mark.parametrize(("name", "key"), [("turn_ban.osm", "ban"), ("bollard.osm", "barrier")])
def test_banned_turns_and_barriers_are_marked_when_zoomed_in(show, name, key):
    page = show(ccpp.solve(ccpp.read(CASES / name, legal=True)))
    expect(page.locator(f"#{key}-key")).to_be_visible()
    page.locator("#time").fill("0")
    assert is_red(page)


def test_from_afar_no_sign_hides_the_streets(show):
    page = show(ccpp.solve(ccpp.read(CASES / "turn_ban.osm", legal=True)))
    for _ in range(9):
        page.locator("#zoom-out").click()
    expect(page.locator("#ban-key")).to_be_hidden()
    assert not is_red(page)
