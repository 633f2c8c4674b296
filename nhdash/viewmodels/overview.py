"""The first screen: the paper's four pictures at one energy."""

import time
from collections.abc import Mapping
from functools import lru_cache, partial
from typing import ClassVar

import param

from nhdash.core import maps
from nhdash.core.curves import UNRESOLVED, Curves
from nhdash.core.methods import BAND, Method, sweep_band
from nhdash.core.montecarlo.run import grow
from nhdash.core.montecarlo.sample import start
from nhdash.core.paper.peak import locate_peak
from nhdash.runs.pool import Kind
from nhdash.runs.stream import Pace
from nhdash.viewmodels.choices import FEWEST_STEPS, PAGE_MAX_STEPS
from nhdash.viewmodels.tab import NOT_UNIQUE, PENDING, Pausable, Readouts, TabModel, solved_text

RUN = "the histogram"
_SWEEP_NAME = "the sweep"
_BINS = 200
_PACE = Pace(first=FEWEST_STEPS, settled=10**6)
# While E moves there is no time to watch noise settle.
_ANIMATED_PACE = Pace(first=10**6, settled=0)
_SWEEP_STEPS = 3 * 10**7
_ORBIT_SHOWN = 6
_ORBIT_LENGTH = 200
_ORBIT_SECONDS = 0.5

_orbit = lru_cache(maxsize=128)(maps.orbit)


class Overview(TabModel):
    run = param.Parameter(doc="The Monte Carlo Sample so far")
    marked = param.Parameter(doc="The Sample whose estimate is marked on the plot of γ")
    trace = param.Parameter(doc="The solver's P")
    table = param.Parameter(Curves.EMPTY, doc="The solver's curves")
    row = param.Parameter(Curves.EMPTY, doc="The solver's values at the chosen energy")
    peak = param.Parameter(doc="The maximum of ρ")
    sweep = param.Parameter(Curves.EMPTY, doc="Monte Carlo estimates over E")
    orbit = param.Parameter((), doc="The last few values of one chain")

    pausable: ClassVar = {
        "run": Pausable(RUN, PAGE_MAX_STEPS),
        "sweep": Pausable(_SWEEP_NAME, len(BAND)),
        "orbit": Pausable("the orbit", _ORBIT_LENGTH),
    }

    _orbit_step, _orbit_due = 0, 0.0

    def plan(self) -> None:
        chosen = self.choices
        begin = partial(start, chosen.E, chosen.seed, None, _BINS)
        self.run = self.desk.stream(
            RUN, begin, grow, chosen.steps, _ANIMATED_PACE if chosen.animate else _PACE
        )
        self._mark_run()
        self.trace = self._need_trace()
        self.table = self._need_table()
        self.row = self._need_row(self.table)
        self.peak = self.desk.need("the peak", Kind.STAPLE, locate_peak)
        method = Method("monte-carlo", _SWEEP_STEPS, chosen.seed)
        swept = chosen.sweep and self.desk.need(
            _SWEEP_NAME, Kind.FRAME, sweep_band, method, live=True
        )
        self.sweep = swept or Curves.EMPTY
        self._move_orbit()

    def _mark_run(self) -> None:
        """A long run's estimate barely moves, so it is redrawn only as the run doubles or stops."""
        run, marked = self.run, self.marked
        same = run and marked and run.settings == marked.settings and RUN in self.desk.waiting_for
        if not (same and _PACE.settled < marked.steps <= run.steps < 2 * marked.steps):
            self.marked = run

    def show_latest(self) -> None:
        self.marked = self.run

    def reached(self, caught_up: bool = False) -> dict[str, int]:
        orbit = {"orbit": self._orbit_step} if self._orbit_step else {}
        return super().reached(caught_up) | orbit

    def go_to(self, reached: Mapping[str, int]) -> None:
        super().go_to(reached)
        self._orbit_step = reached.get("orbit", 0)

    def step(self) -> None:
        super().step()
        self._orbit_step += 1

    def _move_orbit(self) -> None:
        """The orbit moves while the run does, but slowly enough to follow."""
        playing, now = not self.choices.paused, time.monotonic()
        if playing and RUN not in self.desk.waiting_for:
            self._orbit_step = 0  # so that a finished page always looks the same
        elif playing and now > self._orbit_due:
            self._orbit_step, self._orbit_due = self._orbit_step + 1, now + _ORBIT_SECONDS
        self._orbit_step %= _ORBIT_LENGTH - _ORBIT_SHOWN
        orbit = _orbit(self.choices.E, _ORBIT_LENGTH, self.choices.seed)
        self.orbit = tuple(orbit[self._orbit_step :][:_ORBIT_SHOWN])

    def readouts(self) -> Readouts:
        return {
            "Monte Carlo": "",
            **self._progress(RUN),
            "γ ≈": str(self.run.gamma) if self.run else PENDING,
            "N ≈": str(self.run.integrated_dos) if self.run else PENDING,
            "Solver": "",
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
        return self._run_remarks(self.run) + [text for text, applies in said.items() if applies]
