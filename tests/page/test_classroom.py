import csv
import random
from urllib.parse import quote

import pytest
import segno
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Error, expect
from playwright.sync_api import TimeoutError as TimedOut

import nhdash
from nhdash import tabs
from nhdash.files.lessons import tour
from tests.support import sheets, svg_texts

pytestmark = pytest.mark.slow

TABS = {tab.key: tab.label for tab in tabs.TABS}


def test_the_tour_sets_the_page_and_hides_its_answers(visit):
    visitor = visit("theme=dark&steps=1e5")
    visitor.press("Tour")
    for number, lesson in enumerate(tour(), 1):
        region = visitor.page.get_by_role("region", name="Tour")
        expect(region.get_by_role("heading")).to_have_text(lesson.title)
        expect(visitor.page.locator('[aria-current="page"]')).to_have_text(
            TABS[lesson.settings["tab"]]
        )
        expect(region.locator("details p")).to_be_hidden()
        region.get_by_text("Show the answer").click()
        expect(region.locator("details p")).to_be_visible()
        visitor.press("Next" if number < len(tour()) else "Finish")
    expect(region).to_be_hidden()
    assert visitor.query["theme"] == "dark"


def test_a_reload_restores_the_whole_state(visit):
    visitor = visit("tab=microscope")
    visitor.type("Energy E", "2/√3")
    visitor.type("Seed", "7")
    visitor.type("Width", "0.001")
    visitor.press("Dark")
    visitor.press("Projector")
    visitor.until(lambda: {"theme", "projector", "width"} <= set(visitor.query))
    before = visitor.query
    visitor.page.reload()
    expect(visitor.field("Seed")).to_have_value("7")
    expect(visitor.field("Energy E")).to_have_value("2/√3")
    expect(visitor.page.locator("html")).to_have_attribute("data-palette", "dark")
    assert visitor.query == before


def test_bad_keys_get_a_notice_and_markup_stays_text(visit):
    markup = "<img src=x onerror=alert(1)>"
    visitor = visit(f"E={markup}&{quote(markup)}=1&theme=</script>{{{{7*7}}}}&seed=4&size=1e9")
    for cause in (f"'{markup}' is not a setting", "{{7*7}}", "size: '1e9' is outside"):
        expect(visitor.notice).to_contain_text(cause)
    expect(visitor.field("Seed")).to_have_value("4")
    assert visitor.page.locator("img[src=x]").count() == 0


def test_the_qr_code_holds_the_link(visit, server):
    visitor = visit("E=1.2", permissions=["clipboard-read"])
    visitor.press("Share")
    link = f"{server.url}?tab=overview&E=1.2&seed=0"
    expect(visitor.page.get_by_label("Link", exact=True)).to_have_value(link)
    code = segno.make_qr(link).svg_data_uri(border=3, light="#fff", omitsize=True)
    expect(visitor.page.get_by_alt_text("QR code")).to_have_attribute("src", code)
    expect(visitor.page.get_by_role("dialog")).to_contain_text("--share")
    visitor.press("Copy link")
    assert visitor.page.evaluate("navigator.clipboard.readText()") == link


def test_downloads(visit):
    visitor = visit("steps=1e4&seed=3").status_is("Finished")
    lines = visitor.download("density", "CSV").decode().splitlines()
    assert {"# seed = 3", "# E = 1.7", f"# nhdash = {nhdash.__version__}"} <= set(lines)
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    heights = [float(row["y"]) for row in rows if row["series"] == "Monte Carlo"]
    assert heights == nhdash.sample(1.7, 10**4, seed=3, bins=200).density.tolist()
    cells, settings = sheets(visitor.download("density", "XLSX"))
    assert [row[3] for row in cells if row[1] == "Monte Carlo"] == pytest.approx(heights)
    assert ("r₊" in [row[1] for row in cells], settings["seed"], settings["E"]) == (True, 3, 1.7)
    assert visitor.download("gamma", "PNG").startswith(b"\x89PNG")
    assert visitor.download("gamma", "PDF").startswith(b"%PDF")
    texts = svg_texts(visitor.download("gamma", "SVG"))
    assert "γ − log E" in texts, "the inset is there"
    assert texts[-1].endswith("E = 1.7, seed = 3, steps = 10000")


def test_the_address_of_a_paused_page_gives_back_its_run(visit):
    visitor = visit("paused=1&utm_source=mail&fbclid=x").status_is("Paused")
    expect(visitor.notice).to_be_hidden()
    visitor.press("Step")
    visitor.until(lambda: visitor.query.get("reached") == "run:1000,orbit:1")
    visitor.until(lambda: visitor.readout("steps") == "1\u202f000")
    before = visitor.series("density", "Monte Carlo"), visitor.series("map", "orbit")
    visitor.page.reload()
    visitor.status_is("Paused")
    assert visitor.readout("steps") == "1\u202f000"
    assert (visitor.series("density", "Monte Carlo") == before[0]).all()
    assert (visitor.series("map", "orbit") == before[1]).all()


