"""The Methods tab's choices and results."""

import numpy as np
import param

from nhdash.core.cached import cached_sweep
from nhdash.core.curves.solve import Curves
from nhdash.core.drawing import DensityCurve
from nhdash.core.methods import BAND, METHODS, RIVALS, Method, check_delta
from nhdash.core.paper import grid
from nhdash.inputs import check_count
from nhdash.tabs import common
from nhdash.tabs.common import NOT_UNIQUE
from nhdash.tabs.refining import RefiningModel
from nhdash.tabs.series.model import SeriesChoices
from nhdash.viewmodels import (
    HEADING,
    PENDING,
    Computation,
    Priority,
    Readouts,
)

PAGE_MAX_EFFORT = 10**8
_FEWEST_STEPS = 1000

_ON_GRID = Computation("grid", "P on the grid")
_SWEEPS = {
    name: Computation(name, label, Priority.STREAM, len(BAND) if Method(name).samples else 0)
    for name, label in RIVALS.items()
}


class MethodsChoices(SeriesChoices):
    method: param.Selector[str] = param.Selector(
        objects={label: name for name, label in RIVALS.items()}, doc="The method whose ρ is drawn"
    )
    delta = param.Number(
        0.025, bounds=(0, None), step=0.005, label="ΔE", doc="The step of a finite difference in E"
    )
    effort = param.Integer(
        10**7,
        bounds=(_FEWEST_STEPS, None),
        label="Steps a point",
        doc=f"The Monte Carlo steps at each energy, up to {PAGE_MAX_EFFORT:.0e}",
    )

    def check_delta(self, value: object) -> float:
        return check_delta(value)

    def check_effort(self, value: object) -> int:
        return check_count("effort", value, _FEWEST_STEPS, PAGE_MAX_EFFORT)


class Methods(RefiningModel):
    """γ and ρ across the band by each of the other methods, beside the solver."""

    choices: MethodsChoices

    table = param.ClassSelector(
        class_=Curves, default=Curves.EMPTY, doc="The solver's curves over E"
    )
    trace = param.ClassSelector(class_=DensityCurve, doc="The solver's P")
    sweeps = param.ClassSelector(
        class_=tuple, default=(Curves.EMPTY,) * len(RIVALS), doc="The Curves of each other method"
    )
    on_grid = param.ClassSelector(class_=tuple, doc="r and P on the paper's grid")

    pausable = tuple(sweep for sweep in _SWEEPS.values() if sweep.pausable_up_to)

    def update(self) -> None:
        chosen = self.choices
        self.table = common.latest_table(self)
        self.update_zoomed()
        self.trace = common.latest_density_curve(self)
        self.on_grid = self.subscriptions.latest(_ON_GRID, grid.solve_density, chosen.E)
        # Only the options that a method reads, so that changing another does not restart it.
        methods = (
            Method("monte-carlo", chosen.effort, chosen.seed, chosen.delta),
            Method("paper-monte-carlo", chosen.effort, chosen.seed),
            Method("paper-grid", delta=chosen.delta),
            Method("series", order=chosen.order),
        )
        self.sweeps = tuple(
            self.subscriptions.latest(_SWEEPS[method.name], cached_sweep, method) or Curves.EMPTY
            for method in methods
        )

    @property
    def chosen_sweep(self) -> Curves:
        """The Curves of the chosen method."""
        return self.sweeps[list(RIVALS).index(self.choices.method)]

    def readouts(self) -> Readouts:
        worst = {"Error in ρ: median, worst": HEADING}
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
