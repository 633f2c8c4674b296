"""The Overview's choices and results."""

import time
from collections.abc import Mapping
from functools import lru_cache, partial

import param

from nhdash.core import maps
from nhdash.core.curves.peak import Peak
from nhdash.core.curves.solve import UNRESOLVED, Curves
from nhdash.core.drawing import DensityCurve
from nhdash.core.methods import BAND, Method, sweep_band
from nhdash.core.montecarlo.sample import Sample, start
from nhdash.jobs.lookahead import grow
from nhdash.tabs import common
from nhdash.tabs.common import NOT_UNIQUE, solved_text
from nhdash.tabs.pins import PinChoices, latest_pinned
from nhdash.viewmodels import (
    HEADING,
    PENDING,
    Computation,
    Priority,
    Readouts,
    Schedule,
)
from nhdash.viewmodels.choices import FEWEST_STEPS, PAGE_MAX_STEPS

_BINS = 200
# At 10⁷ steps the noise of the tallest bars is a quarter of a per cent, which is about a pixel.
_SCHEDULE = Schedule(first=FEWEST_STEPS, settled=10**6, still=10**7)
# While E moves there is no time to watch noise settle.
_ANIMATED_SCHEDULE = Schedule(first=10**6, settled=0)
_SWEEP_STEPS = 3 * 10**7
_ORBIT_SHOWN = 6
_ORBIT_LENGTH = 200
_ORBIT_SECONDS = 0.5

RUN = Computation("run", "the histogram", Priority.STREAM, PAGE_MAX_STEPS)
_SWEEP = Computation("sweep", "the sweep", Priority.STREAM, len(BAND))
_ORBIT = Computation("orbit", "the orbit", pausable_up_to=_ORBIT_LENGTH)

_orbit = lru_cache(maxsize=512)(maps.orbit)


class OverviewChoices(PinChoices):
    log = param.Boolean(False, label="Log scale for P", doc="Draw P on a logarithmic axis")
    sweep = param.Boolean(
        False,
        label="Monte Carlo sweep over E",
        doc="Add Monte Carlo points to the plots of γ and ρ",
    )


class Overview(common.CurvesModel):
    """P, γ, ρ and the map, from Monte Carlo and from the solver."""

    choices: OverviewChoices

    run = param.ClassSelector(class_=Sample, doc="The Monte Carlo run so far")
    marked = param.ClassSelector(class_=Sample, doc="The run as it is marked on the plot of γ")
    trace = param.ClassSelector(class_=DensityCurve, doc="The solver's P")
    peak = param.ClassSelector(class_=Peak, doc="The maximum of ρ")
    sweep = param.ClassSelector(
        class_=Curves, default=Curves.EMPTY, doc="Monte Carlo estimates over E"
    )
    orbit = param.ClassSelector(class_=tuple, default=(), doc="The last few values of one chain")
    pinned = param.ClassSelector(class_=tuple, default=(), doc="The solver's P at each pin")

    pausable = (RUN, _SWEEP, _ORBIT)

    _orbit_step, _orbit_due = 0, 0.0

    def update(self) -> None:
        chosen = self.choices
        begin = partial(start, chosen.E, chosen.seed, None, _BINS)
        self.run = self.subscriptions.stream(
            RUN, begin, grow, chosen.steps, _ANIMATED_SCHEDULE if chosen.animate else _SCHEDULE
        )
        self._mark_run()
        self.trace = common.earliest_density_curve(self)
        self.pinned = latest_pinned(self, chosen.pins)
        super().update()
        self.peak = common.latest_peak(self)
        method = Method("monte-carlo", _SWEEP_STEPS, chosen.seed)
        swept = self.subscriptions.latest(_SWEEP, sweep_band, method) if chosen.sweep else None
        self.sweep = swept or Curves.EMPTY
        self._move_orbit()

    def _mark_run(self) -> None:
        """Moving the mark repaints γ and its inset, so it waits until the run doubles or stops."""
        run, marked = self.run, self.marked
        if run and marked and run.settings == marked.settings:
            is_recent = marked.steps <= run.steps < 2 * marked.steps
            if is_recent and RUN in self.subscriptions.waiting_for:
                return
        self.marked = run

    def show_latest(self) -> None:
        self.marked = self.run

    def reached(self, caught_up: bool = False) -> dict[str, int]:
        orbit = {_ORBIT.key: self._orbit_step} if self._orbit_step else {}
        return super().reached(caught_up) | orbit

    def go_to(self, reached: Mapping[str, int]) -> None:
        super().go_to(reached)
        self._orbit_step = reached.get(_ORBIT.key, 0)

    def step(self) -> None:
        super().step()
        self._orbit_step += 1

    def _move_orbit(self) -> None:
        """The orbit moves while the run does, but slowly enough to follow."""
        playing, now = not self.choices.paused, time.monotonic()
        if playing and RUN not in self.subscriptions.waiting_for:
            self._orbit_step = 0  # so that a finished page always looks the same
        elif playing and now > self._orbit_due:
            self._orbit_step, self._orbit_due = self._orbit_step + 1, now + _ORBIT_SECONDS
        self._orbit_step %= _ORBIT_LENGTH - _ORBIT_SHOWN
        orbit = _orbit(self.choices.E, _ORBIT_LENGTH, self.choices.seed)
        self.orbit = tuple(orbit[self._orbit_step :][:_ORBIT_SHOWN].tolist())

    def readouts(self) -> Readouts:
        return {
            "Monte Carlo": HEADING,
            **common.run_readouts(self, RUN),
            "γ ≈": str(self.run.gamma) if self.run else PENDING,
            "N ≈": str(self.run.integrated_dos) if self.run else PENDING,
            "Solver": HEADING,
            "γ": solved_text(self.row, "gamma", "gamma_error"),
            "γ − log E": solved_text(self.row, "gamma_excess", "gamma_error"),
            "N": solved_text(self.row, "integrated_dos", "integrated_dos_error"),
            "ρ": solved_text(self.row, "rho", "rho_error"),
        }

    def remarks(self) -> list[str]:
        said = {
            NOT_UNIQUE: self.choices.E == 0,
            UNRESOLVED: not self.row.resolved.all(),
            f"The sweep's ρ is a mean over E\u00a0±\u00a0{Method.delta}.": self.choices.sweep,
        }
        return common.run_remarks(self, self.run) + [
            text for text, applies in said.items() if applies
        ]
