"""The truncated series over the exact curves, and how its coefficients behave."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from nhdash.charts import (
    APPROXIMATION,
    SOLVER,
    SPECIAL,
    Axis,
    Chart,
    Ink,
    Look,
    common,
    line,
    points,
    vrules,
)
from nhdash.computing.results import superscript
from nhdash.core.curves.solve import Curves
from nhdash.core.drawing import DensityCurve
from nhdash.core.montecarlo.sample import default_window
from nhdash.core.paper import fits
from nhdash.core.paper.series import PAPER_ORDER, DensitySeries, Series

_REACH = 1.5
_EXAMPLES = {0.3: Look(Ink.BLUE), 0.5: Look(Ink.PURPLE, "dashed"), 0.7: Look(Ink.ORANGE, "dotted")}


def _up_to(order: int) -> str:
    return f"series to E{superscript(order - order % 2)}"


def truncated_chart(
    column: Literal["gamma", "rho"], table: Curves, series: Series | None, order: int, energy: float
) -> Chart:
    """γ or ρ, summed up to an order."""
    row, symbol, limits = {"gamma": (0, "γ", (-0.02, 0.45)), "rho": (2, "ρ", (0.08, 0.16))}[column]
    name = _up_to(order - 2 if column == "rho" else order)  # ρ is a second derivative
    shown, energies = table[table.energy <= _REACH], np.linspace(0, _REACH, 301)
    energies = np.union1d(energies, shown.energy)  # which are closer together after a zoom
    summed = (energies, series.partial_sums(energies)[row, :, order // 2 - 1]) if series else ()
    return Chart(
        f"{symbol} and its series",
        "A higher order is closer at small E, but fails earlier.",
        f"The {name} follows {symbol} at small E, and then leaves it.",
        Axis("E", (0, _REACH)),
        Axis(symbol, limits),
        (
            common.chosen_energy(energy),
            line("solver", SOLVER, shown.energy, getattr(shown, column)),
            line(name, APPROXIMATION, *summed),
        ),
    )


def truncated_density_chart(
    solved: DensityCurve | None, terms: DensitySeries | None, order: int, energy: float
) -> Chart:
    return Chart(
        common.with_energy("P and its series", energy),
        "The series of P swings wildly once E or the order is too large.",
        f"The solver's P under its {_up_to(order)}.",
        Axis("r", default_window(energy)),
        common.density_axis(solved),
        (
            common.solver_line(solved),
            line(
                _up_to(order),
                APPROXIMATION,
                *((terms.r, terms.truncated(energy, order)) if terms and energy < 4 else ()),
            ),
        ),
    )


def error_chart(table: Curves, row: Curves, series: Series | None, order: int) -> Chart:
    def errors(truth: Curves) -> tuple[ArrayLike, ...]:
        if not (series and truth):
            return ()
        # Below the solver's own error, the difference would be noise.
        misses = np.abs(series.partial_sums(truth.energy[0])[0] - truth.gamma[0])
        return series.powers, np.maximum(misses, truth.gamma_error[0])

    return Chart(
        "Error of γ against order",
        "The error of the series when it is cut off at each order, down to the solver's own error.",
        "At each energy the error first falls with the order, and then grows.",
        Axis("order", (0, 60 if order <= 56 else PAPER_ORDER + 4 if order <= PAPER_ORDER else 205)),
        Axis("|series − solver|", (1e-14, 1e6), log=True),
        (
            vrules("order", SPECIAL, {"order": order - order % 2}),
            *(
                line(f"E = {energy}", look, *errors(table[table.energy == energy]))
                for energy, look in _EXAMPLES.items()
            ),
            points("chosen E", Look(Ink.GREEN, weight=0.9), *errors(row)),
        ),
    )


def root_test_chart(series: Series | None) -> Chart:
    test = fits.root_test(series) if series else None
    fitted = (1 / test.n[5:], test.scale * test.n[5:] ** -test.exponent) if test else ()
    exponent = f"ν = {test.exponent:.2f}" if test else "ν"
    stretch = " from n = {} to {}".format(*test.fitted) if test else ""
    return Chart(
        "Growth of the coefficients",
        "Estimates of the radius of convergence fall towards 0, so the series seems to diverge.",
        "Estimates of the radius of convergence fall roughly like a power of 1/n: "
        f"{exponent}{stretch}.",
        Axis("1/n", (0.008, 1.3), log=True),
        Axis("1 / ²ⁿ√|a₂ₙ|", (0.05, 5), log=True),
        (
            points(
                "coefficients",
                SOLVER._replace(weight=0.9),
                *((1 / test.n, test.radii) if test else ()),
            ),
            line(f"fit, {exponent}", APPROXIMATION, *fitted),
        ),
    )
