"""σ², the rate at which the variance of log|ψₙ| grows with n.

With f = log r − γ, σ² is ⟨f²⟩ plus twice the correlations of f with every later f. Their sum is one
linear solve with the panels' step S: σ² = ∫ f·(2h − f·P), where h − S·h = f·P.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import scipy

from nhdash.computing.results import Estimate, Floats, LongWork, result_of
from nhdash.core.curves.derivatives import CurvesWithDerivatives
from nhdash.core.curves.solve import Curves
from nhdash.core.density.invariant import draft_edges
from nhdash.core.solvers.panels import gauss_rule, mass_factor, step_matrix, to_r, to_x

# Below the first, σ²/E² is constant. Above the second, σ² is a series in 1/E⁴.
_SOLVED = 0.02, 5.0
# The change on halving the panels can vanish by luck, so the error is at least this fraction.
_LEAST_ERROR = 8e-6


@dataclass(frozen=True, eq=False, repr=False)
class CurvesWithVariance(Curves):
    """A `Curves` table with two more columns. `nhdash.curves(..., variance=True)` makes one.

    With `derivatives=True` too, it is also a `CurvesWithDerivatives`, whose columns come first.

    Attributes
    ----------
    energy, gamma, gamma_excess, integrated_dos, fraction_outside, rho : ndarray
        As in `Curves`.
    gamma_error, rho_error, integrated_dos_error, resolved : ndarray
        As in `Curves`.
    variance : ndarray
        σ². For large n, log|ψₙ| spreads as γ·n ± σ·√n.
    variance_error : ndarray
        Its error, which is an estimate.
    EMPTY : CurvesWithVariance
        The table of no rows, which belongs to the class.

    Examples
    --------
    >>> import nhdash
    >>> nhdash.curves([0.5, 1.7], variance=True).variance.round(6)
    array([0.020978, 0.072379])
    """

    variance: Floats
    variance_error: Floats

    EMPTY: ClassVar[CurvesWithVariance]


CurvesWithVariance.EMPTY = CurvesWithVariance(*vars(Curves.EMPTY).values(), *np.empty((2, 0)))


@dataclass(frozen=True, eq=False, repr=False)
class _CurvesWithBoth(CurvesWithVariance, CurvesWithDerivatives):
    """The columns of both tables."""

    EMPTY: ClassVar[_CurvesWithBoth]


_CurvesWithBoth.EMPTY = _CurvesWithBoth(*vars(Curves.EMPTY).values(), *np.empty((6, 0)))


def _on_panels(edges: Floats, energy: float) -> LongWork[float]:
    matrix = yield from result_of(step_matrix(edges, energy))
    x, weights = gauss_rule(edges[:-1], edges[1:])
    masses, f = (mass_factor(x) * weights).ravel(), np.log(to_r(x)).ravel()
    # 1 − S is singular. With the masses added to each row, one matrix gives both P and h.
    factors = scipy.linalg.lu_factor(np.eye(len(f)) - matrix + masses, overwrite_a=True)
    w = scipy.linalg.lu_solve(factors, np.ones_like(f))
    w /= masses @ w
    f -= masses @ (f * w)
    yield float(masses @ (f * (2 * scipy.linalg.lu_solve(factors, f * w) - f * w)))


def _singular_points(energy: float) -> Floats:
    """In x. log r is singular at 0 and ∞, and h has kinks at their images."""
    images = [np.array([energy])]
    for _ in range(4):
        inverses = 1 / images[-1][images[-1] > 1e-9]
        images.append(np.abs(np.append(energy - inverses, energy + inverses)))
    graded = 0.25 ** np.arange(2, 8)
    return np.concatenate([*map(to_x, images), graded, 1 - graded])


def solve_variance(energy: float) -> LongWork[Estimate]:
    """Long work: σ² with its error."""
    if energy > _SOLVED[1]:
        # From E = 2 on, the mean of the next log r is log E whatever r is, so the steps are
        # uncorrelated and σ² = ⟨Li₂(1/(E·r)²)⟩/2. The mean of that argument is nearly x.
        x = 1 / (energy**4 - 1)
        yield Estimate(x / 2 + x**2 / 8, 4 * x**3 + 1e-15 * x)
        return
    if energy < _SOLVED[0]:
        value, error = yield from result_of(solve_variance(_SOLVED[0]))
        scale = (energy / _SOLVED[0]) ** 2
        yield Estimate(scale * value, scale * (error + value * _SOLVED[0] ** 2))
        return
    edges = yield from result_of(draft_edges(energy))
    edges = np.unique(np.append(edges, _singular_points(energy)).round(11))
    rough = yield from result_of(_on_panels(edges, energy))
    halved = np.union1d(edges, (edges[1:] + edges[:-1]) / 2)
    value = yield from result_of(_on_panels(halved, energy))
    yield Estimate(value, abs(value - rough) + _LEAST_ERROR * value)


def add_variance(table: Curves) -> LongWork[CurvesWithVariance]:
    """Long work: the first rows of the table with their variance, and last all of them."""
    kind = _CurvesWithBoth if isinstance(table, CurvesWithDerivatives) else CurvesWithVariance
    found = np.empty((2, len(table)))
    for row, energy in enumerate(table.energy.tolist()):
        found[:, row] = yield from result_of(solve_variance(energy))
        yield kind(*vars(table[: row + 1]).values(), *found[:, : row + 1])
