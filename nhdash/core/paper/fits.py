"""The paper's two fits: of γ at small E, and of the growth of its series at large order."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from nhdash.computing.results import Estimate, Floats, short_repr
from nhdash.core.curves.solve import Curves
from nhdash.core.paper.series import Series

_SMALL_ENERGY = 0.3
# The paper leaves the first ten coefficients out of its fit.
_FIRST_FITTED = 11


def fit_small_energy(table: Curves, up_to: float = _SMALL_ENERGY) -> tuple[Estimate, Estimate]:
    """k₁ and k₂ from a fit of γ = k₁E² + k₂E⁴ + k₃E⁶.

    The errors are how far they move when the last term is left out. That overstates the effect
    of all later terms while the terms shrink, which they do up to E = 0.4.
    """
    small = table[(table.energy > 0) & (table.energy <= up_to)]
    squares = small.energy**2
    two_terms, three_terms = (
        Polynomial.fit(squares, small.gamma / squares, degree).convert().coef for degree in (1, 2)
    )
    first, second = (Estimate(three_terms[n], abs(three_terms[n] - two_terms[n])) for n in (0, 1))
    return first, second


@dataclass(frozen=True, eq=False)
class RootTest:
    """|a₂ₙ|^(−1/(2n)), which tends to the radius of convergence, and its fit by scale·n^(−ν).

    The `exponent` ν describes only the range `fitted`. It falls as that range moves up, by
    more than the scatter about the line, so no error can be given for its limit.
    """

    n: Floats
    radii: Floats
    fitted: tuple[int, int]
    scale: float
    exponent: float

    def __repr__(self) -> str:
        return short_repr(self, exponent=self.exponent, scale=self.scale, fitted=self.fitted)


def root_test(series: Series, upper_half: bool = False) -> RootTest:
    """Fit from n = 11, as the paper does, or only the upper half of the coefficients."""
    n = series.powers / 2
    radii = np.abs(series.coefficients) ** (-1 / series.powers)
    first = len(n) // 2 + 1 if upper_half else _FIRST_FITTED
    slope, offset = np.polyfit(np.log(n[first - 1 :]), np.log(radii[first - 1 :]), 1)
    return RootTest(n, radii, (first, len(n)), np.exp(offset), -slope)
