"""Charts of the peak of ρ, the bound state and the band edge."""

import numpy as np

from nhdash.charts import (
    APPROXIMATION,
    FAINT,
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
from nhdash.core.curves import Curves
from nhdash.core.paper.fits import LifshitzFit
from nhdash.core.paper.peak import Peak

_NEAR_PEAK = Axis("E", (1.1, 1.22))


def _peak_rules(peak: Peak | None) -> tuple[Layer, Layer]:
    place = {"maximum": peak.energy.value} if peak else {}
    return common.BOUND_STATE_RULE, vrules("maximum", Look(Ink.TEXT, weight=0.5), place)


def peak_chart(peak: Peak | None) -> Chart:
    return Chart(
        "The peak of ρ",
        "The paper put it at 2/√3. It lies a little above.",
        f"ρ is greatest at E = {peak.energy}, not at 2/√3 = {maps.BOUND_STATE_ENERGY:.5f}."
        if peak
        else "ρ is being solved.",
        _NEAR_PEAK,
        Axis("ρ", span(peak.around.rho) if peak else None),
        (
            *_peak_rules(peak),
            line("solver", SOLVER, *((peak.around.energy, peak.around.rho) if peak else ())),
        ),
    )


def peak_slope_chart(peak: Peak | None) -> Chart:
    return Chart(
        "Slope dρ/dE at the peak",
        "No kink shows at 2/√3. That is evidence, not proof.",
        "The slope of ρ falls smoothly through 2/√3, and crosses zero at the maximum.",
        _NEAR_PEAK,
        Axis("dρ/dE", span(peak.slope) if peak else None),
        (
            hrules("", REFERENCE, 0),
            *_peak_rules(peak),
            line("solver", SOLVER, *((peak.around.energy, peak.slope) if peak else ())),
        ),
    )


def bound_state_chart() -> Chart:
    sites, state = maps.bound_state(8)
    return Chart(
        "The bound state at 2/√3",
        "Exact for one arrangement of signs. Its link to the peak is conjecture.",
        "The state falls by a factor √3 at each site, on both sides of the defect.",
        Axis("site n", (-8.5, 8.5)),
        Axis("|ψₙ|", (0, 1.1)),
        (
            line("", FAINT, sites, state),
            points("bound state", Look(Ink.VERMILION, weight=1.2), sites, state),
        ),
    )


def _tail(table: Curves, start: float) -> Curves:
    return table[(table.energy >= start) & (table.energy < 2)]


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


def lifshitz_chart(table: Curves, fit: LifshitzFit | None) -> Chart:
    tail, energies = _tail(table, 1.8), 2 - np.linspace(2.2, 14.5, 100) ** -2.0
    return Chart(
        "A Lifshitz tail",
        "A fit, not a theorem: log(1 − N) ≈ C − (A·log(1/δ) + B)/√δ, δ = 2 − E.",
        "Against 1/√(2 − E), the logarithm of 1 − N is nearly straight, and the fit follows it.",
        Axis("1/√(2 − E)", (2, 15)),
        Axis("1 − N", (1e-75, 1e3), log=True),
        (
            line("fit", APPROXIMATION, *(((2 - energies) ** -0.5, fit(energies)) if fit else ())),
            points("solver", SOLVER, (2 - tail.energy) ** -0.5, tail.fraction_outside),
        ),
    )
