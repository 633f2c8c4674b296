"""P, and P after n steps, as curves to draw."""

from dataclasses import dataclass

import numpy as np

from nhdash.computing.results import Counts, Floats, LongWork, extent, result_of, short_repr
from nhdash.core import maps
from nhdash.core.cached import cached_density, kept_density
from nhdash.core.density.invariant import Density, solve_density
from nhdash.core.density.stepped import (
    Singularity,
    SteppedDensity,
    singularities,
    solve_stepped,
    stepped_window,
)
from nhdash.core.montecarlo.sample import default_window
from nhdash.core.montecarlo.waves import last_ratios

_MOST_MARKED = 32
_BINS = 100
# As fractions of a window: the least distance between points, and that beside a singular one.
_FINEST, _BESIDE = 1e-4, 1e-9


@dataclass(frozen=True, eq=False)
class DensityCurve:
    """P as a curve to draw, with more points where it bends sharply."""

    density: Density
    r: Floats
    pdf: Floats
    height: float  # of the tallest bar of a histogram
    cusps: tuple[str, ...]  # those of r₊ and T₋r₊ at which the drawn curve has a corner
    is_draft: bool = False  # good to a pixel, but not to the solver's usual tolerance

    def __repr__(self) -> str:
        return short_repr(self, energy=self.density.energy, points=len(self.r), r=extent(self.r))


def _looks_like_cusp(solved: Density, point: float, bar: float) -> bool:
    """Whether P bends at `point` over four times as sharply as a few bars to either side."""
    edges = point + bar * (np.arange(12) - 5.5)
    bends = np.abs(np.diff(solved.bin_means(edges), 2))
    return bool(edges[0] > 0 and bends[4] > 4 * max(bends[0], bends[-1]))


def density_curve(energy: float) -> LongWork[DensityCurve]:
    """Long work: solve for P, and evaluate it across its shape."""
    yield _to_curve((yield from result_of(cached_density(energy))))


def quick_density_curve(energy: float) -> LongWork[DensityCurve]:
    """Long work: `density_curve` if P is on disk, and otherwise a draft, in a fifth of the time."""
    if kept := kept_density(energy):
        yield _to_curve(kept)
    else:
        yield _to_curve((yield from result_of(solve_density(energy, draft=True))), is_draft=True)


def _to_curve(solved: Density, is_draft: bool = False) -> DensityCurve:
    energy = solved.energy
    low, high = default_window(energy)
    near = (high - low) * np.outer([-1, 1], np.geomspace(1e-5, 5e-3, 16)).ravel()
    images = maps.images(energy)
    sharp = np.add.outer(list(images.values()), near).ravel()
    r = np.union1d(np.linspace(low, high, 501), sharp[(sharp > low) & (sharp < high)])
    bars, bar = np.linspace(low, high, 201, retstep=True)
    cusps = [name for name in ("r₊", "T₋r₊") if _looks_like_cusp(solved, images[name], bar)]
    height = float(solved.bin_means(bars).max())
    return DensityCurve(solved, r, solved.pdf(r), height, tuple(cusps), is_draft)


@dataclass(frozen=True, eq=False)
class SteppedCurve:
    """Pₙ as a curve to draw, with its strongest singular points and a histogram of many chains."""

    density: SteppedDensity
    window: tuple[float, float]
    r: Floats
    pdf: Floats  # which is inf at a spike
    height: float  # that holds its shape, if not its spikes
    marked: dict[Singularity, float]  # each with the mean of Pₙ on its two sides
    edges: Floats
    counts: Counts

    def __repr__(self) -> str:
        return short_repr(self, after=self.density.after, points=len(self.r), r=extent(self.r))


def stepped_points(density: SteppedDensity, window: tuple[float, float]) -> Floats:
    """Points between which straight lines follow Pₙ, also up a spike and across a jump."""
    (low, high), breaks = window, density._form.exact.breaks
    within = breaks[:-1, None] + np.diff(breaks)[:, None] * np.arange(4) / 4
    r = np.append(np.linspace(low, high, 251), within[(within > low) & (within < high)])
    r = r[np.unique(np.round((r - low) / (high - low) / _FINEST), return_index=True)[1]]
    if density.after > 4:
        return r
    sharp = [each.r for each in singularities(density.energy, density.start, density.after)]
    sides = np.add.outer(sharp, (high - low) * _BESIDE * np.array([-1, 0, 1]))
    return np.union1d(r, sides[(sides > low) & (sides < high)])


def stepped_height(density: SteppedDensity, window: tuple[float, float], pdf: Floats) -> float:
    """The greatest of these values of Pₙ, unless that is far above its tallest wide bar."""
    bar = float(density.bin_means(np.linspace(*window, 51)).max())
    return bar if np.isinf(pdf).any() else min(float(pdf.max()), 2 * bar)


def stepped_curve(
    energy: float, start: float, after: int, seed: int, zoom: tuple[float, float] | None
) -> LongWork[SteppedCurve]:
    """Long work. The range of r in a `zoom` gets points of its own, and the histogram."""
    density = yield from result_of(solve_stepped(energy, start, after))
    window = stepped_window(density)
    r = stepped_points(density, window)
    height = stepped_height(density, window, pdf := density.pdf(r))
    if zoom:
        r = np.union1d(r, stepped_points(density, zoom))
        pdf = density.pdf(r)
    yield None
    scale = (window[1] - window[0]) / _BINS
    ranked = sorted(singularities(energy, start, after), key=lambda each: -each.strength(scale))
    strongest = ranked[:_MOST_MARKED]
    sides = density.pdf(np.outer([each.r for each in strongest], [1 - _BESIDE, 1 + _BESIDE]))
    marked = dict(zip(strongest, sides.mean(axis=1).tolist(), strict=True))
    edges = np.linspace(*(zoom or window), _BINS + 1)
    ratios = yield from result_of(last_ratios(energy, start, seed, after))
    counts = np.histogram(ratios, edges)[0]
    yield SteppedCurve(density, window, r, pdf, height, marked, edges, counts)
