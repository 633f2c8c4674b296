"""One user in a real browser: the waits for new plots, and the speed of Monte Carlo."""

import subprocess
import time
from collections.abc import Callable, Iterable
from typing import Literal, TypeVar

from playwright.sync_api import sync_playwright

from benchmarks.browser import Change, Watcher, prepare
from benchmarks.report import ratios, show
from nhdash.page.strip import PRESETS
from tests.serving import Server, launch_chromium
from tests.support import NHDASH

T = TypeVar("T")

_SLID = (0.31, 0.62, 0.93, 1.24, 1.55, 1.86, 1.97, 2.08, 2.39)
_TYPED = (0.305, 0.615, 0.925, 1.235, 1.545, 1.705, 1.855, 1.905, 1.955, 1.991, 2.085, 2.395)
_CHAIN_ENERGIES = (0.115, 0.415, 0.715, 1.015, 1.315, 1.615, 1.915, 2.315)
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
    show("dragging the slider: new curves", [len(drag.lags) / drag.seconds], "/s", least=25)
    show("  behind the hand by", drag.lags, "ms", most=60)
    empty = drag.empty_paints + sum(change.empty_paints for change in chosen + typed)
    show("paints that lacked the histogram or the curve", [empty], most=0)


def _chain_changes(user: Watcher) -> None:
    """At a small n and at the greatest. No energy or start comes twice, so none is remembered."""

    def wait_for(key: Literal["n", "E", "r₀"], value: float) -> float:
        time.sleep(0.5)
        return user.change_stepped(key, value)

    counts, energies, starts = [], [], []
    for turn, energy in enumerate(_CHAIN_ENERGIES):
        energies.append(wait_for("E", energy))
        counts += [wait_for("n", after) for after in (2, 3)]
        starts.append(wait_for("r₀", 0.35 + 0.3 * turn))
        counts.append(wait_for("n", 30))
        energies.append(wait_for("E", energy + 0.02))
        starts.append(wait_for("r₀", 0.5 + 0.3 * turn))
        counts += [wait_for("n", after) for after in (12, 1)]
    for name, waits, most in ("n", counts, 150), ("E", energies, 400), ("r₀", starts, 400):
        show(f"Chain: from a new {name} to Pₙ, its histogram and P", waits, "ms", most=most)
        show("  at worst", [max(waits)], "ms", most=most)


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
        user.go_to(f"{server.url}?tab=chain")
        user.wait_until("hasStepped")
        _chain_changes(user)
        for seed in range(1, 4):
            user.go_to(f"{server.url}?steps=1e11&seed={seed}")
            user.wait_until("isComplete")
            on_page.append(_page_rate(user))
            user.page.keyboard.press("p")
            user.page.get_by_text("Paused").wait_for()
            in_command.append(_command_rate())
    show("a lone page's Monte Carlo", on_page, "steps/s")
    show("  against the command's on all cores", ratios(on_page, in_command), "×", least=0.8)
