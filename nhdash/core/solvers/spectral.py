"""The integral equation in Legendre moments mₗ = ⟨Pₗ(t)⟩, with t = (r² − 1)/(r² + 1).

One step is "invert, then apply J₀(E·√−Δ)". Inversion flips the sign of the odd moments, and the
Laplacian's eigenvectors do not depend on E, so an energy costs one linear solve. The error is
absolute, about 1e-9, which is why the band edge needs the adaptive solver.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from nhdash.core.results import Floats, LongWork, result_of

# Below this energy iteration is slow, but few moments are needed, so the solve is direct.
_DIRECT_BELOW = 0.75
_DIRECT_SIZE = 160
# The moments to iterate, from each energy up. P grows sharper with E.
_ITERATED_SIZES = {_DIRECT_BELOW: 288, 1.09: 768}
_BATCH = 32
# The equation is degenerate at E = 0. Below this energy γ/E², N/E² and ρ equal their limits.
LEAST_ENERGY = 1e-8


@dataclass(frozen=True, eq=False)
class _Basis:
    """−Δ on moments 1…size, made symmetric in the variables mₗ/scaleₗ, and diagonalised."""

    scale: Floats
    signs: Floats
    wavenumbers: Floats
    vectors: Floats
    source: Floats  # what m₀ = 1 adds, in the eigenbasis
    inversion: Floats  # in the eigenbasis


@cache
def _basis(size: int) -> _Basis:
    degrees = np.arange(1.0, size + 2)
    coupling = degrees / np.sqrt(4 * degrees**2 - 1)
    one_minus_t = scipy.sparse.diags_array(
        [-coupling, np.ones(size + 2), -coupling], offsets=[-1, 0, 1]
    )
    square = (one_minus_t @ one_minus_t).toarray()[1:-1, :-1]
    degrees = degrees[:-1]
    root = np.sqrt(degrees * (degrees + 1))
    values, vectors = np.linalg.eigh(root[:, None] * square[:, 1:] * root)
    signs, odd = (-1) ** degrees, vectors[::2].copy()
    return _Basis(
        scale=root / np.sqrt(2 * degrees + 1),
        signs=signs,
        wavenumbers=np.sqrt(values),
        vectors=vectors,
        source=vectors.T @ (root * square[:, 0]) / values,
        inversion=np.eye(size) - 2 * (odd.T @ odd),
    )


def solve_directly(energy: float) -> tuple[Floats, Floats]:
    """The moments from 1 up, and their derivatives in E, for a small energy."""
    basis = _basis(_DIRECT_SIZE)
    vectors, argument = basis.vectors, energy * basis.wavenumbers
    series = argument**2 / 4 * (1 - argument**2 / 16 * (1 - argument**2 / 36))
    loss = np.where(argument < 0.02, series, 1 - scipy.special.j0(argument))
    # Written with 1 − J₀, the even rows are of order E² without any cancellation.
    matrix = np.diag(1 - basis.signs) + (vectors * loss) @ vectors.T * basis.signs
    rows = 1 / np.abs(matrix).max(axis=1)
    matrix *= rows[:, None]
    moments = np.linalg.solve(matrix, -rows * (vectors @ (loss * basis.source)))
    inverted = vectors.T @ (basis.signs * moments) + basis.source
    change = -basis.wavenumbers * scipy.special.j1(argument) * inverted
    slopes = np.linalg.solve(matrix, rows * (vectors @ change))
    return basis.scale * moments, basis.scale * slopes


def _solve_by_iteration(energies: Floats, size: int) -> LongWork[tuple[Floats, Floats]]:
    """The same for many energies, a row each: one step of them all is one matrix product."""
    basis = _basis(size)
    argument = np.outer(energies, basis.wavenumbers)
    damping = scipy.special.j0(argument)
    rough_damping, rough_inversion = damping.astype("f4"), basis.inversion.astype("f4")

    def roughly(constant: Floats, tolerance: float) -> LongWork[Floats]:
        change = constant.astype("f4")
        state = change.copy()
        while np.abs(change).max() > tolerance:
            change = rough_damping * (change @ rough_inversion)
            state += change
            yield None
        yield state.astype(float)

    def fixed_point(constant: Floats) -> LongWork[Floats]:
        """Single precision is twice as fast. A second pass, on what the first left, mends it."""
        state = yield from result_of(roughly(constant, 1e-7))
        residual = constant + damping * (state @ basis.inversion) - state
        yield state + (yield from result_of(roughly(residual, 1e-13)))

    state = yield from result_of(fixed_point((damping - 1) * basis.source))
    inverted = state @ basis.inversion + basis.source
    slope = yield from result_of(
        fixed_point(-basis.wavenumbers * scipy.special.j1(argument) * inverted)
    )
    yield state @ basis.vectors.T * basis.scale, slope @ basis.vectors.T * basis.scale


def taper(size: int, fraction: float = 1) -> Floats:
    """Weights that fade the moments out by `fraction` of their number, against ringing."""
    return np.exp(-18 * (np.arange(1, size + 1) / (fraction * size)) ** 8)


def _observe(energies: Floats, moments: Floats, slopes: Floats) -> Floats:
    """γ, N and ρ, then their errors: how far they move when fewer moments are kept."""
    size = moments.shape[1]
    degrees = np.arange(1, size + 1)
    log_r = degrees % 2 * (2 * degrees + 1) / (degrees * (degrees + 1))
    signs = (-1) ** degrees[:-1]

    def values(fraction: float) -> Floats:
        m, dm = moments * taper(size, fraction), slopes * taper(size, fraction)
        # N = 1 − 2·Prob(t + t̃ < 0) = 2·Σ (−1)ˡ·mₗ·mₗ₊₁
        inside = 2 * (m[:, 0] + (m[:, :-1] * m[:, 1:]) @ signs)
        growth = 2 * (dm[:, 0] + (dm[:, :-1] * m[:, 1:] + m[:, :-1] * dm[:, 1:]) @ signs)
        return np.stack([m @ log_r, inside, growth / (2 * np.pi * energies)])

    best = values(1)
    moves = np.max([np.abs(values(fraction) - best) for fraction in (0.6, 0.75)], axis=0)
    return np.concatenate([best, 3 * moves + np.array([[1e-10], [1e-10], [1e-8]]) * best])


def solve(energies: Floats) -> LongWork[Floats]:
    """Long work: rows of γ, N and ρ, then of their errors, with a column for each energy."""
    table = np.empty((6, len(energies)))
    for index in np.flatnonzero(energies < _DIRECT_BELOW):
        energy = max(energies[index], LEAST_ENERGY)
        moments, slopes = solve_directly(energy)
        table[:, [index]] = _observe(np.array([energy]), moments[None], slopes[None])
        table[[0, 1, 3, 4], index] *= (energies[index] / energy) ** 2
        yield None
    tiers = np.searchsorted(list(_ITERATED_SIZES), energies, side="right")
    for tier, size in enumerate(_ITERATED_SIZES.values(), 1):
        chosen = np.flatnonzero(tiers == tier)
        for first in range(0, len(chosen), _BATCH):
            batch = chosen[first : first + _BATCH]
            moments, slopes = yield from result_of(_solve_by_iteration(energies[batch], size))
            table[:, batch] = _observe(energies[batch], moments, slopes)
    yield table
