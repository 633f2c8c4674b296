"""The ratios z = ψₙ₊₁/ψₙ and r = |z| along a chain, how they forget their start, and their bulk.

The two hoppings of each bond are first made equal in modulus. The walk carries the pair
(Dₙ, βₙ·Dₙ₋₁) of `plane/determinants.py`, whose ratio is z. It never divides by z, so an exact
zero just gives r = 0, and then r = ∞.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from nhdash.chains.models.chain import Chain
from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.models.table import MODELS
from nhdash.chains.plane.determinants import balanced_bonds, largest_part, mean_log
from nhdash.chains.recurrence import phasors, scaled, square
from nhdash.chains.region import Region
from nhdash.computing.jit import kernel
from nhdash.computing.random import generator
from nhdash.computing.results import Complexes, Counts, Floats
from nhdash.inputs import MAX_ENERGY

# The pair is rescaled when its squared norm leaves this range.
_SMALL, _LARGE = 1e-60, 1e60

LEAST_BURN_IN, _MOST_BURN_IN = 2**8, 2**16
_PILOTS = 32
# Solutions that grow by e^g forget their start by the factor e^{−2g}.
_PILOT_GROWTH = 6
_WINDOW_SITES = 2**13
# The purposes of a seed's generators. Pairs cannot collide with the numbers of a spectrum's chains.
_PILOT, BLOCK = 1, 2


@dataclass
class ChainWalk:
    """A solution on its way along some sites.

    For each site it holds E − V, β and u·l/β, all divided by one number, which changes no ratio.
    """

    shifted: Complexes
    moduli: Floats
    others: Complexes
    unit_moduli: bool = False  # which spares their logarithms
    # Dₙ, βₙ·Dₙ₋₁ and the last bond's u·l/β. At first the solution vanishes beyond the first site.
    state: Complexes = field(default_factory=lambda: np.array([1, 0, 0], np.complex128))
    position: int = 0

    @classmethod
    def along(cls, matrix: Tridiagonal, energy: complex) -> Self:
        """From the open end of a matrix, which is scaled so that no square overflows."""
        # Copies, since a read-only array would have the kernel compiled again.
        moduli, others = balanced_bonds(matrix.upper.copy(), matrix.lower.copy())
        shifted = energy - matrix.diagonal
        largest = max(largest_part(shifted), float(moduli.max()))
        if 1e-20 < largest < 1e20 or not largest:
            return cls(shifted, moduli, others)
        factor = math.ldexp(1, min(-math.frexp(largest)[1], 1000))
        return cls(factor * shifted, factor * moduli, factor * others)

    @classmethod
    def drawn(cls, chain: Chain, energy: complex, rng: np.random.Generator, sites: int) -> Self:
        """From a random complex ratio, along new sites. Those may be correlated, so are one draw.

        From a simple ratio, such as z = E, the sign model at E = 1 would visit only rational
        numbers, which lie on the edges of bins.
        """
        state = rng.normal(size=6).view(np.complex128)
        if chain.is_phases_and_potential:
            shifted, bonds = _draw_unit_bonds(chain, energy, rng, sites)
            walk = cls(shifted, np.ones(sites), bonds, unit_moduli=True)
        else:
            # One more, because a function may leave out the last bond.
            longer = cls.along(chain.matrix(rng, sites + 1), energy)
            walk = cls(longer.shifted[:-1], longer.moduli[:-1], longer.others[:-1])
        state[2] = walk.others[-1]  # any bond of the right size
        walk.state = state
        return walk

    def advance(self, steps: int) -> tuple[Floats, float]:
        """r² at each of the next so many sites, and the logarithm of ψ's growth over them."""
        squares = np.empty(steps)
        return squares, self._advance(steps, squares, np.empty(0, np.complex128))

    def advance_complex(self, steps: int) -> tuple[Complexes, float]:
        """The same with z in place of r²."""
        ratios = np.empty(steps, np.complex128)
        return ratios, self._advance(steps, np.empty(0), ratios)

    def _advance(self, steps: int, squares: Floats, ratios: Complexes) -> float:
        sites = slice(self.position, self.position + steps)
        self.position += steps
        moduli = self.moduli[sites]
        growth = _walk(self.shifted[sites], moduli, self.others[sites], self.state, squares, ratios)
        return growth - steps * (0 if self.unit_moduli else mean_log(moduli))


