"""A close-up of P around an apparent singularity, beside the linearised problem."""

from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import Any, ClassVar

import param

from nhdash.core import maps
from nhdash.core.montecarlo.comparison import compare
from nhdash.core.montecarlo.linear_walk import linearise
from nhdash.core.montecarlo.run import grow
from nhdash.core.montecarlo.sample import Sample, start, start_linear
from nhdash.core.paper.closeup import MAX_WIDTH, MIN_WIDTH, close_up, window_around
from nhdash.core.results import Estimate
from nhdash.inputs import InputError, quote
from nhdash.runs.checkpoint import decode
from nhdash.runs.pool import Kind, Pool
from nhdash.runs.stream import Pace
from nhdash.viewmodels.choices import DEFAULTS, PAGE_MAX_BINS, PAGE_MAX_STEPS, Choices
from nhdash.viewmodels.tab import PENDING, Pausable, Readouts, TabModel, count_text

RUN = "the close-up's histogram"
_LINEAR, _LINEAR_CLOSE = "the linear map", "the linear map's close-up"
MAX_FILE_BYTES = 8 * 2**20
_LINEAR_BINS = 100
_PACE = Pace(first=10**6, settled=0)
_WHOLE_LINEAR_STEPS = 10**8
_BINS_ERR_TOGETHER_BELOW = 0.05
_VIEW_KEYS = ("point", "width", "window", "bins")


class Microscope(TabModel):
    centre = param.Parameter(0.0, doc="The chosen image of r₊")
    window = param.Parameter((0.0, 1.0), doc="The range of r in view")
    trace = param.Parameter(doc="The solver's P, whole")
    close = param.Parameter(doc="The solver's CloseUp of the window")
    run = param.Parameter(doc="The Monte Carlo Sample of the window")
    residuals = param.Parameter(doc="Each bin's distance from the solver, in units of its error")
    comparison = param.Parameter(doc="The same, with the bins that are full enough to judge")
    linear = param.Parameter(doc="A run of the linearised map, whole")
    linear_close = param.Parameter(doc="A run of the linearised map around s = 0")

    pausable: ClassVar = {
        "run": Pausable(RUN, PAGE_MAX_STEPS),
        "linear": Pausable(_LINEAR, _WHOLE_LINEAR_STEPS),
        "linear-closeup": Pausable(_LINEAR_CLOSE, PAGE_MAX_STEPS),
    }

    def __init__(self, choices: Choices, pool: Pool) -> None:
        super().__init__(choices, pool)
        self._history: deque[tuple[Any, ...]] = deque(maxlen=50)
        self._history_energy = choices.E

    def plan(self) -> None:
        chosen, desk = self.choices, self.desk
        view = tuple(getattr(chosen, key) for key in _VIEW_KEYS)
        if self._history_energy != chosen.E:  # its windows would be in the wrong places
            self._history.clear()
            self._history_energy = chosen.E
        if not self._history or view != self._history[-1]:
            self._history.append(view)
        self.centre = maps.finite_image(chosen.E, chosen.point)
        self.window = chosen.window or window_around(self.centre, chosen.width)
        self.trace = self._need_trace()
        self.close = self.trace and desk.need(
            "the close-up", Kind.ANSWER, close_up, self.trace.density, self.window
        )
        before, self.run = self.run, desk.stream(RUN, self._start(), grow, chosen.steps, _PACE)
        if not (self.run and self.close):
            self.comparison = None
        elif self.run is not before or self.comparison is None:
            self.comparison = compare(self.run, self.close.density)
        self.residuals = self.comparison and self.comparison.residuals
        whole = partial(start_linear, chosen.E, chosen.seed, None, 2 * _LINEAR_BINS)
        self.linear = desk.stream(
            _LINEAR, whole, grow, min(int(chosen.steps), _WHOLE_LINEAR_STEPS), _PACE
        )
        near = partial(start_linear, chosen.E, chosen.seed, self._linear_window(), _LINEAR_BINS)
        self.linear_close = desk.stream(_LINEAR_CLOSE, near, grow, chosen.steps, _PACE)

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
        self.choices.choose("window", window_around((low + high) / 2, width))

    def zoom_in(self) -> None:
        self.choices.choose("width", max(float(f"{self.choices.width / 4:.3g}"), MIN_WIDTH))

    @property
    def can_go_back(self) -> bool:
        return len(self._history) > 1

    def back(self) -> None:
        """Return to the window before this one."""
        if self.can_go_back:
            self._history.pop()
            self.choices.param.update(dict(zip(_VIEW_KEYS, self._history[-1], strict=True)))

    def reset_zoom(self) -> None:
        self.choices.param.update(window=None, width=DEFAULTS["width"], bins=DEFAULTS["bins"])

    def open(self, run: Sample) -> None:
        """Show a saved run, paused. Play extends it, if the step budget is larger."""
        settings = run.settings
        Choices(window=settings.window, bins=settings.bins)  # refuse it before anything changes
        for key, value in {
            "E": settings.energy,
            "seed": settings.seed,
            "window": settings.window,
            "bins": settings.bins,
            "steps": min(max(run.steps, self.choices.steps), PAGE_MAX_STEPS),
            "paused": True,
        }.items():
            self.choices.choose(key, value)
        self.desk.adopt(RUN, self._start(), run)

    def readouts(self) -> Readouts:
        return {
            **self._progress(RUN),
            self.choices.point: f"{self.centre:.9g}" if self.trace else PENDING,
            **self._maximum_readouts(),
            **self._chi_squared_readouts(),
            "slope a": f"{linearise(self.choices.E).slope:.6g}",
        }

    def _maximum_readouts(self) -> Readouts:
        if not (top := self.close and self.close.maximum):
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
        said = self._run_remarks(self.run)
        if not (self.run and self.run.mixed):
            return said
        if self.choices.E < _BINS_ERR_TOGETHER_BELOW:
            said.append("Chains move slowly at this E, so neighbouring bins err together.")
        if self.comparison and not (self.comparison.usable.any() or self.desk.waiting_for):
            said.append("Too few steps fall in this window to compare with the solver.")
        if self.run.steps > PAGE_MAX_STEPS:
            said.append("This run is longer than a link can repeat. Share its file instead.")
        return said


def read_run(name: str, content: bytes) -> Iterator[Sample]:
    """Long work: the run in an uploaded file, if the microscope can show it."""
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"{quote(name)} is above the page's limit of {MAX_FILE_BYTES // 2**20} MiB"
        )
    run = decode(content, quote(name))
    if not isinstance(run, Sample):
        raise InputError(f"{quote(name)} is a run of the linearised map, not of the chain")
    if run.settings.bins > PAGE_MAX_BINS:
        raise InputError(
            f"{quote(name)} has {count_text(run.settings.bins)} bins: "
            f"the page shows up to {PAGE_MAX_BINS}"
        )
    yield run
