"""Where the Microscope looks: the choices that set its window, and the ways to move it."""

import math
from collections import deque
from typing import NamedTuple

import param

from nhdash.core import maps
from nhdash.core.density.closeup import MAX_WIDTH, MIN_WIDTH, check_width, window_around
from nhdash.core.montecarlo.sample import default_window
from nhdash.inputs import MAX_ENERGY, InputError, check_window, quote
from nhdash.jobs.pool import Pool
from nhdash.jobs.stream import Stream
from nhdash.tabs.pins import PinChoices
from nhdash.viewmodels import Computation, TabModel
from nhdash.viewmodels.parsing import split_numbers

PAGE_MAX_DEPTH = 5
PAGE_MAX_BINS = 5000
DEPTHS = {str(depth): depth for depth in range(1, PAGE_MAX_DEPTH + 1)}

_WINDOW_KEYS = ("width", "offset", "window", "bins")
_VIEW_KEYS = ("point", *_WINDOW_KEYS)
# What one frame of a dive leaves of the width: a decade takes about three seconds.
_DIVE_FACTOR = 0.945
_DIVE_AGAIN_FROM = 0.1


class MicroscopeChoices(PinChoices):
    depth = param.Integer(2, bounds=(1, PAGE_MAX_DEPTH), doc="The most maps in an image of r₊")
    point = param.String("r₊", doc="The image of r₊ at the centre, such as T-r+")
    width = param.Number(
        0.02, bounds=(MIN_WIDTH, None), step=0.001, doc=f"The window's width, up to {MAX_WIDTH}"
    )
    offset = param.Number(
        0.0,
        bounds=(-2 * MAX_ENERGY, 2 * MAX_ENERGY),
        doc="How far the window's middle lies above the point",
    )
    window = param.Range(None, doc="A range of r to show, instead of one around the point")
    bins = param.Integer(100, bounds=(1, PAGE_MAX_BINS), doc="The bins of the close-up's histogram")
    estimator: param.Selector[str] = param.Selector(
        objects={
            "Best for the width": "auto",
            "Counting": "counting",
            "Focused": "focused",
            "Hidden": "none",
        },
        label="Monte Carlo",
        doc="How Monte Carlo estimates P in the window, or none to hide it",
    )
    derivative: param.Selector[int] = param.Selector(
        objects={"P": 0, "P′": 1, "P″": 2}, doc="Which derivative of P the close-up shows"
    )
    beside: param.Selector[str] = param.Selector(
        objects={"Residuals": "residuals", "Linear map": "linear", "Near s = 0": "linear-closeup"},
        doc="What the Microscope's last plot shows",
    )

    log_distance = param.Boolean(
        False,
        label="Log distance",
        doc="Draw the close-up against the logarithm of the distance from the point, on both sides",
    )
    dive = param.Boolean(False, doc="Narrow the window smoothly, down to its least width")

    _window_offset = 0.0  # what `offset` becomes when E moves the point away from the window

    def check_point(self, value: object) -> str:
        return maps.check_word(value)

    def check_width(self, value: object) -> float:
        return check_width(value)

    def check_window(self, value: object) -> tuple[float, float]:
        low, high = check_window(split_numbers(value))
        if low < 0 or not 0.999 * MIN_WIDTH <= high - low <= 1.001 * MAX_WIDTH:
            raise InputError(
                f"window: {quote((low, high))} must lie above 0, "
                f"and be {MIN_WIDTH:g} to {MAX_WIDTH} wide"
            )
        return low, high

    @param.depends("dive", watch=True)
    def _play_when_diving(self) -> None:
        if self.dive:
            self.paused = False

    @param.depends("paused", "tab", watch=True)
    def _end_the_dive(self) -> None:
        if self.paused or self.tab != "microscope":
            self.dive = False

    @param.depends("point", watch=True)
    def _return_to_the_point(self) -> None:
        self.window, self.offset = None, 0

    @param.depends("E", watch=True)
    def _follow_the_point(self) -> None:
        """The features of P move with E, so a window keeps its distance from the point."""
        if self.window:
            self.window, self.offset = None, self._window_offset

    @param.depends("window", watch=True)
    def _replace_offset_by_window(self) -> None:
        if self.window:
            (low, high), point = self.window, maps.image(self.E, self.point)
            digits = 4 - math.floor(math.log10(high - low))
            self._window_offset = (
                round((low + high) / 2 - point, digits) if point <= MAX_ENERGY else 0
            )
            self.offset = 0

    @param.depends("offset", watch=True)
    def _replace_window_by_offset(self) -> None:
        if self.offset:
            self.window = None

    @param.depends("E", "point", "width", "offset", "window", watch=True)
    def _reset_bins(self) -> None:
        """Other bins than the default were an opened run's own."""
        self.bins = MicroscopeChoices.bins

    # Each of the next two leaves alone what the other has just made to fit.
    @param.depends("window", watch=True)
    def _fit_width_to_window(self) -> None:
        if self.window and not math.isclose(
            self.window[1] - self.window[0], self.width, rel_tol=4e-4
        ):
            self.width = _rounded_width(self.window)

    @param.depends("width", watch=True)
    def _fit_window_to_width(self) -> None:
        if self.window and _rounded_width(self.window) != self.width:
            self.window = window_around(sum(self.window) / 2, self.width)


def _rounded(width: float) -> float:
    return min(max(float(f"{width:.3g}"), MIN_WIDTH), MAX_WIDTH)


