"""How long a user waits for help, and in a real browser for the first plots."""

import subprocess
import sys
import tempfile
import time
from functools import partial

from playwright.sync_api import sync_playwright

from benchmarks.browser import Watcher, prepare
from benchmarks.report import ratios, show, timings
from tests.serving import Server, launch_chromium
from tests.support import NHDASH


def _complete(user: Watcher, url: str) -> float:
    """The clock's reading when all four plots are painted, with all of the solver's results."""
    user.go_to(url)
    user.wait_until("isComplete")
    now = time.perf_counter()
    user.page.close()
    return now


def _first_start(user: Watcher) -> float:
    """The seconds that `make run` needs after installing, with nothing compiled or solved."""
    with tempfile.TemporaryDirectory() as empty:
        caches = dict.fromkeys(("NUMBA_CACHE_DIR", "NHDASH_CACHE_DIR", "MPLCONFIGDIR"), empty)
        began = time.perf_counter()
        with Server("--prepare", environment=caches) as server:
            return _complete(user, server.url) - began


def run() -> None:
    quietly = partial(subprocess.run, check=True, capture_output=True)
    work = {
        "help": partial(quietly, [*NHDASH, "--help"]),
        "python": partial(quietly, [sys.executable, "-c", ""]),
        "libraries": partial(quietly, [sys.executable, "-c", "import panel, numba"]),
    }
    seconds = timings(work, 5)
    show("nhdash --help", seconds["help"], "s", most=0.3)
    show("  against a bare Python", ratios(seconds["help"], seconds["python"]), "×")
    prepare()
    cold, listening, warm = [], [], []
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        unprepared = [_first_start(Watcher(browser)) for _ in range(3)]
        for _ in range(5):
            first, second = Watcher(browser), Watcher(browser)
            began = time.perf_counter()
            with Server() as server:
                listening.append(time.perf_counter() - began)
                cold.append(_complete(first, server.url) - began)
                time.sleep(1)
                began = time.perf_counter()
                warm.append(_complete(second, server.url) - began)
    show("from a first start to four complete plots", unprepared, "s", most=25)
    show("from starting a prepared server to four complete plots", cold, "s", most=4)
    show("  against only importing Panel and numba", ratios(cold, seconds["libraries"]), "×")
    show("  of which until it listens", listening, "s")
    show("from opening a running server to four complete plots", warm, "s", most=2)
