"""All that a user can choose. Each name is also a key of the page's URL."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import param

from nhdash.core import maps
from nhdash.core.chains.models import MAX_BIAS, MODELS, chain
from nhdash.core.methods import RIVALS, check_delta
from nhdash.core.paper.closeup import MAX_WIDTH, MIN_WIDTH, check_width, window_around
from nhdash.core.paper.series import check_order
from nhdash.inputs import (
    InputError,
    check_choice,
    check_complex,
    check_count,
    check_energy,
    check_real,
    check_seed,
    check_window,
    quote,
)
from nhdash.viewmodels.lessons import lessons

TABS = {
    "overview": "Overview",
    "microscope": "Microscope",
    "series": "Series",
    "methods": "Methods",
    "questions": "Peak & edge",
    "spectrum": "Spectrum",
}
# A shared server takes less than the command line does.
PAGE_MAX_STEPS = 10**11
PAGE_MAX_EFFORT = 10**8
PAGE_MAX_SIZE = 5000
PAGE_MAX_DEPTH = 5
PAGE_MAX_BINS = 5000
# The Overview's first frame, and so the least that a link can have to repeat.
FEWEST_STEPS = 500


class Checked(param.Parameter):
    """A parameter that takes a value or its text, and keeps only what `check` makes of it."""

    __slots__ = ["check"]

    def __init__(self, default: Any, check: Callable[[Any], Any]) -> None:
        self.check = check
        super().__init__(default=default, per_instance=False)

    def __set__(self, owner: Any, value: Any) -> None:
        unset = self.default is None and value in (None, "")
        super().__set__(owner, None if unset else self.check(value))


def _flag(name: str) -> Checked:
    def check(value: object) -> bool:
        words = ("1", "0", "true", "false", "on", "off")
        return check_choice(name, str(value), words) in words[::2]

    return Checked(False, check)


def _count(name: str, default: int, low: int, high: int) -> Checked:
    return Checked(default, partial(check_count, name, low=low, high=high))


def _one_of(name: str, *choices: str) -> Checked:
    return Checked(choices[0], partial(check_choice, name, choices=choices))


def _check_zoom(value: Any) -> tuple[float, float]:
    if isinstance(value, str):
        value = re.split(r"\.\.|;" if re.search(r"\.\.|;", value) else ",", value.strip(" ()[]"))
    low, high = check_window(value)
    if low < 0 or not 0.999 * MIN_WIDTH <= high - low <= 1.001 * MAX_WIDTH:
        raise InputError(
            f"window: {quote((low, high))} must lie above 0, "
            f"and be {MIN_WIDTH:g} to {MAX_WIDTH} wide"
        )
    return low, high


class Choices(param.Parameterized):
    """Setting a name checks the value, whether it comes from a widget, a URL or a notebook.

    They are declared in the order in which a URL's keys apply: each after those that reset it.
    """

    lesson = _count("lesson", 0, 0, len(lessons()))
    tab = _one_of("tab", *TABS)
    theme = _one_of("theme", "light", "dark")
    projector = _flag("projector")

    E = Checked(1.7, check_energy)
    seed = Checked(0, check_seed)
    steps = _count("steps", 10**10, FEWEST_STEPS, PAGE_MAX_STEPS)
    animate = _flag("animate")
    paused = _flag("paused")

    log = _flag("log")
    sweep = _flag("sweep")

    depth = _count("depth", 2, 1, PAGE_MAX_DEPTH)
    point = Checked("r₊", maps.check_word)
    width = Checked(0.02, check_width)
    window = Checked(None, _check_zoom)
    bins = _count("bins", 100, 1, PAGE_MAX_BINS)

    order = Checked(8, check_order)
    method = _one_of("method", *RIVALS)
    delta = Checked(0.025, check_delta)
    effort = _count("effort", 10**7, 1000, PAGE_MAX_EFFORT)

    model = _one_of("model", *MODELS)
    parameter = Checked(None, partial(check_real, "parameter", low=0, high=100))
    bias = Checked(0.0, partial(check_real, "bias", low=-MAX_BIAS, high=MAX_BIAS))
    size = _count("size", 300, 3, PAGE_MAX_SIZE)
    ring = _flag("ring")
    state = Checked(None, partial(check_complex, "state"))

    def choose(self, key: str, value: Any) -> None:
        """Set one choice, along with those that it outdates. A refusal changes nothing."""
        if key not in KEYS:
            raise InputError(f"{quote(key)} is not a setting of this page")
        if key == "parameter" and value is not None:
            value = chain(self.model, value).parameter
        before = getattr(self, key)
        setattr(self, key, value)
        if (now := getattr(self, key)) == before:
            return
        if key in ("E", "point", "width", "window"):  # other bins were an opened run's own
            self.bins = DEFAULTS["bins"]
        if key == "model":
            self.param.update(parameter=None, state=None)
        elif key == "animate" and now:
            self.paused = False
        elif key == "window" and now:
            self.width = min(max(float(f"{now[1] - now[0]:.3g}"), MIN_WIDTH), MAX_WIDTH)
        elif key == "width" and self.window:
            self.window = window_around(sum(self.window) / 2, now)
        elif key in ("E", "point"):
            self.window = None


KEYS = [name for name, kind in vars(Choices).items() if isinstance(kind, Checked)]
DEFAULTS = {key: getattr(Choices, key) for key in KEYS}


def as_text(value: Any) -> str:
    """A choice as a URL or a field shows it, such that choosing the text gives it back."""
    if isinstance(value, tuple):
        return ",".join(map(repr, value))
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, complex):
        return repr(value).strip("()").replace("j", "i")
    if isinstance(value, int) and value >= 10**5 and len(str(value).rstrip("0")) == 1:
        return f"{value:.0e}".replace("e+0", "e").replace("e+", "e")
    return (
        "" if value is None else str(value).removesuffix(".0").replace("₊", "+").replace("₋", "-")
    )
