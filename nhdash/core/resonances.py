"""The energies at which two images of r₊ have the product 1, and their bound states.

They are the real levels of chains whose bond products b are −1, except in a stretch where they
are ±1. With x = r₊², the levels of a stretch are roots of a polynomial with integer coefficients.
Factoring it exactly settles which levels are real and which are equal, with no tolerance.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy
from flint import fmpz_poly

from nhdash.computing.results import Counts, Floats, short_repr
from nhdash.core import maps
from nhdash.inputs import check_count
from nhdash.inputs.arguments import RealLike

MAX_ORDER = 12
MAX_MARGIN = 1000
MAX_LEVELS = 1000
# A smaller share of the greatest amplitude is a node, which rounding has kept from being 0.
_NODE = 1e-9


@dataclass(frozen=True)
class Resonance:
    """An energy at which two images of r₊ have the product 1. `nhdash.resonances` lists them.

    Attributes
    ----------
    energy : float
        The energy, which lies between 0 and 2.
    order : int
        The least total number of maps in two such images.
    words : tuple of str
        The names of two such images, as `nhdash.images` spells them. Of the pairs whose images
        are finite, this is the one whose names are nearest in length. The shorter comes first.
    images : tuple of float
        Their values.
    signs : tuple of int
        The bond products in a stretch of `order` + 1 bonds. If all other bonds of an infinite
        chain have the product −1, it has a bound state at this energy.
    leading : bool
        Whether this is the highest level of a stretch whose products are all +1.

    Examples
    --------
    >>> import nhdash
    >>> shoulder = nhdash.resonances(2)[-1]
    >>> shoulder
    <Resonance energy=1.5, order=2, words=(T₋r₊, T₋r₊)>
    >>> shoulder.signs, shoulder.state(margin=1)[1].round(6)
    ((1, 1, 1), array([0.25, 0.5 , 1.  , 1.  , 0.5 , 0.25]))
    """

    energy: float
    order: int
    words: tuple[str, str]
    images: tuple[float, float]
    signs: tuple[int, ...]
    leading: bool

    def __repr__(self) -> str:
        return short_repr(self, energy=self.energy, order=self.order, words=self.words)

    def state(self, margin: RealLike = 6) -> tuple[Counts, Floats]:
        """The bound state, which falls by a factor r₊ at each site outside the stretch.

        Parameters
        ----------
        margin : int, default 6
            The sites to add on each side of the stretch, from 0 to 1000.

        Returns
        -------
        sites, amplitudes : ndarray
            The sites n, and |ψₙ| with 1 as its greatest. Bond j of `signs` joins the sites j and
            j + 1.
        """
        extra, bonds = check_count("margin", margin, 0, MAX_MARGIN), len(self.signs)
        sites = np.arange(-extra, bonds + extra + 1)
        nearest = np.clip(sites, 0, bonds)
        decay = maps.r_minus(self.energy) ** np.abs(sites - nearest)
        return sites, np.abs(_wave(self.energy, self.signs))[nearest] * decay


def _wave(energy: float, signs: tuple[int, ...]) -> Floats:
    """ψ₀ to ψₘ on a stretch of m bonds, for the solution that vanishes far to the left."""
    values = [1.0, maps.r_plus(energy)]
    for sign in signs[:-1]:
        values.append(energy * values[-1] - sign * values[-2])
    wave = np.array(values) / max(map(abs, values))
    return np.where(np.abs(wave) < _NODE, 0, wave)


def _image(energy: float, signs: tuple[int, ...], length: int) -> tuple[str, float]:
    """The name and the value of the image that the first `length` bonds make of r₊."""
    wave = _wave(energy, signs)
    # The step z′ = E − b/z is T₋ on |z| if b and z have the same sign, and otherwise T₊.
    letters = ["T₋" if signs[n] * wave[n] * wave[n + 1] >= 0 else "T₊" for n in range(length)]
    return "".join(reversed(letters)) + "r₊", float(abs(wave[length + 1] / wave[length]))


def _describe(energy: float, signs: tuple[int, ...], leading: bool) -> Resonance:
    """Any bond cuts the stretch into two words. Beside a node their images are 0 and infinity."""
    order, wave = len(signs) - 1, _wave(energy, signs)
    cuts = [bond for bond in range(order + 1) if wave[bond] and wave[bond + 1]]
    cut = min(cuts, key=lambda bond: abs(2 * bond - order))
    if 2 * cut > order:
        signs, cut = signs[::-1], order - cut
    first, left = _image(energy, signs, cut)
    second, right = _image(energy, signs[::-1], order - cut)
    return Resonance(energy, order, (first, second), (left, right), signs, leading)


def _level_polynomial(signs: tuple[int, ...]) -> fmpz_poly:
    """Zero where `_wave` also vanishes far to the right. It follows r₊ⁿ·ψₙ, with E = r₊ − 1/r₊."""
    x = fmpz_poly([0, 1])
    before, last = fmpz_poly([1]), x
    for sign in signs[:-1]:
        before, last = last, (x - 1) * last - sign * x * before
    return last - signs[-1] * before


@cache
def _factors(order: int) -> dict[tuple[int, ...], tuple[int, ...]]:
    """The irreducible factors that are new at this order, each with a stretch that has it."""
    known = {factor for lower in range(1, order) for factor in _factors(lower)}
    found: dict[tuple[int, ...], tuple[int, ...]] = {}
    # A stretch that ends in −1 is a shorter one, and a mirror image has the same levels.
    for inner in itertools.product((1, -1), repeat=order - 1):
        if inner >= inner[::-1]:
            for factor, _ in _level_polynomial(signs := (1, *inner, 1)).factor()[1]:
                if (coefficients := tuple(map(int, factor.coeffs()))) not in known:
                    found.setdefault(coefficients, signs)
    return found


@cache
def _of_order(order: int) -> tuple[Resonance, ...]:
    levels = sorted(
        (float((root.real - 1) / root.real.sqrt()), signs)
        for coefficients, signs in _factors(order).items()
        for root, _ in fmpz_poly(list(coefficients)).complex_roots()
        if root.imag.is_zero() and root.real > 1
    )
    # No stretch has a higher level than the one whose products are all +1.
    return tuple(_describe(*level, leading=level == levels[-1]) for level in levels)


def resonances(order: RealLike = 4) -> tuple[Resonance, ...]:
    """The energies at which two images of r₊ under T₊ and T₋ have the product 1.

    P(r, E) has a ridge along each image, and 1 − N = 2·Prob(r·r̃ < 1). So ρ can have a feature
    where w(r₊)·w̃(r₊) = 1 for two words w and w̃. The first such energy is the paper's 2/√3.

    Parameters
    ----------
    order : int, default 4
        The most maps in the two words together, from 1 to 12.

    Returns
    -------
    tuple of Resonance
        Each energy once, sorted by order and then by energy. The energies are exact but for
        rounding.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 3.1, has the first.

    Examples
    --------
    >>> import nhdash
    >>> [(round(found.energy, 6), found.order) for found in nhdash.resonances(3)]
    [(1.154701, 1), (1.5, 2), (0.707107, 3), (1.667566, 3)]
    """
    highest = check_count("order", order, 1, MAX_ORDER)
    return tuple(found for each in range(1, highest + 1) for found in _of_order(each))


def band_levels(count: int) -> Floats:
    """The energies of the leading resonances of orders 1 to `count`, which tend to 2.

    On a stretch of m bonds with the product +1, ψₙ = cos k(n − m/2), and E = 2·cos k.

    >>> band_levels(4).round(6)
    array([1.154701, 1.5     , 1.667566, 1.762714])
    """

    def mismatch(k: float, bonds: int) -> float:
        ratio = maps.r_plus(2 * math.cos(k))
        return math.cos(k * (bonds / 2 - 1)) - ratio * math.cos(k * bonds / 2)

    # At k = π/(m + 2), ψ₁/ψ₀ is E, which is below r₊. At π/m it is infinite.
    wavenumbers = [
        scipy.optimize.brentq(mismatch, math.pi / (m + 2), math.pi / m, (m,), xtol=1e-16)
        for m in range(2, check_count("count", count, 1, MAX_LEVELS) + 2)
    ]
    return 2 * np.cos(wavenumbers)