def _rounded_width(window: tuple[float, float]) -> float:
    return _rounded(window[1] - window[0])


class _Visited(NamedTuple):
    """A window, with its runs as they were when it was last in view."""

    view: dict[str, object]
    streams: dict[Computation, Stream]


class MovableWindow(TabModel):
    """A window of r that can be dragged, centred on a kink, and taken back."""

    choices: MicroscopeChoices

    centre = param.Number(0.0, doc="The chosen image of r₊")
    window = param.Range((0.0, 1.0), doc="The range of r in view")

    def __init__(self, choices: MicroscopeChoices, pool: Pool) -> None:
        super().__init__(choices, pool)
        self._history: deque[_Visited] = deque(maxlen=50)
        self._history_energy = choices.E

    def update_window(self) -> None:
        chosen = self.choices
        if not chosen.dive:  # so that Back returns to where the dive began
            self.remember_view()
        self.centre = maps.finite_image(chosen.E, chosen.point)
        self.window = chosen.window or window_around(self.centre + chosen.offset, chosen.width)

    @property
    def target(self) -> float:
        """The r that is examined: `centre`, or the window's middle if `centre` is out of view."""
        chosen = self.choices
        if self.window[0] <= self.centre <= self.window[1]:
            return self.centre
        return sum(chosen.window) / 2 if chosen.window else max(self.centre + chosen.offset, 0)

    def remember_view(self) -> None:
        """Add a new window to the history. One that was in view before gets its runs back."""
        if self._history_energy != self.choices.E:  # its windows would be in the wrong places
            self._history.clear()
            self._history_energy = self.choices.E
        view = {key: getattr(self.choices, key) for key in _VIEW_KEYS}
        if not self._history or view != self._history[-1].view:
            earlier = (each.streams for each in reversed(self._history) if each.view == view)
            self._history.append(_Visited(view, next(earlier, {})))
            self.subscriptions.resume(self._history[-1].streams)

    def remember_runs(self) -> None:
        """Call this once the runs are those of the present window, so that they return with it."""
        self._history[-1] = self._history[-1]._replace(streams=dict(self.subscriptions.streams))

    def choose_feature(self, r: float, _height: float = 0) -> None:
        """Centre on the strong image at a click on all of P."""
        self._choose_nearest(r, default_window(self.choices.E))

    def choose_feature_from_centre(self, offset: float, _height: float = 0) -> None:
        """The same, for a click on the close-up. On a logarithmic axis it sets the width."""
        if self.choices.log_distance:
            self.choose_width(2 * offset)
        else:
            self._choose_nearest(self.centre + offset, self.window)

    def _choose_nearest(self, r: float, window: tuple[float, float]) -> None:
        if word := maps.nearest_word(self.choices.E, window, r):
            self.choices.param.update(point=word, offset=0, window=None)

    def zoom(self, low: float, high: float) -> None:
        """Look at a range of r that was dragged on all of P, within the limits on its width."""
        self._drag(low, high, default_window(self.choices.E))

    def zoom_from_centre(self, low: float, high: float) -> None:
        """The same, for a range on the close-up, which is measured from the chosen point."""
        if self.choices.log_distance:
            self.choose_width(2 * high)
        else:
            self._drag(self.centre + low, self.centre + high, self.window)

    def _drag(self, low: float, high: float, in_view: tuple[float, float]) -> None:
        """A window around another kink takes that for its point, and so follows it as E changes."""
        width = min(max(high - low, MIN_WIDTH), MAX_WIDTH)
        low, high = window_around((low + high) / 2, width)
        if not low <= self.centre <= high:
            strong = maps.strong_images(self.choices.E, in_view)
            inside = (each.word for each in strong if low <= each.r <= high)
            self.choices.point = next(inside, self.choices.point)
        self.choices.window = low, high

    def zoom_in(self) -> None:
        self.choices.width = _rounded(self.choices.width / 4)

    def choose_width(self, width: float, _height: float = 0) -> None:
        """Centre the window on `target`, with this width as far as the limits allow."""
        target = self.target
        if self.choices.window or target == self.centre:
            self.choices.param.update(window=None, offset=target - self.centre)
        self.choices.width = _rounded(width)

    def toggle_dive(self) -> None:
        """Start or stop. A dive from P turns to P″, which shows the finer scales."""
        chosen = self.choices
        chosen.dive = not chosen.dive
        if chosen.dive:
            chosen.derivative = chosen.derivative or 2
            if chosen.width <= MIN_WIDTH:
                self.choose_width(_DIVE_AGAIN_FROM)

    @property
    def deeper_width(self) -> float:
        """The width of a dive's next frame."""
        return _rounded(_DIVE_FACTOR * self.choices.width)

    def dive_deeper(self) -> None:
        self.choose_width(self.deeper_width)
        self.choices.dive = self.choices.width > MIN_WIDTH

    @property
    def can_go_back(self) -> bool:
        return len(self._history) > 1 or self.choices.dive

    def back(self) -> None:
        """Return to the window before this one, and to its runs."""
        self.choices.dive = False
        self.remember_view()
        if self.can_go_back:
            self._history.pop()
            self.choices.param.update(self._history[-1].view)
            self.subscriptions.resume(self._history[-1].streams)

    def reset_zoom(self) -> None:
        defaults = self.choices.defaults()
        self.choices.param.update({key: defaults[key] for key in (*_WINDOW_KEYS, "dive")})
