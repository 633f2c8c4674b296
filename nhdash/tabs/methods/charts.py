"""The paper's methods beside ours."""

from nhdash.charts import SOLVER, Axis, Chart, Ink, Look, line, points
from nhdash.core.curves.solve import Curves
from nhdash.core.methods import METHODS, Method
from nhdash.tabs.methods.model import SHORT_NAMES, SYMBOLS, Column, Errors, verdict

_LOOKS = {
    "solver": SOLVER,
    "monte-carlo": Look(Ink.ORANGE, "solid", "circle"),
    "paper-monte-carlo": Look(Ink.VERMILION, "dotted", "triangle", weight=1.2),
    "paper-grid": Look(Ink.GREEN, "dashed", "square", weight=0.9),
    "series": Look(Ink.PURPLE, "solid", "diamond", weight=1.3),
}
_CAPTIONS = {
    "monte-carlo": "ρ from the change in N across E ± ΔE. It is noisy, but has no spikes.",
    "paper-monte-carlo": "Iterated derivatives: a rare tiny r makes a spike. Try other seeds.",
    "paper-grid": "1000 points and second differences. A small ΔE shows the grid.",
    "series": "Excellent at small E, and useless beyond.",
}


def method_chart(table: Curves, name: str, found: Curves) -> Chart:
    """One method's ρ on the solver's. Only Monte Carlo has errors of its own to show."""
    shown, sampled = table[table.energy <= 2.3], Method(name).samples
    return Chart(
        f"ρ by one method: {METHODS[name]}",
        _CAPTIONS[name],
        f"{METHODS[name]}, as points on the solver's curve of ρ.",
        Axis("E", (0, 2.25)),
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


def errors_chart(column: Column, errors: Errors) -> Chart:
    """Every method's error in γ or ρ, across the band."""
    symbol = SYMBOLS[column]
    return Chart(
        f"Error of {symbol}, by method",
        "Lower is better. Each is the distance from the solver, or its own error if greater.",
        verdict(column, errors),
        Axis("E", (0, 2)),
        Axis(f"error of {symbol}", (1e-13 if column == "gamma" else 1e-10, 1), log=True),
        tuple(line(SHORT_NAMES[name], _LOOKS[name], *errors[name]) for name in METHODS),
    )
