"""The paper's four pictures: P with its markers, γ, ρ and the map."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from nhdash.charts import (
    CHOSEN,
    ESTIMATE,
    FAINT,
    MONTE_CARLO,
    REFERENCE,
    SOLVER,
    SPECIAL,
    Axis,
    Chart,
    Ink,
    Layer,
    Look,
    area,
    common,
    line,
    points,
    round_up,
    vrules,
)
from nhdash.core import maps
from nhdash.core.curves.peak import Peak
from nhdash.core.curves.solve import Curves
from nhdash.core.drawing import DensityCurve
from nhdash.core.montecarlo.run import Run
from nhdash.core.montecarlo.sample import Sample
from nhdash.tabs.pins import pinned_curves

_SWEEP = MONTE_CARLO._replace(weight=0.75)
# For the parts of a chart that stay still from frame to frame, on as many pages as a class has.
_remembered = lru_cache(maxsize=512)


def density_rules(energy: float) -> tuple[Layer, ...]:
    """The vertical lines that mark r₊ and its images on P. Their looks are in charts/style.py."""
    fixed, first, twice, across = maps.images(energy).values()
    low, high = maps.support(energy)
    edges = {"rₘᵢₙ": low, "rₘₐₓ": high} if energy >= 2 else {}
    return (
        vrules("singularities", SPECIAL, {"r₊": fixed, "T₋r₊": first}),
        vrules("support", Look(Ink.GREEN, weight=0.6), edges),
        vrules("weaker singularities", FAINT, {"T₋²r₊": twice, "T₊T₋r₊": across}),
    )


def density_chart(
    energy: float,
    run: Run | None,
    solved: DensityCurve | None,
    log: bool = False,
    pinned: tuple[DensityCurve | None, ...] = (),
) -> Chart:
    """The histogram of r under the solver's P, with the `density_rules`."""
    still = _density_alone(energy, solved, log, pinned)
    return replace(still, layers=(common.run_histogram(run), *still.layers))


@_remembered
def _density_alone(
    energy: float, solved: DensityCurve | None, log: bool, pinned: tuple[DensityCurve | None, ...]
) -> Chart:
    fixed, first = maps.images(energy, 1).values()
    low, high = maps.support(energy)
    extent = f" It vanishes outside {low:.6g} to {high:.6g}." if energy >= 2 else ""
    places = f"Lines mark r₊ = {fixed:.6f} and T₋r₊ = {first:.6f}."
    cusps = (
        f" P seems to have a cusp at {' and at '.join(solved.cusps)}."
        if solved and solved.cusps
        else ""
    )
    return Chart(
        common.with_energy("Density P(r, E)", energy),
        "Where r spends its time. Lines mark r₊ and its images.",
        places + cusps + extent,
        Axis("r = |ψₙ/ψₙ₋₁|", common.density_window(energy, pinned)),
        common.density_axis(solved, log, pinned),
        (
            *density_rules(energy),
            *pinned_curves(pinned),
            common.named_density(energy, solved),
        ),
    )


def _last_energy(chosen: float | None) -> float:
    """The right end of an axis of E, which always holds the chosen energy."""
    return round_up(1.03 * chosen) if chosen and chosen > 2.5 else 2.5


def _estimate(run: Sample | None, name: str) -> Layer:
    """The live run's value, unless it could not mix."""
    if run is None or not run.mixed:
        return points("Monte Carlo", ESTIMATE, error=())
    return points("Monte Carlo", ESTIMATE, run.settings.energy, *getattr(run, name))


def gamma_chart(
    table: Curves,
    energy: float | None = None,
    run: Sample | None = None,
    sweep: Curves = Curves.EMPTY,
    sweep_name: str = "sweep",
    row: Curves = Curves.EMPTY,
) -> Chart:
    """γ beside log E, with their difference in an inset. `row` is the solver's at `energy`."""
    still = _gamma_alone(table, energy, sweep, sweep_name, row)
    assert still.inset
    # Where a difference is within two errors of 0, a point on a log axis would be noise.
    seen = run if run and 0 < 2 * run.gamma_excess.error < run.gamma_excess.value else None
    inset = replace(still.inset, layers=(*still.inset.layers, _estimate(seen, "gamma_excess")))
    return replace(still, layers=(*still.layers, _estimate(run, "gamma")), inset=inset)


