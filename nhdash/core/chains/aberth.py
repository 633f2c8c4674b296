"""All roots of a chain's characteristic polynomial, in O(N²) time and O(N) memory.

This is the Ehrlich–Aberth iteration, started from the roots of the chain's two halves, as Bini,
Gemignani and Tisseur (2005) did for tridiagonal matrices. A localised state hardly feels the
join, so most roots are right from the start.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from nhdash.core.chains.recurrence import RESCALE_SITES, SOLUTION, WIDTH, read, rescale, step, write
from nhdash.core.jit import inline, kernel
from nhdash.core.montecarlo.lanes import aligned
from nhdash.core.results import Complexes, Counts, Floats, LongWork, result_of

_LEAF = 24
_MAX_SWEEPS = 400
# The halves only give starting points.
_HALF_SWEEPS = 25
# Roots times sites in one call of the kernel: a few milliseconds.
_SLICE = 2_000_000


class Polynomial(NamedTuple):
    """det(E − H). Bond n joins sites n and n + 1; the last one closes a ring."""

    potential: Complexes
    bonds: Complexes
    log_hoppings: Complexes  # two rows, forward and backward, which only a ring feels
    ring: bool

    def part(self, sites: slice) -> "Polynomial":
        return Polynomial(
            self.potential[sites], self.bonds[sites], self.log_hoppings[:, sites], self.ring
        )


# The roots, and a size for each: its error, or its last Newton step.
Roots = tuple[Complexes, Floats]


def find_roots(polynomial: Polynomial, rng: np.random.Generator) -> LongWork[Roots]:
    """Long work: the roots, and an error for each (inf if it never settled).

    The error is mostly how far a root moves when the bonds change in their last digits. That is
    what limits a multiple root, however small its last step was.
    """
    roots, steps = yield from result_of(_from_halves(polynomial, rng, _MAX_SWEEPS))
    jitter = 1 + 2e-15 * _directions(rng, len(roots))
    shaken = polynomial._replace(bonds=polynomial.bonds * jitter)
    moved, last_steps = yield from result_of(_polish(shaken, roots * jitter[::-1], _MAX_SWEEPS))
    # Among m close roots, a Newton step is 1/m of the distance to them.
    shifts = np.abs(moved - roots)
    yield roots, 30 * (steps + last_steps) + 4 * shifts + 1e-12 * (1 + np.abs(roots))


def _directions(rng: np.random.Generator, count: int) -> Complexes:
    return np.exp(2j * np.pi * rng.random(count))


def _from_halves(polynomial: Polynomial, rng: np.random.Generator, sweeps: int) -> LongWork[Roots]:
    size = len(polynomial.potential)
    if size <= _LEAF:
        starts = polynomial.potential + _directions(rng, size) * rng.uniform(0.5, 2, size)
    else:
        first, second = polynomial.part(slice(size // 2)), polynomial.part(slice(size // 2, size))
        left, _ = yield from result_of(_from_halves(first, rng, _HALF_SWEEPS))
        right, _ = yield from result_of(_from_halves(second, rng, _HALF_SWEEPS))
        starts = np.concatenate([left, right])
        # The nudge parts equal roots, and frees them from any axis of symmetry.
        starts += 1e-9 * _directions(rng, size) * (1 + np.abs(starts))
    yield (yield from result_of(_polish(polynomial, starts, sweeps)))


def _polish(polynomial: Polynomial, starts: Complexes, sweeps: int) -> LongWork[Roots]:
    """The roots that `starts` lead to, and each one's last Newton step."""
    potential, bonds, log_hoppings, ring = polynomial
    real, imag, steps = starts.real.copy(), starts.imag.copy(), np.full(len(starts), np.inf)
    loops, cursor, unfinished = log_hoppings.sum(axis=1), np.zeros(2, np.int64), True
    while unfinished:
        unfinished = _iterate(potential, bonds, loops, ring, real, imag, steps, cursor, sweeps)
        yield None
    yield real + 1j * imag, steps


