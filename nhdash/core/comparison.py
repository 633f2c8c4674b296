"""How well a run's histogram agrees with the solver's P."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nhdash.core.density import Density
from nhdash.core.montecarlo.run import Run
from nhdash.core.reprs import short_repr
from nhdash.core.results import Floats

# The usual rule for a χ² test. With fewer, a bin's count is far from normally distributed.
FEWEST_EXPECTED = 5
# Enough bins to make the noise of their pooled variance negligible beside that of χ² itself.
_POOLED_BINS = 9


@dataclass(frozen=True, eq=False)
class Comparison:
    """Each bin's distance from the solver, in errors, and which bins are full enough to judge."""

    residuals: Floats
    usable: NDArray[np.bool_]

    def __repr__(self) -> str:
        return short_repr(
            self, bins=len(self.usable), usable=self.usable.sum(), chi_squared=self.chi_squared
        )

    @property
    def chi_squared(self) -> float | None:
        """χ² for each usable bin, or None if there is no such bin."""
        return float(np.mean(self.residuals[self.usable] ** 2)) if self.usable.any() else None

    @property
    def chance_spread(self) -> float:
        """The standard deviation of `chi_squared` about 1, if the bins are independent."""
        return math.sqrt(2 / self.usable.sum())


def compare(run: Run, solved: Density) -> Comparison:
    """Residuals in units of the error that a bin would have if the solver were right.

    The run's own errors will not do. A bin that is low by chance also gets a low error, which
    inflates χ² by a half at a dozen counts a bin. So the variance is the expected count, times
    the factor by which correlation along the chains changes it in the nearby bins.
    """
    edges, counts_per_density = run.edges, run.steps / run.settings.scale
    expected = solved.bin_means(edges) * counts_per_density
    centres = np.maximum((edges[1:] + edges[:-1]) / 2, 0)
    solver_error = solved.pdf_error(centres) * counts_per_density
    variance = _pooled(np.where(run.counts > 0, run.density_error * counts_per_density, 0) ** 2)
    counts = _pooled(run.counts)
    factor = np.divide(variance, counts, out=np.ones(len(counts)), where=counts > 0)
    error = np.sqrt(np.maximum(factor * expected, 1) + solver_error**2)
    usable = (expected >= FEWEST_EXPECTED) & np.isfinite(error) & run.mixed
    return Comparison((run.counts - expected) / error, usable)


def _pooled(values: NDArray[np.number]) -> Floats:
    """Each bin's value, summed with its neighbours'."""
    return np.convolve(np.pad(values, _POOLED_BINS // 2), np.ones(_POOLED_BINS), "valid")