def _draw_unit_bonds(
    chain: Chain, energy: complex, rng: np.random.Generator, sites: int
) -> tuple[Complexes, Complexes]:
    """E − V and u·l for each site, where the hoppings have modulus 1."""
    if chain.model in ("sign", "roots"):
        # The product of two random q-th roots of unity is one too, which halves the work.
        order = int(chain.parameter or 2)
        roots = phasors(np.arange(order) / order)
        bonds = roots.take(rng.integers(order, size=sites, dtype=np.uint16))
        return np.full(sites, complex(energy)), bonds
    upper, lower, potential = chain.draw(rng, sites)
    upper += lower
    bonds = phasors(upper) if MODELS[chain.model].turns else np.ones(sites, np.complex128)
    return np.subtract(energy, potential, dtype=np.complex128), bonds


@kernel
def _walk(
    shifted: Complexes,
    moduli: Floats,
    others: Complexes,
    state: Complexes,
    squares: Floats,
    ratios: Complexes,
) -> float:
    """Move `state` along the sites, and return the pair's log growth.

    Each r² is noted in `squares`, or else, if that is empty, each z in `ratios`.
    """
    now, before, other = state[0], state[1], state[2]
    growth = -0.5 * math.log(square(now) + square(before))
    for site in range(len(shifted)):
        modulus = moduli[site]
        now, before = (
            shifted[site] * now - other * before,
            complex(modulus * now.real, modulus * now.imag),
        )
        other, top, bottom = others[site], square(now), square(before)
        if not _SMALL < top + bottom < _LARGE:
            norm = math.hypot(abs(now), abs(before))
            growth += math.log(norm)
            # Both vanish if a cut ends a piece of which E is an eigenvalue. The next starts afresh.
            now, before = (now / norm, before / norm) if norm else (1 + 0j, 0j)
            top, bottom = square(now), square(before)
        if squares.size:
            squares[site] = top / bottom
        else:
            ratios[site] = scaled(now * before.conjugate(), 1 / bottom)
    state[0], state[1], state[2] = now, before, other
    return growth + 0.5 * math.log(square(now) + square(before))


@kernel
def count_roots(squares: Floats, low: float, scale: float, counts: Counts) -> None:
    """Add the roots of these squares to a histogram: below the window, its bins, then above it."""
    slots, above = np.empty(squares.size, np.uint32), counts.size - 1.0
    for i in range(squares.size):
        place = np.floor((math.sqrt(squares[i]) - low) * scale) + 1.0
        slots[i] = np.int32(max(place, 0.0) if place < above else above)
    for slot in slots:
        counts[slot] += 1


@kernel
def count_points(
    ratios: Complexes, corner: complex, scale: complex, side: int, totals: Counts
) -> None:
    """Count one chain's ratios in side × side bins, row after row, and then those outside.

    The counts are added to `totals[0]`, and their squares to `totals[1]`. The two parts of
    `scale` are the bins per unit along the two axes.
    """
    slots = np.empty(ratios.size, np.uint32)
    for i in range(ratios.size):
        x = (ratios[i].real - corner.real) * scale.real
        y = (ratios[i].imag - corner.imag) * scale.imag
        inside = (x >= 0) & (x < side) & (y >= 0) & (y < side)
        slots[i] = np.int32(np.floor(y) * side + np.floor(x) if inside else side * side)
    counts, squares, own = totals[0], totals[1], np.zeros(side * side + 1, np.int32)
    for slot in slots:
        own[slot] += 1
    for slot in slots:
        count, own[slot] = np.int64(own[slot]), 0
        counts[slot] += count
        squares[slot] += count * count