@kernel
def _iterate(
    potential: Complexes,
    bonds: Complexes,
    loops: Complexes,
    ring: bool,
    real: Floats,
    imag: Floats,
    errors: Floats,
    cursor: Counts,
    sweeps: int,
) -> bool:
    """Improve the unsettled roots for a while from `cursor` (sweep, root). True if work is left."""
    size, work = real.size, 0
    chosen, points = np.zeros(WIDTH, np.int64), np.zeros(WIDTH, np.complex128)
    sweep, position = cursor[0], cursor[1]
    while sweep < sweeps and work < _SLICE:
        count, fresh = 0, position == 0
        while position < size and count < WIDTH:
            if errors[position] == np.inf:
                chosen[count], points[count] = position, complex(real[position], imag[position])
                count += 1
            position += 1
        if count == 0 and fresh:
            return False
        # A multiple root converges slowly and then drowns in rounding, so patience runs out.
        tolerance = min(2e-15 * 1.2 ** max(sweep - 8, 0), 1e-7 if sweep < 200 else 1e-5)
        steps = _newton_steps(potential, bonds, loops, ring, points)
        for lane in range(count):
            i, newton = chosen[lane], steps[lane]
            moved = points[lane] - _divide(newton, 1 - newton * _repulsion(real, imag, i))
            if abs(newton) <= tolerance * (1 + abs(points[lane])):
                errors[i] = abs(newton)
            elif cmath.isfinite(moved):
                real[i], imag[i] = moved.real, moved.imag
            else:
                imag[i] += 1e-8
        work += WIDTH * size
        if position == size:
            sweep, position = sweep + 1, 0
    cursor[0], cursor[1] = sweep, position
    return sweep < sweeps


@inline
def _divide(top: complex, bottom: complex) -> complex:
    """Complex division that gives nan for 0/0, where numba's raises."""
    scale = 1 / (abs(bottom.real) + abs(bottom.imag))
    top, bottom = top * scale, bottom * scale
    return top * bottom.conjugate() * (1 / (bottom.real**2 + bottom.imag**2))


def _sum_repulsion(real: Floats, imag: Floats, i: int) -> complex:
    """Σ 1/(zᵢ − zⱼ) over the other roots."""
    x, y = 0.0, 0.0
    for j in range(real.size):
        dx, dy = real[i] - real[j], imag[i] - imag[j]
        weight = 1 / (dx * dx + dy * dy + 1e-200)
        x += dx * weight
        y += dy * weight
    return complex(x, -y)


# Its rounding cannot move a converged root, so the sum may be reordered to vectorise.
_repulsion = kernel(_sum_repulsion, fastmath={"contract", "reassoc"})


@kernel
def _newton_steps(
    potential: Complexes, bonds: Complexes, loops: Complexes, ring: bool, points: Complexes
) -> Complexes:
    """p/p′ at each point. A ring's p is the transfer matrix's trace, less the two loops."""
    # Two solutions, each followed by its derivative in E, and then E itself.
    state, exponents = aligned(np.zeros(4 * SOLUTION + 2 * WIDTH)), aligned(np.zeros(2 * WIDTH))
    for lane in range(WIDTH):
        state[lane] = state[2 * SOLUTION + 2 * WIDTH + lane] = 1.0
        write(state, 4 * SOLUTION + lane, points[lane])
    for site in range(potential.size):
        _step_with_derivative(state, 0, potential[site], bonds[site - 1])
        if ring:
            _step_with_derivative(state, 2 * SOLUTION, potential[site], bonds[site - 1])
        if site % RESCALE_SITES == 0:
            rescale(state, 16 if ring else 8, exponents)
    steps = np.empty(WIDTH, np.complex128)
    for lane in range(WIDTH):
        value, slope = read(state, lane), read(state, SOLUTION + lane)
        if ring:
            value += read(state, 2 * SOLUTION + 2 * WIDTH + lane)
            slope += read(state, 3 * SOLUTION + 2 * WIDTH + lane)
            for loop in loops:
                # Past e³⁰⁰ the step is as good as infinite, which Aberth's formula can take.
                log_size = min(loop.real - exponents[lane] * math.log(2), 300.0)
                value -= cmath.exp(complex(log_size, loop.imag))
        steps[lane] = _divide(value, slope) if value else 0j
    return steps


@inline
def _step_with_derivative(state: Floats, at: int, potential: complex, bond: complex) -> None:
    for lane in range(WIDTH):
        diagonal = read(state, 4 * SOLUTION + lane) - potential
        before = step(state, at + lane, diagonal, bond, complex(-0.0, -0.0))
        step(state, at + SOLUTION + lane, diagonal, bond, before)
