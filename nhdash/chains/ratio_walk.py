"""The ratios r = |ψₙ₊₁/ψₙ| along a stretch of chain whose bonds have hoppings of equal modulus.

The walk carries the pair (Dₙ, βₙ·Dₙ₋₁) of `determinants.py`, whose ratio is z/β. It never divides
by z, so an exact zero just gives r = 0, and then r = ∞.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nhdash.chains.models.chain import Chain
from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.models.table import MODELS, phasors
from nhdash.chains.plane.determinants import balanced_bonds, largest_part, mean_log
from nhdash.computing.jit import inline, kernel
from nhdash.computing.random import generator
from nhdash.computing.results import Complexes, Counts, Floats
from nhdash.inputs import MAX_ENERGY

# The pair is rescaled when its squared norm leaves this range.
_SMALL, _LARGE = 1e-60, 1e60

LEAST_BURN_IN, MOST_BURN_IN = 2**8, 2**16
_PILOTS = 32
# Solutions that grow by e^g forget their start by the factor e^{−2g}.
_PILOT_GROWTH = 6
# The purposes of a seed's generators. Pairs cannot collide with the numbers of a spectrum's chains.
PILOT, BLOCK = 1, 2


class Stretch(NamedTuple):
    """E − V, β and u·l/β for each site, all divided by one number, which changes no ratio."""

    shifted: Complexes
    moduli: Floats
    others: Complexes
    unit_moduli: bool = False


def stretch_of(matrix: Tridiagonal, energy: complex) -> Stretch:
    """The sites of a matrix, scaled so that no square overflows."""
    # Copies, since a read-only array would have the kernel compiled again.
    moduli, others = balanced_bonds(matrix.upper.copy(), matrix.lower.copy())
    shifted = energy - matrix.diagonal
    largest = max(largest_part(shifted), float(moduli.max()))
    if 1e-20 < largest < 1e20 or not largest:
        return Stretch(shifted, moduli, others)
    factor = math.ldexp(1, min(-math.frexp(largest)[1], 1000))
    return Stretch(factor * shifted, factor * moduli, factor * others)


def draw_stretch(chain: Chain, energy: complex, rng: np.random.Generator, sites: int) -> Stretch:
    """So many sites of a model, drawn at once since they may be correlated."""
    if chain.model in ("sign", "roots"):
        # The product of two random q-th roots of unity is one too, which halves the work.
        order = int(chain.parameter or 2)
        roots = phasors(np.arange(order) / order)
        bonds = roots.take(rng.integers(order, size=sites, dtype=np.uint16))
        return Stretch(np.full(sites, complex(energy)), np.ones(sites), bonds, unit_moduli=True)
    if chain.function is None:
        model = MODELS[chain.model]
        if not (model.imaginary or model.log_modulus):
            upper, lower, potential = chain.draw(rng, sites)
            upper += lower
            bonds = phasors(upper) if model.turns else np.ones(sites, np.complex128)
            shifted = np.subtract(energy, potential, dtype=np.complex128)
            return Stretch(shifted, np.ones(sites), bonds, unit_moduli=True)
    # One more, because a function may leave out the last bond.
    shifted, moduli, others, _ = stretch_of(chain.matrix(rng, sites + 1), energy)
    return Stretch(shifted[:-1], moduli[:-1], others[:-1])


@inline
def _square(value: complex) -> float:
    return value.real**2 + value.imag**2


@kernel
def _walk(
    shifted: Complexes, moduli: Floats, others: Complexes, pair: Complexes, ratios: Floats
) -> float:
    """Move on `pair`, which is Dₙ, βₙ·Dₙ₋₁ and the last bond. Note each r²; return the growth."""
    now, before, other = pair[0], pair[1], pair[2]
    growth = -0.5 * math.log(_square(now) + _square(before))
    for site in range(len(shifted)):
        modulus = moduli[site]
        now, before = (
            shifted[site] * now - other * before,
            complex(modulus * now.real, modulus * now.imag),
        )
        other, top, bottom = others[site], _square(now), _square(before)
        if not _SMALL < top + bottom < _LARGE:
            norm = math.hypot(abs(now), abs(before))
            growth += math.log(norm)
            # Both vanish if a cut ends a piece of which E is an eigenvalue. The next starts afresh.
            now, before = (now / norm, before / norm) if norm else (1 + 0j, 0j)
            top, bottom = _square(now), _square(before)
        ratios[site] = top / bottom
    pair[0], pair[1], pair[2] = now, before, other
    return growth + 0.5 * math.log(_square(now) + _square(before))


def walk(stretch: Stretch, pair: Complexes, first: int, last: int) -> tuple[Floats, float]:
    """r² at the sites from `first` up to `last`, and the logarithm of ψ's growth over them."""
    squares, sites = np.empty(last - first), slice(first, last)
    growth = _walk(
        stretch.shifted[sites], stretch.moduli[sites], stretch.others[sites], pair, squares
    )
    bonds = 0 if stretch.unit_moduli else mean_log(stretch.moduli[sites])
    return squares, growth - (last - first) * bonds


