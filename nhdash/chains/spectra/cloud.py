"""The eigenvalues of many chains, and their density in the plane or against |E| or Re E."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nhdash.chains.models.chain import Chain
from nhdash.chains.region import Region
from nhdash.chains.spectra.spectrum import Spectrum, solve_spectrum
from nhdash.computing.results import (
    Complexes,
    Counts,
    Floats,
    LongWork,
    extent,
    result_of,
    short_repr,
)

# So many eigenvalues are kept with their chains. Of the rest, only the values are.
KEPT = 6000
BINS = 70  # of a profile
_EIGENVALUES_PER_STAGE = 20_000


def is_radial(chain: Chain) -> bool:
    """Whether a model's profile is against |E|, as suits random phases, or else against Re E."""
    return not (chain.has_potential or chain.is_real_when_open)


@dataclass(frozen=True, eq=False)
class Cloud:
    """The spectra of the first so many `chains` that a seed draws from one model."""

    chain: Chain
    size: int
    seed: int
    ring: bool
    chains: int
    failures: int
    kept: tuple[Spectrum, ...]
    batches: tuple[Complexes, ...]  # every eigenvalue, with a row for each chain
    moments: Floats  # for each bin of the profile, the sums over chains of its count and its square

    def __repr__(self) -> str:
        return short_repr(
            self,
            model=self.chain.model,
            size=self.size,
            ring=self.ring,
            seed=self.seed,
            chains=self.chains,
            failures=self.failures,
        )

    @property
    def steps(self) -> int:
        """How far the cloud has grown, as a stream measures any run: here, in whole chains."""
        return self.chains

    @property
    def count(self) -> int:
        """The number of eigenvalues."""
        return self.chains * self.size

    @property
    def points(self) -> Complexes:
        return np.concatenate([spectrum.eigenvalues for spectrum in self.kept])

    @property
    def radial(self) -> bool:
        return is_radial(self.chain)

    @property
    def edges(self) -> Floats:
        """Of the profile's bins."""
        return np.linspace(0 if self.radial else -self.chain.reach, self.chain.reach, BINS + 1)

    def profile(self) -> tuple[Floats, Floats]:
        """The density of eigenvalues in each bin, and its error from the chains' scatter."""
        return _mean_density(self.moments, self.chains, self.size, self.edges, self.radial)

    def continues(self, other: "Cloud") -> bool:
        """Whether the other cloud is the start of this one."""
        same = all(
            getattr(self, key) == getattr(other, key) for key in ("chain", "size", "seed", "ring")
        )
        return same and self.chains >= other.chains

    def nearest(self, energy: complex, chains: int = KEPT) -> tuple[Spectrum, int]:
        """The spectrum and index of the eigenvalue nearest an energy, in the first `chains`."""
        number, index = divmod(
            int(np.argmin(np.abs(self.points[: chains * self.size] - energy))), self.size
        )
        return self.kept[number], index


def start_cloud(chain: Chain, size: int, seed: int, ring: bool) -> Cloud:
    """A cloud of no chains."""
    return Cloud(chain, size, seed, ring, 0, 0, (), (), np.zeros((2, BINS)))


def grow_cloud(cloud: Cloud, total: int) -> LongWork[Cloud]:
    """Long work: add chains until there are `total`."""
    batch: list[Complexes] = []
    for number in range(cloud.chains, total):
        work = solve_spectrum(cloud.chain, cloud.size, cloud.seed, cloud.ring, number, polish=False)
        spectrum = yield from result_of(work)
        batch.append(spectrum.eigenvalues)
        counts = _count_by_chain(spectrum.eigenvalues[None], cloud.edges, cloud.radial)[0]
        cloud = replace(
            cloud,
            chains=number + 1,
            failures=cloud.failures + (not spectrum.converged),
            kept=(*cloud.kept, spectrum) if cloud.count < KEPT else cloud.kept,
            moments=cloud.moments + np.array([counts, counts**2]),
        )
        if cloud.count % _EIGENVALUES_PER_STAGE < cloud.size or cloud.chains == total:
            cloud, batch = replace(cloud, batches=(*cloud.batches, np.array(batch))), []
            yield cloud
    yield cloud


@dataclass(frozen=True, eq=False)
class CloudView:
    """The eigenvalues in a region: as `points` if they are few, and otherwise as a `density`."""

    region: Region
    total: int
    inside: int
    points: Complexes
    places: Counts  # of the points among all eigenvalues, chain after chain
    density: Floats | None  # ρ, indexed [y, x]

    def __repr__(self) -> str:
        return short_repr(self, inside=self.inside, total=self.total)

    def inside_of(self, cloud: Cloud) -> int:
        """How many lie in the region now that the cloud has grown."""
        inside, counted = self.inside, self.total
        for batch in map(np.ravel, cloud.batches):
            if counted < len(batch):
                inside += int(np.count_nonzero(self.region.holds(batch[max(counted, 0) :])))
            counted -= len(batch)
        return inside


