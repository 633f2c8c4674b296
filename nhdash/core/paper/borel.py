"""Why the series γ = Σ aₚ·Eᵖ diverges: aₚ grows like p!·Re(C/Aᵖ), up to a power of p.

A is the nearest singularity of the Borel transform Σ aₚ·tᵖ/p!. A Padé approximant draws the cut
that starts there as a string of poles, whose end approaches A as more terms are used.
"""

import cmath
import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import acb_poly, arb, arb_mat, ctx

from nhdash.computing.results import (
    Complexes,
    Counts,
    Estimate,
    Floats,
    LongWork,
    result_of,
    short_repr,
)
from nhdash.core.paper.series import Series

_BITS = 1200
_PRECISION_LOCK = threading.Lock()  # flint has one precision for all threads
# A stray pole lies on a zero, to rounding. The end of a string is over 1e-8 from the nearest.
_STRAY = 1e-11

# A number as {k: the rational multiple of π⁻ᵏ}.
Exact = dict[int, Fraction]


@dataclass(frozen=True, eq=False)
class SeriesGrowth:
    """|A| and arg A in degrees, with their spread between approximants, and each aₚ·|A|ᵖ/p!."""

    modulus: Estimate
    angle: Estimate
    powers: Counts
    scaled: Floats

    def __repr__(self) -> str:
        return short_repr(self, modulus=self.modulus, angle=self.angle)


def _roots(polynomial: Sequence[arb]) -> Complexes:
    found = acb_poly([each.mid() for each in polynomial]).roots(tol=1e-20, maxprec=4 * _BITS)
    return np.array([complex(each) for each in found])


def _nearest_pole(coefficients: Sequence[Exact], degree: int) -> complex:
    """Of the approximant whose two polynomials have this degree in t², with Im t ≥ 0."""
    with _PRECISION_LOCK, ctx.workprec(_BITS):
        pi = arb.pi()
        terms = [
            sum(arb(part.numerator) / part.denominator / pi**k for k, part in exact.items())
            / math.factorial(2 * n)
            for n, exact in enumerate(coefficients[: 2 * degree + 1], 1)
        ]
        rows = arb_mat([[terms[degree + i - j] for j in range(degree)] for i in range(degree)])
        wanted = arb_mat([[-each] for each in terms[degree + 1 :]])
        below = [arb(1), *rows.solve(wanted, algorithm="approx").entries()]
        above = [sum(below[j] * terms[i - j] for j in range(i + 1)) for i in range(degree + 1)]
        poles, zeros = _roots(below), _roots(above)
    true = poles[np.abs(poles[:, None] / zeros - 1).min(axis=1) > _STRAY]
    nearest = true[np.argmin(np.abs(true))]
    return cmath.sqrt(complex(nearest.real, abs(nearest.imag)))


def singularity(coefficients: Sequence[Exact]) -> LongWork[tuple[Estimate, Estimate]]:
    """Long work: |A| and arg A from a₂, a₄, …, by the longest approximant.

    The errors are its greatest distances from five others, down to one of half its length.
    """
    longest, poles = (len(coefficients) - 1) // 2, []
    for degree in np.linspace(longest, longest // 2, 6).astype(int).tolist():
        poles.append(_nearest_pole(coefficients, degree))
        yield None
    modulus, angle = (
        Estimate(float(each[0]), float(np.abs(each - each[0]).max()))
        for each in (np.abs(poles), np.angle(poles, deg=True))
    )
    yield modulus, angle


def locate_growth(series: Series) -> LongWork[SeriesGrowth]:
    """Long work: A, from all the coefficients of a series."""
    modulus, angle = yield from result_of(singularity(series.exact))
    factors = [math.exp(p * math.log(modulus.value) - math.lgamma(p + 1)) for p in series.powers]
    yield SeriesGrowth(modulus, angle, series.powers, series.coefficients * factors)
