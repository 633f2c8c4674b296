"""P(r, E) over a window of the (E, r) plane, with one solved energy to a column.

`solve_atlas` makes a picture, quickly and to few digits. `slice_density` and `tabulate_atlas` give
numbers with errors, which come from the full solver.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nhdash.computing.disk_cache import Entry
from nhdash.computing.fingerprint import digest_with_imports
from nhdash.computing.parallel import Spread, each
from nhdash.computing.results import Estimate, Floats, LongWork, extent, result_of, short_repr
from nhdash.core import maps
from nhdash.core.cached import cached_density
from nhdash.core.density.invariant import Density, solve_density
from nhdash.core.solvers import adaptive, spectral, tolerances
from nhdash.core.solvers.panels import Panels
from nhdash.inputs import InputError, check_window

ROWS = 720
# Each has the columns of the one before, and new ones between them.
COLUMNS = (33, 129, 257, 513, 1025, 2049)
# The least and the greatest width of a window, along each axis. It must also end by the greatest.
ENERGY_WIDTHS = (1e-3, 10.0)
RATIO_WIDTHS = (1e-3, 20.0)
# Below this P has no relative accuracy, so its logarithm is not drawn.
LEAST_DENSITY = 1e-8
# A second difference over a shorter step would show the solver's panels.
LEAST_STEP = 2e-5

_TABLE_NAMES = ("energy", "r", "density", "density_error", "log_curvature", "log_curvature_error")
_SOURCE = digest_with_imports(Path(__file__))


class AtlasWindow(NamedTuple):
    """A window of the plane."""

    energies: tuple[float, float] = (0.0, 2.5)
    ratios: tuple[float, float] = (0.0, 4.0)


def check_side(name: str, value: object, widths: tuple[float, float]) -> tuple[float, float]:
    """The ends of one side of a region."""
    (low, high), (least, most) = check_window(value, name), widths
    if low < 0 or high > most or high - low < 0.999 * least:
        raise InputError(
            f"{name}: {low:g} to {high:g} must lie within 0 to {most:g}, "
            f"and be at least {least:g} wide"
        )
    return low, high


def nearest_side(low: float, high: float, widths: tuple[float, float]) -> tuple[float, float]:
    """The allowed side that is nearest to a dragged one, in numbers short enough for a link."""
    least, most = widths
    width = min(max(high - low, 1.01 * least), most)
    start = min(max((low + high - width) / 2, 0.0), most - width)
    digits = 3 - math.floor(math.log10(width))
    return round(start, digits), min(round(start + width, digits), most)


@dataclass(frozen=True, eq=False)
class Atlas:
    """P and ∂²log P/∂r², indexed [r, E]. The curvature is NaN where P is below LEAST_DENSITY."""

    region: AtlasWindow
    density: Floats
    curvature: Floats

    def __repr__(self) -> str:
        return short_repr(self, columns=self.columns, energy=extent(self.energy), r=extent(self.r))

    @property
    def columns(self) -> int:
        return self.density.shape[1]

    @property
    def energy(self) -> Floats:
        """The energy of each column. The first and the last are the region's ends."""
        return np.linspace(*self.region.energies, self.columns)

    @property
    def r(self) -> Floats:
        """The middle of each row. Together the rows fill the region."""
        return _rows(self.region.ratios)


def _rows(ratios: tuple[float, float], beyond: int = 0) -> Floats:
    low, high = ratios
    return low + (high - low) * (np.arange(-beyond, ROWS + beyond) + 0.5) / ROWS


def _log_curvature(before: Floats, here: Floats, after: Floats, step: float) -> Floats:
    """The second difference of log P, from P one step before r, at r, and one step after."""
    values = np.array([before, here, after])
    logs = np.log(np.where(values.min(axis=0) >= LEAST_DENSITY, values, np.nan))
    return (logs[0] - 2 * logs[1] + logs[2]) / step**2


def _sources(energy: float, ratios: tuple[float, float]) -> list[tuple[float, float]]:
    """The ranges of x that T₊ and T₋ take into a range of r. Their errors show most there."""
    low, high = ratios
    nearest = max(low - energy, energy - high, 0)
    inverses = (nearest, max(high - energy, energy - low)), (low + energy, high + energy)
    return [(1 / (1 + far), 1 / (1 + near)) for near, far in inverses]


def _solve_column(energy: float, r: Floats, step: float) -> LongWork[Floats]:
    """Long work: P at r. A picture needs few digits, but it needs them in the tails too."""
    if energy < spectral.DENSITY_BELOW:
        yield (yield from result_of(solve_density(energy))).pdf(r)
        return
    # An error δ in a source puts about δ/step^(3/2) into the curvature.
    finer = min(tolerances.ATLAS, 3 * step**1.5)
    sources = _sources(energy, (float(r.min()), float(r.max())))

    def allowance(now: Panels) -> Floats:
        shows = [(now.edges[1:] > low) & (now.edges[:-1] < high) for low, high in sources]
        sizes = now.values.mean(axis=1) + 0.1 * LEAST_DENSITY * now.values.max()
        return np.where(np.any(shows, axis=0), finer, tolerances.ATLAS) * sizes

    guess = adaptive.first_guess(energy)
    panels = yield from result_of(
        adaptive.resolve(guess, energy, allowance, 1e-3 * finer, LEAST_DENSITY)
    )
    yield panels.stepped_pdf(energy, r)


