"""The dips and peaks of ρ″ beside the leading resonances."""

import math
from typing import NamedTuple

import numpy as np

from nhdash.core.resonances import band_levels
from nhdash.core.results import Estimate, LongWork, result_of
from nhdash.core.rho_derivatives import solve_derivatives

# Beyond the fourth, the resonances are only ripples on the fall of ρ″.
_ORDERS = 4
_COARSE = np.linspace(-0.035, 0.035, 15)
_FINE = np.linspace(-0.005, 0.005, 11)


class Extremum(NamedTuple):
    """A dip or a peak of ρ″, beside the leading resonance of this order."""

    order: int
    name: str
    energy: Estimate
    curvature: Estimate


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


def locate_extrema() -> LongWork[list[Extremum]]:
    """Long work: the least and the greatest ρ″ within 0.035 of each, unless it is at an end."""
    found = []
    for order, level in enumerate(band_levels(_ORDERS), 1):
        around = yield from result_of(solve_derivatives(level + _COARSE))
        for name, sign in ("dip", -1), ("peak", 1):
            if 0 < (best := np.argmax(sign * around.rho_curvature)) < len(around) - 1:
                summit = yield from result_of(_summit(around.energy[best], sign))
                found.append(Extremum(order, name, *summit))
    yield found
