"""ρ′ and ρ″ against the energy, each from the method that is best there."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.polynomial import chebyshev

from nhdash.computing.results import Floats, LongWork, result_of
from nhdash.core.curves.solve import Curves, solve_curves
from nhdash.core.solvers import edge, spectral, tolerances
from nhdash.core.solvers.spectral import blend_shares

# Where the moments take over from a polynomial, and the edge solver from the moments.
_MOMENTS_FROM, _PANELS_FROM = 0.1, 1.83
_ROUNDING = np.array([[1e-9], [1e-7]])  # the least errors of ρ′ and ρ″ in the bulk
_BATCH = 64


@dataclass(frozen=True, eq=False, repr=False)
class CurvesWithDerivatives(Curves):
    """A `Curves` table with four more columns. `nhdash.curves(..., derivatives=True)` makes one.

    Attributes
    ----------
    energy, gamma, gamma_excess, integrated_dos, fraction_outside, rho : ndarray
        As in `Curves`.
    gamma_error, rho_error, integrated_dos_error, resolved : ndarray
        As in `Curves`.
    rho_slope, rho_curvature : ndarray
        dρ/dE and d²ρ/dE².
    rho_slope_error, rho_curvature_error : ndarray
        Their errors, which are estimates. Where `resolved` is False, they are upper bounds.
    EMPTY : CurvesWithDerivatives
        The table of no rows, which belongs to the class.

    Examples
    --------
    >>> import nhdash
    >>> table = nhdash.curves([1, 1.3], derivatives=True)
    >>> table.rho_slope.round(5), table.rho_curvature.round(2)
    (array([ 0.09977, -0.15026]), array([1.04, 0.66]))
    """

    rho_slope: Floats
    rho_curvature: Floats
    rho_slope_error: Floats
    rho_curvature_error: Floats

    EMPTY: ClassVar[CurvesWithDerivatives]


def _extended(table: Curves, rows: Floats) -> CurvesWithDerivatives:
    return CurvesWithDerivatives(*vars(table).values(), *rows)


CurvesWithDerivatives.EMPTY = _extended(Curves.EMPTY, np.empty((4, 0)))


def _by_polynomial(energies: Floats) -> LongWork[Floats]:
    """From a polynomial in E² through ρ. Near E = 0, the moments' derivatives would lose digits."""
    squares = (2 * _MOMENTS_FROM) ** 2 * (1 + chebyshev.chebpts1(12)) / 2
    rho = (yield from result_of(spectral.solve(np.sqrt(squares))))[2]

    def values(degree: int) -> Floats:
        fit = chebyshev.Chebyshev.fit(squares, rho, degree)
        first, second = (fit.deriv(order)(energies**2) for order in (1, 2))
        return np.array([2 * energies * first, 2 * first + 4 * energies**2 * second])

    best = values(7)
    yield np.concatenate([best, np.abs(values(6) - best) + _ROUNDING])


def _observe(energies: Floats, moments: Floats) -> Floats:
    """The errors are how far the values move when the moments fade out earlier or later."""
    size = moments.shape[-1]

    def values(fraction: float) -> Floats:
        tapered = moments * spectral.taper(size, fraction)
        growth = (spectral.inside_terms(tapered, order).sum(axis=1) for order in (1, 2, 3))
        return edge.slope_and_curvature(energies, *growth)

    # Derivatives magnify the ringing of the top moments, so these fade earlier than for ρ.
    best = values(0.7)
    moves = np.max([np.abs(values(fraction) - best) for fraction in (0.5, 0.6, 0.85, 1)], axis=0)
    ringing = np.array([spectral.ringing(energies, moments, order) for order in (2, 3)])
    return np.concatenate([best, 2 * moves + ringing + _ROUNDING])


def _by_moments(energies: Floats) -> LongWork[Floats]:
    return spectral.tabulate(energies, tolerances.DERIVATIVE_MOMENTS, 3, _observe)


def _solve_bulk(energies: Floats) -> LongWork[CurvesWithDerivatives]:
    """The table of energies at which the edge solver has no share in ρ′ and ρ″."""
    rows = np.zeros((4, len(energies)))
    weights = blend_shares(energies, [_MOMENTS_FROM])
    for method, shares in zip((_by_polynomial, _by_moments), weights, strict=True):
        if (chosen := shares > 0).any():
            rows[:, chosen] += shares[chosen] * (yield from result_of(method(energies[chosen])))
    yield _extended((yield from result_of(solve_curves(energies))), rows)


def _solve_near_edge(energies: Floats) -> LongWork[CurvesWithDerivatives]:
    """The table of one energy, as the edge solver takes over."""
    row = (yield from result_of(edge.solve(energies[0], derivatives=True)))[:, None]
    if share := blend_shares(energies, [_PANELS_FROM])[0, 0]:
        row[6:] += share * ((yield from result_of(_by_moments(energies))) - row[6:])
    yield _extended(Curves.from_excess(energies, row[:6]), row[6:])


def _solve_beyond(energies: Floats) -> LongWork[CurvesWithDerivatives]:
    """The table of energies at which every value is 0: exactly, or within a bound below E = 2."""
    rows, outer = np.zeros((10, len(energies))), energies >= 2
    if not outer.all():
        last = yield from result_of(edge.solve(edge.RESOLVED_UP_TO, derivatives=True))
        rows[3:6, ~outer], rows[8:, ~outer] = last[:3, None], np.abs(last[6:8, None])
    yield _extended(Curves.from_excess(energies, rows[:6], outer), rows[6:])


def solve_derivatives(energies: Floats) -> LongWork[CurvesWithDerivatives]:
    """Long work: the table so far, in no special order, and last in the order of `energies`."""
    distinct = np.unique(energies)
    ends = np.searchsorted(distinct, [_PANELS_FROM, edge.RESOLVED_UP_TO], "right")
    bulk, near_edge, beyond = np.split(distinct, ends)
    table = CurvesWithDerivatives.EMPTY
    for work in (
        *(_solve_bulk(bulk[first : first + _BATCH]) for first in range(0, len(bulk), _BATCH)),
        *map(_solve_near_edge, near_edge[:, None]),
        _solve_beyond(beyond),
    ):
        table = CurvesWithDerivatives.join([table, (yield from result_of(work))])
        yield table
    yield table[np.searchsorted(distinct, energies)]
