"""The Microscope's window, and the ways to move it."""

from collections import deque
from typing import NamedTuple

import param

from nhdash.core import maps
from nhdash.core.density.closeup import MAX_WIDTH, MIN_WIDTH, window_around
from nhdash.core.montecarlo.sample import default_window
from nhdash.jobs.pool import Pool
from nhdash.jobs.stream import Stream
from nhdash.tabs.microscope.choices import MicroscopeChoices
from nhdash.viewmodels import Computation, TabModel

_WINDOW_KEYS = ("width", "offset", "window", "bins")
_VIEW_KEYS = ("point", *_WINDOW_KEYS)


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
        self.remember_view()
        self.centre = maps.finite_image(chosen.E, chosen.point)
        self.window = chosen.window or window_around(self.centre + chosen.offset, chosen.width)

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
        """The same, for a click on the close-up."""
        self._choose_nearest(self.centre + offset, self.window)

    def _choose_nearest(self, r: float, window: tuple[float, float]) -> None:
        if word := maps.nearest_word(self.choices.E, window, r):
            self.choices.param.update(point=word, offset=0, window=None)

    def zoom(self, low: float, high: float) -> None:
        """Look at a range of r that was dragged on all of P, within the limits on its width."""
        self._drag(low, high, default_window(self.choices.E))

    def zoom_from_centre(self, low: float, high: float) -> None:
        """The same, for a range on the close-up, which is measured from the chosen point."""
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
        self.choices.width = max(float(f"{self.choices.width / 4:.3g}"), MIN_WIDTH)

    @property
    def can_go_back(self) -> bool:
        return len(self._history) > 1

    def back(self) -> None:
        """Return to the window before this one, and to its runs."""
        if self.can_go_back:
            self._history.pop()
            self.choices.param.update(self._history[-1].view)
            self.subscriptions.resume(self._history[-1].streams)

    def reset_zoom(self) -> None:
        defaults = self.choices.defaults()
        self.choices.param.update({key: defaults[key] for key in _WINDOW_KEYS})
