"""The tabs about the paper's series, its methods and its open questions."""

import math
from typing import ClassVar

import numpy as np
import param

from nhdash.core import maps
from nhdash.core.curves import UNRESOLVED, Curves
from nhdash.core.methods import BAND, METHODS, RIVALS, Method, sweep_band
from nhdash.core.paper import fits, grid
from nhdash.core.paper.peak import locate_peak
from nhdash.core.paper.series import MAX_ORDER, PAPER_ORDER, expand, tabulate_density
from nhdash.runs.pool import Kind
from nhdash.viewmodels.tab import NOT_UNIQUE, PENDING, Pausable, Readouts, TabModel, solved_text

# The series is called a rough guess where even its best order misses γ by this fraction.
_ROUGH = 0.01


class SeriesModel(TabModel):
    table = param.Parameter(Curves.EMPTY)
    row = param.Parameter(Curves.EMPTY)
    trace = param.Parameter()
    series = param.Parameter(doc="The Series to at least the chosen order")
    terms = param.Parameter(doc="The DensitySeries")

    def plan(self) -> None:
        self.table = self._need_table()
        self.row = self._need_row(self.table)
        self.trace = self._need_trace()
        highest = PAPER_ORDER if self.choices.order <= PAPER_ORDER else MAX_ORDER
        series = self.desk.need("the series", Kind.SERIES, expand, highest)
        self.series = series if self.desk.is_done("the series") else None
        self.terms = self.series and self.desk.need(
            "the series of P", Kind.SERIES, tabulate_density, series
        )

    def readouts(self) -> Readouts:
        if not (self.series and self.row and self.table):
            return {"γ, truncated": PENDING}
        index = self.choices.order // 2 - 1
        k1, k2 = fits.fit_small_energy(self.table)
        whole, upper = (fits.root_test(self.series, upper_half) for upper_half in (False, True))
        return {
            "γ, truncated": f"{self.series.partial_sums(self.choices.E)[0, index]:.9g}",
            "γ, solver": solved_text(self.row, "gamma", "gamma_error"),
            "last coefficient": f"{self.series.coefficients[index]:.6g}",
            "Fits": "",
            "ν": _exponent_text(whole),
            "ν, upper half": _exponent_text(upper),
            "k₁": str(k1),
            # Scripts use these labels as keys, so they keep their spelling.
            "1/2π": f"{self.series.coefficients[0]:.7f}",
            "k₂": str(k2),
            "1/6π²": f"{self.series.coefficients[1]:.5f}",
        }

    def remarks(self) -> list[str]:
        if not (self.series and self.row):
            return []
        gamma = self.row.gamma[0]
        misses = np.abs(self.series.partial_sums(self.choices.E)[0] - gamma)
        rough = np.nanmin(misses) > _ROUGH * gamma
        return [f"At this E, no order comes within {_ROUGH:.0%} of γ."] if rough else []


def _exponent_text(test: fits.RootTest) -> str:
    return "{:.3f} (n = {} to {})".format(test.exponent, *test.fitted)


class Methods(TabModel):
    table = param.Parameter(Curves.EMPTY)
    trace = param.Parameter()
    sweeps = param.Parameter((Curves.EMPTY,) * len(RIVALS), doc="Each other method's curves")
    on_grid = param.Parameter(doc="r and P on the paper's grid")

    pausable: ClassVar = {
        name: Pausable(label, len(BAND)) for name, label in RIVALS.items() if Method(name).samples
    }

    def plan(self) -> None:
        chosen = self.choices
        self.table = self._need_table()
        self.trace = self._need_trace()
        self.on_grid = self.desk.need("P on the grid", Kind.ANSWER, grid.solve_density, chosen.E)
        # Only the options that a method reads, so that changing another does not restart it.
        methods = (
            Method("monte-carlo", chosen.effort, chosen.seed, chosen.delta),
            Method("paper-monte-carlo", chosen.effort, chosen.seed),
            Method("paper-grid", delta=chosen.delta),
            Method("series", order=chosen.order),
        )
        self.sweeps = tuple(
            self.desk.need(
                METHODS[method.name], Kind.FRAME, sweep_band, method, live=method.samples
            )
            or Curves.EMPTY
            for method in methods
        )

    def readouts(self) -> Readouts:
        worst = {"Error in ρ: median, worst": ""}
        for name, found in zip(RIVALS, self.sweeps, strict=True):
            misses = found.misses(self.table, "rho")[1]
            worst[METHODS[name].replace("Monte Carlo", "MC")] = (
                f"{np.median(misses):.0e}, {misses.max():.0e}" if len(misses) else PENDING
            )
        return worst

    def remarks(self) -> list[str]:
        chosen = self.choices
        said = [NOT_UNIQUE] if chosen.E == 0 else []
        if chosen.method == "monte-carlo":
            said.append(
                f"This ρ is a mean over E\u00a0±\u00a0{chosen.delta:g}, and noisiest at small E."
            )
        return said


class Questions(TabModel):
    table = param.Parameter(Curves.EMPTY)
    row = param.Parameter(Curves.EMPTY)
    peak = param.Parameter()
    fit = param.Parameter(doc="The LifshitzFit, once the table reaches the edge")

    def plan(self) -> None:
        self.table = self._need_table()
        self.row = self._need_row(self.table)
        self.peak = self.desk.need("the peak", Kind.STAPLE, locate_peak)
        if not self.fit and self.table and self.desk.is_done("the curves"):
            self.fit = fits.fit_lifshitz(self.table)

    def readouts(self) -> Readouts:
        return {
            "The peak": "",
            "at E": str(self.peak.energy) if self.peak else PENDING,
            "height": self.peak.rho.significant() if self.peak else PENDING,
            "2/√3": f"{maps.BOUND_STATE_ENERGY:.7f}",
            f"At E = {self.choices.E:.6g}": "",
            "γ − log E": solved_text(self.row, "gamma_excess", "gamma_error"),
            "1 − N": solved_text(self.row, "fraction_outside", "integrated_dos_error"),
            "ρ": solved_text(self.row, "rho", "rho_error"),
            "Lifshitz fit": "",
            "A, B": f"{self.fit.log_weight:.2f}, {self.fit.weight:.2f}" if self.fit else PENDING,
            "worst misfit": f"{math.expm1(self.fit.worst_misfit):.0%}" if self.fit else PENDING,
        }

    def remarks(self) -> list[str]:
        return [] if self.row.resolved.all() else [UNRESOLVED]
