"""The paper's methods beside ours."""

from typing import Literal

from nhdash.charts import SOLVER, Axis, Chart, Ink, Look, common, line, points
from nhdash.computing.results import Floats
from nhdash.core.curves.solve import Curves
from nhdash.core.drawing import DensityCurve
from nhdash.core.methods import METHODS, Method
from nhdash.core.montecarlo.sample import default_window

_LOOKS = {
    "monte-carlo": Look(Ink.ORANGE, marker="circle"),
    "paper-monte-carlo": Look(Ink.VERMILION, marker="triangle", weight=1.2),
    "paper-grid": Look(Ink.GREEN, marker="square", weight=0.9),
    "series": Look(Ink.PURPLE, marker="diamond", weight=1.3),
}
_CAPTIONS = {
    "monte-carlo": "ρ from the change in N across E ± ΔE. It is noisy, but has no spikes.",
    "paper-monte-carlo": "Iterated derivatives: a rare tiny r makes a spike. Try other seeds.",
    "paper-grid": "1000 points and second differences. A small ΔE shows the grid.",
    "series": "Excellent at small E, and useless beyond.",
}
_ENERGIES = Axis("E", (0, 2.25))


def method_chart(table: Curves, name: str, found: Curves) -> Chart:
    """One method's ρ on the solver's. Only Monte Carlo has errors of its own to show."""
    shown, sampled = table[table.energy <= 2.3], Method(name).samples
    return Chart(
        f"ρ by one method: {METHODS[name]}",
        _CAPTIONS[name],
        f"{METHODS[name]}, as points on the solver's curve of ρ.",
        _ENERGIES,
        Axis("ρ", (-0.02, 0.18)),
        (
            line("solver", SOLVER, shown.energy, shown.rho),
            points(
                METHODS[name],
                _LOOKS[name],
                found.energy,
                found.rho,
                found.rho_error if sampled else None,
            ),
        ),
    )


def errors_chart(
    column: Literal["gamma", "rho"], table: Curves, sweeps: tuple[Curves, ...]
) -> Chart:
    """Every method's distance from the solver, for γ or ρ."""
    symbol = {"gamma": "γ", "rho": "ρ"}[column]
    inside = table[(table.energy > 0) & (table.energy < 2)]
    return Chart(
        f"Error of {symbol}, by method",
        "Each method's distance from the solver. The line is the solver's own error.",
        f"The solver's error in {symbol} is far the least. Only the series at small E rivals it.",
        _ENERGIES,
        Axis(f"|{symbol} − solver|", (1e-12, 10), log=True),
        (
            line(
                "solver",
                SOLVER._replace(weight=0.7),
                inside.energy,
                getattr(inside, f"{column}_error"),
            ),
            *(
                points(
                    METHODS[name].replace("Monte Carlo", "MC"), look, *found.misses(table, column)
                )
                for (name, look), found in zip(_LOOKS.items(), sweeps, strict=True)
            ),
        ),
    )


def grid_density_chart(
    energy: float, trace: DensityCurve | None, on_grid: tuple[Floats, Floats] | None
) -> Chart:
    return Chart(
        common.with_energy("P on the paper's grid", energy),
        "The grid finds the shape of P. Zoom in on a sharp peak to compare the tops.",
        "The paper's 1000-point discretisation of P, on the solver's curve.",
        Axis("r", default_window(energy)),
        common.density_axis(trace),
        (
            points("paper's grid", _LOOKS["paper-grid"]._replace(weight=0.8), *(on_grid or ())),
            line("solver", Look(Ink.TEXT, weight=0.4), *((trace.r, trace.pdf) if trace else ())),
        ),
    )
