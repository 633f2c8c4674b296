"""γ − log E, 1 − N and ρ with relative accuracy, as they vanish towards E = 2."""

import math
from functools import partial

import numpy as np

from nhdash.core.results import Floats, LongWork, result_of
from nhdash.core.solvers.adaptive import first_guess, resolve, settle
from nhdash.core.solvers.panels import Panels, gauss_rule, mass_factor

# The tail is 1e-130 here, and beyond it needs more panels than the solver allows itself.
RESOLVED_UP_TO = 1.998


def _gamma_excess(panels: Panels, energy: float) -> float:
    """⟨log⁺(1/(E·r))⟩, integrated by parts so that no logarithm is left."""
    top = 1 / (1 + energy)
    edges = np.append(panels.edges[panels.edges < top], top)
    x, weights = gauss_rule(edges[:-1], edges[1:])
    return float(np.sum(weights * panels.cdf(x) / (x * (1 - x))))


def _fraction_outside(panels: Panels) -> float:
    """2·Prob(r·r̃ < 1). Inverting r reflects x."""
    edges = np.union1d(panels.edges, 1 - panels.edges)
    x, weights = gauss_rule(edges[:-1], edges[1:])
    return float(2 * np.sum(weights * panels(x) * mass_factor(x) * panels.cdf(1 - x)))


def _observe(panels: Panels, energy: float) -> LongWork[Floats]:
    # log(1 − N) is smooth on the scale (2 − E)^(3/2), so a far smaller step is exact enough.
    step = 3e-4 * (2 - energy) ** 1.5
    below = yield from result_of(settle(panels, energy - step, 1e-11, 0))
    above = yield from result_of(settle(panels, energy + step, 1e-11, 0))
    decay = math.log(_fraction_outside(below) / _fraction_outside(above)) / (2 * step)
    outside = _fraction_outside(panels)
    yield np.array(
        [_gamma_excess(panels, energy), outside, outside * decay / (2 * math.pi * energy)]
    )


def _relative_allowance(tolerance: float, panels: Panels) -> Floats:
    return tolerance * panels.values.mean(axis=1)


def solve(energy: float) -> LongWork[Floats]:
    """Long work: γ − log E, 1 − N and ρ, then their errors, from a coarse and a fine mesh."""
    panels, results = first_guess(energy), []
    finest = 1e-5 if energy < 1.9 else 1e-4 if energy < 1.992 else 1e-3
    for tolerance in (30 * finest, finest):
        allowance = partial(_relative_allowance, tolerance)
        panels = yield from result_of(resolve(panels, energy, allowance, 1e-3 * tolerance, 0))
        panels = yield from result_of(settle(panels, energy, 1e-11, 0))
        results.append((yield from result_of(_observe(panels, energy))))
    coarse, fine = results
    # Two meshes can agree by luck in one quantity, but hardly in all three.
    relative = max(np.abs(coarse / fine - 1).max(), finest / 10)
    yield np.concatenate([fine, relative * fine])
