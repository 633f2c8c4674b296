"""The integral equation in Legendre moments mₗ = ⟨Pₗ(t)⟩, with t = (r² − 1)/(r² + 1).

One step is "invert, then apply J₀(E·√−Δ)". Inversion flips the sign of the odd moments, and the
Laplacian's eigenvectors do not depend on E, so an energy costs one linear solve. The error is
absolute, about 1e-9, which is why the band edge needs the adaptive solver.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy
from numpy.polynomial import legendre

from nhdash.computing.results import Floats, LongWork, result_of
from nhdash.core.solvers import tolerances

_BATCH = 32
# Below this energy P comes from the moments too: it is very smooth, and steps mix slowly.
DENSITY_BELOW = 0.25
# The equation is degenerate at E = 0. Below this energy γ/E², N/E² and ρ equal their limits.
_LEAST_ENERGY = 1e-8
BLEND_WIDTH = 0.01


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


def _forcing(basis: _Basis, argument: Floats, inverted: Sequence[Floats]) -> Floats:
    """What drives the next derivative in E, by Leibniz's rule, from the inverted ones before it."""
    order, total = len(inverted), np.zeros_like(argument)
    for n in range(1, order + 1):
        bessel = -scipy.special.j1(argument) if n == 1 else scipy.special.jvp(0, argument, n)
        total += math.comb(order, n) * basis.wavenumbers**n * bessel * inverted[order - n]
    return total


def _solve_directly(energy: float, order: int) -> Floats:
    """A row for the moments, and one for each of their first `order` derivatives."""
    basis = _basis(tolerances.DIRECT_MOMENTS)
    vectors, argument = basis.vectors, energy * basis.wavenumbers
    series = argument**2 / 4 * (1 - argument**2 / 16 * (1 - argument**2 / 36))
    loss = np.where(argument < 0.02, series, 1 - scipy.special.j0(argument))
    # Written with 1 − J₀, the even rows are of order E² without any cancellation.
    matrix = np.diag(1 - basis.signs) + (vectors * loss) @ vectors.T * basis.signs
    rows = 1 / np.abs(matrix).max(axis=1)
    matrix *= rows[:, None]
    found = [np.linalg.solve(matrix, -rows * (vectors @ (loss * basis.source)))]
    inverted = [vectors.T @ (basis.signs * found[0]) + basis.source]
    for _ in range(order):
        change = _forcing(basis, argument, inverted)
        found.append(np.linalg.solve(matrix, rows * (vectors @ change)))
        inverted.append(vectors.T @ (basis.signs * found[-1]))
    return basis.scale * np.array(found)


def _solve_by_iteration(energies: Floats, size: int, order: int) -> LongWork[Floats]:
    """The same for many energies, along the middle axis: one step of all is one matrix product."""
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

    states = [(yield from result_of(fixed_point((damping - 1) * basis.source)))]
    inverted = [states[0] @ basis.inversion + basis.source]
    for _ in range(order):
        states.append((yield from result_of(fixed_point(_forcing(basis, argument, inverted)))))
        inverted.append(states[-1] @ basis.inversion)
    yield np.array(states) @ basis.vectors.T * basis.scale


def taper(size: int, fraction: float = 1) -> Floats:
    """Weights that fade the moments out by `fraction` of their number, against ringing."""
    return np.exp(-18 * (np.arange(1, size + 1) / (fraction * size)) ** 8)


def sum_moments(energy: float) -> Callable[[Floats, float], Floats]:
    """w of `panels.py` at a small energy, as a function of t and of the fraction for `taper`."""
    (moments,) = _solve_directly(max(energy, _LEAST_ENERGY), 0)
    terms = moments * (2 * np.arange(1, len(moments) + 1) + 1)

    def w(t: Floats, fraction: float) -> Floats:
        return 2 * legendre.legval(t, np.append(1, terms * taper(len(terms), fraction)))

    return w


