"""How long a user waits for help, and for the first plot in a real browser."""

import subprocess
import sys
import time
from functools import partial

from playwright.sync_api import Browser, sync_playwright

from benchmarks.report import ratios, show, timings
from tests.browser.visitor import Visitor
from tests.serving import Server, launch_chromium
from tests.support import NHDASH


def _first_plot(browser: Browser, url: str, began: float) -> float:
    visitor = Visitor(browser, url)
    visitor.until(lambda: len(visitor.series("density", "Monte Carlo")))
    seconds = time.perf_counter() - began
    visitor.context.close()
    return seconds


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
            began = time.perf_counter()
            with Server() as server:
                cached.append(_first_plot(browser, server.url, began))
                time.sleep(4)
                warm.append(_first_plot(browser, server.url, time.perf_counter()))
    show("from starting the server to the first histogram", cached, "s", most=5)
    show("from opening a warm server to the first histogram", warm, "s", most=2)
