"""A coarse handout from the real command, opened from file:// in a browser that is offline."""

import base64
import gzip
import math
import re

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from nhdash import density, sample
from nhdash.core.maps import BOUND_STATE_ENERGY
from nhdash.notebook import Dashboard
from tests.support import nhdash, reference, refusal
from tests.visitor import Visitor

pytestmark = pytest.mark.slow

# The steps of 0.95, the presets, and the tour's 1.15.
ENERGIES = [0, 0.7, 0.95, 1.15, BOUND_STATE_ENERGY, 1.2, 1.5, 1.7, 1.9, 2.2]
_PICTURE = """(card) => {
    const { image } = card.figures.plot.plot.renderers.find((each) => each.data_source.data.image)
        .data_source.data
    const [rows, columns] = image[0].shape
    return { columns, middle: image[0][(rows / 2) * columns + (columns - 1) / 2] }
}"""
_PAPER = "(card) => card.figures.plot.plot.background_fill_color"


@pytest.fixture(scope="module")
def handout(tmp_path_factory):
    file = tmp_path_factory.mktemp("handout") / "my class.html"
    done = nhdash("handout", "--output", file, "--step", "0.95", "--columns", "33")
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    assert f"{len(ENERGIES)} energies in {file.stat().st_size / 1e6:.1f} MB" in done.stderr
    return file


@pytest.fixture
def read(browser, handout):
    """Opens the file. At the end, no browser has logged an error, as a blocked request would."""
    readers = []

    def open_file(query="", **options):
        readers.append(Visitor(browser, f"{handout.as_uri()}?{query}", offline=True, **options))
        return readers[-1]

    yield open_file
    for reader in readers:
        fetched = reader.page.evaluate("performance.getEntriesByType('resource').map(e => e.name)")
        reader.context.close()
        assert (reader.complaints, fetched) == ([], [])


def shows(reader, energy, chart="density"):
    expect(reader.card(chart).locator("h2")).to_have_text(re.compile(f" at E\xa0=\xa0{energy}$"))
    expect(reader.field("Energy E")).to_have_value(energy)


def has_steps(reader, text):
    reader.until(lambda: reader.readout("steps").replace("\u202f", " ") == text)


def address(reader, **keys):
    reader.until(lambda: keys.items() <= reader.query.items())


def click(reader, chart, x, y):
    reader.page.mouse.click(*reader.pixel(chart, x, y))


def button(reader, name):
    return reader.page.get_by_role("button", name=name, exact=True)


def test_every_energy_has_the_reference_values(read):
    reader, curves, densities = read("paused=1&E=0"), reference("curves"), reference("density")
    expect(reader.page.locator(".remarks")).to_contain_text("P is not unique")
    for energy in ENERGIES[1:]:
        reader.field("Energy slider").press("ArrowRight")
        shows(reader, "2/√3" if energy == BOUND_STATE_ENERGY else str(energy))
        for row in curves[np.isclose(curves["energy"], energy)]:
            for label, column in ("γ", "gamma"), ("N", "integrated_dos"), ("ρ", "rho"):
                assert float(reader.readout(label)) == pytest.approx(row[column], abs=3e-7)
        r, pdf = (reader.series("density", "solver", column) for column in "xy")
        for row in densities[densities["energy"] == energy]:
            assert np.interp(row["r"], r, pdf) == pytest.approx(row["density"], abs=0.05, rel=0.02)
        if energy == 1.2:  # the packing loses nothing
            assert pdf == pytest.approx(density(energy).pdf(r), rel=1e-11, abs=1e-14)
    assert float(reader.readout("γ")) == pytest.approx(math.log(2.2))
    inside = curves[curves["energy"] <= 1.8]
    drawn = np.interp(inside["energy"], *(reader.series("rho", "solver", axis) for axis in "xy"))
    assert drawn == pytest.approx(inside["rho"], abs=2e-4)


def test_presets_typing_and_clicks_go_to_the_nearest_energy(read):
    reader = read("paused=1")
    for label, energy in ("0.7", "0.7"), ("2/√3", "2/√3"), ("3/2", "1.5"), ("2.2", "2.2"):
        reader.press(label)
        shows(reader, energy)
    click(reader, "gamma", 1.0, 0.05)
    shows(reader, "0.95")
    click(reader, "rho", 1.85, 0.1)
    shows(reader, "1.9")
    reader.type("Energy E", "2/sqrt(3)")
    shows(reader, "2/√3")
    expect(reader.notice).to_be_hidden()
    reader.type("Energy E", "1,13")
    shows(reader, "1.15")
    expect(reader.notice).to_have_text("E = 1.13 is not recorded. The nearest is 1.15.")
    reader.type("Energy E", "<b>pi")
    expect(reader.notice).to_contain_text("not “<b>pi”")
    shows(reader, "1.15")
    reader.press("Dismiss")
    expect(reader.notice).to_be_hidden()
    address(reader, E="1.15")