def inside_terms(moments: Floats, order: int) -> Floats:
    """The terms of N = 2·Σ (−1)ˡ·mₗ·mₗ₊₁, or of a derivative, from the moments and theirs."""
    products = sum(
        math.comb(order, n) * moments[n, :, :-1] * moments[order - n, :, 1:]
        for n in range(order + 1)
    )
    signs: Floats = (-1.0) ** np.arange(moments.shape[-1])
    return 2 * signs * np.column_stack([moments[order, :, 0], products])


def ringing(energies: Floats, moments: Floats, order: int) -> Floats:
    """A least error for the part of ρ, ρ′ or ρ″ that comes from this derivative of N.

    The effect of a change of taper oscillates with E, and can vanish by luck. The size of the terms
    that the taper fades does not. The share of it is empirical, from solves with more moments.
    """
    size = moments.shape[-1]
    faded = inside_terms(moments, order)[:, size // 2 : 3 * size // 4]
    return np.linalg.norm(faded, axis=1) / (2 * np.pi * energies) / 5


def _observe(energies: Floats, moments: Floats) -> Floats:
    """γ, N and ρ, then their errors: how far they move when fewer moments are kept."""
    size = moments.shape[-1]
    degrees = np.arange(1, size + 1)
    log_r = degrees % 2 * (2 * degrees + 1) / (degrees * (degrees + 1))

    def values(fraction: float) -> Floats:
        m = moments * taper(size, fraction)
        inside, growth = (inside_terms(m, order).sum(axis=1) for order in (0, 1))
        return np.stack([m[0] @ log_r, inside, growth / (2 * np.pi * energies)])

    best = values(1)
    moves = np.max([np.abs(values(fraction) - best) for fraction in (0.6, 0.75)], axis=0)
    errors = 3 * moves
    errors[2] = np.maximum(errors[2], ringing(energies, moments, 1))
    return np.concatenate([best, errors + np.array([[1e-10], [1e-10], [1e-8]]) * best])


def blend_shares(energies: Floats, changes: Iterable[float]) -> Floats:
    """A row of weights for each solver. The next takes over within `BLEND_WIDTH` above each change.

    A close-up would show a jump. The weights add up to 1, and have two continuous derivatives.

    >>> blend_shares(np.array([1, 1.005, 1.5]), [1]).round(9)
    array([[1. , 0.5, 0. ],
           [0. , 0.5, 1. ]])
    """
    # Rounded, so that no solver is run for a weight that is 0 but for rounding.
    x = np.clip(np.round((energies - np.array(list(changes))[:, None]) / BLEND_WIDTH, 12), 0, 1)
    return -np.diff(x**3 * (10 - 15 * x + 6 * x**2), axis=0, prepend=1, append=0) + 0.0


def tabulate(
    energies: Floats,
    sizes: Mapping[float, int],
    order: int,
    observe: Callable[[Floats, Floats], Floats],
) -> LongWork[Floats]:
    """Long work: what `observe` makes of the moments and their first `order` derivatives.

    `sizes` has the number of moments to iterate from each energy up. There must be an energy.
    """
    parts = []
    direct, *iterated = blend_shares(energies, sizes)
    for index in np.flatnonzero(direct)[:, None]:
        moments = _solve_directly(energies[index[0]], order)[:, None]
        parts.append((index, direct[index] * observe(energies[index], moments)))
        yield None
    for weights, size in zip(iterated, sizes.values(), strict=True):
        chosen = np.flatnonzero(weights)
        for first in range(0, len(chosen), _BATCH):
            batch = chosen[first : first + _BATCH]
            moments = yield from result_of(_solve_by_iteration(energies[batch], size, order))
            parts.append((batch, weights[batch] * observe(energies[batch], moments)))
    table = np.zeros((len(parts[0][1]), len(energies)))
    for columns, values in parts:
        table[:, columns] += values
    yield table


def solve(energies: Floats) -> LongWork[Floats]:
    """Long work: rows of γ, N and ρ, then of their errors, with a column for each energy."""
    solved = np.maximum(energies, _LEAST_ENERGY)
    table = yield from result_of(tabulate(solved, tolerances.CURVE_MOMENTS, 1, _observe))
    table[[0, 1, 3, 4]] *= (energies / solved) ** 2
    yield table
