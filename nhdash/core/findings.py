"""The numbers that the paper estimates or asks for, in one table."""

import math
from typing import NamedTuple

import numpy as np

from nhdash.computing.results import Estimate, LongWork, result_of
from nhdash.core.curves.band_edge import fit_edge_law
from nhdash.core.curves.derivatives import solve_derivatives
from nhdash.core.curves.peak import locate_peak
from nhdash.core.curves.solve import solve_overview
from nhdash.core.paper import fits
from nhdash.core.paper.borel import locate_growth
from nhdash.core.paper.series import MAX_ORDER, PAPER_ORDER, expand
from nhdash.core.resonances import band_levels

# Beyond the fourth, the resonances are only ripples on the fall of ρ″.
_ORDERS = 4
# Offsets in E at which ρ″ is solved: from a resonance, and then from the best of those.
_COARSE = np.linspace(-0.035, 0.035, 15)
_FINE = np.linspace(-0.005, 0.005, 11)


class Finding(NamedTuple):
    """A row of the table. Its `kind` is "computed", "fit" or "heuristic"."""

    quantity: str
    value: float
    error: float
    kind: str


def measure_findings() -> LongWork[list[Finding]]:
    """Long work. ν and the edge's constant only describe their ranges, so they have no error."""
    peak = yield from result_of(locate_peak())
    table = yield from result_of(solve_overview())
    series = yield from result_of(expand(PAPER_ORDER))
    k1, k2 = fits.fit_small_energy(table)
    law = fit_edge_law(table)
    assert law is not None  # the overview reaches far enough
    extrema = yield from result_of(_locate_extrema())
    longest = yield from result_of(expand(MAX_ORDER))
    growth = yield from result_of(locate_growth(longest))
    yield [
        Finding("peak_energy", *peak.energy, "computed"),
        Finding("peak_rho", *peak.rho, "computed"),
        Finding("k1", *k1, "fit"),
        Finding("k2", *k2, "fit"),
        Finding("nu", fits.root_test(series).exponent, math.nan, "fit"),
        Finding("nu_upper_half", fits.root_test(series, upper_half=True).exponent, math.nan, "fit"),
        Finding("edge_constant", law.constant, math.nan, "heuristic"),
        Finding("edge_constant_low", law.constant_range[0], math.nan, "heuristic"),
        Finding("edge_constant_high", law.constant_range[1], math.nan, "heuristic"),
        *(
            Finding(f"curvature_{each.name}_{each.order}{suffix}", *estimate, "computed")
            for each in extrema
            for suffix, estimate in (("", each.curvature), ("_energy", each.energy))
        ),
        Finding("borel_modulus", *growth.modulus, "fit"),
        Finding("borel_angle_degrees", *growth.angle, "fit"),
    ]


class Extremum(NamedTuple):
    """A dip or a peak of ρ″, beside the leading resonance of this order."""

    order: int
    name: str
    energy: Estimate
    curvature: Estimate


def _locate_extrema() -> LongWork[list[Extremum]]:
    """Long work: the least and the greatest ρ″ near each resonance, unless it is at an end."""
    found = []
    for order, level in enumerate(band_levels(_ORDERS), 1):
        around = yield from result_of(solve_derivatives(level + _COARSE))
        for name, sign in ("dip", -1), ("peak", 1):
            if 0 < (best := np.argmax(sign * around.rho_curvature)) < len(around) - 1:
                summit = yield from result_of(_summit(around.energy[best], sign))
                found.append(Extremum(order, name, *summit))
    yield found


def _summit(guess: float, sign: int) -> LongWork[tuple[Estimate, Estimate]]:
    """Where sign·ρ″ is greatest, and ρ″ there, from a parabola through three values."""
    table = yield from result_of(solve_derivatives(guess + _FINE))
    top = 1 + int(np.argmax(sign * table.rho_curvature[1:-1]))
    near = table[top - 1 : top + 2]
    bend, slope, value = np.polyfit(near.energy - table.energy[top], near.rho_curvature, 2)
    shift = -slope / (2 * bend)
    error = float(near.rho_curvature_error.max() + abs(slope * shift / 2))
    # The extremum could be anywhere that the parabola is within two errors of it.
    energy = Estimate(float(table.energy[top] + shift), math.sqrt(2 * error / abs(bend)))
    yield energy, Estimate(float(value + slope * shift / 2), error)
