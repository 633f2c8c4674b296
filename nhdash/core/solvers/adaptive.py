"""The invariant distribution on panels that are split until it is resolved.

A step only averages, so iterating it keeps even tails of 1e-40 to relative accuracy.
"""

from collections.abc import Callable

import numpy as np

from nhdash.computing.results import Floats, LongWork, result_of
from nhdash.core import maps
from nhdash.core.solvers.panels import ORDER, Panels, gauss_rule, mass_factor, step_matrix, to_x

_MAX_PANELS = 600
_MAX_ROUNDS = 40
_MAX_ITERATIONS = 3000
_NARROWEST = 1e-12

# How large each panel's last terms may be.
Allowance = Callable[[Panels], Floats]


def first_guess(energy: float) -> Panels:
    """A flat w on the support, with panels that end at the images of r₊ and shrink towards it."""
    low, high = to_x(np.array(maps.support(energy)))
    points = to_x(np.array(list(maps.images(energy, 2).values())))
    graded = points[0] + (high - low) * np.outer([-1, 1], 0.02 * 0.3 ** np.arange(3)).ravel()
    # Just below E = 2, orbits creep to small r through a gap at r = 1. Wide panels would close it.
    gap = np.linspace(0.46, 0.54, 17 if 1.9 < energy < 2 else 0)
    inner = np.sort(np.concatenate([np.linspace(low, high, 13), points, graded, gap]))
    inner = inner[(inner >= low) & (inner < high - _NARROWEST)]
    edges = np.unique([0, *inner[np.diff(inner, prepend=-1) > _NARROWEST], high, 1])
    x, _ = gauss_rule(edges[:-1], edges[1:])
    return Panels(edges, 1.0 * ((x > low) & (x < high)))


def settle(guess: Panels, energy: float, tolerance: float, floor: float) -> LongWork[Panels]:
    """Iterate on fixed panels until no value above `floor` changes by a fraction `tolerance`."""
    matrix = yield from result_of(step_matrix(guess.edges, energy))
    x, weights = gauss_rule(guess.edges[:-1], guess.edges[1:])
    masses, values = (mass_factor(x) * weights).ravel(), guess.values.ravel()
    for iteration in range(_MAX_ITERATIONS):
        # P is never negative. Letting it be would let the noise of a coarse mesh live on.
        stepped = np.abs(matrix @ values)
        values, before = stepped / (masses @ stepped), values
        if np.all(np.abs(values - before) <= tolerance * (values + floor)):
            yield Panels(guess.edges, values.reshape(-1, ORDER))
            return
        if iteration % 8 == 7:
            yield None
    raise ArithmeticError(f"P(r, E) did not converge at E = {energy!r}")


def resolve(
    panels: Panels, energy: float, allowance: Allowance, tolerance: float, floor: float
) -> LongWork[Panels]:
    """Settle and split by turns, until every panel is smooth enough or the limit on size is met."""
    for _ in range(_MAX_ROUNDS):
        panels = yield from result_of(settle(panels, energy, tolerance, floor))
        cuts = _cuts(panels.edges, panels.last_terms() / (allowance(panels) + 1e-300))
        if not 0 < len(cuts) <= _MAX_PANELS - len(panels.edges):
            yield panels
            return
        panels = panels.split(cuts)
    raise ArithmeticError(f"P(r, E) could not be resolved at E = {energy!r}")


def _cuts(edges: Floats, excess: Floats) -> Floats:
    """Halve the panels that are too rough, and cut the roughest in three to save a round."""
    low, width = edges[:-1], np.diff(edges)
    excess = np.where(width > _NARROWEST, excess, 0)
    halve, third = (excess > 1) & (excess <= 100), excess > 100
    cuts = [(low + width / 2)[halve], (low + width / 3)[third], (low + 2 * width / 3)[third]]
    return np.concatenate(cuts)
