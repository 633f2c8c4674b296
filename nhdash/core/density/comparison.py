"""How well a run's histogram agrees with the solver's P."""

import math
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from nhdash.computing.lanes import GROUPS
from nhdash.computing.results import Floats, short_repr
from nhdash.core.montecarlo.run import Run, group_mean

# The usual rule for a χ² test. With fewer, a bin's count is far from normally distributed.
FEWEST_EXPECTED = 5
# Enough bins to make the noise of their pooled variance negligible beside that of χ² itself.
_POOLED_BINS = 9


class SolvedDensity(Protocol):
    """A solver's density, of r or of the linearised map's s."""

    def bin_means(self, edges: Floats, /) -> Floats: ...
    def cdf_error(self, r: Floats, /) -> Floats: ...


@runtime_checkable
class _KnowsPdfError(Protocol):
    def pdf_error(self, r: Floats, /) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Comparison:
    """Each bin's distance from the solver, in errors, and which bins are full enough to judge."""

    residuals: Floats
    usable: NDArray[np.bool_]
    # One step of a focused run can hit many bins, so they err together and this is above 1.
    coupling: float = 1.0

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
        """The standard deviation of `chi_squared` about 1. Only focused bins count as coupled."""
        return math.sqrt(2 * self.coupling / self.usable.sum())


def compare(run: Run, solved: SolvedDensity) -> Comparison:
    """Residuals in units of the error that a bin would have if the solver were right.

    The run's own errors will not do. A bin that is low by chance also gets a low error, which
    inflates χ² by a half at a dozen hits a bin. So the variance is the expected number of hits,
    times the factor by which correlation along the chains changes it in the nearby bins.
    """
    settings, hits = run.settings, run.hits
    tried = float(run.steps * settings.angles)
    expected = solved.bin_means(run.edges) * (tried / settings.scale)
    scatter = group_mean(run._group_hits, run.steps)[1] * run.steps
    variance, seen = _pooled(np.where(hits > 0, np.maximum(scatter, 1), 0) ** 2), _pooled(hits)
    event = run._event if settings.focused else 1.0
    factor = np.divide(variance, seen, out=np.full(len(seen), event), where=seen > 0)
    factor[expected <= 0] = 0  # it is infinite after one step
    error = np.sqrt(np.maximum(factor * expected, 1) + (_mass_error(run, solved) * tried) ** 2)
    usable = (expected >= FEWEST_EXPECTED * event) & np.isfinite(error) & run.mixed
    coupling = _coupling(run, error, usable) if settings.focused and usable.any() else 1.0
    return Comparison((hits - expected) / error, usable, coupling)


def _mass_error(run: Run, solved: SolvedDensity) -> Floats:
    """The solver's error in each bin's probability."""
    edges = run.edges if run.settings.linear else np.maximum(run.edges, 0)
    if isinstance(solved, _KnowsPdfError):  # far the sharper estimate, in a narrow bin
        errors = solved.pdf_error(edges)
        return np.maximum(errors[1:], errors[:-1]) / run.settings.scale
    errors = solved.cdf_error(edges)
    return errors[1:] + errors[:-1]


def _coupling(run: Run, error: Floats, usable: NDArray[np.bool_]) -> float:
    """The factor by which correlation between bins raises the variance of χ².

    That is tr(C²) over the number of bins, with C the residuals' covariance. The groups give a
    sample of C, and the second term below removes the bias that its own noise adds.
    """
    hits = run._group_hits[usable]
    spread = (hits - hits.mean(axis=1, keepdims=True)) / error[usable, None]
    free = GROUPS - 1
    gram = spread.T @ spread * (GROUPS / free)
    square = (np.sum(gram**2) - np.trace(gram) ** 2 / free) * free**2 / ((free - 1) * (free + 2))
    return max(float(square) / len(hits), 1.0)


def _pooled(values: NDArray[np.number]) -> Floats:
    """Each bin's value, summed with its neighbours'."""
    return np.convolve(np.pad(values, _POOLED_BINS // 2), np.ones(_POOLED_BINS), "valid")
