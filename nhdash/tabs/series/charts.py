"""The truncated series over the exact curves, and how its coefficients behave."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from nhdash.charts import (
    APPROXIMATION,
    CHOSEN,
    SOLVER,
    SPECIAL,
    Axis,
    Chart,
    Ink,
    Look,
    common,
    line,
    points,
    span,
    vrules,
)
from nhdash.computing.results import superscript
from nhdash.core.curves.solve import Curves
from nhdash.core.drawing import DensityCurve
from nhdash.core.montecarlo.sample import default_window
from nhdash.core.paper.borel import SeriesGrowth
from nhdash.core.paper.series import MAX_ORDER, PAPER_ORDER, DensitySeries, Series

_REACH = 1.5
_EXAMPLES = {0.3: Look(Ink.BLUE), 0.5: Look(Ink.PURPLE, "dashed"), 0.7: Look(Ink.ORANGE, "dotted")}
_SIGNS = (
    ("aₚ > 0", 1, SOLVER._replace(weight=0.7)),
    ("aₚ < 0", -1, Look(Ink.VERMILION, marker="square", weight=0.7)),
)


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


def error_chart(
    table: Curves, row: Curves, series: Series | None, order: int, growth: SeriesGrowth | None
) -> Chart:
    def errors(truth: Curves) -> tuple[ArrayLike, ...]:
        if not (series and truth):
            return ()
        # Below the solver's own error, the difference would be noise.
        misses = np.abs(series.partial_sums(truth.energy[0])[0] - truth.gamma[0])
        return series.powers, np.maximum(misses, truth.gamma_error[0])

    energy = row.energy[0] if row else 0
    best = {"best ≈ |A|/E": growth.modulus.value / energy} if growth and energy else {}
    return Chart(
        "Error of γ against order",
        "The error of the series when it is cut off at each order, down to the solver's own error.",
        "At each energy the error first falls with the order, and then grows.",
        Axis("order", (0, 60 if order <= 56 else PAPER_ORDER + 4 if order <= PAPER_ORDER else 205)),
        Axis("|series − solver|", (1e-14, 1e6), log=True),
        (
            vrules("order", SPECIAL, {"order": order - order % 2}),
            vrules("best order", CHOSEN, best),
            *(
                line(f"E = {energy}", look, *errors(table[table.energy == energy]))
                for energy, look in _EXAMPLES.items()
            ),
            points("chosen E", Look(Ink.GREEN, weight=0.9), *errors(row)),
        ),
    )


def growth_chart(growth: SeriesGrowth | None) -> Chart:
    """The scaled coefficients fall through many decades, so each sign has its own points."""
    p, scaled = (growth.powers, growth.scaled) if growth else np.empty((2, 0))
    caption = "The coefficients are being computed."
    if growth:
        caption = (
            f"Numerical evidence: aₚ grows like p!/Aᵖ, with |A| = {growth.modulus.significant(2)}."
            f" The sign turns with arg A = {growth.angle.significant(2)}°."
        )
    return Chart(
        "Growth of the coefficients",
        caption,
        f"Without their factorial, the coefficients fall slowly, in runs of one sign. {caption}",
        Axis("order p", (0, MAX_ORDER + 5)),
        Axis("|aₚ|·|A|ᵖ/p!", span(np.abs(scaled), log=True), log=True),
        tuple(
            points(name, look, p[sign * scaled > 0], sign * scaled[sign * scaled > 0])
            for name, sign, look in _SIGNS
        ),
    )