def _solve_columns(
    energies: Floats, ratios: tuple[float, float], spread: Spread | None
) -> LongWork[Floats]:
    """Long work: P and the curvature, indexed [which, r, E]."""
    spacing = (ratios[1] - ratios[0]) / ROWS
    apart = math.ceil(LEAST_STEP / spacing)
    r, step = np.abs(_rows(ratios, apart)), apart * spacing
    solved = []
    for pdf in each(_solve_column, ((energy, r, step) for energy in energies.tolist()), spread):
        if pdf is not None:
            here = pdf[apart:-apart]
            curvature = _log_curvature(pdf[: -2 * apart], here, pdf[2 * apart :], step)
            solved.append(np.array([here, curvature], np.float32))
        yield None
    yield np.stack(solved, axis=-1)


def _new_columns(columns: int) -> NDArray[np.bool_]:
    """Which of these columns the coarser picture lacks."""
    level = COLUMNS.index(columns)
    stride = (columns - 1) // (COLUMNS[level - 1] - 1) if level else 0
    return np.arange(columns) % stride > 0 if stride else np.ones(columns, bool)


def solve_atlas(region: AtlasWindow, columns: int, spread: Spread | None = None) -> LongWork[Atlas]:
    """Long work: ever finer pictures, up to one of the sizes in COLUMNS.

    Those of the whole atlas are kept on disk, and only the finest that is found there is yielded.
    """
    picture, shown = np.empty((2, ROWS, 0), np.float32), True
    for count in COLUMNS[: COLUMNS.index(columns) + 1]:
        new = _new_columns(count)
        entry = Entry[Floats](f"atlas-{count}", _SOURCE if region == AtlasWindow() else None)
        if (added := entry.load()) is not None:
            yield None
        else:
            if not shown:
                yield Atlas(region, *picture)
            energies = np.linspace(*region.energies, count)[new]
            added = yield from result_of(_solve_columns(energies, region.ratios, spread))
            entry.save(added)
        coarser, picture, shown = picture, np.empty((2, ROWS, count), np.float32), False
        picture[:, :, ~new], picture[:, :, new] = coarser, added
    yield Atlas(region, *picture)


@dataclass(frozen=True, eq=False)
class Slice:
    """P at one energy, across a range of r."""

    density: Density
    r: Floats
    pdf: Floats

    def __repr__(self) -> str:
        return short_repr(self, energy=self.density.energy, r=extent(self.r))

    def at(self, r: float) -> Estimate:
        """P at any r."""
        return Estimate(float(self.density.pdf(r)), float(self.density.pdf_error(r)))


def slice_density(density: Density, ratios: tuple[float, float]) -> LongWork[Slice]:
    """Long work: P in even steps, and at each strong image so that no peak is cut off."""
    peaks = [image.r for image in maps.strong_images(density.energy, ratios)]
    r = np.union1d(np.linspace(*ratios, ROWS + 1), peaks)
    yield Slice(density, r, density.pdf(r))


def curvature_step(region: AtlasWindow, rows: int) -> float:
    """The step in r of the second difference."""
    return max((region.ratios[1] - region.ratios[0]) / (rows - 1), LEAST_STEP)


def _tabulate_energy(energy: float, r: Floats, step: float) -> LongWork[Floats]:
    """Long work: the table's columns at one energy."""
    density = yield from result_of(cached_density(energy))
    around = np.maximum(r + step * np.array([[-1], [0], [1]]), 0)
    pdf, error = density.pdf(around), density.pdf_error(around)
    # The logarithm of a value within its error of 0 could be anything.
    clear = np.where(pdf > 2 * error, pdf, np.nan)
    curvature = _log_curvature(clear[0], clear[1], clear[2], step)
    curvature_error = np.array([1, 2, 1]) @ -np.log1p(-error / clear) / step**2
    errors = np.where(np.isnan(curvature), np.nan, curvature_error)
    yield np.array([np.full(len(r), energy), r, pdf[1], error[1], curvature, errors])


def tabulate_atlas(
    region: AtlasWindow, columns: int, rows: int, spread: Spread | None = None
) -> LongWork[dict[str, Floats]]:
    """Long work: a row for each E and r, both evenly spaced with their ends included."""
    # Rounded, so that the slider's energies are found in the cache.
    energies = np.linspace(*region.energies, columns).round(12).tolist()
    r, step = np.linspace(*region.ratios, rows).round(12), curvature_step(region, rows)
    parts = []
    for part in each(_tabulate_energy, ((energy, r, step) for energy in energies), spread):
        if part is not None:
            parts.append(part)
        yield None
    yield dict(zip(_TABLE_NAMES, np.hstack(parts), strict=True))
