"""The Microscope's results, and the ways to move its window."""

from collections import deque
from functools import partial

import param

from nhdash.core import maps
from nhdash.core.comparison import Comparison, compare
from nhdash.core.density import Trace
from nhdash.core.montecarlo.linear_walk import linearise
from nhdash.core.montecarlo.run import grow
from nhdash.core.montecarlo.sample import LinearSample, Sample, start, start_linear
from nhdash.core.paper.closeup import MAX_WIDTH, MIN_WIDTH, CloseUp, close_up, window_around
from nhdash.core.results import Estimate
from nhdash.runs.pool import Pool
from nhdash.tabs import common
from nhdash.tabs.microscope.choices import MicroscopeChoices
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
_BINS_ERR_TOGETHER_BELOW = 0.05
_VIEW_KEYS = ("point", "width", "window", "bins")


RUN = Computation("run", "the close-up's histogram", Priority.STREAM, PAGE_MAX_STEPS)
_LINEAR = Computation("linear", "the linear map", Priority.STREAM, _WHOLE_LINEAR_STEPS)
_LINEAR_CLOSE = Computation(
    "linear-closeup", "the linear map's close-up", Priority.STREAM, PAGE_MAX_STEPS
)
_CLOSE = Computation("close", "the close-up")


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

    pausable = (RUN, _LINEAR, _LINEAR_CLOSE)

    def __init__(self, choices: MicroscopeChoices, pool: Pool) -> None:
        super().__init__(choices, pool)
        self._history: deque[dict[str, object]] = deque(maxlen=50)
        self._history_energy = choices.E

    def update(self) -> None:
        chosen, subscriptions = self.choices, self.subscriptions
        self._remember_view()
        self.centre = maps.finite_image(chosen.E, chosen.point)
        self.window = chosen.window or window_around(self.centre, chosen.width)
        self.trace = trace = common.latest_trace(self)
        self.close = trace and subscriptions.latest(_CLOSE, close_up, trace.density, self.window)
        before = self.run
        self.run = subscriptions.stream(RUN, self._start(), grow, chosen.steps, _SCHEDULE)
        if not (self.run and self.close):
            self.comparison = None
        elif self.run is not before or self.comparison is None:
            self.comparison = compare(self.run, self.close.density)
        self.residuals = self.comparison.residuals if self.comparison else None
        whole = partial(start_linear, chosen.E, chosen.seed, None, 2 * _LINEAR_BINS)
        whole_steps = min(chosen.steps, _WHOLE_LINEAR_STEPS)
        self.linear = subscriptions.stream(_LINEAR, whole, grow, whole_steps, _SCHEDULE)
        near = partial(start_linear, chosen.E, chosen.seed, self._linear_window(), _LINEAR_BINS)
        self.linear_close = subscriptions.stream(_LINEAR_CLOSE, near, grow, chosen.steps, _SCHEDULE)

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

    def _linear_window(self) -> tuple[float, float]:
        fixed, half = maps.r_plus(self.choices.E), self.choices.width / 2
        return (fixed - self.window[1], fixed - self.window[0]) if self.mirrors else (-half, half)

    def _start(self) -> partial[Sample]:
        chosen = self.choices
        return partial(start, chosen.E, chosen.seed, chosen.window or self.window, chosen.bins)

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
        self.choices.param.update({key: defaults[key] for key in ("width", "window", "bins")})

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
        self.subscriptions.replace_stream(RUN, self._start(), grow, opened=run)

    def readouts(self) -> Readouts:
        return {
            **common.run_readouts(self, RUN),
            self.choices.point: f"{self.centre:.9g}" if self.trace else PENDING,
            **self._maximum_readouts(),
            **self._chi_squared_readouts(),
            "slope a": f"{linearise(self.choices.E).slope:.6g}",
        }

    def _maximum_readouts(self) -> Readouts:
        if not (self.close and (top := self.close.maximum)):
            return {"maximum at": "none resolved" if self.close else PENDING}
        offset = self.close.maximum_from(self.centre)
        return {
            "maximum at": str(top),
            f"maximum − {self.choices.point}": "within its error of 0"
            if offset is None
            else str(Estimate(offset, top.error)),
        }

    def _chi_squared_readouts(self) -> Readouts:
        found = self.comparison
        if not found or found.chi_squared is None:
            return {"χ² per bin": "–" if found else PENDING}
        together = self.choices.E < _BINS_ERR_TOGETHER_BELOW
        return {
            "χ² per bin": f"{found.chi_squared:.2f}",
            **({} if together else {"expected by chance": f"1 ± {found.chance_spread:.2f}"}),
        }

    def remarks(self) -> list[str]:
        said = common.run_remarks(self, self.run)
        if not (self.run and self.run.mixed):
            return said
        if self.choices.E < _BINS_ERR_TOGETHER_BELOW:
            said.append("Chains move slowly at this E, so neighbouring bins err together.")
        if self.comparison and not (self.comparison.usable.any() or self.subscriptions.waiting_for):
            said.append("Too few steps fall in this window to compare with the solver.")
        if self.run.steps > PAGE_MAX_STEPS:
            said.append("This run is longer than a link can repeat. Share its file instead.")
        return said
