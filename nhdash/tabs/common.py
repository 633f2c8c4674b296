"""The computations, texts and controls that several tabs share."""

from functools import lru_cache

import param

from nhdash.computing.results import Estimate
from nhdash.core.cached import cached_overview, cached_peak, cached_row
from nhdash.core.curves.peak import Peak
from nhdash.core.curves.solve import Curves
from nhdash.core.drawing import DensityCurve, density_curve, quick_density_curve
from nhdash.core.montecarlo.run import TOO_SHORT_TO_MIX, Run
from nhdash.tabs.refining import RefiningModel
from nhdash.viewmodels import (
    PENDING,
    Computation,
    Field,
    Priority,
    Readouts,
    Row,
    TabModel,
    count_text,
)

# The header's menu for the tabs that repeat the paper's calculations.
PAPER_MENU = "The paper"

NOT_UNIQUE = "At E = 0, P is not unique: the solver shows the limit E → 0."
AT_BUDGET = "The run has used its step budget. Raise it, or Reset."

TABLE = Computation("table", "the curves", Priority.SHARED)
_ROW = Computation("row", "γ and ρ")
_DENSITY = Computation("density", "P")
_QUICK_DENSITY = Computation("quick-density", "P", Priority.QUICK)
_PEAK = Computation("peak", "the peak", Priority.SHARED)

RUN_FIELDS = Row([Field("seed"), Field("steps")], folded=True)


def latest_table(tab: TabModel) -> Curves:
    """The solver's curves over E, as far as they have got."""
    return tab.subscriptions.latest(TABLE, cached_overview) or Curves.EMPTY


class CurvesModel(RefiningModel):
    """A view model with the solver's curves over E, and their values at the chosen E."""

    table = param.ClassSelector(
        class_=Curves, default=Curves.EMPTY, doc="The solver's curves over E"
    )
    row = param.ClassSelector(
        class_=Curves, default=Curves.EMPTY, doc="The solver's values at the chosen E"
    )

    def update(self) -> None:
        self.table = latest_table(self)
        self.update_zoomed()
        if not (row := _row_at(self.table, self.choices.E)):
            self.row = self.subscriptions.latest(_ROW, cached_row, self.choices.E) or Curves.EMPTY
        # A row that is still right stays, so that no watcher runs.
        elif not self.row or (self.row.energy[0], self.row.gamma[0]) != (
            row.energy[0],
            row.gamma[0],
        ):
            self.row = row


@lru_cache(maxsize=512)
def _row_at(table: Curves, energy: float) -> Curves:
    return table[table.energy == energy]


def latest_density_curve(tab: TabModel) -> DensityCurve | None:
    """The solver's P at the chosen energy."""
    return tab.subscriptions.latest(_DENSITY, density_curve, tab.choices.E)


def earliest_density_curve(tab: TabModel) -> DensityCurve | None:
    """`latest_density_curve`, with a draft in its place until it has been solved."""
    quick = tab.subscriptions.latest(_QUICK_DENSITY, quick_density_curve, tab.choices.E)
    return (latest_density_curve(tab) or quick) if quick and quick.is_draft else quick


def latest_peak(tab: TabModel) -> Peak | None:
    """The maximum of ρ."""
    return tab.subscriptions.latest(_PEAK, cached_peak)


def choose_energy(tab: TabModel, x: float, _y: float) -> None:
    """What a click means on a plot against E."""
    tab.choices.E = round(max(x, 0.0), 3)


def run_remarks(tab: TabModel, run: Run | None) -> list[str]:
    """What a reader must know about a Monte Carlo run."""
    said = [TOO_SHORT_TO_MIX] if run and not run.mixed else []
    # Only while paused, which is when Step and Play would seem to do nothing.
    if run and tab.choices.paused and run.steps >= tab.choices.steps:
        said.append(AT_BUDGET)
    return said


def run_readouts(tab: TabModel, run: Computation) -> Readouts:
    """How far a run has got, and how fast it is going."""
    stream = tab.subscriptions.streams.get(run)
    steps, rate = (stream.reached, stream.rate) if stream else (0, 0)
    return {"steps": count_text(steps), "steps/s": count_text(round(rate)) if rate else "–"}


@lru_cache(maxsize=2048)  # every frame of every page asks again
def solved_text(row: Curves, name: str, error_name: str) -> str:
    """One of the solver's values, to the digits that its error allows."""
    if not row:
        return PENDING
    value, error = float(getattr(row, name)[0]), float(getattr(row, error_name)[0])
    if not row.resolved[0] and value == 0:
        return f"< {error:.0e}"
    return Estimate(value, error).significant()
