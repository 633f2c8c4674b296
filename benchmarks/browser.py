"""The page in a real browser, with a stopwatch on its paints."""

import subprocess
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

from playwright.sync_api import Browser, Locator

from tests.serving import PATIENCE_SECONDS
from tests.support import NHDASH

LAPTOP, PHONE = (1366, 768), (390, 844)


@cache
def prepare() -> None:
    subprocess.run([*NHDASH, "prepare"], check=True, capture_output=True)


class Change(NamedTuple):
    """The wait until histogram and curve were painted, and the paints that lacked either."""

    milliseconds: float
    empty_paints: int


class Drag(NamedTuple):
    seconds: float
    lags: list[float]  # of each curve behind the hand, in milliseconds
    empty_paints: int


class Watcher:
    """A user with an empty cache, whose browser is already open."""

    def __init__(self, browser: Browser, size: tuple[int, int] = LAPTOP) -> None:
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]})
        self.page.set_default_timeout(1000 * PATIENCE_SECONDS)
        self.page.add_init_script(path=Path(__file__).with_name("watch.js"))

    def go_to(self, url: str) -> None:
        self.page.goto(url, wait_until="commit")

    def wait_until(self, state: Literal["hasDensity", "isComplete", "hasStepped"]) -> None:
        self.page.wait_for_function(f"globalThis.watch?.{state}()", polling=25)

    def click(self, preset: str) -> Change:
        button = self.page.get_by_role("button", name=preset, exact=True)
        return self._change(button, "click", "1.5" if preset == "3/2" else preset)

    def slide(self, energy: float) -> Change:
        return self._change(self.page.get_by_label("Energy slider"), "slide", f"{energy:g}")

    def type(self, energy: float) -> Change:
        return self._change(self.page.get_by_label("Energy E", exact=True), "type", f"{energy:g}")

    def present(self) -> str:
        """Open a room, and give the students' link."""
        for name in "Share", "Present":
            self.page.get_by_role("button", name=name, exact=True).click()
        self.page.get_by_role("heading", name="follow the lecturer").wait_for()
        link = self.page.get_by_label("Link", exact=True).input_value()
        self.page.get_by_role("button", name="Close").click()
        return link

    def expect(self, energy: float) -> None:
        self.page.evaluate("(text) => watch.expect(text)", f"{energy:g}")

    def painted_at(self) -> float:
        """The time at which the expected energy was drawn, once it has been."""
        return float(self.page.evaluate("watch.painted")) / 1000

    def drag(self, energies: list[float]) -> Drag:
        slider, texts = self.page.get_by_label("Energy slider"), [f"{each:g}" for each in energies]
        return Drag(*slider.evaluate("(slider, texts) => watch.drag(slider, texts)", texts))

    def change_stepped(self, key: Literal["n", "E", "r₀"], value: float) -> float:
        """On the Chain tab: the milliseconds until Pₙ is painted with this value."""
        label, event, words = {
            "n": ("Steps n", "input", f"n = {value:g},"),
            "E": ("Energy E", "change", f"E = {value:g} "),
            "r₀": ("Start r₀", "change", f"r₀ = {value:g},"),
        }[key]
        control, change = self.page.get_by_label(label, exact=True), [f"{value:g}", event, words]
        return float(control.evaluate("(it, change) => watch.changeStepped(it, change)", change))

    @staticmethod
    def _change(control: Locator, gesture: str, energy: str) -> Change:
        return Change(*control.evaluate(f"(it, text) => watch.{gesture}(it, text)", energy))
