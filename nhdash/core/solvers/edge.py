"""γ − log E, 1 − N and ρ with relative accuracy, as they vanish towards E = 2.

They are integrals over the tail of P, which the adaptive panels keep to relative accuracy. ρ and
its derivatives come from 1 − N at nearby energies, and all errors from comparing two meshes.
"""

import math
from functools import partial

import numpy as np
from numpy.polynomial import polynomial

from nhdash.computing.results import Floats, LongWork, result_of
from nhdash.core.solvers import tolerances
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
    """γ − log E, 1 − N and ρ on one mesh."""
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


def _meshes(energy: float) -> LongWork[tuple[Panels, Panels]]:
    """P on a coarse mesh and on a fine one."""
    panels, found = first_guess(energy), []
    for tolerance in (30 * tolerances.band_edge(energy), tolerances.band_edge(energy)):
        allowance = partial(_relative_allowance, tolerance)
        panels = yield from result_of(resolve(panels, energy, allowance, 1e-3 * tolerance, 0))
        panels = yield from result_of(settle(panels, energy, 1e-11, 0))
        found.append(panels)
    yield found[0], found[1]


def _differentiate(panels: Panels, energy: float, step: float) -> LongWork[Floats]:
    """N′, N″ and N‴, from a polynomial through log(1 − N) at five energies."""
    offsets, logs = np.arange(-2, 3), []
    for offset in offsets:
        moved = panels
        if offset:
            moved = yield from result_of(settle(panels, energy + offset * step, 1e-9, 0))
        logs.append(math.log(_fraction_outside(moved)))
    _, a, b, c, _ = polynomial.polyfit(offsets, logs, 4) / step ** np.arange(5) * [1, 1, 2, 6, 24]
    yield -math.exp(logs[2]) * np.array([a, b + a**2, c + 3 * a * b + a**3])


def slope_and_curvature(
    energy: Floats | float, first: Floats, second: Floats, third: Floats
) -> Floats:
    """ρ′ and ρ″ from N′, N″ and N‴, by differentiating N′ = 2πE·ρ."""
    slope = (second - first / energy) / energy
    return np.array([slope, (third - 2 * slope) / energy]) / (2 * np.pi)


def _derivatives(meshes: tuple[Panels, Panels], energy: float) -> LongWork[Floats]:
    """ρ′ and ρ″, then their errors."""
    # A shorter step magnifies the mesh's error, and a longer one blurs the resonances. The coarse
    # mesh takes a longer step, so that the difference between the meshes holds both errors.
    step = 0.025 * (2 - energy) ** 1.5
    rough = yield from result_of(_differentiate(meshes[0], energy, 1.5 * step))
    best = yield from result_of(_differentiate(meshes[1], energy, step))
    coarse, fine = slope_and_curvature(energy, *rough), slope_and_curvature(energy, *best)
    # Either difference can vanish by luck.
    least = math.sqrt(tolerances.band_edge(energy)) * np.array([0.1, 2])
    yield np.concatenate([fine, np.abs(coarse - fine) + least * np.abs(fine)])


def solve(energy: float, derivatives: bool = False) -> LongWork[Floats]:
    """Long work: γ − log E, 1 − N and ρ, then their errors, from a coarse and a fine mesh.

    With `derivatives`, ρ′ and ρ″ follow, and then their errors.
    """
    meshes = yield from result_of(_meshes(energy))
    coarse = yield from result_of(_observe(meshes[0], energy))
    fine = yield from result_of(_observe(meshes[1], energy))
    # Two meshes can agree by luck in one quantity, but hardly in all three.
    relative = max(np.abs(coarse / fine - 1).max(), tolerances.band_edge(energy) / 10)
    parts = [fine, relative * fine]
    if derivatives:
        parts.append((yield from result_of(_derivatives(meshes, energy))))
    yield np.concatenate(parts)