@_remembered
def _gamma_alone(
    table: Curves, energy: float | None, sweep: Curves, sweep_name: str, row: Curves
) -> Chart:
    right = _last_energy(energy)
    shown = table[table.energy <= 1.2 * right]
    outer, inside = shown[shown.energy > 0.8], table[(table.energy > 0) & (table.energy < 2)]
    # As for the run, only points that are more than two errors from 0 go on the log axis.
    clear = sweep[sweep.gamma_excess > 2 * sweep.gamma_error]
    # A full-height rule would run through the inset.
    height = np.interp(energy or 0, table.energy, table.gamma) if table else 0
    drop = () if energy is None else ([energy, energy], [-1, height])
    marker = row[(row.gamma_excess > 0) & (row.energy > 0)]
    limits = (-0.04, max(1.0, 1.09 * math.log(right))) if right <= 3 else (0, 2.4 * math.log(right))
    inset = Chart(
        "Inset: γ − log E",
        "",
        "",
        Axis("E", (0, 2.05)),
        Axis("γ − log E", (1e-16, 100), log=True),
        (
            vrules("chosen energy", CHOSEN, {} if energy is None else {"E": energy}, False),
            line("solver", SOLVER, inside.energy, inside.gamma_excess),
            points("chosen E", CHOSEN._replace(weight=1.2), marker.energy, marker.gamma_excess),
            points(
                sweep_name,
                _SWEEP._replace(weight=0.6),
                clear.energy,
                clear.gamma_excess,
                clear.gamma_error,
            ),
        ),
    )
    return Chart(
        "Lyapunov exponent γ(E)",
        "The growth rate meets log E at E = 2. Click to choose E.",
        "γ rises from 0 like E²/(2π) and joins log E at E = 2. The inset shows their difference.",
        Axis("E", (0, right)),
        Axis("γ", limits),
        (
            line("", CHOSEN, *drop),
            line("log E", REFERENCE, outer.energy, np.log(outer.energy)),
            line("solver", SOLVER, shown.energy, shown.gamma),
            points(sweep_name, _SWEEP, sweep.energy, sweep.gamma, sweep.gamma_error),
        ),
        inset,
    )


@_remembered
def rho_chart(
    table: Curves,
    energy: float | None = None,
    peak: Peak | None = None,
    sweep: Curves = Curves.EMPTY,
    sweep_name: str = "sweep",
) -> Chart:
    """ρ with the paper's 2/√3, the computed maximum, and the limit at E = 0."""
    right, centre = _last_energy(energy), table[table.energy == 0]
    shown = table[table.energy <= 1.2 * right]
    top = (peak.energy.value, peak.rho.value) if peak else ((), ())
    place = f" at {top[0]:.5f}" if peak else ""
    return Chart(
        "Density of states ρ(E)",
        "The dashed line marks 2/√3. Click to choose E.",
        f"ρ starts at 1/π², has its maximum{place}, just above 2/√3, and vanishes at E = 2.",
        Axis("E", (-0.012 * right, right)),  # with room for the marker at 0
        Axis("ρ", (-0.005, 0.19)),
        (
            common.BOUND_STATE_RULE,
            common.chosen_energy(energy),
            line("solver", SOLVER, shown.energy, shown.rho),
            points(sweep_name, _SWEEP, sweep.energy, sweep.rho, sweep.rho_error),
            points(f"maximum{place}", Look(Ink.TEXT, marker="triangle", weight=1.5), *top),
            points(
                "1/π²", Look(Ink.PURPLE, marker="square", weight=1.2), centre.energy, centre.rho
            ),
        ),
    )


def _cobweb(values: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """The path from each value on the diagonal up or down to the next, and across."""
    doubled = np.repeat(values, 2)
    return doubled[:-1], doubled[1:]


def map_chart(energy: float, orbit: Sequence[float] = ()) -> Chart:
    """The band between T₋ and T₊, their fixed points, and an orbit."""
    still = _map_alone(energy)
    path = line("orbit", MONTE_CARLO._replace(weight=0.7), *_cobweb(orbit))
    head = points("", MONTE_CARLO._replace(weight=1.3), orbit[-1:], orbit[-1:])
    return replace(still, layers=(*still.layers, path, head))


@_remembered
def _map_alone(energy: float) -> Chart:
    high, low = maps.r_plus(energy), maps.r_minus(energy)
    image, top = maps.images(energy)["T₋r₊"], max(4.0, round_up(1.5 * energy))
    r = np.union1d(top * np.linspace(0.04, 1, 160) ** 2, [min(1 / energy, top)] if energy else [])
    upper, lower = maps.t_plus(r, energy), maps.t_minus(r, energy)
    landing = "lands on r₋" if abs(image - low) < 1e-4 else f"is {image:.4f}"
    return Chart(
        "The random map",
        "Each step lands in the band. T₋r₊ meets r₋ at E = 2/√3.",
        f"T₊ has the fixed point r₊ = {high:.4f}, and T₋ has r₋ = {low:.4f}. T₋r₊ {landing}.",
        Axis("r", (0, top)),
        Axis("next r", (0, top)),
        (
            area("", Look(Ink.BLUE, weight=0.35), r, lower, upper),
            line("", REFERENCE, [0, top], [0, top]),
            vrules("fixed points", FAINT, {"r₊": high, "r₋": low}),
            line("T₊", SOLVER, r, upper),
            line("T₋", Look(Ink.GREEN, "dashed"), r, lower),
            line("r₊ → T₋r₊", Look(Ink.VERMILION), *_cobweb([high, image])),
            points("", Look(Ink.TEXT, weight=1.2), [high, low], [high, low]),
            points("", ESTIMATE, image, image),
        ),
    )
