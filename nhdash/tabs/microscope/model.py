"""The Microscope's results, and the ways to move its window."""

import math
from collections import deque
from functools import partial

import param

from nhdash.core import features, maps
from nhdash.core.comparison import Comparison, compare
from nhdash.core.linear import LinearCloseUp, linear_close_up, solve_linear
from nhdash.core.montecarlo.linear_walk import linearise
from nhdash.core.montecarlo.run import grow
from nhdash.core.montecarlo.sample import (
    LinearSample,
    Sample,
    default_window,
    prefers_focused,
    start,
    start_linear,
)
from nhdash.core.paper.closeup import MAX_WIDTH, MIN_WIDTH, CloseUp, close_up, window_around
from nhdash.core.trace import Trace
from nhdash.runs.pool import Pool
from nhdash.tabs import common
from nhdash.tabs.microscope.choices import MicroscopeChoices
from nhdash.tabs.microscope.readouts import (
    BINS_ERR_TOGETHER_BELOW,
    chi_squared_readouts,
    maximum_readouts,
)
from nhdash.tabs.pins import MOST_PINS, latest_pinned
from nhdash.viewmodels import (
    PENDING,
    Computation,
    Priority,
    Readouts,
    Schedule,
    TabModel,
)
from nhdash.viewmodels.choices import PAGE_MAX_STEPS

_LINEAR_BINS = 100
_SCHEDULE = Schedule(first=10**6, settled=0)
_WHOLE_LINEAR_STEPS = 10**8
_VIEW_KEYS = ("point", "width", "offset", "window", "bins")

RUN = Computation("run", "the close-up's histogram", Priority.STREAM, PAGE_MAX_STEPS)
_LINEAR = Computation("linear", "the linear map", Priority.STREAM, _WHOLE_LINEAR_STEPS)
_LINEAR_CLOSE = Computation(
    "linear-closeup", "the linear map's close-up", Priority.STREAM, PAGE_MAX_STEPS
)
_CLOSE = Computation("close", "the close-up")
_PINNED_CLOSE = [Computation(f"close-{number}", "a pinned close-up") for number in range(MOST_PINS)]
_LINEAR_LAW = Computation("linear-law", "the linear map's density")
_LINEAR_CURVE = Computation("linear-curve", "the linear map's density")
_LINEAR_CLOSE_CURVE = Computation("linear-close-curve", "the linear map's density")


