"""One short visit in Firefox, and one in WebKit."""

import math
from urllib.parse import parse_qsl, quote, urljoin, urlsplit

import numpy as np
import pytest

from tests.browsers.firefox import firefox
from tests.browsers.reader import TOKEN, Reader
from tests.browsers.webkit import webkit
from tests.serving import Server

pytestmark = pytest.mark.slow

LOADED_FROM = "performance.getEntriesByType('navigation')[0].name"
# Notes what a page says in the instant that it is woken. Its long timers never fire, so it cannot
# pass by waiting for the server's silence.
WATCH_THE_RETURN = """(all) => {
    window.isOld = true
    const wait = setTimeout
    window.setTimeout = (action, delay, ...rest) => delay > 5000 ? 0 : wait(action, delay, ...rest)
    addEventListener("pageshow", () => (sessionStorage.said = all("[role=alert]")[0].textContent))
}"""

# WebKit shows its driver no console, so the page keeps its own errors, from its start.
KEEP_ERRORS = """
const keep = (error) => (sessionStorage.errors = `${sessionStorage.errors ?? ""}${error}\\n`)
addEventListener("error", (event) => keep(event.message ?? event.target.outerHTML), true)
addEventListener("unhandledrejection", (event) => keep(event.reason))
console.error = (...words) => keep(words)
"""
APP = f"""
import panel as pn
from nhdash.server.session import open_page
pn.config.js_files["errors"] = "data:text/javascript,{quote(KEEP_ERRORS)}"
open_page().servable()
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    script = tmp_path_factory.mktemp("server") / "app.py"
    script.write_text(APP, encoding="utf-8")
    with Server(panel=script) as running:
        yield running
        assert "Traceback" not in running.log


@pytest.fixture(params=[firefox, webkit])
def reader(request, tmp_path):
    with request.param(tmp_path) as browser:
        browser.resize(1366, 768)
        yield Reader(browser)


def sees_the_markers_of(reader, energy):
    fixed = (energy + math.sqrt(energy**2 + 4)) / 2
    expected = pytest.approx([fixed, abs(energy - 1 / fixed)])
    reader.until(lambda: reader.series("density", "singularities", "x") == expected, "the markers")


def sees_four_right_plots(reader):
    reader.sees(".status", "Finished")
    for chart in ("density", "gamma", "rho", "map"):
        reader.sees_drawn(chart)
    sees_the_markers_of(reader, 1.7)
    for chart, name, x, y in (
        ("gamma", "solver", 1.7, 0.530918),
        ("rho", "solver", 1.7, 0.023262),
        ("map", "T₊", 2, 1.7 + 1 / 2),
    ):

        def is_right(chart=chart, name=name, x=x, y=y):
            xs, ys = np.array(reader.points(chart, name), float).reshape(-1, 2).T
            return len(xs) and np.interp(x, xs, ys) == pytest.approx(y, abs=2e-3)

        reader.until(is_right, f"the right curve in {chart}")


def leaves_and_returns(reader, elsewhere):
    browser = reader.browser
    token = browser.evaluate(TOKEN)
    reader.run(WATCH_THE_RETURN)
    entries = browser.evaluate("history.length")
    browser.open(elsewhere)
    reader.until(lambda: browser.evaluate("history.length") > entries, "an entry to go back from")
    browser.back()

    def has_returned():
        return browser.evaluate(
            "sessionStorage.said !== undefined || (!!window.Bokeh && !window.isOld)"
        )

    reader.until(has_returned, "the return")
    # WebKit wakes the page that it kept. Firefox keeps none that has a websocket.
    said = reader.until(lambda: [browser.evaluate("sessionStorage.said")], "the notice")[0]
    assert said is None or "Reconnecting" in said, "the page looks live, and would drop a click"
    reader.until(lambda: browser.evaluate(TOKEN) not in (token, None), "a live page")
    assert dict(parse_qsl(urlsplit(browser.evaluate(LOADED_FROM)).query)).get("resume") == token


def test_a_visit_with_a_trip_elsewhere(reader, server):
    browser = reader.browser
    browser.open(f"{server.url}?steps=1e5")
    sees_four_right_plots(reader)
    reader.click("button", "1.2")
    sees_the_markers_of(reader, 1.2)

    reader.until(lambda: "E=1.2" in browser.evaluate("location.search"), "the address")
    leaves_and_returns(reader, urljoin(server.url, "static/extensions/panel/css/loading.css"))
    sees_the_markers_of(reader, 1.2)
    reader.click("button", "0.7")
    sees_the_markers_of(reader, 0.7)

    reader.click('[data-tab="microscope"]')
    reader.sees_drawn("closeup")
    reader.until(lambda: "tab=microscope" in browser.evaluate("location.search"), "the address")
    browser.back()
    reader.sees('[data-tab][aria-current="page"]', "Overview")
    sees_the_markers_of(reader, 0.7)

    # One error of our own shows that errors are heard.
    browser.evaluate("setTimeout(() => { throw Error('the last error') })")
    reader.until(lambda: "the last error" in browser.evaluate("sessionStorage.errors ?? ''"), "it")
    errors = browser.evaluate("sessionStorage.errors").splitlines()[:-1]
    # Bokeh logs this when WebKit wakes a page and tells it that its socket is closed.
    assert [error for error in errors if "Could not open websocket" not in error] == []


def test_a_student_follows_and_explores(reader, server, visit):
    """The room's messages share one compressed socket with Bokeh's."""
    lecturer = visit("steps=1e5")
    reader.browser.open(f"{server.url}?{lecturer.present()}")
    sees_four_right_plots(reader)
    lecturer.press("0.7")
    sees_the_markers_of(reader, 0.7)
    reader.click("button", "1.2")
    sees_the_markers_of(reader, 1.2)
    lecturer.press("Call everyone back")
    sees_the_markers_of(reader, 0.7)
    assert not reader.browser.evaluate("sessionStorage.errors")
