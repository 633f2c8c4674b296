"""One user's dashboard: the choices, the tabs that follow them, and the link that restores them."""

import contextlib
import secrets
import time
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import urlencode

import param

from nhdash.core.jit import is_compiling
from nhdash.inputs import InputError, check_real
from nhdash.runs.pool import Pool, shared_pool
from nhdash.runs.stream import Stream
from nhdash.viewmodels import links
from nhdash.viewmodels.choices import DEFAULTS, KEYS, Choices, as_text
from nhdash.viewmodels.lessons import lessons
from nhdash.viewmodels.microscope import Microscope
from nhdash.viewmodels.overview import Overview
from nhdash.viewmodels.paper import Methods, Questions, SeriesModel
from nhdash.viewmodels.spectrum import SpectrumModel
from nhdash.viewmodels.tab import TabModel

TAB_MODELS: dict[str, type[TabModel]] = {
    "overview": Overview,
    "microscope": Microscope,
    "series": SeriesModel,
    "methods": Methods,
    "questions": Questions,
    "spectrum": SpectrumModel,
}
SLIDER_TOP = 2.5
# A lesson leaves these as they are.
_PRESENTATION = ("lesson", "theme", "projector")
_ANIMATION_SECONDS = 0.1
_SOLVED = {"P", "the close-up", "P on the grid"}
_MOST_NOTICES = 4
# The runs of recent dashboards, by token, for a page that lost its connection and comes back.
_recent: dict[str, dict[str, dict[str, Stream]]] = {}
_MOST_RECENT = 100


