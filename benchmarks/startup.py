"""How long a user waits for help, and for the first plot in a real browser."""

import subprocess
import sys
import time
from functools import partial

from playwright.sync_api import Page, sync_playwright

from benchmarks.report import ratios, show, timings
from tests.serving import Server, launch_chromium
from tests.support import NHDASH

_HISTOGRAM_DRAWN = """() => {
    const shell = document.querySelector("[data-root-id] > *")?.shadowRoot
    const figure = shell?.querySelector("[data-chart=density]")?.figures.plot
    return figure?.plot?.renderers[0].data_source.data.x.length > 0 && figure.view.has_finished()
}"""


def _first_plot(page: Page, url: str) -> float:
    """The clock's reading when the histogram is first drawn."""
    page.goto(url, wait_until="commit")
    page.wait_for_function(_HISTOGRAM_DRAWN, polling=25)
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
    cached, warm = [], []
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for _ in range(5):
            # Two users with empty caches, whose browsers are already open.
            first, second = browser.new_page(), browser.new_page()
            began = time.perf_counter()
            with Server() as server:
                cached.append(_first_plot(first, f"{server.url}?steps=1e4") - began)
                first.get_by_text("Finished").wait_for()
                began = time.perf_counter()
                warm.append(_first_plot(second, server.url) - began)
            first.close()
            second.close()
    show("from starting the server to the first histogram", cached, "s", most=5)
    show("from opening a warm server to the first histogram", warm, "s", most=2)