def _start(
    chain: Chain, energy: complex, rng: np.random.Generator, sites: int
) -> tuple[Stretch, Complexes]:
    """New sites, and a random complex ratio to start from.

    From a simple one, such as z = E, the sign model at E = 1 would visit only rational numbers,
    which lie on the edges of bins.
    """
    pair, stretch = rng.normal(size=6).view(np.complex128), draw_stretch(chain, energy, rng, sites)
    pair[2] = stretch.others[-1]  # any bond of the right size
    return stretch, pair


def walk_afresh(
    chain: Chain, energy: complex, rng: np.random.Generator, burn_in: int, sites: int, counted: int
) -> tuple[Floats, float]:
    """`walk` along the first `counted` of so many new sites, after a burn-in."""
    stretch, pair = _start(chain, energy, rng, burn_in + sites)
    walk(stretch, pair, 0, burn_in)
    return walk(stretch, pair, burn_in, burn_in + counted)


def pilots(chain: Chain, energy: complex, burn_in: int) -> Iterator[bool]:
    """For each of some trial chains, whether so many sites are enough for it to forget its start.

    Growth is measured after as many sites again. Where γ₀ = 0, as at Dyson's singularity, a
    solution may wander far from where it began, but from there it shrinks about as often as it
    grows.
    """
    for pilot in range(_PILOTS):
        rng = generator(0, PILOT, burn_in, pilot)
        stretch, pair = _start(chain, energy, rng, 2 * burn_in)
        walk(stretch, pair, 0, burn_in)
        is_cut = not stretch.moduli[:burn_in].all()  # nothing is remembered across a cut
        yield is_cut or walk(stretch, pair, burn_in, 2 * burn_in)[1] > _PILOT_GROWTH


@kernel
def count(squares: Floats, low: float, scale: float, counts: Counts) -> None:
    """Add the roots of these squares to a histogram: below the window, its bins, then above it."""
    slots, above = np.empty(squares.size, np.uint32), counts.size - 1.0
    for i in range(squares.size):
        place = np.floor((math.sqrt(squares[i]) - low) * scale) + 1.0
        slots[i] = np.int32(max(place, 0.0) if place < above else above)
    for slot in slots:
        counts[slot] += 1


def walk_matrix(matrix: Tridiagonal, energy: complex) -> tuple[Floats, float]:
    """r² at each bond of the open chain, for the solution that vanishes beyond its first site."""
    start = np.array([1, 0, 0], np.complex128)
    return walk(stretch_of(matrix, energy), start, 0, matrix.size - 1)


# The range of r that a histogram of ratios shows unless another is chosen.


_WINDOW_SITES = 2**13


def bulk_window(source: Chain | Tridiagonal, energy: complex) -> tuple[float, float]:
    """A range of r with round ends, which holds about nine tenths of the finite ratios or more.

    It may hold fewer where γ₀ = 0, and like any window it ends by 2·10¹².
    """
    if isinstance(source, Tridiagonal):
        squares, _ = walk_matrix(source, energy)
    else:
        rng, sites = generator(0, PILOT, 0), _WINDOW_SITES
        squares, _ = walk_afresh(source, energy, rng, LEAST_BURN_IN, sites, sites)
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
