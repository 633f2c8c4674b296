"""The paper's discretisation: r on the 1000 points 2k/(2001 − 2k), and finite differences in E."""

import numpy as np

from nhdash.computing.results import Floats, LongWork

POINTS = 1000
DELTA = 0.025

_R = 2 * np.arange(1, POINTS + 1) / (2 * POINTS + 1 - 2 * np.arange(1, POINTS + 1))
# The paper does not say how a step lands on the grid. Here each point owns the cell around it.
_BORDERS = (2 * np.arange(1, POINTS) + 1) / (2 * POINTS - 2 * np.arange(1, POINTS))
# Below this energy, iterating takes longer than solving.
_ITERATE_FROM = 0.5


def masses(energy: float) -> Floats:
    """The invariant probability of each point."""
    inverse = 1 / _R
    cosine = (inverse**2 + energy**2 - _BORDERS[:, None] ** 2) / (2 * max(energy, 1e-9) * inverse)
    matrix = np.diff(np.arccos(np.clip(cosine, -1, 1)) / np.pi, axis=0, prepend=0, append=1)
    if energy < _ITERATE_FROM:
        # Adding the normalisation to every row makes the singular system regular.
        return np.linalg.solve(np.eye(POINTS) - matrix + 1, np.ones(POINTS))
    now, before = np.full(POINTS, 1 / POINTS), np.zeros(POINTS)
    while np.abs(now - before).sum() > 1e-11:
        now, before = matrix @ now, now
    return now


def solve_density(energy: float) -> LongWork[tuple[Floats, Floats]]:
    """Long work: r and P on the grid, without its two open-ended cells."""
    yield _R[1:-1], masses(energy)[1:-1] / np.diff(_BORDERS)


def gamma(energy: float) -> float:
    """⟨log r⟩ on the grid. At E = 0, where P is not unique, it is 0 by symmetry."""
    return float(masses(energy) @ np.log(_R)) if energy > 1e-12 else 0.0


def solve(energy: float, delta: float) -> LongWork[tuple[float, float, float]]:
    """Long work: γ, N and ρ from γ at E and E ± ΔE."""
    values = []
    for shift in (-delta, 0, delta):
        values.append(gamma(abs(energy + shift)))
        yield None
    yield differentiate(energy, delta, *values)


def differentiate(
    energy: float, delta: float, below: float, centre: float, above: float
) -> tuple[float, float, float]:
    """γ, N and ρ from three values of γ."""
    slope, curvature = (above - below) / (2 * delta), (above - 2 * centre + below) / delta**2
    laplacian = curvature + (slope / energy if energy > 1e-6 else curvature)
    return centre, energy * slope, laplacian / (2 * np.pi)
