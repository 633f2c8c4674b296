"""P to nearly every digit, which its derivatives need. It starts from the quick solution.

The unknown is w of `panels.py`, as a function of u = 1/r: the variable that a step integrates over.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from nhdash.computing.results import Estimate, Floats, LongWork, result_of
from nhdash.core import maps
from nhdash.core.solvers import iteration, spectral, tolerances
from nhdash.core.solvers.iteration import Solution
from nhdash.core.solvers.panels import Panels, to_x
from nhdash.core.solvers.pieces import (
    GAUSS_NODES,
    GAUSS_WEIGHTS,
    Function,
    Pair,
    Pieces,
    exact_quotient,
    exact_sum,
    fit,
    fit_within,
    separate,
)
from nhdash.core.solvers.tree import Tree, sphere_weight

# w is even in r and in 1/r, so it is constant to double precision beyond this r and its inverse.
_FARTHEST = 2.0**30
# Below this r, w is taken to be a parabola: its differences would be mostly rounding.
_NEAREST = 2.0**-17
# Below this energy steps mix slowly, and the Legendre moments give N to this error.
_MOMENTS_BELOW, _MOMENTS_ERROR = 0.5, 1e-13
_MAX_STEPS = 400
OCTAVES = np.append(0, 2.0 ** np.arange(-2, 33))


@dataclass(frozen=True, eq=False)
class FineForm:
    """P from Chebyshev pieces."""

    solution: Solution
    energy: float

    def pdf(self, r: Floats) -> Floats:
        return np.maximum(self.solution.last(*inverse(r)), 0) * sphere_weight(r)

    def cdf(self, r: Floats) -> Floats:
        return self.solution.last.integral(1 / np.maximum(r, 1e-100), sphere_weight, above=True)

    def pdf_error(self, r: Floats) -> Floats:
        return self.derivatives(r.ravel())[1][0].reshape(r.shape)

    def cdf_error(self, r: Floats) -> Floats:
        return self.solution.drift + 1e-15 * r * self.pdf(r)

    def derivatives(self, r: Floats) -> tuple[Floats, Floats]:
        """Rows of P, P′ and P″, and rows of their errors."""
        away = np.maximum(r, _NEAREST)
        w, errors = self.solution.derivatives(*inverse(away), even=True)
        w[0] = np.maximum(self.solution.last(*inverse(r)), 0)
        # As a function of r, w has the slope a·w′ and the curvature b·w′ + c·w″.
        a, b, c = -np.minimum(r / _NEAREST, 1) / away**2, 2 / away**3, away**-4
        # P = f(r)·w. Each row holds what w, w′ and w″ contribute to one derivative.
        f, square = sphere_weight(r), 1 + r * r
        slope, curvature = (1 - 3 * r * r) / square**3, 12 * r * (r * r - 1) / square**4
        rows = [[f], [slope, f * a], [curvature, 2 * slope * a + f * b, f * c]]
        return (
            np.array([(np.array(row) * w[: len(row)]).sum(axis=0) for row in rows]),
            np.array([(np.abs(row) * errors[: len(row)]).sum(axis=0) for row in rows]),
        )

    def with_errors(self, r: float, offsets: Floats) -> Floats:
        """`Solution.with_errors` of P at r + offsets, without rounding that sum. P is odd in r."""
        at, rest = exact_sum(np.full_like(offsets, r), offsets)
        u = inverse(np.abs(at), np.sign(at) * rest)
        rows = self.solution.with_errors(*u) * sphere_weight(at)
        rows[2] = np.abs(rows[2])
        return rows

    @property
    def breaks(self) -> Floats:
        """The ends of the pieces, which crowd where P bends sharply."""
        return 1 / self.solution.last.edges[:0:-1]


def inverse(r: Floats, rest: Floats | float = 0.0) -> Pair:
    """u = 1/(r + rest), as the base and the offset at which to evaluate pieces."""
    r = np.clip(r, 1 / _FARTHEST, _FARTHEST)
    return exact_quotient((np.ones_like(r), 0 * r), (r, 0 * r + rest))


def one_step(pieces: Pieces, energy: float) -> Function:
    """w after one step, scaled to a mass of 1."""
    tree = Tree(pieces, circle=True)

    def stepped(base: Floats, offset: Floats) -> Floats:
        u = exact_sum(base, np.where(base + offset > 0, offset, 1 / _FARTHEST))
        r, rest = exact_quotient((np.ones_like(base), 0 * base), u)
        near = exact_sum(*exact_sum(r, -energy, rest))
        sign = np.where(near[0] < 0, -1, 1)
        total = tree.integrate((sign * near[0], sign * near[1]), exact_sum(r, energy, rest))
        return total * (1 + r * r) ** 2 * (2 / np.pi / tree.mass)

    return stepped


def weight_between(low: Floats, width: Floats) -> Floats:
    """The integral of `sphere_weight` over each piece."""
    return width * (low + width / 2) / ((1 + low**2) * (1 + (low + width) ** 2))


def fit_by_mass(w: Function, edges: Floats, tolerance: float) -> LongWork[Pieces]:
    """Long work: halve until no piece misplaces more mass than `tolerance`."""
    return fit_within(w, edges, lambda low, width, _: tolerance / weight_between(low, width))


def slowness(energy: float) -> float:
    """How many times its last change a density has still to go, at most.

    The slowest transient decays by about 0.77·E² a step.
    """
    return 1 + 2 / energy**2


def refine(panels: Panels, energy: float, tolerance: float = tolerances.FINE) -> LongWork[FineForm]:
    """Long work: carry on stepping from the panels."""
    edges = separate(OCTAVES, 1 / panels.edges[:0:-1] - 1)
    top, contraction = maps.r_plus(energy), maps.r_plus(energy) ** -2
    floor = 0.01 * float(panels(to_x(np.array([top])))[0])
    start = yield from result_of(fit(lambda a, b: panels(1 / (1 + a + b)), edges, np.inf, floor))
    finest = iteration.finest_scale(contraction, 2 / top**3, tolerance)
    step = partial(one_step, energy=energy)
    work = iteration.iterate(start, step, slowness(energy), floor, finest, tolerance)
    yield FineForm((yield from result_of(work)), energy)


def from_moments(energy: float) -> LongWork[FineForm]:
    """Long work: the same at a small energy, where steps mix slowly and P is very smooth."""
    series = spectral.sum_moments(energy)

    def w(u: Floats, fraction: float = 1) -> Floats:
        return series((1 - u * u) / (1 + u * u), fraction)

    work = iteration.tabulate(w, partial(w, fraction=0.75), OCTAVES)
    yield FineForm((yield from result_of(work)), energy)


def fraction_outside(energy: float, tolerance: float) -> LongWork[Estimate]:
    """Long work: 1 − N to nearly every digit, if no piece misplaces more mass than `tolerance`.

    An integral needs far fewer pieces than P″ does.
    """
    if energy >= 2:
        yield Estimate(0.0, 0.0)
        return
    if energy < _MOMENTS_BELOW:
        inside = (yield from result_of(spectral.solve(np.array([energy]))))[1, 0]
        yield Estimate(1 - inside, _MOMENTS_ERROR)
        return

    last, moved = (yield from result_of(fit(lambda u, _: 2 + 0 * u, OCTAVES, np.inf, 1))), 1.0
    for _ in range(_MAX_STEPS):
        # The mesh keeps only a little ahead of the iteration, so most steps are cheap.
        previous, allowed = last, max(min(3 * moved, 1e-4), tolerance)
        last = yield from result_of(fit_by_mass(one_step(last, energy), last.edges, allowed))
        masses = (each.integral(OCTAVES[:6], sphere_weight) for each in (last, previous))
        moved = float(np.abs(np.subtract(*masses)).max())
        if allowed == tolerance and moved < max(tolerance / 10, 5e-16):
            break
    outside = 2 * _inverse_pairs(last)
    yield Estimate(outside, tolerance / 5 + moved + 1e-15 * outside)


def _inverse_pairs(w: Pieces) -> float:
    """Prob(r·r̃ < 1), for two independent ratios."""
    edges = np.union1d(w.edges, 1 / w.edges[1:])
    low, widths = edges[:-1, None], np.diff(edges)[:, None]
    u = low + widths * GAUSS_NODES
    masses = w(low, widths * GAUSS_NODES) * sphere_weight(u) * widths * GAUSS_WEIGHTS
    return float(np.sum(masses * w.integral(1 / u, sphere_weight, above=True)) / masses.sum() ** 2)
