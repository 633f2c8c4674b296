"""The Microscope's results."""

import math
from functools import partial

import param

from nhdash.computing.results import Estimate
from nhdash.core import maps
from nhdash.core.cached import cached_close_up, cached_linear, cached_roughness
from nhdash.core.density.closeup import CloseUp, window_around
from nhdash.core.density.comparison import Comparison, compare
from nhdash.core.density.invariant import ARCSINE_ABOVE
from nhdash.core.density.linear import LinearCloseUp, linear_close_up
from nhdash.core.drawing import DensityCurve
from nhdash.core.montecarlo.linear_walk import linearise
from nhdash.core.montecarlo.sample import (
    LinearSample,
    Sample,
    default_window,
    prefers_focused,
    start,
    start_linear,
)
from nhdash.core.roughness.measure import Roughness
from nhdash.jobs.lookahead import grow
from nhdash.tabs import common
from nhdash.tabs.microscope.files import likeliest_point
from nhdash.tabs.microscope.window import MicroscopeChoices, MovableWindow
from nhdash.tabs.pins import MOST_PINS, latest_pinned
from nhdash.viewmodels import PENDING, Computation, Priority, Readouts, Schedule
from nhdash.viewmodels.choices import PAGE_MAX_STEPS

_LINEAR_BINS = 100
_FARTHEST = maps.FARTHEST_CLOSE_UP
_BINS_ERR_TOGETHER_BELOW = 0.05
_SCHEDULE = Schedule(first=10**6, settled=0)
_WHOLE_LINEAR_STEPS = 10**8

RUN = Computation("run", "the close-up's histogram", Priority.STREAM, PAGE_MAX_STEPS)
_LINEAR = Computation("linear", "the linear map", Priority.STREAM, _WHOLE_LINEAR_STEPS)
_LINEAR_CLOSE = Computation(
    "linear-closeup", "the linear map's close-up", Priority.STREAM, PAGE_MAX_STEPS
)
_CLOSE = Computation("close", "the close-up")
_PINNED_CLOSE = [Computation(f"close-{number}", "a pinned close-up") for number in range(MOST_PINS)]
_AHEAD = Computation("ahead", "the close-up")
_ROUGHNESS = Computation("roughness", "the roughness")
_PINNED_ROUGHNESS = [Computation(f"rough-{n}", "a pinned roughness") for n in range(MOST_PINS)]
_LINEAR_DENSITY = Computation("linear-density", "the linear map's density")
_LINEAR_CURVE = Computation("linear-curve", "the linear map's density")
_LINEAR_CLOSE_CURVE = Computation("linear-close-curve", "the linear map's density")