def _thicken_lone_row(counts: Counts) -> Floats:
    """A real spectrum fills one row of pixels, too thin to see. So five rows share it."""
    shared = counts.astype(float)
    if len(rows := np.flatnonzero(counts.any(axis=1))) == 1:
        band = shared[max(rows[0] - 2, 0) : rows[0] + 3]
        band[:] = counts[rows[0]] / len(band)
    return shared


def view_cloud(source: Cloud | Spectrum, region: Region, side: int) -> LongWork[CloudView]:
    """Long work: count afresh what lies in a region. A density has so many pixels to a side."""
    counts, total, inside = np.zeros((side, side), int), 0, 0
    points, places = [np.empty(0, complex)], [np.empty(0, int)]
    for batch in map(np.ravel, _batches(source)):
        found = np.flatnonzero(region.holds(batch))
        counts += _count_in_pixels(batch[found], region, side)
        if (inside := inside + len(found)) <= KEPT:
            points.append(batch[found])
            places.append(total + found)
        total += len(batch)
        yield None
    if inside <= KEPT:
        yield CloudView(region, total, inside, np.concatenate(points), np.concatenate(places), None)
        return
    with np.errstate(over="ignore"):  # equal eigenvalues have no bound on their density
        density = np.minimum(
            _thicken_lone_row(counts) * side**2 / total / np.diff(region.x) / np.diff(region.y),
            1e30,
        )
    yield CloudView(region, total, inside, points[0], places[0], density.astype(np.float32))


@dataclass(frozen=True, eq=False)
class Profile:
    """The density of eigenvalues in bins of |E| or of Re E. One given matrix has no error."""

    edges: Floats
    density: Floats
    error: Floats

    def __repr__(self) -> str:
        return short_repr(self, edges=extent(self.edges))


def bin_profile(source: Cloud | Spectrum, low: float, high: float) -> LongWork[Profile]:
    """Long work: the profile, counted afresh between two energies."""
    radial = isinstance(source, Cloud) and source.radial
    edges, batches = np.linspace(low, high, BINS + 1), _batches(source)
    moments = np.zeros((2, BINS))
    for batch in batches:
        counts = _count_by_chain(batch, edges, radial)
        moments += [counts.sum(axis=0), np.sum(counts**2, axis=0)]
        yield None
    chains, size = sum(map(len, batches)), batches[0].shape[1]
    density, error = _mean_density(moments, chains, size, edges, radial)
    yield Profile(edges, density, error if isinstance(source, Cloud) else np.zeros(BINS))


def _batches(source: Cloud | Spectrum) -> tuple[Complexes, ...]:
    return source.batches if isinstance(source, Cloud) else (source.eigenvalues[None],)


def _bin_of(values: Floats, low: float, high: float, bins: int) -> Counts:
    return np.minimum(((values - low) / (high - low) * bins).astype(int), bins - 1)


def _count_in_pixels(eigenvalues: Complexes, region: Region, side: int) -> Counts:
    """The counts in side × side pixels, indexed [y, x]."""
    inside = eigenvalues[region.holds(eigenvalues)]
    places = _bin_of(inside.imag, *region.y, side) * side + _bin_of(inside.real, *region.x, side)
    return np.bincount(places, minlength=side**2).reshape(side, side)


def _count_by_chain(batch: Complexes, edges: Floats, radial: bool) -> Counts:
    """For each row of eigenvalues, the counts between evenly spaced edges."""
    values, bins = np.abs(batch) if radial else batch.real, len(edges) - 1
    inside = (edges[0] <= values) & (values <= edges[-1])
    places = np.nonzero(inside)[0] * bins + _bin_of(values[inside], edges[0], edges[-1], bins)
    return np.bincount(places, minlength=len(batch) * bins).reshape(-1, bins)


def _mean_density(
    moments: Floats, chains: int, size: int, edges: Floats, radial: bool
) -> tuple[Floats, Floats]:
    """The density and its error, from the sums over chains of each bin's count and its square."""
    mean, square = moments / chains
    variance = (square - mean**2) / (chains - 1) if chains > 1 else mean
    weight = 1 / (size * np.diff(math.pi * edges**2 if radial else edges))
    return mean * weight, np.sqrt(np.maximum(variance, chains**-2.0)) * weight
