"""The invariant density of the linearised map s′ = −a·s + c·φ².

With s = cπ²·x the map is x′ = −a·x + y², for y uniform on (0, 1), and one step is

    f′(x) = ∫ f(t)·dt / (2·√(x + a·t)),   over 0 < x + a·t < 1.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from nhdash.computing.results import Floats, LongWork, result_of
from nhdash.core.solvers import fourier, iteration, tolerances
from nhdash.core.solvers.iteration import Solution
from nhdash.core.solvers.pieces import Function, Pieces, exact_quotient, exact_sum, fit
from nhdash.core.solvers.tree import Tree

# With a above this, steps mix slowly, and a Fourier series is short.
_FOURIER_ABOVE = 0.84
_EDGES = np.linspace(-4, 4, 33)  # they hold the support for any smaller a
_ROUNDING = 1e-15  # of a and c, which moves the features of the density


@dataclass(frozen=True, eq=False)
class LinearForm:
    """The density of s, from that of (s − origin)/scale."""

    solution: Solution
    origin: float
    scale: float
    support: tuple[float, float]

    def _reduced(self, s: Floats) -> Floats:
        return np.clip((s - self.origin) / self.scale, *self.solution.last.edges[[0, -1]])

    def _inside(self, s: Floats) -> Floats:
        low, high = np.multiply(self.support, 1 + 4 * _ROUNDING)
        return 1.0 * ((s > low) & (s < high))

    def pdf(self, s: Floats) -> Floats:
        return np.maximum(self.solution.last(self._reduced(s)), 0) * self._inside(s) / self.scale

    def cdf(self, s: Floats) -> Floats:
        return self.solution.last.integral(self._reduced(s), np.ones_like)

    def pdf_error(self, s: Floats) -> Floats:
        return self.derivatives(s.ravel())[1][0].reshape(s.shape)

    def cdf_error(self, s: Floats) -> Floats:
        return self.solution.drift + _ROUNDING * np.abs(s) * self.pdf(s)

    def derivatives(self, s: Floats) -> tuple[Floats, Floats]:
        """Rows of the density, its slope and its curvature, and rows of their errors."""
        x = self._reduced(s)
        values, errors = self.solution.derivatives(x, 0 * x)
        values[0] = np.maximum(values[0], 0)
        errors[:2] += _ROUNDING * np.abs(x * values[1:])
        scales, inside = self.scale ** np.arange(1, 4)[:, None], self._inside(s)
        return np.where(inside, values / scales, 0), np.where(inside, errors / scales, 0)

    def with_errors(self, s: float, offsets: Floats) -> Floats:
        """`Solution.with_errors` of the density at s + offsets, a sum that is never rounded."""
        base = np.full_like(offsets, (s - self.origin) / self.scale)
        inside = self._inside(s + offsets)
        return self.solution.with_errors(base, offsets / self.scale) * inside / self.scale

    @property
    def breaks(self) -> Floats:
        """The ends of the pieces, which crowd where the density bends sharply."""
        return self.origin + self.scale * self.solution.last.edges


class PointMass:
    """All the mass at s = 0: the limit E → 0. There is no density, so its errors are infinite."""

    breaks = np.empty(0)

    def pdf(self, s: Floats) -> Floats:
        return np.zeros_like(s)

    def cdf(self, s: Floats) -> Floats:
        return (1 + np.sign(s)) / 2

    def pdf_error(self, s: Floats) -> Floats:
        return np.full_like(s, np.inf)

    def cdf_error(self, s: Floats) -> Floats:
        return np.where(np.abs(s) < 1e-40, 1.0, 0.0)

    def derivatives(self, s: Floats) -> tuple[Floats, Floats]:
        return np.zeros((3, len(s))), np.full((3, len(s)), np.inf)


def _step(pieces: Pieces, slope: float) -> Function:
    tree = Tree(pieces, circle=False)

    def stepped(base: Floats, offset: Floats) -> Floats:
        x, rest = exact_sum(-base, -offset)
        divisor = np.full_like(x, slope), 0 * x
        far = exact_quotient(exact_sum(*exact_sum(x, 1, rest)), divisor)
        total = tree.integrate(exact_quotient((x, rest), divisor), far)
        return total / (2 * math.sqrt(slope) * tree.mass)

    return stepped


def solve(
    decay: float, curvature: float, tolerance: float = tolerances.FINE
) -> LongWork[LinearForm]:
    """Long work: the density for a = exp(−decay). Giving `decay` keeps the digits of 1 − a."""
    slope, height = math.exp(-decay), curvature * math.pi**2
    mean, deviation = 1 / 3 / (1 + slope), fourier.deviation(decay)
    greatest = height / -math.expm1(-2 * decay)
    support = -slope * greatest, greatest
    if slope > _FOURIER_ABOVE:
        solution = yield from result_of(fourier.solve(decay))
        yield LinearForm(solution, height * mean, height * deviation, support)
        return

    def bell(base: Floats, offset: Floats) -> Floats:
        return np.exp(-(((base + offset - mean) / deviation) ** 2) / 2)

    start = yield from result_of(fit(bell, _EDGES, np.inf, 1))
    step, finest = partial(_step, slope=slope), iteration.finest_scale(slope, 1, tolerance)
    work = iteration.iterate(start, step, 2 / (1 - slope), 0.01, finest, tolerance)
    yield LinearForm((yield from result_of(work)), 0, height, support)
