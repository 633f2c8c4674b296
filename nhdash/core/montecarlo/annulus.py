"""ρ by Monte Carlo without spikes: the growth of the bounded estimator of N across an annulus."""

import math

import numpy as np

from nhdash.computing.results import Floats, LongWork, result_of
from nhdash.core.montecarlo.histogram import group_mean
from nhdash.core.montecarlo.run import grow
from nhdash.core.montecarlo.sample import Sample, start

# An inner radius below this is taken as 0, where N = 0, rather than pay its burn-in.
_LEAST_RADIUS = 0.01


def radii(energy: float, delta: float) -> tuple[float, float]:
    """The annulus over which ρ is averaged."""
    return energy - delta if energy - delta >= _LEAST_RADIUS else 0.0, energy + delta


def estimate(energy: float, steps: int, seed: int, delta: float) -> LongWork[Floats]:
    """Long work: γ and N at E, the mean of ρ over E ± ΔE, then their errors."""

    def run(at: float) -> LongWork[Sample]:
        # One seed at both radii makes much of their noise cancel.
        return grow(start(at, seed, bins=1), steps)

    inner, outer = radii(energy, delta)
    centre = yield from result_of(run(energy))
    outside = (yield from result_of(run(outer)))._tally.sums[2]
    if inner:
        inside = (yield from result_of(run(inner)))._tally.sums[2]
        between, error = group_mean(inside - outside, steps)
    else:
        fraction_outside, error = group_mean(outside, steps)
        between = 1 - fraction_outside
    area = math.pi * (outer**2 - inner**2)
    rho = between / area, (max(float(error), 8 / steps) if inner < 2 else 0) / area
    yield np.transpose([centre.gamma, centre.integrated_dos, rho]).ravel()