def find_burn_in(chain: Chain, energy: complex) -> Generator[None, None, int | None]:
    """The least power of two of sites in which all of some trial chains forget their start, if any.

    Growth is measured after as many sites again. Where γ₀ = 0, as at Dyson's singularity, a
    solution may wander far from where it began, but from there it shrinks about as often as it
    grows.
    """
    burn_in = LEAST_BURN_IN
    while burn_in <= _MOST_BURN_IN:
        for pilot in range(_PILOTS):
            walk = ChainWalk.drawn(chain, energy, generator(0, _PILOT, burn_in, pilot), 2 * burn_in)
            walk.advance(burn_in)
            is_cut = not walk.moduli[:burn_in].all()  # nothing is remembered across a cut
            forgets = is_cut or walk.advance(burn_in)[1] > _PILOT_GROWTH
            yield None
            if not forgets:
                break
        else:
            return burn_in
        burn_in *= 2
    return None


def _pilot(source: Chain | Tridiagonal, energy: complex) -> tuple[ChainWalk, int]:
    """A walk from which to judge where the ratios lie, and the steps that it has left."""
    if isinstance(source, Tridiagonal):
        return ChainWalk.along(source, energy), source.size - 1
    walk = ChainWalk.drawn(source, energy, generator(0, _PILOT, 0), LEAST_BURN_IN + _WINDOW_SITES)
    walk.advance(LEAST_BURN_IN)
    return walk, _WINDOW_SITES


def bulk_region(source: Chain | Tridiagonal, energy: complex) -> Region:
    """A square with round sides, which holds about four fifths of the finite z or more."""
    walk, steps = _pilot(source, energy)
    ratios = walk.advance_complex(steps)[0]
    ratios = ratios[np.abs(ratios) < 1.9 * MAX_ENERGY]
    if not ratios.size:
        return Region.square(2)
    lows, highs = np.quantile([ratios.real, ratios.imag], [0.05, 0.95], axis=1)
    centres = (lows + highs) / 2
    half, distance = 0.65 * float((highs - lows).max()), float(np.abs(centres).max())
    if half < 1e-11 * distance:  # one value, to rounding
        half = 1e-3 * distance
    if half < 1e-60:  # no bins could be so narrow
        return Region.square(2)
    digits = 1 - math.floor(math.log10(half))
    x, y, half = (round(float(value), digits) for value in (*centres, half))
    y = 0.0 if abs(y) < half / 10 else y  # so that a symmetry about the real axis shows
    return Region(*(round(side, digits) for side in (x - half, x + half, y - half, y + half)))


def bulk_window(source: Chain | Tridiagonal, energy: complex) -> tuple[float, float]:
    """A range of r with round ends, which holds about nine tenths of the finite ratios or more.

    It may hold fewer where γ₀ = 0, and like any window it ends by 2·10¹².
    """
    walk, steps = _pilot(source, energy)
    squares, _ = walk.advance(steps)
    found = np.minimum(np.sqrt(squares[np.isfinite(squares)]), 1.9 * MAX_ENERGY)
    low, high = np.quantile(found, [0.01, 0.92]).tolist() if found.size else (0.0, 0.0)
    if high < 1e-60:  # no bins could be so narrow
        return 0.0, 4.0
    margin = max(0.3 * (high - low), 1e-3 * high)
    digits = math.ceil(-math.log10(high - low + 2 * margin) + 0.5)
    unit = 10.0**-digits
    low = 0.0 if low < 0.25 * high else round(math.floor((low - margin) / unit) * unit, digits)
    high = round(math.ceil((high + margin) / unit) * unit, digits)
    return max(low, 0.0), min(high, 2 * MAX_ENERGY)
