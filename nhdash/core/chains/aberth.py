"""All roots of a chain's characteristic polynomial, in O(N²) time and O(N) memory.

This is the Ehrlich–Aberth iteration, started from the roots of the chain's two halves, as Bini,
Gemignani and Tisseur (2005) did for tridiagonal matrices. A localised state hardly feels the
join, so most roots are right from the start.
"""

import cmath
import math

import numpy as np

from nhdash.core.chains import wide
from nhdash.core.chains.blocks import EPSILON, Block
from nhdash.core.chains.polynomial import SLICE, Polynomial, directions, evaluate, shaken
from nhdash.core.chains.recurrence import WIDTH
from nhdash.core.jit import kernel
from nhdash.core.results import Complexes, Counts, Floats, LongWork, result_of

_LEAF, _GRADED_LEAF = 24, 2
# The halves only give starting points.
_HALF_SWEEPS = 25
# A Hermitian block that needs more is better left to LAPACK.
_HERMITIAN_SWEEPS = 60
_STRETCH = 128
# Roots that start far off move by about their spacing in a sweep, so small blocks get many.
_FEWEST_SWEEPS, _MOST_SWEEPS, _WORK = 400, 5000, 2e10


def find_roots(block: Block, rng: np.random.Generator) -> LongWork[Complexes]:
    """Long work: the roots. Some may not have settled, which their errors will show."""
    size = len(block.row_sizes)
    sweeps = int(np.clip(_WORK / size**2, _FEWEST_SWEEPS, _MOST_SWEEPS))
    if block.hermitian and not block.polynomial.graded:
        sweeps = _HERMITIAN_SWEEPS
    noise = 2 * EPSILON * directions(rng, size + 3)
    return _from_halves(block, 0, size, noise, rng, sweeps)


def has_many_doubles(block: Block, rng: np.random.Generator) -> LongWork[bool]:
    """Long work: whether a short stretch of a Hermitian block has many double roots.

    A clean ring does. The iteration would be slow on the whole block, and then fall short.
    """
    noise = 2 * EPSILON * directions(rng, _STRETCH + 3)
    roots = yield from result_of(_from_halves(block, 0, _STRETCH, noise, rng, _HALF_SWEEPS))
    yield bool(np.mean(np.diff(np.sort(roots.real)) < 1e-7 * block.radius) > 0.25)


def _part(block: Block, first: int, last: int) -> Polynomial:
    """Some of the sites, as a chain or a ring of their own."""
    whole, sites = block.polynomial, slice(first, last)
    if last - first == len(whole.potential):
        return whole
    loops, powers = whole.loops, whole.loop_powers
    if whole.ring:
        logs, log_base = block.log_loops(sites), wide.BITS * math.log(2)
        powers = np.rint(np.maximum(logs.real, -1e9) / log_base).astype(np.int64)
        loops = np.exp(logs - powers * log_base)
    rows = whole.potential[sites], whole.bonds[sites], whole.bond_powers[sites]
    return Polynomial(*rows, loops, powers, whole.ring, whole.graded, whole.unit)


def _from_halves(
    block: Block, first: int, last: int, noise: Complexes, rng: np.random.Generator, sweeps: int
) -> LongWork[Complexes]:
    polynomial, size = _part(block, first, last), last - first
    if size <= (_GRADED_LEAF if polynomial.graded else _LEAF):
        spread = np.minimum(block.row_sizes[first:last], block.radius / 2)
        starts = polynomial.potential + spread * directions(rng, size) * rng.uniform(0.5, 2, size)
    else:
        # A graded half must settle, or its roots could be many orders of magnitude off.
        middle, few = first + size // 2, sweeps if polynomial.graded else _HALF_SWEEPS
        left = yield from result_of(_from_halves(block, first, middle, noise, rng, few))
        right = yield from result_of(_from_halves(block, middle, last, noise, rng, few))
        starts = np.concatenate([left, right])
        # The nudge parts equal roots, and frees them from any axis of symmetry.
        starts += 1e-10 * directions(rng, size) * (polynomial.unit + np.abs(starts))
    real, imag, steps = starts.real.copy(), starts.imag.copy(), np.full(size, np.inf)
    cursor = np.zeros(2, np.int64)
    while _iterate(polynomial, noise, block.radius, real, imag, steps, cursor, sweeps):
        yield None
    yield real + 1j * imag


