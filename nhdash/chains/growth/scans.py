"""γ₀ along a line of energies and over a region of the plane, from one chain that all share."""

from dataclasses import dataclass

import numpy as np

from nhdash.chains.growth.measure import LONGEST_DRAW, SHORT_DRAW, GammaLine, walk_one_chain
from nhdash.chains.growth.thouless import Rho, walk_with_rho
from nhdash.chains.models.chain import Chain
from nhdash.chains.region import Region
from nhdash.computing.random import generator
from nhdash.computing.results import Complexes, Floats, LongWork, extent, short_repr
from nhdash.inputs import MAX_ENERGIES, check_count

# Short enough draws for a page to stay live.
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
    longest = _CORRELATED_DRAW if chain.is_correlated else SHORT_DRAW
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
    rho: Rho | None = None

    def __repr__(self) -> str:
        return short_repr(
            self, shape=self.gamma.shape, x=extent(self.x), y=extent(self.y), sites=self.sites
        )

    @property
    def energies(self) -> Complexes:
        return self.x + 1j * self.y[:, None]


def map_of_values(region: Region, gamma: Floats, sites: int) -> GammaMap:
    """The map of values without error, at the centres of a region's pixels and indexed [y, x]."""
    rows, columns = gamma.shape
    return GammaMap(region, *region.centres(columns, rows), gamma, np.zeros(gamma.shape), sites)


def map_gamma(
    chain: Chain,
    sites: int,
    seed: int,
    region: Region | None = None,
    columns: int = MAP_SIDE,
    rows: int = MAP_SIDE,
    delta: float | None = None,
) -> LongWork[GammaMap]:
    """Long work: a map that sharpens. Every region of one seed sees the same chain.

    Without a region, the outermost points lie on the square of the chain's reach. With a `delta`
    the map has ρ too.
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
    energies, shape = (x + 1j * y[:, None]).ravel(), (rows, columns)

    def as_map(line: GammaLine, rho: Rho | None = None) -> GammaMap:
        gamma, error = line.gamma.reshape(shape), line.error.reshape(shape)
        return GammaMap(region, x, y, gamma, error, line.steps, rho and rho.shaped(shape))

    if delta is None:
        for line in walk_one_chain(chain, energies, total, rng, longest):
            yield as_map(line) if line else None
    else:
        for both in walk_with_rho(chain, energies, delta, total, rng, longest):
            yield as_map(*both) if both else None


def map_delta(chain: Chain, region: Region | None) -> float:
    """The δ of a map of ρ, which is two pixels. With one, the noise would be twice as large."""
    if region is None:
        return 4 * chain.reach / (MAP_SIDE - 1)
    return 2 * max(region.right - region.left, region.top - region.bottom) / MAP_SIDE