def test_the_replay_is_a_real_run_that_settles_into_the_curve(read):
    reader = read("E=0.95&paused=1").status_is("Paused")

    def noise():
        r, heights = (reader.series("density", "Monte Carlo", column)[1:-1] for column in "xy")
        middles = (r[::2] + r[1::2]) / 2
        curve = np.interp(middles, *(reader.series("density", "solver", axis) for axis in "xy"))
        return np.abs(heights[::2] - curve).mean()

    has_steps(reader, "500")
    first, orbit = noise(), reader.series("map", "orbit")
    reader.press("Step")
    has_steps(reader, "2 000")
    assert reader.readout("γ ≈") == str(sample(0.95, 2000).gamma)
    assert list(reader.series("map", "orbit")[1:-2]) == list(orbit[3:])
    address(reader, paused="1", reached="run:2000")
    reader.reload()
    has_steps(reader, "2 000")

    reader.press("Play")
    reader.status_is("Finished")
    has_steps(reader, "1.00×10⁶")
    assert noise() < first / 20
    assert reader.readout("steps/s") is None
    expect(button(reader, "Step")).to_be_disabled()
    reader.press("Replay")
    reader.press("Pause")
    held = reader.status_is("Paused").readout("steps")
    reader.page.wait_for_timeout(1000)
    assert reader.readout("steps") == held != "1.00×10⁶"
    reader.page.keyboard.press("s")
    reader.until(lambda: reader.readout("steps") != held)
    reader.press("Reset")
    has_steps(reader, "500")


def test_the_atlas_has_its_pictures_curves_and_resonances(read):
    reader, solved = read("tab=atlas"), float(density(1.25).pdf(2.00556))
    atlas = reader.card("atlas")
    picture = reader.drawn("atlas").evaluate(_PICTURE)
    assert picture == {"columns": 33, "middle": pytest.approx(solved, rel=1e-3)}
    expect(button(reader, "Step")).to_be_hidden()
    reader.press("log P")
    expect(atlas.locator("h2")).to_contain_text("log P")
    picture = reader.drawn("atlas").evaluate(_PICTURE)
    assert picture["middle"] == pytest.approx(math.log10(solved), abs=1e-3)
    reader.press("ρ′")
    expect(reader.card("resonances").locator("h2")).to_contain_text("Slope")
    assert reader.series("resonances", "solver").min() < -0.1
    click(reader, "atlas", 0.75, 3)
    shows(reader, "0.7", "slice")
    click(reader, "resonances", 1.16, 0)
    shows(reader, "2/√3", "slice")
    assert float(reader.readout("at E")) == pytest.approx(reference("resonances")["energy"][0])
    address(reader, picture="log", curve="slope")

    whole = reader.extent("atlas")
    reader.drag("atlas", (1.1, 1), (1.9, 3))
    atlas.get_by_role("img").press("+")
    assert reader.extent("atlas") == whole
    expect(atlas.get_by_label("Undo zoom")).to_be_hidden()
    captions = " ".join(reader.page.locator(".card .caption").all_text_contents())
    assert "Click to choose E" in captions
    assert not re.search("zoom|drag|choose r|choose a point", captions, re.IGNORECASE)


def test_the_chain_is_the_live_pages_at_the_presets(read):
    reader = read("E=0.95")
    reader.press("Chain")
    nearest = "E = 0.95 is not recorded for this tab. The nearest is 2/√3."
    expect(reader.status_is("Paused").notice).to_have_text(nearest)
    reader.press("1.2")
    reader.until(lambda: reader.readout("γ").startswith("0.2557"))
    recorded = reader.series("one-step", "next r")[1]
    for button in "Reset", "Step":
        reader.until(lambda: reader.series("one-step", "next r")[1] == pytest.approx(recorded))
        reader.page.mouse.click(*reader.pixel("one-step", 1, 1))
        assert reader.series("one-step", "next r")[1] == pytest.approx(1.2, abs=0.01)
        reader.press(button)
    expect(reader.notice).to_contain_text("its own φ")
    for _ in range(2):
        reader.press("Step")
    address(reader, tab="chain", after="3", reached="sites:3")
    reader.reload()
    live = Dashboard(tab="chain", E=1.2, reached="sites:3").wait().tab.wave
    assert reader.series("wave", "this chain") == pytest.approx(live.log_modulus, abs=1e-6)
    r, pdf = (reader.series("after", "P₃", column) for column in "xy")
    assert pdf == pytest.approx(density(1.2, after=3).pdf(r), abs=2e-3)
    expect(reader.page.get_by_role("slider", name="The start r₀")).to_have_count(0)
    assert Axe().run(reader.page).response["violations"] == []
    reader.press("Fan")
    reader.press("Play")
    reader.status_is("Finished")
    assert len(reader.series("wave", "30 others")) and len(reader.series("after", "P₃₀"))
    reader.press("Reset")
    reader.until(lambda: len(reader.series("after", "P₁")))