class Microscope(MovableWindow):
    """P in a narrow window, from the solver, from Monte Carlo and from the linearised map."""

    trace = param.ClassSelector(class_=DensityCurve, doc="The solver's P, whole")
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
    roughness = param.ClassSelector(class_=Roughness, doc="The roughness of P at `target`")
    pinned_roughness = param.ClassSelector(class_=tuple, default=(), doc="The same at each pin")

    pausable = (RUN, _LINEAR, _LINEAR_CLOSE)

    def update(self) -> None:
        chosen = self.choices
        if chosen.dive and self.close:
            self.update_window()  # the user may have moved it since the last frame
            self.dive_deeper()
        self.update_window()
        self.trace = whole = common.latest_density_curve(self)
        self.close = self._close_up(_CLOSE, whole, self.window, self.target)
        if chosen.dive:  # so that the next frame finds its curve ready
            ahead = window_around(self.target, self.deeper_width)
            self._close_up(_AHEAD, whole, ahead, self.target)
        self.roughness = self._roughness(_ROUGHNESS, whole, self.target)
        self._update_pins()
        self._solve_linear()
        before = self.run
        if not self.is_sampled:
            self.run = self.linear = self.linear_close = None
        else:
            self._sample()
            self.remember_runs()
        if not (self.run and self.close):
            self.comparison = None
        elif self.run is not before or self.comparison is None:
            self.comparison = compare(self.run, self.close.density)
        self.residuals = self.comparison.residuals if self.comparison else None

    def _close_up(
        self,
        computation: Computation,
        whole: DensityCurve | None,
        window: tuple[float, float],
        target: float,
    ) -> CloseUp | None:
        if whole is None:
            return None
        around = target if self.choices.log_distance else None
        return self.subscriptions.latest(
            computation, cached_close_up, whole.density, window, around
        )

    def _roughness(
        self, computation: Computation, whole: DensityCurve | None, r: float
    ) -> Roughness | None:
        if not (whole and whole.density.energy <= ARCSINE_ABOVE and 0 <= r <= _FARTHEST):
            return None
        return self.subscriptions.latest(computation, cached_roughness, whole.density, r)

    def _update_pins(self) -> None:
        """Each pin's window lies about its own point as this one does about ours."""
        self.pinned = latest_pinned(self, self.choices.pins)
        close_ups, roughnesses = [], []
        for number, whole in enumerate(self.pinned):
            centre = maps.image(whole.density.energy, self.choices.point) if whole else math.inf
            low, high = (end - self.centre + centre for end in self.window)
            target = centre + (self.target - self.centre)
            shown = whole if centre <= _FARTHEST and high > 0 and not self.choices.dive else None
            window = max(low, 0), high
            close_ups.append(self._close_up(_PINNED_CLOSE[number], shown, window, target))
            roughnesses.append(self._roughness(_PINNED_ROUGHNESS[number], whole, target))
        self.pinned_close, self.pinned_roughness = tuple(close_ups), tuple(roughnesses)

    def _solve_linear(self) -> None:
        latest, energy = self.subscriptions.latest, self.choices.E
        whole = default_window(energy, linear=True)
        solved = latest(_LINEAR_DENSITY, cached_linear, energy)
        self.linear_solved = solved and latest(_LINEAR_CURVE, linear_close_up, solved, whole)
        near = None if self.choices.dive else solved
        self.linear_close_solved = near and latest(
            _LINEAR_CLOSE_CURVE, linear_close_up, near, self.linear_window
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

    @property
    def is_sampled(self) -> bool:
        """Whether Monte Carlo runs. It could not keep up with a dive."""
        return self.choices.estimator != "none" and not self.choices.dive

    @property
    def is_moving(self) -> bool:
        return self.choices.dive and not self.problems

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

    def open(self, run: Sample, point: str | None = None) -> None:
        """Show a saved run, paused. Play extends it, if the step budget is larger."""
        settings = run.settings
        # Refuse it before anything changes.
        MicroscopeChoices(window=settings.window, bins=settings.bins)
        for key, value in {
            "E": settings.energy,
            "seed": settings.seed,
            "point": point or likeliest_point(settings.energy, settings.window),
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
        self.remember_view()  # now, or an earlier run of this window would replace the opened one
        self.subscriptions.replace_stream(RUN, self._start(), grow, opened=run)

    def readouts(self) -> Readouts:
        sampled = self.is_sampled
        name = self.choices.point
        return {
            **({"estimator": "focused" if self.focused else "counting"} if sampled else {}),
            **(common.run_readouts(self, RUN) if sampled else {}),
            name: f"{maps.image(self.choices.E, name):.9g}".replace("inf", "∞")
            if self.trace or self.problems
            else PENDING,
            **_maximum_readouts(self.close, name, self.centre),
            **(_chi_squared_readouts(self.comparison, self.choices.E) if sampled else {}),
            "slope a": f"{linearise(self.choices.E).slope:.6g}",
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


def _maximum_readouts(close: CloseUp | None, name: str, centre: float) -> Readouts:
    if not (close and (top := close.maximum)):
        return {"maximum at": "none in this window" if close else PENDING}
    offset = close.maximum_from(centre)
    distance = "within its error of 0" if offset is None else str(Estimate(offset, top.error))
    return {"maximum at": str(top), f"maximum − {name}": distance}


def _chi_squared_readouts(found: Comparison | None, energy: float) -> Readouts:
    if not found or found.chi_squared is None:
        return {"χ² per bin": "–" if found else PENDING}
    chance = {"expected by chance": f"1 ± {found.chance_spread:.2f}"}
    return {
        "χ² per bin": f"{found.chi_squared:.2f}",
        **(chance if energy >= _BINS_ERR_TOGETHER_BELOW else {}),
    }
