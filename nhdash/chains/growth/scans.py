"""γ₀ along a line of energies and over a region of the plane, from one chain that all share."""

import math
from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator

from nhdash.chains.growth.measure import LONGEST_DRAW, GammaLine, walk_one_chain
from nhdash.chains.models.chain import Chain
from nhdash.chains.models.weak_disorder import law_name, weak_disorder
from nhdash.chains.region import Region
from nhdash.computing.random import generator
from nhdash.computing.results import Complexes, Floats, LongWork, extent, short_repr
from nhdash.inputs import MAX_ENERGIES, MAX_ENERGY, InputError, check_count, check_real

__all__ = ["GammaLine", "gamma_along", "law_name", "localisation_length", "weak_disorder"]

# Short enough draws for a page to stay live.
_LINE_DRAW = 2**14
_CORRELATED_DRAW = 2**18
_MAP_DRAW = 512
MAP_SIDE, MAX_SIDE = 128, 1024


def gamma_along(
    chain: Chain, first: complex, last: complex, count: int, steps: int, seed: int
) -> LongWork[GammaLine]:
    """Long work: γ₀ at evenly spaced energies, ends included, in stages that sharpen.

    All energies share one chain, so the errors of close neighbours are not independent.
    """
    energies = np.linspace(first, last, check_count("count", count, 1, MAX_ENERGIES), dtype=complex)
    longest = _CORRELATED_DRAW if chain.is_correlated else _LINE_DRAW
    yield from walk_one_chain(chain, energies, max(steps, 2), generator(seed), longest)


def localisation_length(gamma: Floats, error: Floats) -> tuple[Floats, Floats]:
    """1/γ₀ and its error, to first order.

    Within two errors of 0, γ₀ sets no upper limit to the length, and does not show that it is
    infinite either. The length is then nan, and its error is infinite.

    >>> localisation_length(np.array([0.5, 0.01]), np.array([0.01, 0.01]))
    (array([ 2., nan]), array([0.04,  inf]))
    """
    known = gamma > 2 * error
    length = 1 / np.where(known, gamma, np.nan)
    return length, np.where(known, error * length**2, np.inf)


@dataclass(frozen=True, eq=False)
class GammaMap:
    """γ at x + iy, indexed [y, x], after so many sites. x and y are the centres of the pixels."""

    region: Region
    x: Floats
    y: Floats
    gamma: Floats
    error: Floats
    sites: int

    def __repr__(self) -> str:
        return short_repr(
            self, shape=self.gamma.shape, x=extent(self.x), y=extent(self.y), sites=self.sites
        )

    @property
    def energies(self) -> Complexes:
        return self.x + 1j * self.y[:, None]

    @property
    def pixel(self) -> tuple[float, float]:
        """Its width and its height."""
        left, right, bottom, top = self.region
        return (right - left) / len(self.x), (top - bottom) / len(self.y)

    @property
    def rho(self) -> Floats:
        """Δγ/2π, without the border. All points share one chain, so this counts its eigenvalues."""
        g, (width, height) = self.gamma, self.pixel
        with np.errstate(invalid="ignore"):  # a finite chain has γ = −∞ at an eigenvalue
            across = (g[1:-1, 2:] + g[1:-1, :-2] - 2 * g[1:-1, 1:-1]) / width**2
            up = (g[2:, 1:-1] + g[:-2, 1:-1] - 2 * g[1:-1, 1:-1]) / height**2
            return (across + up) / (2 * math.pi)

    @property
    def rho_region(self) -> Region:
        """What the pixels of `rho` cover."""
        (left, right, bottom, top), (width, height) = self.region, self.pixel
        return Region(left + width, right - width, bottom + height, top - height)

    def contour(self, level: float) -> Complexes:
        """The curve γ = level, with nan between its pieces."""
        pieces = contour_generator(self.x, self.y, self.gamma).lines(level)
        return np.concatenate(
            [[np.nan + 0j], *(np.append(np.asarray(xy) @ [1, 1j], np.nan) for xy in pieces)]
        )


def map_of_values(region: Region, gamma: Floats, sites: int) -> GammaMap:
    """The map of values without error, at the centres of a region's pixels and indexed [y, x]."""
    rows, columns = gamma.shape
    return GammaMap(region, *region.centres(columns, rows), gamma, np.zeros(gamma.shape), sites)


def check_region(name: str, sides: tuple[object, object, object, object]) -> Region:
    """Left, right, bottom and top, far enough apart for floats to tell the pixels apart."""
    region = Region(*(check_real(name, side, -MAX_ENERGY, MAX_ENERGY) for side in sides))
    for (low, high), lower, upper in ((region.x, "left", "right"), (region.y, "bottom", "top")):
        if low >= high:
            raise InputError(
                f"{name}: {lower} ({low:.12g}) must be less than {upper} ({high:.12g})"
            )
        if high - low < 1e-12 * max(abs(low), abs(high), 1e-88):
            raise InputError(f"{name}: {lower} ({low!r}) and {upper} ({high!r}) are too close")
    return region


def map_gamma(
    chain: Chain,
    sites: int,
    seed: int,
    region: Region | None = None,
    columns: int = MAP_SIDE,
    rows: int = MAP_SIDE,
) -> LongWork[GammaMap]:
    """Long work: a map that sharpens. Every region of one seed sees the same chain.

    Without a region, the outermost points lie on the square of the chain's reach.
    """
    check_count("columns", columns, 3, MAX_SIDE)
    check_count("rows", rows, 3, MAX_SIDE)
    x: Floats
    y: Floats
    if region is None:
        x, y = (np.linspace(-chain.reach, chain.reach, count) for count in (columns, rows))
        right, top = (float(axis[-1] + (axis[1] - axis[0]) / 2) for axis in (x, y))
        region = Region(-right, right, -top, top)
    else:
        x, y = region.centres(columns, rows)
    rng = generator(seed)
    rng.normal(size=4 * MAP_SIDE**2)  # a seed's chain is defined to begin after these numbers
    total = max(-(-sites // _MAP_DRAW), 2) * _MAP_DRAW
    longest = LONGEST_DRAW if chain.is_correlated else _MAP_DRAW
    for stage in walk_one_chain(chain, (x + 1j * y[:, None]).ravel(), total, rng, longest):
        if stage is None:
            yield None
            continue
        gamma, error = (values.reshape(rows, columns) for values in (stage.gamma, stage.error))
        yield GammaMap(region, x, y, gamma, error, stage.steps)
