"""P as a curve to draw."""

from dataclasses import dataclass

import numpy as np

from nhdash.computing.results import Floats, LongWork, extent, result_of, short_repr
from nhdash.core import maps
from nhdash.core.cached import cached_density, kept_density
from nhdash.core.density.invariant import Density, solve_density
from nhdash.core.montecarlo.sample import default_window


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
