"""A control and its plot are in view together, on any screen."""

import pytest
from playwright.sync_api import expect

from nhdash.files.lessons import tour
from nhdash.tabs import TABS

pytestmark = pytest.mark.slow

SIZES = [
    (320, 568), (568, 320), (768, 1024), (1024, 768), (1280, 600), (1366, 768), (3840, 2160),
]  # fmt: skip
QUICK = "steps=1e3&effort=1e3&size=20&paused=1"

# The share of an element that is in view, within every ancestor that scrolls.
_SHARE_IN_VIEW = """(element) => new Promise((resolve) => {
    const observer = new IntersectionObserver(([{ intersectionRatio }]) => {
        observer.disconnect()
        resolve(intersectionRatio)
    })
    observer.observe(element)
})"""
_FITS = """(card) => {
    const { view, element } = card.figures.plot, { width, height } = view.el.getBoundingClientRect()
    return Math.abs(width - element.clientWidth) < 2 && Math.abs(height - element.clientHeight) < 2
}"""
_LAID_OUT = """async () => {
    for (let paints = 0; paints < 2; paints++) await new Promise(requestAnimationFrame)
}"""
_PAGE_SCROLLS = """() => {
    const { scrollWidth, scrollHeight } = document.documentElement
    return scrollWidth > innerWidth || scrollHeight > innerHeight
}"""


def is_whole(element):
    return element.evaluate(_SHARE_IN_VIEW) > 0.99


def check_sizes(visitor, chart, sizes=SIZES):
    card, page = visitor.card(chart), visitor.page
    visitor.until(lambda: card.evaluate("(card) => Boolean(card.figures.plot.plot)"))
    # Found once, because each search goes through every shadow root of the page.
    frame, figure = card.element_handle(), card.locator(".figure").element_handle()
    controls = page.locator(".strip").locator(".E input, [type=range], .transport button")
    for width, height in sizes:
        page.set_viewport_size({"width": width, "height": height})
        page.evaluate(_LAID_OUT)
        where = chart, width, height
        assert is_whole(frame), where
        plot = figure.bounding_box()
        assert plot["height"] > min(0.22 * height, 400) and plot["width"] > 110, where
        shares = controls.locator("visible=true").evaluate_all(
            f"(all) => Promise.all(all.map({_SHARE_IN_VIEW}))"
        )
        # The two controls of E, the three of the transport, or both.
        assert len(shares) in (2, 3, 5) and min(shares) > 0.99, where
        assert not page.evaluate(_PAGE_SCROLLS), where
    page.set_viewport_size({"width": 1366, "height": 768})
    visitor.until(lambda: card.evaluate(_FITS))


def test_every_tab_opens_with_its_main_plot_whole(visit):
    visitor = visit(QUICK)
    for tab in TABS:
        visitor.press(tab.label)
        check_sizes(visitor, next((card for card in tab.cards if card.main), tab.cards[0]).name)


@pytest.mark.parametrize(
    ("projector", "sizes"), [(0, [(320, 568), (844, 340), (1366, 768)]), (1, [(1024, 768)])]
)
def test_every_lesson_opens_with_its_plot_whole(visit, projector, sizes):
    visitor = visit(f"lesson=1&projector={projector}")
    for lesson in tour():
        expect(visitor.page.locator(".tour h2")).to_have_text(lesson.title)
        expect(visitor.card(lesson.plots[0])).to_contain_class("taught")
        visitor.page.keyboard.press("p")  # a run would only take the browser's core
        check_sizes(visitor, lesson.plots[0], sizes)
        areas = {
            card.get_attribute("data-chart"): (box := card.bounding_box())["width"] * box["height"]
            for card in visitor.page.locator(".card:visible").all()
        }
        assert max(areas, key=areas.get) == lesson.plots[0]
        visitor.page.locator(".steps .primary").click()


def test_a_small_projector_shows_both_plots_of_a_lesson(visit):
    for number, lesson in enumerate(tour(), 1):
        if len(lesson.plots) == 2:
            visitor = visit(f"lesson={number}&projector=1&paused=1", size=(1024, 768))
            expect(visitor.card(lesson.plots[1])).to_contain_class("taught")
            assert [plot for plot in lesson.plots if not is_whole(visitor.card(plot))] == []
            visitor.context.close()


def test_a_plot_in_full_screen_keeps_e_and_the_transport(visit):
    visitor = visit(f"full=map&{QUICK}")
    check_sizes(visitor, "map")
    assert visitor.page.locator(".card:visible").count() == 1
    visitor.press("Step")
    visitor.until(lambda: visitor.query.get("reached") == "run:1000,orbit:1")


def test_on_a_phone_the_plot_stays_in_view_of_any_control(visit):
    visitor = visit("lesson=8&steps=1e3", size=(390, 700), is_mobile=True, has_touch=True)
    visitor.unfold()
    for name in ("Zoom in", "Save run", "Next"):
        control = visitor.page.get_by_role("button", name=name, exact=True)
        control.scroll_into_view_if_needed()
        assert is_whole(control) and is_whole(visitor.card("closeup"))
    visitor.card("residuals").scroll_into_view_if_needed()
    visitor.until(lambda: is_whole(visitor.card("residuals")))
    visitor.page.get_by_role("button", name="Next").tap()
    expect(visitor.card("series-error")).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize("size", [(320, 568), (1024, 768)])
def test_every_field_shows_its_number(visit, size):
    numbers = "width=0.0001234&seed=12345678&delta=0.0125&state=0.1234-1.2345i"
    visitor = visit(f"{QUICK}&{numbers}", size=size)
    visitor.unfold()
    for tab, label in ("Microscope", "Width"), ("Methods", "ΔE"), ("Spectrum", "Sites"):
        visitor.press(tab)
        expect(visitor.field(label)).to_be_visible()
        assert not visitor.page.locator("input[type=text]:visible").evaluate_all(
            "(all) => all.filter((e) => e.scrollWidth > e.clientWidth).map((e) => e.value)"
        )


def test_a_tap_on_a_curve_shows_its_value(visit):
    visitor = visit("steps=1e3", size=(390, 700), is_mobile=True, has_touch=True)
    visitor.status_is("Finished")
    shown = visitor.card("density").locator(".tapped span").first
    x, y = visitor.pixel("density", 1.6, 0.564)
    visitor.page.touchscreen.tap(x, y + 1)
    expect(shown).to_be_in_viewport(ratio=1)
    r, density = (float(line.rpartition(": ")[2]) for line in shown.inner_text().splitlines()[1:])
    assert (r, density) == pytest.approx((1.6, 0.564), abs=0.05)
    visitor.page.wait_for_timeout(400)  # or it would be a double tap
    visitor.page.touchscreen.tap(*visitor.pixel("density", 3.5, 1.2))
    expect(shown).to_be_hidden()


def test_a_finished_run_offers_to_replay(visit):
    visitor = visit("steps=3e5").status_is("Finished")
    visitor.press("Replay")
    expect(visitor.page.get_by_role("button", name="Pause")).to_be_visible()
    visitor.until(lambda: visitor.readout("steps") != "300\u202f000")
    expect(visitor.page.get_by_role("button", name="Replay")).to_be_visible()
