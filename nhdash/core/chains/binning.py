"""Counting eigenvalues in pixels of the plane, and in bins of |E| or of Re E."""

import math

import numpy as np

from nhdash.core.chains.region import Region
from nhdash.core.results import Complexes, Counts, Floats

BINS = 70


def _bin_of(values: Floats, low: float, high: float, bins: int) -> Counts:
    return np.minimum(((values - low) / (high - low) * bins).astype(int), bins - 1)


def count_in_pixels(eigenvalues: Complexes, region: Region, side: int) -> Counts:
    """The counts in side × side pixels, indexed [y, x]."""
    inside = eigenvalues[region.holds(eigenvalues)]
    places = _bin_of(inside.imag, *region.y, side) * side + _bin_of(inside.real, *region.x, side)
    return np.bincount(places, minlength=side**2).reshape(side, side)


def count_by_chain(batch: Complexes, edges: Floats, radial: bool) -> Counts:
    """For each row of eigenvalues, the counts between evenly spaced edges."""
    values, bins = np.abs(batch) if radial else batch.real, len(edges) - 1
    inside = (edges[0] <= values) & (values <= edges[-1])
    places = np.nonzero(inside)[0] * bins + _bin_of(values[inside], edges[0], edges[-1], bins)
    return np.bincount(places, minlength=len(batch) * bins).reshape(-1, bins)


def mean_density(
    moments: Floats, chains: int, size: int, edges: Floats, radial: bool
) -> tuple[Floats, Floats]:
    """The density and its error, from the sums over chains of each bin's count and its square."""
    mean, square = moments / chains
    variance = (square - mean**2) / (chains - 1) if chains > 1 else mean
    weight = 1 / (size * np.diff(math.pi * edges**2 if radial else edges))
    return mean * weight, np.sqrt(np.maximum(variance, chains**-2.0)) * weight
