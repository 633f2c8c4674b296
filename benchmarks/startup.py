"""How long a user waits for help, and in a real browser for the first plot and for a new E."""

import subprocess
import sys
import time
from functools import partial

from playwright.sync_api import Page, sync_playwright

from benchmarks.report import ratios, show, timings
from tests.serving import PATIENCE_SECONDS, Server, launch_chromium
from tests.support import NHDASH

_HAS_BOTH = """(figure) => ["Monte Carlo", "solver"].every((name) =>
    figure?.plot?.renderers.find((each) => each.name === name)?.data_source.data.x.length > 0)"""
_P_DRAWN = f"""() => {{
    const shell = document.querySelector("[data-root-id] > *")?.shadowRoot
    const figure = shell?.querySelector("[data-chart=density]")?.figures.plot
    return ({_HAS_BOTH})(figure) && figure.view.has_finished()
}}"""
# From a click on a preset until the screen has been painted with its histogram and solver's curve.
_CHANGE_OF_ENERGY = f"""async (button) => {{
    const shell = document.querySelector("[data-root-id] > *").shadowRoot
    const card = shell.querySelector("[data-chart=density]"), began = performance.now()
    const painted = () => new Promise(requestAnimationFrame), hasBoth = {_HAS_BOTH}
    button.click()
    while (!card.ariaLabel.endsWith(button.textContent)) await painted()
    await card.figures.plot.queue
    while (!hasBoth(card.figures.plot)) await painted()
    await painted()
    return performance.now() - began
}}"""


def _changes_of_energy(page: Page) -> list[float]:
    delays = []
    for preset in ("0.7", "1.2", "2.2"):
        page.wait_for_timeout(700)
        delays.append(page.get_by_role("button", name=preset).evaluate(_CHANGE_OF_ENERGY))
    return delays


def _first_plot(page: Page, url: str) -> float:
    """The clock's reading when P is first drawn, as a histogram and as the solver's curve."""
    page.goto(url, wait_until="commit")
    page.wait_for_function(_P_DRAWN, polling=25)
    return time.perf_counter()


def run() -> None:
    quietly = partial(subprocess.run, check=True, capture_output=True)
    work = {
        "help": partial(quietly, [*NHDASH, "--help"]),
        "python": partial(quietly, [sys.executable, "-c", ""]),
    }
    seconds = timings(work, 9)
    show("nhdash --help", seconds["help"], "s", most=0.3)
    show("  against a bare Python", ratios(seconds["help"], seconds["python"]), "×")
    quietly([*NHDASH, "prepare"])
    cached, warm, changes = [], [], []
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for _ in range(5):
            # Two users with empty caches, whose browsers are already open.
            first, second = browser.new_page(), browser.new_page()
            first.set_default_timeout(1000 * PATIENCE_SECONDS)
            began = time.perf_counter()
            with Server() as server:
                cached.append(_first_plot(first, f"{server.url}?steps=1e4") - began)
                first.get_by_text("Finished").wait_for()
                began = time.perf_counter()
                warm.append(_first_plot(second, server.url) - began)
                changes += _changes_of_energy(second)
            first.close()
            second.close()
    show("from starting the server to histogram and curve", cached, "s", most=5)
    show("from opening a warm server to histogram and curve", warm, "s", most=2)
    show("from a click on a preset to histogram and curve", changes, "ms", most=200)
