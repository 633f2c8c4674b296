"""The Methods tab's choices and results, and which method wins."""

from typing import Literal

import numpy as np
import param

from nhdash.computing.results import Floats
from nhdash.core.cached import cached_sweep
from nhdash.core.curves.solve import Curves
from nhdash.core.methods import BAND, METHODS, RIVALS, Method, check_delta
from nhdash.inputs import check_count
from nhdash.tabs import common
from nhdash.tabs.refining import RefiningModel
from nhdash.tabs.series.model import SeriesChoices
from nhdash.viewmodels import (
    HEADING,
    PENDING,
    Computation,
    Priority,
    Readouts,
)
from nhdash.viewmodels.texts import typeset

PAGE_MAX_EFFORT = 10**8
_FEWEST_STEPS = 1000
# The methods are ranked where there are eigenvalues. Beyond, the solver is exact.
_INSIDE = BAND[BAND < 2]
# Errors are themselves rough estimates, so one method beats another only by more than this factor.
_CLEARLY = 2
_IN_WORDS = {
    "solver": "the solver",
    "monte-carlo": "spike-free Monte Carlo",
    "paper-monte-carlo": "the paper's Monte Carlo",
    "paper-grid": "the paper's grid",
    "series": "the series",
}

Column = Literal["gamma", "rho"]
SYMBOLS = {"gamma": "γ", "rho": "ρ"}
SHORT_NAMES = {name: label.replace("Monte Carlo", "MC") for name, label in METHODS.items()}
# Each method's energies and its errors there, by its name.
Errors = dict[str, tuple[Floats, Floats]]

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
    sweeps = param.ClassSelector(
        class_=tuple, default=(Curves.EMPTY,) * len(RIVALS), doc="The Curves of each other method"
    )

    pausable = tuple(sweep for sweep in _SWEEPS.values() if sweep.pausable_up_to)
    energy_note = "This tab compares the methods at all energies."

    @property
    def uses_energy(self) -> bool:
        return False

    def update(self) -> None:
        chosen = self.choices
        self.table = common.latest_table(self)
        self.update_zoomed()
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

    def errors_of(self, column: Column) -> Errors:
        """The solver's own error, and each other method's distance from the solver.

        Monte Carlo may come close by luck, so no distance counts as less than its standard error.
        """
        errors = {}
        for name, found in zip(METHODS, (self.table, *self.sweeps), strict=True):
            found = found[np.isin(found.energy, _INSIDE) & np.isin(found.energy, self.table.energy)]
            energies, misses = found.misses(self.table, column)
            errors[name] = energies, np.maximum(misses, getattr(found, f"{column}_error"))
        return errors

    def readouts(self) -> Readouts:
        return {"Error in ρ: median, worst": HEADING} | {
            SHORT_NAMES[name]: f"{np.median(each):.0e}, {each.max():.0e}" if len(each) else PENDING
            for name, (_, each) in self.errors_of("rho").items()
        }

    def remarks(self) -> list[str]:
        if self.choices.method != "monte-carlo":
            return []
        return [
            f"This ρ is a mean over E\u00a0±\u00a0{self.choices.delta:g}, and noisiest at small E."
        ]


def verdict(column: Column, errors: Errors) -> str:
    """Which method wins, which comes second, and how far the series beats the second."""
    symbol = SYMBOLS[column]
    if any(len(energies) < len(_INSIDE) for energies, _ in errors.values()):
        return f"For {symbol}, the methods will be ranked once each has reached E = 2."
    # A series that overflows gives nan.
    sizes = {name: np.nan_to_num(each, nan=np.inf) for name, (_, each) in errors.items()}
    typical = {name: float(np.median(each)) for name, each in sizes.items()}
    first = _best(typical)
    said = (
        f"By median error in {symbol}, {_listed(first, typical)} {'tie' if first[1:] else 'wins'}."
    )
    if second := _best({name: error for name, error in typical.items() if name not in first}):
        place = "Too close to rank for second place are" if second[1:] else "Second is"
        said += f" {place} {_listed(second, typical)}."
        beaten = _CLEARLY * sizes["series"] < np.min([sizes[name] for name in second], axis=0)
        if len(reach := _INSIDE[np.logical_and.accumulate(beaten)]):
            said += f" The series is better than that up to E\u00a0=\u00a0{reach[-1]:g}."
    return typeset(said)


def _best(errors: dict[str, float]) -> list[str]:
    """The methods that no other clearly beats."""
    ranked = sorted(errors, key=errors.__getitem__)
    return [name for name in ranked if errors[name] <= _CLEARLY * errors[ranked[0]]]


def _listed(names: list[str], errors: dict[str, float]) -> str:
    return " and ".join(f"{_IN_WORDS[name]} ({errors[name]:.0e})" for name in names)
