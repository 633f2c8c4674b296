"""Charts of the roughness of ρ, of its peak and of the band edge."""

import numpy as np

from nhdash.charts import (
    APPROXIMATION,
    REFERENCE,
    SOLVER,
    Axis,
    Chart,
    Ink,
    Layer,
    Look,
    common,
    hrules,
    line,
    points,
    span,
    vrules,
)
from nhdash.core import maps
from nhdash.core.cached import ORDINARY_ENERGY
from nhdash.core.curves.band_edge import EdgeLaw
from nhdash.core.curves.derivatives import CurvesWithDerivatives
from nhdash.core.curves.peak import Peak
from nhdash.core.curves.solve import Curves
from nhdash.core.roughness.measure import Roughness
from nhdash.tabs.roughness import resolved_curve, roughness_chart

_NEAR_PEAK = Axis("E", (1.1, 1.22))
_FARTHEST = 15
_EDGE_DISTANCE = Axis("1/√(2 − E)", (2, _FARTHEST))


def rho_roughness_chart(
    energy: float, found: Roughness | None, ordinary: Roughness | None, measured: bool
) -> Chart:
    look = Look(Ink.GREEN, "dashed")
    contrast = line(f"ordinary, E = {ORDINARY_ENERGY}", look, *resolved_curve(ordinary))
    caption = "" if measured else "Finer widths are being measured. That takes up to a minute."
    name = f"resonance, E = {common.energy_text(energy)}"
    return roughness_chart("Roughness of ρ", found, [contrast], caption=caption, name=name)


def _peak_rules(peak: Peak | None) -> tuple[Layer, Layer]:
    place = {"maximum": peak.energy.value} if peak else {}
    return common.BOUND_STATE_RULE, vrules("maximum", Look(Ink.TEXT, weight=0.5), place)


def peak_chart(peak: Peak | None, table: Curves) -> Chart:
    """`table` is ρ around the peak, as finely as it has been solved."""
    return Chart(
        "The peak of ρ",
        "The paper put it at 2/√3, which the dashed line marks.",
        f"ρ is greatest at E = {peak.energy}, not at 2/√3 = {maps.BOUND_STATE_ENERGY:.5f}."
        if peak
        else "ρ is being solved.",
        _NEAR_PEAK,
        Axis("ρ", span(peak.around.rho) if peak else None),
        (
            *_peak_rules(peak),
            line("solver", SOLVER, table.energy, table.rho),
        ),
    )


def peak_slope_chart(peak: Peak | None, finer: Curves = Curves.EMPTY) -> Chart:
    curve = np.array([peak.around.energy, peak.slope]) if peak else np.empty((2, 0))
    if isinstance(finer, CurvesWithDerivatives):
        below, above = curve[0] < finer.energy[0], curve[0] > finer.energy[-1]
        curve = np.hstack([curve[:, below], [finer.energy, finer.rho_slope], curve[:, above]])
    return Chart(
        "Slope dρ/dE at the peak",
        "It crosses zero at the maximum. A corner in ρ would show here as a jump.",
        "The slope of ρ falls smoothly through 2/√3, and crosses zero at the maximum.",
        _NEAR_PEAK,
        Axis("dρ/dE", span(peak.slope) if peak else None),
        (
            hrules("", REFERENCE, 0),
            *_peak_rules(peak),
            line("solver", SOLVER, *curve),
        ),
    )


def _tail(table: Curves, start: float) -> Curves:
    return table[(table.energy >= start) & (table.energy < 2) & table.resolved]


def edge_chart(table: Curves, energy: float) -> Chart:
    tail = _tail(table, 1.6)
    last = f" At E = {tail.energy[-1]:g}, 1 − N is {tail.fraction_outside[-1]:.1e}." if tail else ""
    return Chart(
        "The band edge",
        "All three stay positive as close to E = 2 as the solver reaches.",
        f"γ − log E, 1 − N and ρ fall ever more steeply towards E = 2.{last}",
        Axis("E", (1.6, 2.005)),
        Axis("value", (1e-50, 1e5), log=True),
        (
            common.chosen_energy(energy),
            line("ρ", Look(Ink.ORANGE, "dotted"), tail.energy, tail.rho),
            line("1 − N", SOLVER, tail.energy, tail.fraction_outside),
            line("γ − log E", Look(Ink.VERMILION, "dashed"), tail.energy, tail.gamma_excess),
        ),
    )


def lifshitz_chart(table: Curves, law: EdgeLaw | None) -> Chart:
    tail, distances = _tail(table, 1.8), np.linspace(2.2, _FARTHEST, 100)
    predicted = (distances, law(2 - distances**-2)) if law else ()
    return Chart(
        "A law for the tail",
        "A heuristic: m = π/√δ bonds must agree in phase, where δ = 2 − E.",
        "Against 1/√(2 − E), the logarithm of 1 − N is nearly straight, and the law follows it.",
        _EDGE_DISTANCE,
        Axis("1 − N", (1e-75, 1e3), log=True),
        (
            line("heuristic law", APPROXIMATION, *predicted),
            points("solver", SOLVER, (2 - tail.energy) ** -0.5, tail.fraction_outside),
        ),
    )
