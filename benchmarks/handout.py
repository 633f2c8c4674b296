"""A full handout from a warm cache: how long it takes to write, its size, and how soon it opens."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.report import show, timings
from tests.serving import PATIENCE_SECONDS, launch_chromium


def _nhdash(cache: str, *arguments: str) -> None:
    command = [sys.executable, "-m", "nhdash", *arguments]
    environment = {**os.environ, "NHDASH_CACHE_DIR": cache}
    subprocess.run(command, env=environment, check=True, capture_output=True)


def _opening_seconds(file: Path) -> list[float]:
    """Until the Overview's four plots and its inset have their canvases."""
    waits = []
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for _ in range(3):
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(1000 * PATIENCE_SECONDS)
            began = time.perf_counter()
            page.goto(file.as_uri())
            for figure in ".inset", "[data-chart=rho]":
                page.locator(f"{figure} canvas").first.wait_for()
            waits.append(time.perf_counter() - began)
            page.close()
    return waits


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file, cache = Path(folder, "class.html"), str(Path(folder, "cache"))
        _nhdash(cache, "prepare")
        seconds = timings({"write": lambda: _nhdash(cache, "handout", "--output", str(file))}, 3)
        show("a handout from a warm cache", seconds["write"], "s", most=60)
        show("  its size", [file.stat().st_size / 1e6], "MB", most=12)
        show("  its first plots, from a file", _opening_seconds(file), "s")