class Dashboard(param.Parameterized):
    """Keywords are URL keys. Results arrive when `poll` or `wait` is called, never in between.

    >>> board = Dashboard(E="2/√3", steps=10**5).wait()
    >>> board.tab.run.steps, board.query()
    (100000, 'tab=overview&E=1.1547005383792517&seed=0&steps=1e5')
    """

    notice = param.String(doc="Why the last input was refused, as plain text")

    def __init__(self, pool: Pool | None = None, /, **choices: Any) -> None:
        super().__init__()
        self.choices, self.pool = Choices(), pool or shared_pool()
        self._tabs: dict[str, TabModel] = {}
        self._animation_due = 0.0
        self.token = secrets.token_hex(8)
        self._streams: dict[str, dict[str, Stream]] = {}
        for key in _in_order(choices):
            self.choose(key, choices[key])

    @property
    def tab(self) -> Any:
        """The view model of the tab in view."""
        return self._tab_named(self.choices.tab)

    def _tab_named(self, name: str) -> TabModel:
        if name not in self._tabs:
            self._tabs[name] = TAB_MODELS[name](self.choices, self.pool)
            self._streams[name] = self._tabs[name].desk.streams
        return self._tabs[name]

    @property
    def busy(self) -> bool:
        return bool(self.tab.desk.waiting_for) or self._animating

    @property
    def _animating(self) -> bool:
        return self.choices.animate and not self.choices.paused and self.tab.uses_energy

    def choose(self, key: str, value: Any) -> None:
        """Change one choice. Bad input raises InputError and changes nothing."""
        if key == "reached":
            self.tab.go_to(links.read_reached(value, self.tab.pausable))
            self.choices.paused = True
            return
        self.choices.choose(key, value)
        if key == "lesson" and self.choices.lesson:
            for name, setting in self._baseline().items():
                if name not in _PRESENTATION:
                    setattr(self.choices, name, setting)
            self.reset()

    @contextlib.contextmanager
    def noting_refusals(self) -> Iterator[None]:
        """Turn bad input into the `notice`, which good input clears."""
        try:
            yield
            self.notice = ""
        except InputError as error:
            self.notice = str(error)

    def open(self, query: Mapping[str, str]) -> None:
        """Apply a URL's keys. The `notice` names bad ones, and the good ones still apply."""
        refusals = []
        for key in _in_order(filter(links.is_setting, query)):
            try:
                self._choose_from_url(key, query[key])
            except InputError as error:
                refusals.append(f"{error}.")
        if refusals:
            more = " …" if len(refusals) > _MOST_NOTICES else ""
            self.notice = (
                "Part of the link was ignored. " + " ".join(refusals[:_MOST_NOTICES]) + more
            )
        for name, streams in _recent.pop(query.get("resume", ""), {}).items():
            self._tab_named(name).desk.streams.update(streams)

    def _choose_from_url(self, key: str, text: str) -> None:
        try:
            self.choose(key, text)
        except InputError as error:
            try:  # a + that was typed into a URL arrives as a space
                self.choose(key, text.replace(" ", "+"))
            except InputError:
                raise error from None

    def _baseline(self) -> dict[str, Any]:
        """The choices that a link need not state: the defaults, or the lesson's."""
        if not self.choices.lesson:
            return DEFAULTS
        fresh, settings = Choices(), lessons()[self.choices.lesson - 1].settings
        for key in _in_order(settings):
            fresh.choose(key, settings[key])
        return {key: getattr(fresh, key) for key in KEYS}

    def _choices_unlike(self, baseline: Mapping[str, object]) -> dict[str, str]:
        chosen = {key: getattr(self.choices, key) for key in KEYS}
        return {
            key: as_text(value)
            for key, value in chosen.items()
            if key in ("tab", "E", "seed") or value != baseline[key]
        }

    def pause_point(self) -> dict[str, str]:
        """The URL key that says where paused work stops. Running work ends at its budget."""
        return self._reached(caught_up=True) if self.choices.paused else {}

    def _reached(self, caught_up: bool = False) -> dict[str, str]:
        text = links.write_reached(self.tab.reached(caught_up), self.tab.pausable)
        return {"reached": text} if text else {}

    def settings(self) -> dict[str, str]:
        """The URL keys that restore this state."""
        return self._choices_unlike(self._baseline()) | self.pause_point()

    def query(self, *left_out: str) -> str:
        """The link's query, without any keys that should stay with this screen."""
        kept = {key: text for key, text in self.settings().items() if key not in left_out}
        return urlencode(kept, safe=",:")

    def snapshot(self) -> dict[str, str]:
        """The URL keys for just what is in view, with `steps` the steps reached, not the budget."""
        left_out = (*_PRESENTATION, "animate", "paused", "steps")
        keys = {k: text for k, text in self._choices_unlike(DEFAULTS).items() if k not in left_out}
        if steps := self.tab.reached().get("run"):
            keys["steps"] = as_text(steps)
        if (self.choices.paused or self.busy) and (reached := self._reached()):
            keys |= {"paused": "1", **reached}
        return keys

    def provenance(self) -> dict[str, str]:
        """What reproduces an exported file: every choice, and how far each run got."""
        snapshot, streams = self.snapshot(), self.tab.desk.streams
        left_out = _PRESENTATION if "steps" in snapshot else (*_PRESENTATION, "steps")
        chosen = {key: as_text(getattr(self.choices, key)) for key in KEYS if key not in left_out}
        steps = {f"steps of {name}": str(stream.steps) for name, stream in streams.items()}
        return chosen | snapshot | steps

    def status(self) -> str:
        """What the tab is doing, in a few words."""
        desk = self.tab.desk
        if missing := [
            name
            for name in desk.waiting_for
            if not (name in desk.streams and desk.streams[name].latest)
        ]:
            return "Compiling, once only…" if is_compiling() else f"Computing {missing[0]}…"
        return "Running" if self.busy else "Paused" if self.choices.paused else "Finished"

    def toggle_pause(self) -> None:
        self.choose("paused", not self.choices.paused)

    def step(self) -> None:
        """Pause, and take one visible step: a run doubles."""
        self.choose("paused", True)
        self.tab.step()

    def reset(self) -> None:
        """Start this tab's runs again."""
        self.tab.desk.reset()

    def poll(self) -> None:
        """Take in the results that are ready. Only the tab in view is worked on."""
        if self._animating:
            self._move_energy()
        in_view = self.tab
        for tab in self._tabs.values():
            if tab is not in_view:
                tab.desk.rest()
        in_view.poll()
        _recent[self.token] = _recent.pop(self.token, self._streams)
        for oldest in list(_recent)[:-_MOST_RECENT]:  # a copy, as pages may poll on several threads
            _recent.pop(oldest, None)

    def _move_energy(self) -> None:
        # Not before P is solved, or a slow machine would show only gaps.
        if time.monotonic() >= self._animation_due and _SOLVED.isdisjoint(
            self.tab.desk.waiting_for
        ):
            self._animation_due = time.monotonic() + _ANIMATION_SECONDS
            following = round(self.choices.E + 0.01, 2)
            self.choose("E", following if following <= SLIDER_TOP else 0.1)

    def wait(self, seconds: float = 120) -> "Dashboard":
        """Poll until the tab has all its results, for notebooks and scripts."""
        deadline = time.monotonic() + check_real("seconds", seconds, 0, 1e6)
        self.poll()
        while self.busy and time.monotonic() < deadline:
            time.sleep(0.005)
            self.poll()
        return self

    def leave(self) -> None:
        """Stop all work. A later `poll` takes it up again."""
        for tab in self._tabs.values():
            tab.desk.rest()


def _in_order(keys: Any) -> list[str]:
    return sorted(keys, key=lambda key: (KEYS.index(key) if key in KEYS else len(KEYS), key))
