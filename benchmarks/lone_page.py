"""One user in a real browser: the wait for a new energy, and the speed of Monte Carlo."""

import subprocess
import time
from collections.abc import Callable, Iterable
from typing import TypeVar

from playwright.sync_api import sync_playwright

from benchmarks.browser import Change, Watcher, prepare
from benchmarks.report import ratios, show
from nhdash.page.strip import PRESETS
from tests.serving import Server, launch_chromium
from tests.support import NHDASH

T = TypeVar("T")

_SLID = (0.31, 0.62, 0.93, 1.24, 1.55, 1.86, 1.97, 2.08, 2.39)
_TYPED = (0.305, 0.615, 0.925, 1.235, 1.545, 1.705, 1.855, 1.905, 1.955, 1.991, 2.085, 2.395)
_SHORT_RUN, _LONG_RUN = 10**9, 10**10
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


def _each(change: Callable[[T], Change], choices: Iterable[T]) -> list[Change]:
    """A second apart, so that each interrupts a run whose noise is still settling."""
    changes = []
    for choice in choices:
        time.sleep(1)
        changes.append(change(choice))
    return changes


def _changes(user: Watcher) -> None:
    chosen = _each(user.click, PRESETS) + _each(user.slide, _SLID)
    typed = _each(user.type, _TYPED)
    drag = user.drag([step / 100 for step in range(100, 220)])
    waits = [[change.milliseconds for change in changes] for changes in (chosen, typed)]
    show("from a preset or the slider to histogram and curve", waits[0], "ms", most=120)
    show("from a typed energy to histogram and curve", waits[1], "ms", most=250)
    show("  at worst", [max(waits[1])], "ms", most=400)
    show("dragging the slider: new curves", [len(drag.lags) / drag.seconds], "/s")
    show("  behind the hand by", drag.lags, "ms", most=120)
    empty = drag.empty_paints + sum(change.empty_paints for change in chosen + typed)
    show("paints that lacked the histogram or the curve", [empty], most=0)


def _page_rate(user: Watcher) -> float:
    """Steps a second, by the count that the page shows."""

    def next_count() -> tuple[float, float]:
        shown = user.page.locator("dl div", has=user.page.get_by_text("steps", exact=True))
        text = shown.locator("dd").evaluate(
            """(cell) => new Promise((resolve) => new MutationObserver(
                () => resolve(cell.textContent)
            ).observe(cell, { subtree: true, childList: true, characterData: true }))"""
        )
        return time.perf_counter(), float(text.translate(_SUPERSCRIPTS).replace("×10", "e"))

    time.sleep(6)  # the first seconds are slow on purpose, so that the noise is seen to settle
    began, first = next_count()
    time.sleep(7)
    ended, last = next_count()
    return (last - first) / (ended - began)


def _command_rate() -> float:
    """The same for `nhdash sample`, from two runs, so that its start does not count."""

    def seconds(steps: int) -> float:
        began, flags = time.perf_counter(), f"--energy 1.7 --bins 200 --steps {steps}"
        subprocess.run([*NHDASH, "sample", *flags.split()], check=True, capture_output=True)
        return time.perf_counter() - began

    return (_LONG_RUN - _SHORT_RUN) / (seconds(_LONG_RUN) - seconds(_SHORT_RUN))


def run() -> None:
    prepare()
    on_page, in_command = [], []
    with sync_playwright() as playwright, Server() as server:
        browser = launch_chromium(playwright)
        user = Watcher(browser)
        user.go_to(server.url)
        user.wait_until("isComplete")
        _changes(user)
        for seed in range(1, 4):
            user.go_to(f"{server.url}?steps=1e11&seed={seed}")
            user.wait_until("isComplete")
            on_page.append(_page_rate(user))
            user.page.keyboard.press("p")
            user.page.get_by_text("Paused").wait_for()
            in_command.append(_command_rate())
    show("a lone page's Monte Carlo", on_page, "steps/s")
    show("  against the command's on all cores", ratios(on_page, in_command), "×", least=0.8)
