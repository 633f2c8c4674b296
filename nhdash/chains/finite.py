"""One finite chain, drawn from a model or given as a matrix, both open and as a ring."""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from nhdash.chains.growth.measure import GammaLine
from nhdash.chains.growth.scans import GammaMap, map_of_values
from nhdash.chains.models.chain import Chain
from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.plane.determinants import matrix_gamma, potential
from nhdash.chains.plane.matrix_maps import MatrixMap, map_matrix
from nhdash.chains.region import Region
from nhdash.chains.spectra.profiles import summed_profile
from nhdash.chains.spectra.spectrum import Spectrum, solve_matrix, solve_spectrum
from nhdash.computing.random import generator
from nhdash.computing.results import Floats, LongWork, result_of, short_repr
from nhdash.inputs import InputError


@dataclass(frozen=True)
class FiniteChain:
    """A model with its seed, or a given matrix. It is hashable, so pages can share its results."""

    source: Chain | Tridiagonal
    bias: float
    size: int
    seed: int = 0
    number: int = 0  # among the seed's chains

    def matrix(self, ring: bool) -> Tridiagonal:
        if isinstance(self.source, Tridiagonal):
            return self.source.biased(self.bias).with_ring(ring)
        rng = generator(self.seed, self.number)
        return replace(self.source, bias=self.bias).matrix(rng, self.size, ring)


def solve_finite(chain: FiniteChain, ring: bool) -> LongWork[Spectrum]:
    """Long work: the spectrum."""
    if isinstance(chain.source, Tridiagonal):
        yield from solve_matrix(chain.matrix(ring))
    else:
        model = replace(chain.source, bias=chain.bias)
        yield from solve_spectrum(model, chain.size, chain.seed, ring, chain.number)


def map_finite(
    chain: FiniteChain, ring: bool, kind: str, region: Region, pixels: int
) -> LongWork[MatrixMap]:
    """Long work: a map with so many pixels to a side."""
    yield from map_matrix(chain.matrix(ring), kind, region, pixels, pixels)


def map_finite_gamma(chain: FiniteChain, region: Region, pixels: int) -> LongWork[GammaMap]:
    """Long work: γ₀ of this very chain, which has no sampling error."""
    for found in map_finite(chain, False, "gamma", region, pixels):
        yield map_of_values(region, found.values, chain.size) if found else None


def finite_gamma_along(
    chain: FiniteChain, first: complex, last: complex, count: int
) -> LongWork[GammaLine]:
    """Long work: the same at evenly spaced energies."""
    energies = np.linspace(first, last, count, dtype=complex)
    yield GammaLine(
        energies, matrix_gamma(chain.matrix(False), energies), np.zeros(count), chain.size
    )


def potential_along(
    chain: FiniteChain, ring: bool, first: complex, last: complex, count: int
) -> LongWork[GammaLine]:
    """Long work: log|det(E − H)|/N at evenly spaced energies, in the place of a line's γ₀."""
    energies = np.linspace(first, last, count, dtype=complex)
    yield GammaLine(energies, potential(chain.matrix(ring), energies), np.zeros(count), chain.size)


@dataclass(frozen=True, eq=False)
class Skin:
    """The eigenvalues of one chain, open and as a ring, and then Σ|ψₙ|² over the states of each."""

    open: Spectrum
    ring: Spectrum
    profiles: tuple[Floats, Floats] | None = None

    def __repr__(self) -> str:
        return short_repr(self, size=len(self.open.eigenvalues), profiles=bool(self.profiles))

    def spectrum(self, ring: bool) -> Spectrum:
        return self.ring if ring else self.open


def solve_skin(chain: FiniteChain) -> LongWork[Skin]:
    """Long work. Fewer than three sites make no ring, so they stay open."""
    opened = yield from result_of(solve_finite(chain, False))
    closed = (yield from result_of(solve_finite(chain, True))) if chain.size > 2 else opened
    yield Skin(opened, closed)
    profiles: list[Floats] = [np.empty(0), np.empty(0)]  # one that is unresolved stays empty
    for side, spectrum in enumerate((opened, closed)):
        with contextlib.suppress(InputError):
            profiles[side] = yield from result_of(summed_profile(spectrum))
    yield Skin(opened, closed, (profiles[0], profiles[1]))
