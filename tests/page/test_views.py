"""What a link holds of the view, the Back button, a chart in a frame, and paper."""

import io
import subprocess

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

import nhdash

pytestmark = pytest.mark.slow


def shows_energy(visitor, energy):
    return np.allclose(visitor.series("density", "singularities", "x")[:1], [nhdash.r_plus(energy)])


def test_a_zoom_survives_a_change_of_e_until_it_shows_nothing(visit):
    visitor = visit("E=2.2&steps=1e3").status_is("Finished")
    visitor.drag("density", (1.7, 1.2), (2.1, 0.2))
    zoomed = visitor.extent("density")
    assert zoomed[0] == pytest.approx([1.7, 2.1], abs=0.02)
    visitor.until(lambda: "zoom" in visitor.query)
    visitor.type("Energy E", "2.21")
    visitor.until(lambda: shows_energy(visitor, 2.21))
    assert visitor.status_is("Finished").extent("density") == zoomed
    visitor.type("Energy E", "9")
    visitor.until(lambda: visitor.extent("density")[0][0] > 8 and "zoom" not in visitor.query)


def test_a_link_holds_the_zoom_and_the_full_screen(visit):
    visitor = visit("steps=1e3").status_is("Finished")
    visitor.drag("rho", (1.1, 0.16), (1.25, 0.13))
    zoomed = visitor.extent("rho")
    visitor.card("rho").get_by_label("Fill the screen").click()
    visitor.until(lambda: {"zoom", "full"} <= set(visitor.query))
    twin = visit(visitor.page.url.partition("?")[2])
    assert twin.page.locator(".card:visible").count() == 1

    def points_in_view():
        energies = twin.series("rho", "solver", "x")
        return ((energies > zoomed[0][0]) & (energies < zoomed[0][1])).sum()

    twin.until(lambda: points_in_view() > 60)  # solved afresh, not only magnified
    assert np.allclose(twin.extent("rho"), zoomed, rtol=1e-4)
    twin.card("rho").get_by_label("Undo zoom").click()
    twin.page.keyboard.press("Escape")
    twin.until(lambda: not {"zoom", "full"} & set(twin.query))
    twin.until(lambda: len(twin.series("density", "solver")))


def test_back_returns_to_the_last_tab_or_lesson(visit):
    visitor = visit("steps=1e3")
    page, current = visitor.page, visitor.page.locator('[aria-current="page"]')
    visitor.press("1.2")
    visitor.press("Microscope")
    visitor.type("Width", "0.3")
    visitor.press("Tour")
    visitor.press("Next")
    visitor.press("Dark")
    visitor.until(lambda: visitor.query.get("lesson") == "2" and "theme" in visitor.query)
    page.evaluate("window.sameDocument = true")
    page.go_back()
    expect(page.locator(".tour .count")).to_contain_text("Step 1")
    page.go_back()
    expect(visitor.field("Width")).to_have_value("0.3")
    expect(page.locator(".tour")).to_be_hidden()
    page.go_back()
    expect(current).to_have_text("Overview")
    kept = {"tab": "overview", "theme": "dark", "E": "1.2", "seed": "0", "steps": "1000"}
    assert visitor.query == kept
    page.go_forward()
    expect(current).to_have_text("Microscope")
    assert page.evaluate("sameDocument")


def test_shares_frame_shows_one_chart_with_the_controls_that_it_needs(visit):
    visitor = visit("tab=series&E=0.4&order=4")
    visitor.until(lambda: len(visitor.series("series-gamma", "solver")))
    visitor.press("Share")
    visitor.page.get_by_text("Put one chart in a slide").click()
    visitor.field("Chart to embed").select_option(label="γ and its series")
    code = visitor.field("Code of the frame").input_value()

    slide = visitor.context.new_page()
    slide.goto(visitor.page.evaluate("document.querySelector('script[src*=bokeh]').src"))
    slide.set_content(f"<h1>A slide</h1>{code}")
    assert slide.locator("iframe").bounding_box()["width"] == 800
    frame = slide.frame_locator("iframe")
    expect(frame.locator(".card:visible")).to_have_attribute("data-chart", "series-gamma")
    expect(frame.locator(".legend:visible")).to_contain_text("series to E⁴")
    expect(frame.locator("header")).to_be_hidden()
    expect(frame.locator("input:visible")).to_have_count(1)
    frame.get_by_role("slider", name="Order of the series").press("ArrowRight")
    expect(frame.locator(".legend:visible")).to_contain_text("series to E⁶")
    assert frame.locator(".figure:visible").bounding_box()["height"] > 300
    expect(frame.locator(".card:visible")).to_be_in_viewport(ratio=1)
    assert "embed" not in frame.get_by_label("Open the whole dashboard").first.get_attribute("href")


def test_an_embedded_card_still_changes_what_it_shows(visit):
    visitor = visit("embed=slope&steps=1e3", size=(800, 500))
    expect(visitor.page.get_by_role("button", name="Step")).to_be_hidden()
    visitor.press("P")
    visitor.press("Zoom in")
    visitor.until(lambda: visitor.query["embed"] == "closeup" and "width" in visitor.query)
    expect(visitor.page.get_by_role("button", name="Step")).to_be_in_viewport(ratio=1)


def converted(pdf, *command):
    return subprocess.run(command, input=pdf, capture_output=True, check=True).stdout


@pytest.mark.parametrize(("theme", "size"), [("light", (1366, 768)), ("dark", (390, 700))])
def test_the_page_prints_on_one_white_sheet_with_four_whole_plots(visit, theme, size):
    visitor = visit(f"steps=1e5&theme={theme}", size=size).status_is("Finished")
    pdf = visitor.page.pdf(format="A4", print_background=True)
    text = converted(pdf, "pdftotext", "-", "-").decode()
    assert text.count("\f") == 1 and "0.530918480" in text and "Step" not in text
    sheet = imread(io.BytesIO(converted(pdf, "pdftoppm", "-png", "-r", "100", "-")))[..., :3]
    assert (sheet.min(axis=2) > 0.97).mean() > 0.8
    # The solver's blue curve lies in each quarter of the space that the plots take.
    blue = sheet[..., 2] - sheet[..., 0] > 0.3
    rows = np.flatnonzero(blue[:, blue.shape[1] // 2 :].any(axis=1))
    plots = blue[rows[0] : rows[-1]]
    halves = np.array_split(plots, 2)
    assert all(part.sum() > 150 for half in halves for part in np.array_split(half, 2, axis=1))
    assert not blue[:, -5:].any()
    visitor.until(lambda: visitor.page.locator(".printed canvas").count() == 0)


def test_what_does_not_fit_on_one_sheet_is_printed_on_the_next(visit):
    visitor = visit("lesson=8&steps=1e3").status_is("Finished")
    last_readout = visitor.page.locator("aside dt:visible").last.inner_text()
    pdf = visitor.page.pdf(format="A5")
    first, *others = converted(pdf, "pdftotext", "-", "-").decode().split("\f")
    assert "Close-up of P" in first and last_readout in "".join(others)