def test_zoom_and_pan_from_the_keyboard(visit):
    visitor = visit("steps=1e3").status_is("Finished")
    for key in ("+", "ArrowRight", "ArrowUp"):
        visitor.card("map").get_by_role("img").press(key)
    assert visitor.extent("map") == [pytest.approx([1.4, 3.4], abs=0.02)] * 2
    visitor.page.keyboard.press("4")
    visitor.until(lambda: len(visitor.series("closeup", "solver")))
    visitor.card("closeup").get_by_role("img").press("+")
    visitor.until(lambda: visitor.query.get("width") == "0.01")


def test_a_plot_fills_the_screen(visit):
    visitor = visit("projector=1&steps=1e5")
    visitor.card("rho").get_by_label("Fill the screen").press("Enter")
    visitor.until(
        lambda: visitor.card("rho").locator("canvas").first.bounding_box()["width"] > 1250
    )
    type_size = "(card) => parseFloat(card.figures.plot.plot.below[0].axis_label_text_font_size)"
    visitor.until(lambda: visitor.card("rho").evaluate(type_size) > 20)
    visitor.page.keyboard.press("Escape")
    visitor.until(lambda: visitor.card("rho").bounding_box()["width"] < 700)


@pytest.mark.parametrize(("theme", "tabs"), [("light", list(TABS)), ("dark", ["spectrum"])])
def test_axe_finds_nothing_serious(visit, theme, tabs):
    visitor = visit(f"theme={theme}&lesson=1&steps=1e3&paused=1&bad=1")
    for label in map(TABS.get, tabs):
        visitor.press(label)
        expect(visitor.page.locator('[aria-current="page"]')).to_have_text(label)
        visitor.page.locator(".card:visible canvas").first.wait_for()
        found = Axe().run(visitor.page).response["violations"]
        assert [
            (v["id"], v["nodes"][0]["html"])
            for v in found
            if v["impact"] in ("serious", "critical")
        ] == []


def test_a_phone(visit):
    visitor = visit("steps=1e3", size=(390, 844), is_mobile=True, has_touch=True)
    expect(visitor.card("density")).to_be_in_viewport(ratio=1)
    assert visitor.card("density").bounding_box()["height"] < 390, "only square plots need more"
    assert visitor.card("density").evaluate(
        "(card) => !card.figures.plot.plot.toolbar.tools[0].active"
    )
    for tab in tabs.TABS:
        if tab.menu:
            visitor.page.get_by_role("button", name="The paper").tap()
        visitor.page.get_by_role("button", name=tab.label, exact=True).tap()
        expect(visitor.page.locator('[aria-current="page"]')).to_have_text(tab.label)
        assert visitor.page.evaluate("document.documentElement.scrollWidth") == 390


MOVE_MILLISECONDS = 5000
TEXTS = [
    "0",
    "0.01",
    "1/√2",
    "2/√3",
    "1.99",
    "2",
    "3",
    "1e6",
    "1e-5",
    "5",
    "1e4",
    "-1",
    "",
    "nan",
    "1+i",
]


def walk_randomly(visitor, seed, moves):
    """Use whatever controls are in view, in a seeded order, until so many moves have been made."""
    rng, page, made, addresses = random.Random(seed), visitor.page, 0, set()
    for _ in range(3 * moves):
        controls = page.locator(":is(button:enabled, select, input, summary, .figure):visible")
        control = controls.nth(rng.randrange(controls.count()))
        kind = control.evaluate_all(
            "([e]) => e && (e.textContent === 'Open run' ? '' : e.type ?? e.tagName)"
        )
        try:
            if kind:
                _use(control, kind, rng)
                made += 1
        except Error as error:  # the last move may have hidden this control, or put another there
            if not (isinstance(error, TimedOut) or "Element is not a" in error.message):
                raise
        page.wait_for_timeout(rng.choice([0, 50, 300]))
        page.keyboard.press("Escape")
        assert "could not be drawn" not in page.locator(".remarks").text_content()
        assert "failed (" not in page.locator(".remarks").text_content()
        addresses.add(page.evaluate("location.search"))
        if made == moves:
            break
    assert made == moves, "most moves timed out"
    assert len(addresses) > 1, "the server answered no move"


def _use(control, kind, rng):
    if kind == "text":
        control.fill(rng.choice(TEXTS), timeout=MOVE_MILLISECONDS)
        control.press("Enter", timeout=MOVE_MILLISECONDS)
    elif kind == "select-one":
        control.select_option(index=rng.randrange(4), timeout=MOVE_MILLISECONDS)
    else:
        x = rng.choice([8, 8, 150]) if kind in ("range", "DIV") else 8
        control.click(position={"x": x, "y": 8}, timeout=MOVE_MILLISECONDS)


@pytest.mark.parametrize(("seed", "tab"), list(enumerate(["overview", "microscope", "spectrum"])))
def test_a_random_walk_over_all_controls_raises_no_error(visit, server, seed, tab):
    walk_randomly(visit(f"tab={tab}&steps=1e5&effort=1e3&size=20"), seed, moves=8)
    assert "Traceback" not in server.log


def test_a_button_can_be_disabled_before_it_is_drawn(visit):
    """That happens by chance when a tab's widgets are made and at once updated."""
    assert visit("paused=1").page.evaluate(
        """async () => {
            const button = new (Bokeh.require("models/widgets/button").Button)()
            const view = await Bokeh.require("core/build_views").build_view(button)
            button.disabled = true
            view.render()
            return view.button_el.disabled
        }"""
    )
