"""The atlas as numbers with errors. These come from the full solver, not from the picture's."""

import numpy as np

from nhdash.core.atlas import LEAST_STEP, Region, log_curvature
from nhdash.core.cached import cached_density
from nhdash.core.parallel import Spread, each
from nhdash.core.results import Floats, LongWork, result_of

_NAMES = ("energy", "r", "density", "density_error", "log_curvature", "log_curvature_error")


def curvature_step(region: Region, rows: int) -> float:
    """The step in r of the second difference."""
    return max((region.ratios[1] - region.ratios[0]) / (rows - 1), LEAST_STEP)


def _column(energy: float, r: Floats, step: float) -> LongWork[Floats]:
    density = yield from result_of(cached_density(energy))
    around = np.maximum(r + step * np.array([[-1], [0], [1]]), 0)
    pdf, error = density.pdf(around), density.pdf_error(around)
    # The logarithm of a value within its error of 0 could be anything.
    clear = np.where(pdf > 2 * error, pdf, np.nan)
    curvature = log_curvature(clear[0], clear[1], clear[2], step)
    curvature_error = np.array([1, 2, 1]) @ -np.log1p(-error / clear) / step**2
    errors = np.where(np.isnan(curvature), np.nan, curvature_error)
    yield np.array([np.full(len(r), energy), r, pdf[1], error[1], curvature, errors])


def tabulate_atlas(
    region: Region, columns: int, rows: int, spread: Spread | None = None
) -> LongWork[dict[str, Floats]]:
    """Long work: a row for each E and r, both evenly spaced with their ends included."""
    # Rounded, so that the slider's energies are found in the cache.
    energies = np.linspace(*region.energies, columns).round(12).tolist()
    r, step = np.linspace(*region.ratios, rows).round(12), curvature_step(region, rows)
    parts = []
    for part in each(_column, ((energy, r, step) for energy in energies), spread):
        if part is not None:
            parts.append(part)
        yield None
    yield dict(zip(_NAMES, np.hstack(parts), strict=True))
