"""The map linearised at r₊ (the paper's Appendix A): s′ = −a·s + c·φ², with s ≈ r₊ − r."""

import math
from typing import NamedTuple

import numpy as np

from nhdash.computing.jit import inline, kernel
from nhdash.computing.lanes import (
    BANK_GROUPS,
    BANK_LANES,
    BANKS,
    PAIRS,
    aligned,
    by_group,
    count_row,
    counter,
    note_slot,
)
from nhdash.computing.random import uniform_pair, word
from nhdash.computing.results import Counts, Floats
from nhdash.core.maps import r_plus

# A bank's state is s, its sum and the sum of its square for each lane, and then this scratch.
_SLOTS = 3 * BANK_LANES


class Linearisation(NamedTuple):
    """The slope a and the curvature c. φ is uniform on (−π, π], so both sides of 0 count."""

    slope: float
    curvature: float

    @property
    def mean(self) -> float:
        """The exact ⟨s⟩."""
        return self.curvature * math.pi**2 / 3 / (1 + self.slope)

    @property
    def variance(self) -> float:
        """The exact variance of s."""
        return self.curvature**2 * math.pi**4 * 4 / 45 / (1 - self.slope**2)

    @property
    def support(self) -> tuple[float, float]:
        """The least and the greatest s."""
        greatest = self.curvature * math.pi**2 / (1 - self.slope**2)
        return -self.slope * greatest, greatest

    @property
    def bulk(self) -> tuple[float, float]:
        """The support within six deviations of the mean: at small E, a sliver of it."""
        (low, high), reach = self.support, 6 * math.sqrt(self.variance)
        return max(low, self.mean - reach), min(high, self.mean + reach)


def linearise(energy: float) -> Linearisation:
    """a = −T₊′(r₊) = 1/r₊², and c = E/(2(E·r₊ + 1))."""
    fixed_point = r_plus(energy)
    return Linearisation(fixed_point**-2, energy / (2 * (energy * fixed_point + 1)))


class LinearWalk:
    """Chains of s, with the methods of `RatioWalk`. The sums are of s and of s²."""

    SUMS = 2

    def __init__(self, energy: float, uniforms: Floats) -> None:
        self._problem = linearise(energy)
        self.state = np.zeros((BANKS, _SLOTS + BANK_LANES))
        self.state[:, :BANK_LANES] = 2 * self._problem.mean * uniforms

    @staticmethod
    def burn_in(energy: float) -> float:
        """Rows that shrink a transient, by a ≈ 1 − E each, below rounding."""
        return 64 + 40 / max(energy, 1e-100)

    def clear_sums(self) -> None:
        self.state[:, BANK_LANES:] = 0

    def advance(
        self, key: np.uint64, rows: tuple[int, int], low: float, scale: float, counts: Counts
    ) -> None:
        for bank in range(BANKS):
            _advance(self.state[bank], *self._problem, key, rows, bank, low, scale, counts[bank])

    def sums(self) -> Floats:
        parts = np.split(self.state[:, BANK_LANES:_SLOTS], 2, axis=1)
        return np.stack([by_group(part).sum(axis=0) for part in parts])

    def values(self) -> Floats:
        return by_group(self.state[:, :BANK_LANES])

    def terms(self) -> Floats:
        return np.stack([self.values(), self.values() ** 2])


@kernel
def _advance(
    saved: Floats,
    slope: float,
    curvature: float,
    key: np.uint64,
    rows: tuple[int, int],
    bank: int,
    low: float,
    scale: float,
    counts: Counts,
) -> None:
    state = aligned(saved)
    bins, height = counts.size // BANK_GROUPS - 2, curvature * (2 * math.pi) ** 2
    for row in range(rows[0], rows[1]):
        for i in range(PAIRS):
            angle, other_angle = uniform_pair(word(key, counter(row, bank, i)))
            s = _step(state, i, slope, height * angle**2)
            other = _step(state, i + PAIRS, slope, height * other_angle**2)
            note_slot(state, _SLOTS + i, s, low, scale, bins)
            note_slot(state, _SLOTS + PAIRS + i, other, low, scale, bins)
        count_row(counts, state, _SLOTS)
    for i in range(saved.size):
        saved[i] = state[i]


@inline
def _step(state: Floats, lane: int, slope: float, kick: float) -> float:
    s = state[lane]
    state[lane] = kick - slope * s
    state[BANK_LANES + lane] += s
    state[2 * BANK_LANES + lane] += s * s
    return s
