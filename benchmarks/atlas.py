"""How long a user waits for the atlas in a real browser, from a click on its tab."""

import tempfile
import time

from playwright.sync_api import Browser, sync_playwright

from benchmarks.report import show
from tests.serving import PATIENCE_SECONDS, Server, launch_chromium

_PAINTED = """async (columns) => {
    const shell = document.querySelector("[data-root-id] > *").shadowRoot
    const drawn = () => shell.querySelector("[data-chart=atlas]")?.figures.plot.plot
        ?.renderers[0].data_source.data.image[0]?.shape[1] ?? 0
    while (drawn() < columns) await new Promise(requestAnimationFrame)
    await new Promise(requestAnimationFrame)
    await new Promise(requestAnimationFrame)
}"""


def _waits(browser: Browser, cache: str) -> list[float]:
    """The seconds until a whole picture, and until a sharp one, on a new server."""
    with Server(environment={"NHDASH_CACHE_DIR": cache}) as server:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(1000 * PATIENCE_SECONDS)
        page.goto(f"{server.url}?steps=1e4")
        page.get_by_text("Finished").wait_for()
        began, waits = time.perf_counter(), []
        page.get_by_role("button", name="Atlas").click()
        for columns in 1, 1025:
            page.evaluate(_PAINTED, columns)
            waits.append(time.perf_counter() - began)
        page.close()
    return waits


def run() -> None:
    cold, warm = [], []
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for _ in range(3):
            with tempfile.TemporaryDirectory() as cache:
                cold.append(_waits(browser, cache))
                warm.append(_waits(browser, cache))
    show("the atlas on a cold cache: a whole picture", [first for first, _ in cold], "s", most=3)
    show("  a sharp one", [sharp for _, sharp in cold], "s", most=60)
    show("  a sharp one from the cache, on a new server", [sharp for _, sharp in warm], "s")
    gains = [before / after for (_, before), (_, after) in zip(cold, warm, strict=True)]
    show("  the cache's gain", gains, "×")
