"""All roots of a characteristic polynomial, and their errors, in O(N²) time and O(N) memory.

This is the Ehrlich–Aberth iteration, started from the roots of the chain's two halves, as Bini,
Gemignani and Tisseur (2005) did for tridiagonal matrices. A localised state hardly feels the
join, so most roots are right from the start.

The errors hold however the roots were found. Let q be the polynomial that has the computed roots.
By Rouché's theorem, p has as many roots as q inside a circle on which p/q stays near 1, or near any
other constant but 0. Each root's circle grows until that holds, with room to spare, at three
points. At each point p has its entries changed in their last digits, by more than rounding changes
them. Three points are not the whole circle, so this is an estimate, not a proof.
"""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from nhdash.chains.recurrence import (
    RESCALE_SITES,
    SOLUTION,
    WIDTH,
    read,
    rescale,
    scaled,
    square,
    write,
)
from nhdash.chains.spectra import extended
from nhdash.chains.spectra.polynomial import SLICE, Polynomial, directions, evaluate, shaken
from nhdash.chains.spectra.submatrices import EPSILON, Submatrix
from nhdash.computing.jit import kernel
from nhdash.computing.lanes import aligned
from nhdash.computing.results import Complexes, Counts, Floats, LongWork, result_of

_LEAF, _GRADED_LEAF = 24, 2
# The halves only give starting points.
_HALF_SWEEPS = 25
# A Hermitian submatrix that needs more is better left to LAPACK.
_HERMITIAN_SWEEPS = 60
_TRIAL_SITES = 128
# Roots that start far off move by about their spacing in a sweep, so small submatrices get many.
_FEWEST_SWEEPS, _MOST_SWEEPS, _WORK = 400, 5000, 2e10

# The least error that is claimed, relative to a root and the smallest row.
LEAST_ERROR = 1e-12
_SHAKE = 2e-15
_NEAR_ONE = 0.4
# Bad roots elsewhere can move p/q off 1. This is stricter, so that noise does not pass by chance.
_NEAR_CONSTANT = 0.01
# The radii differ, or a triple root of q alone would give the same p/q at all three.
_POINTS = np.exp(2j * np.pi * np.arange(3) / 3) * [1, 0.9, 0.95]
_GROWTH = 2.5


def find_roots(submatrix: Submatrix, rng: np.random.Generator) -> LongWork[Complexes]:
    """Long work: the roots. Some may not have settled, which their errors will show."""
    size = len(submatrix.row_sizes)
    sweeps = int(np.clip(_WORK / size**2, _FEWEST_SWEEPS, _MOST_SWEEPS))
    if submatrix.hermitian and not submatrix.polynomial.graded:
        sweeps = _HERMITIAN_SWEEPS
    noise = 2 * EPSILON * directions(rng, size + 3)
    return _from_halves(submatrix, 0, size, noise, rng, sweeps)


def has_many_doubles(submatrix: Submatrix, rng: np.random.Generator) -> LongWork[bool]:
    """Long work: whether a short stretch of a Hermitian submatrix has many double roots.

    A clean ring does. The iteration would be slow on the whole submatrix, and then fall short.
    """
    noise = 2 * EPSILON * directions(rng, _TRIAL_SITES + 3)
    roots = yield from result_of(_from_halves(submatrix, 0, _TRIAL_SITES, noise, rng, _HALF_SWEEPS))
    yield bool(np.mean(np.diff(np.sort(roots.real)) < 1e-7 * submatrix.radius) > 0.25)


def _part(submatrix: Submatrix, first: int, last: int) -> Polynomial:
    """Some of the sites, as a chain or a ring of their own."""
    whole, sites = submatrix.polynomial, slice(first, last)
    if last - first == len(whole.potential):
        return whole
    loops, powers = whole.loops, whole.loop_powers
    if whole.ring:
        logs, log_base = submatrix.log_loops(sites), extended.BITS * math.log(2)
        powers = np.rint(np.maximum(logs.real, -1e9) / log_base).astype(np.int64)
        loops = np.exp(logs - powers * log_base)
    rows = whole.potential[sites], whole.bonds[sites], whole.bond_powers[sites]
    return Polynomial(*rows, loops, powers, whole.ring, whole.graded, whole.unit)


