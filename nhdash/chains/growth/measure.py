"""How a solution's growth is measured, and what the ends of a chain can add to it.

The clean chain, ψₙ₊₁ = E·ψₙ − ψₙ₋₁, conserves |ψₙ − E·ψₙ₋₁/2|² + sin²k·|ψₙ₋₁|² at E = 2·cos k. In
this norm only the disorder makes ψ grow or shrink. Any other adds a swing of order 1 at each end.
"""

import math
from dataclasses import dataclass

import numpy as np

from nhdash.computing.jit import inline
from nhdash.computing.results import Complexes, Floats, short_repr

BURN_IN = 512
# At a band edge sin k is 0, and the norm would be none.
LEAST_SINE = 1e-3
# The relative accuracy of a hopping, which limits that of γ.
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class GammaLine:
    """γ₀ and its standard error at some energies, after so many steps at each."""

    energies: Complexes
    gamma: Floats
    error: Floats
    steps: int

    def __repr__(self) -> str:
        return short_repr(self, energies=len(self.energies), steps=self.steps)


def sines(energies: Complexes) -> Floats:
    """|sin k| at E = 2·cos k, but at least LEAST_SINE."""
    x, y = energies.real, energies.imag
    return np.maximum(np.sqrt(np.hypot(x - 2, y) * np.hypot(x + 2, y)) / 2, LEAST_SINE)


def first_values(energies: Complexes, angle: float) -> tuple[Complexes, Complexes]:
    """ψ₁ and ψ₀ of norm 1.

    A real wave of uniform phase is what weak disorder leaves of any solution inside the band. From
    a complex one, ψ would grow up to twice too fast for a whole localisation length.
    """
    before = math.sin(angle) / sines(energies)
    return math.cos(angle) + energies * (before / 2), before + 0j


@inline
def log_norm(now: complex, before: complex, energy: complex, sine: float) -> float:
    """The logarithm of the norm that the clean chain conserves."""
    slope = now - 0.5 * energy * before
    squares = slope.real**2 + slope.imag**2 + sine**2 * (before.real**2 + before.imag**2)
    return 0.5 * math.log(squares)


def power_law_growth(sites: float) -> float:
    """What a solution that grows as a power of n, where γ = 0, can add to log |ψ|."""
    return (1 + math.log1p(sites / BURN_IN)) / 2


def remembered(gamma: Floats) -> Floats:
    """How much of the start outlasts the burn-in. On average it is forgotten at the rate γ/2."""
    return np.exp(-np.maximum(gamma, 0) * BURN_IN / 2)


def end_allowance(energies: Complexes, gamma: Floats, sites: int) -> Floats:
    """For one chain of independent sites, where only a band edge has growth as a power of n."""
    growth = np.where(sines(energies) > LEAST_SINE, 0.5, power_law_growth(sites))
    return growth * remembered(gamma) / sites


def with_rounding(error: Floats, gamma: Floats) -> Floats:
    """An error that is not 0 even for a chain without disorder."""
    return np.hypot(error, _ROUNDING * (1 + np.abs(gamma)))