def test_the_tour_has_the_steps_that_can_be_served(read):
    reader = read("paused=1")
    tour = reader.page.locator(".tour")
    reader.press("Tour")
    for number, chart in enumerate(["wave", "one-step", "after"], 1):
        expect(tour).to_contain_text(f"Step {number} of 6")
        expect(reader.card(chart)).to_contain_class("taught")
        expect(button(reader, "Play")).to_be_visible()
        reader.press("Next")
    for number, energy in enumerate(["1.7", "1.5"], 4):
        expect(tour).to_contain_text(f"Step {number} of 6")
        shows(reader, energy)
        reader.press("Next")
    expect(tour).to_contain_text("Step 6 of 6")
    expect(button(reader, "Ridges")).to_have_attribute("aria-pressed", "true")
    shows(reader, "1.15", "slice")
    click(reader, "resonances", 1.5, 0)
    expect(reader.card("resonance-state").locator("h2")).to_have_text("Bound state at 1.5")
    reader.page.go_back()
    expect(tour).to_contain_text("Step 5 of 6")
    shows(reader, "1.5")
    reader.press("Next")
    reader.press("Finish")
    expect(tour).to_be_hidden()


def test_it_says_what_it_holds_and_has_only_controls_that_work(read):
    reader = read("paused=1&tab=spectrum&lesson=10")
    expect(reader.notice).to_have_text("This recording does not hold tab = spectrum.")
    said = reader.page.get_by_text("This is a recording").first
    expect(said).to_contain_text(f"{len(ENERGIES)} energies from 0 to 2.2")
    expect(reader.page.get_by_role("navigation").get_by_role("button")).to_have_text(
        ["Overview", "Chain", "Atlas"]
    )
    for name in "Share", "Projector", "Download":
        expect(button(reader, name)).to_have_count(0)
    assert Axe().run(reader.page).response["violations"] == []

    card, curve = reader.card("density"), reader.series("density", "solver")
    reader.drag("density", (1, 0.2), (2.5, 1))
    reader.until(lambda: reader.extent("density")[0][0] > 0.9)
    light = reader.drawn("density").evaluate(_PAPER)
    reader.press("Dark")
    expect(reader.page.locator("html")).to_have_attribute("data-palette", "dark")
    reader.until(lambda: reader.drawn("density").evaluate(_PAPER) != light)
    assert list(reader.series("density", "solver")) == list(curve)
    reader.press("Step")
    has_steps(reader, "1 000")
    assert reader.extent("density")[0][0] > 0.9
    card.get_by_label("Undo zoom").click()
    reader.until(lambda: reader.extent("density")[0][0] == 0)

    card.get_by_label("Fill the screen").click()
    expect(reader.card("map")).to_be_hidden()
    address(reader, full="density", theme="dark")
    reader.page.keyboard.press("Escape")
    expect(reader.card("map")).to_be_visible()


def test_the_controls_take_two_rows_on_a_phone_and_one_on_a_laptop(read):
    reader = read("paused=1", size=(320, 640), has_touch=True, is_mobile=True)
    controls = reader.page.locator(".controls")
    assert controls.bounding_box()["height"] <= 5.1 * 13
    clipped = "(parts) => parts.filter((part) => part.scrollWidth > part.clientWidth).length"
    assert controls.locator(":scope, div, button").evaluate_all(clipped) == 0
    reader.page.set_viewport_size({"width": 1024, "height": 768})
    reader.until(lambda: controls.bounding_box()["height"] <= 2.4 * 13)


def test_the_file_has_bokehs_licence_and_refuses_another_format(browser, handout, tmp_path):
    html = handout.read_text(encoding="utf-8")
    assert "Copyright (c) Anaconda, Inc., and Bokeh Contributors" in html
    packed = re.search(r'id="recording">([^<]*)', html)[1]
    later = gzip.decompress(base64.b64decode(packed)).replace(b'{"format":1,', b'{"format":2,', 1)
    file = tmp_path / "later.html"
    file.write_text(html.replace(packed, base64.b64encode(gzip.compress(later)).decode()), "utf-8")
    with browser.new_page() as page:
        page.goto(file.as_uri())
        expect(page.locator("#message")).to_contain_text("has format 2, not 1")


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("missing/class.html", [], "there is no folder"),
        (".", [], "it is a folder"),
        ("class.pdf", [], "must end in .html"),
        ("class.html", ["--step", "0.015"], "step: 0.015 is not a multiple"),
        ("class.html", ["--columns", "500"], "columns: "),
    ],
)
def test_bad_options_are_refused_before_the_recording(tmp_path, name, options, cause):
    message = refusal("handout", "--output", tmp_path / name, *options)
    assert cause in message
    assert len(message.splitlines()) == 1
    assert list(tmp_path.iterdir()) == []