def _from_halves(
    submatrix: Submatrix,
    first: int,
    last: int,
    noise: Complexes,
    rng: np.random.Generator,
    sweeps: int,
) -> LongWork[Complexes]:
    polynomial, size = _part(submatrix, first, last), last - first
    if size <= (_GRADED_LEAF if polynomial.graded else _LEAF):
        spread = np.minimum(submatrix.row_sizes[first:last], submatrix.radius / 2)
        starts = polynomial.potential + spread * directions(rng, size) * rng.uniform(0.5, 2, size)
    else:
        # A graded half must settle, or its roots could be many orders of magnitude off.
        middle, few = first + size // 2, sweeps if polynomial.graded else _HALF_SWEEPS
        left = yield from result_of(_from_halves(submatrix, first, middle, noise, rng, few))
        right = yield from result_of(_from_halves(submatrix, middle, last, noise, rng, few))
        starts = np.concatenate([left, right])
        # The nudge parts equal roots, and frees them from any axis of symmetry.
        starts += 1e-10 * directions(rng, size) * (polynomial.unit + np.abs(starts))
    real, imag, steps = starts.real.copy(), starts.imag.copy(), np.full(size, np.inf)
    cursor = np.zeros(2, np.int64)
    while _iterate(polynomial, noise, submatrix.radius, real, imag, steps, cursor, sweeps):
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
            length, scale = extended.length(newton), polynomial.unit + extended.length(point)
            tolerance = patience if length > 0.7 * steps[i] else 2e-15
            if length <= tolerance * scale or extended.length(others[lane] - newton) > length / 2:
                steps[i] = 0
                continue
            pull = _graded_repulsion(real, imag, i) if graded else _repulsion(real, imag, i)
            slope = extended.divide(1 + 0j, newton) if cmath.isfinite(newton) else 0j
            moved = point - extended.divide(1 + 0j, slope - pull)
            if cmath.isnan(newton) or not cmath.isfinite(moved):
                # It has hit a point where the recurrence or the step breaks down.
                moved = point + (4e-16 + 3e-16j) * scale
            elif extended.length(moved) > 3 * radius:
                moved = scaled(moved, radius / abs(moved))
            # Far from other roots convergence is cubic, so a short step needs no other after it.
            last = length < 1e-8 * extended.length(point) and length * extended.length(pull) < 1e-5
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
            steps[lane] = extended.ratio(value, slope)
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
        if extended.length(gap) > 1e-307:
            total += extended.divide(1 + 0j, gap)
    return total


