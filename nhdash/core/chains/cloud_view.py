"""Eigenvalues counted afresh for the part of the plane, or of the profile, that is in view."""

from dataclasses import dataclass

import numpy as np

from nhdash.core.chains.binning import BINS, count_by_chain, count_in_pixels, mean_density
from nhdash.core.chains.cloud import KEPT, Cloud
from nhdash.core.chains.region import Region
from nhdash.core.chains.spectrum import Spectrum
from nhdash.core.reprs import extent, short_repr
from nhdash.core.results import Complexes, Counts, Floats, LongWork


def _batches(source: Cloud | Spectrum) -> tuple[Complexes, ...]:
    return source.batches if isinstance(source, Cloud) else (source.eigenvalues[None],)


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
    """Long work. A density has so many pixels to a side."""
    counts, total, inside = np.zeros((side, side), int), 0, 0
    points, places = [np.empty(0, complex)], [np.empty(0, int)]
    for batch in map(np.ravel, _batches(source)):
        found = np.flatnonzero(region.holds(batch))
        counts += count_in_pixels(batch[found], region, side)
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
    """Long work: the profile between two energies."""
    radial = isinstance(source, Cloud) and source.radial
    edges, batches = np.linspace(low, high, BINS + 1), _batches(source)
    moments = np.zeros((2, BINS))
    for batch in batches:
        counts = count_by_chain(batch, edges, radial)
        moments += [counts.sum(axis=0), np.sum(counts**2, axis=0)]
        yield None
    chains, size = sum(map(len, batches)), batches[0].shape[1]
    density, error = mean_density(moments, chains, size, edges, radial)
    yield Profile(edges, density, error if isinstance(source, Cloud) else np.zeros(BINS))