class Microscope(TabModel):
    """P in a narrow window, from the solver, from Monte Carlo and from the linearised map."""

    choices: MicroscopeChoices

    centre = param.Number(0.0, doc="The chosen image of r₊")
    window = param.Range((0.0, 1.0), doc="The range of r in view")
    trace = param.ClassSelector(class_=Trace, doc="The solver's P, whole")
    close = param.ClassSelector(class_=CloseUp, doc="The solver's P in the window")
    run = param.ClassSelector(class_=Sample, doc="The Monte Carlo run of the window")
    residuals = param.Array(doc="Each bin's distance from the solver, in units of its error")
    comparison = param.ClassSelector(
        class_=Comparison, doc="The residuals, and the bins that can be judged"
    )
    linear = param.ClassSelector(class_=LinearSample, doc="A run of the linearised map, whole")
    linear_close = param.ClassSelector(class_=LinearSample, doc="The same around s = 0")
    linear_solved = param.ClassSelector(class_=LinearCloseUp, doc="The linearised map, solved")
    linear_close_solved = param.ClassSelector(class_=LinearCloseUp, doc="The same around s = 0")
    pinned = param.ClassSelector(class_=tuple, default=(), doc="The solver's P at each pin")
    pinned_close = param.ClassSelector(class_=tuple, default=(), doc="The close-up at each pin")

    pausable = (RUN, _LINEAR, _LINEAR_CLOSE)

    def __init__(self, choices: MicroscopeChoices, pool: Pool) -> None:
        super().__init__(choices, pool)
        self._history: deque[dict[str, object]] = deque(maxlen=50)
        self._history_energy = choices.E

    def update(self) -> None:
        chosen, subscriptions = self.choices, self.subscriptions
        self._remember_view()
        self.centre = maps.finite_image(chosen.E, chosen.point)
        self.window = chosen.window or window_around(self.centre + chosen.offset, chosen.width)
        self.trace = trace = common.latest_trace(self)
        self.close = trace and subscriptions.latest(_CLOSE, close_up, trace.density, self.window)
        self._update_pins()
        self._solve_linear()
        before = self.run
        if chosen.estimator == "none":
            self.run = self.linear = self.linear_close = None
        else:
            self._sample()
        if not (self.run and self.close):
            self.comparison = None
        elif self.run is not before or self.comparison is None:
            self.comparison = compare(self.run, self.close.density)
        self.residuals = self.comparison.residuals if self.comparison else None

    def _update_pins(self) -> None:
        """Each pin's window lies about its own point as this one does about ours."""
        self.pinned = latest_pinned(self, self.choices.pins)
        close_ups: list[CloseUp | None] = []
        for computation, trace in zip(_PINNED_CLOSE, self.pinned, strict=False):
            centre = maps.image(trace.density.energy, self.choices.point) if trace else math.inf
            low, high = (end - self.centre + centre for end in self.window)
            if trace and centre <= maps.FARTHEST_CLOSE_UP and high > 0:
                window = max(low, 0), high
                close_ups.append(
                    self.subscriptions.latest(computation, close_up, trace.density, window)
                )
            else:
                close_ups.append(None)
        self.pinned_close = tuple(close_ups)

    def _solve_linear(self) -> None:
        latest, energy = self.subscriptions.latest, self.choices.E
        solved, whole = (
            latest(_LINEAR_LAW, solve_linear, energy),
            default_window(energy, linear=True),
        )
        self.linear_solved = solved and latest(_LINEAR_CURVE, linear_close_up, solved, whole)
        self.linear_close_solved = solved and latest(
            _LINEAR_CLOSE_CURVE, linear_close_up, solved, self.linear_window
        )

    def _sample(self) -> None:
        chosen, stream = self.choices, self.subscriptions.stream
        self.run = stream(RUN, self._start(), grow, chosen.steps, _SCHEDULE)
        whole = partial(start_linear, chosen.E, chosen.seed, None, 2 * _LINEAR_BINS)
        self.linear = stream(
            _LINEAR, whole, grow, min(chosen.steps, _WHOLE_LINEAR_STEPS), _SCHEDULE
        )
        near = partial(start_linear, chosen.E, chosen.seed, self.linear_window, _LINEAR_BINS)
        self.linear_close = stream(_LINEAR_CLOSE, near, grow, chosen.steps, _SCHEDULE)

    def _remember_view(self) -> None:
        if self._history_energy != self.choices.E:  # its windows would be in the wrong places
            self._history.clear()
            self._history_energy = self.choices.E
        view = {key: getattr(self.choices, key) for key in _VIEW_KEYS}
        if not self._history or view != self._history[-1]:
            self._history.append(view)

    @property
    def mirrors(self) -> bool:
        """Whether the window holds r₊, about which the linearised problem is P's mirror image."""
        return self.window[0] < maps.r_plus(self.choices.E) < self.window[1]

    @property
    def linear_window(self) -> tuple[float, float]:
        """The range of s in the linearised map's close-up."""
        fixed, half = maps.r_plus(self.choices.E), self.choices.width / 2
        return (fixed - self.window[1], fixed - self.window[0]) if self.mirrors else (-half, half)

    @property
    def focused(self) -> bool:
        """Whether Monte Carlo uses the focused estimator."""
        chosen = self.choices
        if chosen.estimator == "auto":
            return prefers_focused(chosen.E, chosen.window or self.window)
        return chosen.estimator == "focused"

    def _start(self) -> partial[Sample]:
        chosen = self.choices
        window = chosen.window or self.window
        return partial(start, chosen.E, chosen.seed, window, chosen.bins, self.focused)

    def choose_feature(self, r: float, _height: float = 0) -> None:
        """Centre on the strong image at a click on all of P."""
        self._choose_nearest(r, default_window(self.choices.E))

    def choose_feature_from_centre(self, offset: float, _height: float = 0) -> None:
        """The same, for a click on the close-up."""
        self._choose_nearest(self.centre + offset, self.window)

    def _choose_nearest(self, r: float, window: tuple[float, float]) -> None:
        if word := features.nearest_word(self.choices.E, window, r):
            self.choices.param.update(point=word, offset=0, window=None)

    def zoom(self, low: float, high: float) -> None:
        """Look at a dragged range of r, within the limits on its width."""
        width = min(max(high - low, MIN_WIDTH), MAX_WIDTH)
        self.choices.window = window_around((low + high) / 2, width)

    def zoom_from_centre(self, low: float, high: float) -> None:
        """The same, for a range that is measured from the chosen point."""
        self.zoom(self.centre + low, self.centre + high)

    def zoom_in(self) -> None:
        self.choices.width = max(float(f"{self.choices.width / 4:.3g}"), MIN_WIDTH)

    @property
    def can_go_back(self) -> bool:
        return len(self._history) > 1

    def back(self) -> None:
        """Return to the window before this one."""
        if self.can_go_back:
            self._history.pop()
            self.choices.param.update(self._history[-1])

    def reset_zoom(self) -> None:
        defaults = self.choices.defaults()
        self.choices.param.update({key: defaults[key] for key in _VIEW_KEYS[1:]})

    def open(self, run: Sample) -> None:
        """Show a saved run, paused. Play extends it, if the step budget is larger."""
        settings = run.settings
        # Refuse it before anything changes.
        MicroscopeChoices(window=settings.window, bins=settings.bins)
        for key, value in {
            "E": settings.energy,
            "seed": settings.seed,
            "window": settings.window,
            "bins": settings.bins,
            "steps": min(max(run.steps, self.choices.steps), PAGE_MAX_STEPS),
            "paused": True,
        }.items():
            self.choices.choose(key, value)
        if self.choices.estimator == "none":
            self.choices.estimator = "auto"
        if self.focused != settings.focused:
            self.choices.estimator = "focused" if settings.focused else "counting"
        self.subscriptions.replace_stream(RUN, self._start(), grow, opened=run)

    def readouts(self) -> Readouts:
        sampled = self.choices.estimator != "none"
        name = maps.short_word(self.choices.point)
        return {
            **({"estimator": "focused" if self.focused else "counting"} if sampled else {}),
            **(common.run_readouts(self, RUN) if sampled else {}),
            name: f"{self.centre:.9g}" if self.trace else PENDING,
            **maximum_readouts(self.close, name, self.centre),
            **(chi_squared_readouts(self.comparison, self.choices.E) if sampled else {}),
            "slope a": f"{linearise(self.choices.E).slope:.6g}",
        }

    def remarks(self) -> list[str]:
        said = common.run_remarks(self, self.run)
        if not (self.run and self.run.mixed):
            return said
        if self.choices.E < BINS_ERR_TOGETHER_BELOW:
            said.append("Chains move slowly at this E, so neighbouring bins err together.")
        if self.comparison and not (self.comparison.usable.any() or self.subscriptions.waiting_for):
            said.append("Too few steps fall in this window to compare with the solver.")
        if self.run.steps > PAGE_MAX_STEPS:
            said.append("This run is longer than a link can repeat. Share its file instead.")
        return said