@kernel
def _iterate(
    polynomial: Polynomial,
    noise: Complexes,
    radius: float,
    real: Floats,
    imag: Floats,
    steps: Floats,
    cursor: Counts,
    sweeps: int,
) -> bool:
    """Improve the roots for a while from `cursor` (sweep, root). True if work is left.

    `steps` holds each root's last Newton step, or 0 once it has settled.
    """
    size, work, graded = real.size, 0, polynomial.graded
    chosen, points = np.zeros(WIDTH, np.int64), np.zeros(WIDTH, np.complex128)
    sweep, position = cursor[0], cursor[1]
    while sweep < sweeps and work < SLICE:
        count, fresh = np.int64(0), position == 0
        while position < size and count < WIDTH:
            if steps[position]:
                chosen[count], points[count] = position, complex(real[position], imag[position])
                count += 1
            position += 1
        if count == 0 and fresh:
            return False
        newtons = others = _newton_steps(polynomial, points, count)
        # A multiple root drowns in rounding. Its step then depends on the entries' last digits.
        if sweep >= 12 and sweep % 6 == 0:
            others = _newton_steps(shaken(polynomial, noise), points, count)
        # A large cluster converges slowly, so patience runs out.
        patience = min(2e-15 * 1.2 ** min(max(sweep - 8, 0), 100), 1e-11)
        for lane in range(count):
            i, point, newton = chosen[lane], points[lane], newtons[lane]
            length, scale = wide.length(newton), polynomial.unit + wide.length(point)
            tolerance = patience if length > 0.7 * steps[i] else 2e-15
            if length <= tolerance * scale or wide.length(others[lane] - newton) > length / 2:
                steps[i] = 0
                continue
            pull = _graded_repulsion(real, imag, i) if graded else _repulsion(real, imag, i)
            slope = wide.divide(1 + 0j, newton) if cmath.isfinite(newton) else 0j
            moved = point - wide.divide(1 + 0j, slope - pull)
            if cmath.isnan(newton) or not cmath.isfinite(moved):
                # It has hit a point where the recurrence or the step breaks down.
                moved = point + (4e-16 + 3e-16j) * scale
            elif wide.length(moved) > 3 * radius:
                moved = wide.scaled(moved, radius / abs(moved))
            # Far from other roots convergence is cubic, so a short step needs no other after it.
            last = length < 1e-8 * wide.length(point) and length * wide.length(pull) < 1e-5
            real[i], imag[i], steps[i] = moved.real, moved.imag, 0 if last else length
        work += WIDTH * size
        if position == size:
            sweep, position = sweep + 1, 0
    cursor[0], cursor[1] = sweep, position
    return sweep < sweeps


@kernel
def _newton_steps(polynomial: Polynomial, points: Complexes, count: int) -> Complexes:
    """p/p′ at each point."""
    values, powers = evaluate(polynomial, points, count, np.bool_(True))
    steps = np.zeros(WIDTH, np.complex128)
    for lane in range(count):
        if values[0, lane]:
            value, slope = (values[0, lane], powers[0, lane]), (values[1, lane], powers[1, lane])
            steps[lane] = wide.ratio(value, slope)
    return steps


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
def _graded_repulsion(real: Floats, imag: Floats, i: int) -> complex:
    """The same sum, for distances whose squares a float cannot hold."""
    total = 0j
    for j in range(real.size):
        gap = complex(real[i] - real[j], imag[i] - imag[j])
        if wide.length(gap) > 1e-307:
            total += wide.divide(1 + 0j, gap)
    return total