def root_errors(
    submatrix: Submatrix, roots: Complexes, rng: np.random.Generator
) -> LongWork[Floats]:
    """Long work: twice the radius of each root's first circle that passes, or of a neighbour's."""
    size, noises = len(roots), _noises(submatrix, rng)
    radii = LEAST_ERROR / 2 * (submatrix.polynomial.unit + np.abs(roots))
    # The distance to the far side of the disc that holds every true root.
    worst = submatrix.radius + np.abs(roots)
    least = radii.copy()
    waiting, batch = np.arange(size), WIDTH * (1 + SLICE // (3 * WIDTH * size))
    while waiting.size:
        chosen, waiting = waiting[:batch], waiting[batch:]
        arms = radii[chosen] * directions(rng, len(chosen))
        failed = chosen[~_passes(submatrix.polynomial, noises, roots, roots[chosen], arms)]
        if failed.size:
            radii[failed] *= _GROWTH
            waiting = np.append(waiting, failed[2 * radii[failed] < worst[failed]])
        yield None
    errors, grown = 2 * radii, np.flatnonzero(radii > least)
    for first in range(0, len(grown), batch):
        _share(roots, radii, grown[first : first + batch], errors)
        yield None
    yield np.minimum(errors, worst)


@kernel
def _share(roots: Complexes, radii: Floats, givers: Counts, errors: Floats) -> None:
    """A root cannot be told from others within its own error, so it takes the largest of theirs.

    So do the two halves of a nearly double root, which are equally sensitive. Rounding could let
    one of them pass by chance.
    """
    for j in givers:
        nearly_double = min(1e4 * radii[j], 1e-6 * extended.length(roots[j]))
        for i in range(roots.size):
            if extended.length(roots[i] - roots[j]) <= max(3 * radii[i], nearly_double):
                errors[i] = max(errors[i], 2 * radii[j])


def is_noise(
    submatrix: Submatrix, roots: Complexes, points: Complexes, rng: np.random.Generator
) -> bool:
    """Whether the entries' last digits decide p at any of the points."""
    noises = _noises(submatrix, rng)[:2]
    first, second = (_quotients(submatrix.polynomial, noise, roots, points) for noise in noises)
    with np.errstate(all="ignore"):
        return bool(np.any(np.abs(first / second - 1) > _NEAR_ONE))


def _noises(submatrix: Submatrix, rng: np.random.Generator) -> Complexes:
    return _SHAKE * directions(rng, 3 * (len(submatrix.row_sizes) + 3)).reshape(3, -1)


@kernel
def _passes(
    polynomial: Polynomial, noises: Complexes, roots: Complexes, centres: Complexes, arms: Complexes
) -> NDArray[np.bool_]:
    near_one, near_constant = np.ones(arms.size, np.bool_), np.ones(arms.size, np.bool_)
    points = centres.copy()
    for k in range(3):
        for i in range(arms.size):
            points[i] = centres[i] + _POINTS[k] * arms[i]
        found = _quotients(polynomial, noises[k], roots, points)
        if k == 0:
            first = found
        for i in range(arms.size):
            near_one[i] &= square(found[i] - 1) < _NEAR_ONE**2
            near_constant[i] &= square(extended.divide(found[i], first[i]) - 1) < _NEAR_CONSTANT**2
    return near_one | near_constant


@kernel
def _quotients(
    polynomial: Polynomial, noise: Complexes, roots: Complexes, points: Complexes
) -> Complexes:
    """p/q at each point, with p's entries changed by `noise`."""
    polynomial = shaken(polynomial, noise)
    out, lanes = np.empty(points.size, np.complex128), np.zeros(WIDTH, np.complex128)
    for first in range(0, points.size, WIDTH):
        count = min(WIDTH, points.size - first)
        for lane in range(count):
            lanes[lane] = points[first + lane]
        values, powers = evaluate(polynomial, lanes, count, np.bool_(False))
        if polynomial.graded:
            _graded_products(roots, lanes, count, values[1], powers[1])
        else:
            _products(roots, lanes, values[1], powers[1])
        for lane in range(count):
            p, q = (values[0, lane], powers[0, lane]), (values[1, lane], powers[1, lane])
            out[first + lane] = extended.ratio(p, q)
    return out


@kernel
def _products(roots: Complexes, points: Complexes, values: Complexes, powers: Counts) -> None:
    """Π (point − root) for each lane, as an extended number."""
    state, exponents = aligned(np.zeros(SOLUTION + 2 * WIDTH)), aligned(np.zeros(2 * WIDTH))
    for lane in range(WIDTH):
        state[lane] = 1.0
        write(state, SOLUTION + lane, points[lane])
    for n in range(roots.size):
        root = roots[n]
        for lane in range(WIDTH):
            write(state, lane, read(state, lane) * (read(state, SOLUTION + lane) - root))
        if n % RESCALE_SITES == 0:
            rescale(state, 2, exponents)
    for lane in range(WIDTH):
        values[lane], powers[lane] = extended.with_bits(read(state, lane), int(exponents[lane]))


@kernel
def _graded_products(
    roots: Complexes, points: Complexes, count: int, values: Complexes, powers: Counts
) -> None:
    for lane in range(count):
        product = extended.ONE
        for root in roots:
            product = extended.times(product, extended.number(points[lane] - root, 0))
        values[lane], powers[lane] = product
