"""The error of each computed root, however it was found.

Let q be the polynomial that has the computed roots. By Rouché's theorem, p has as many roots as q
inside a circle on which p/q stays near 1, or near any other constant but 0. Each root's circle
grows until that holds, with room to spare, at three points. At each point p has its entries changed
in their last digits, by more than rounding changes them. Three points are not the whole circle, so
this is an estimate, not a proof.
"""

import numpy as np
from numpy.typing import NDArray

from nhdash.core.chains import wide
from nhdash.core.chains.blocks import Block
from nhdash.core.chains.polynomial import SLICE, Polynomial, directions, evaluate, shaken
from nhdash.core.chains.recurrence import RESCALE_SITES, SOLUTION, WIDTH, read, rescale, write
from nhdash.core.jit import kernel
from nhdash.core.montecarlo.lanes import aligned
from nhdash.core.results import Complexes, Counts, Floats, LongWork

# The least error that is claimed, relative to a root and the smallest row.
LEAST_ERROR = 1e-12
_SHAKE = 2e-15
_NEAR_ONE = 0.4
# Bad roots elsewhere can move p/q off 1. This is stricter, so that noise does not pass by chance.
_NEAR_CONSTANT = 0.01
# The radii differ, or a triple root of q alone would give the same p/q at all three.
_POINTS = np.exp(2j * np.pi * np.arange(3) / 3) * [1, 0.9, 0.95]
_GROWTH = 2.5


def root_errors(block: Block, roots: Complexes, rng: np.random.Generator) -> LongWork[Floats]:
    """Long work: twice the radius of each root's first circle that passes, or of a neighbour's."""
    size, noises = len(roots), _noises(block, rng)
    radii = LEAST_ERROR / 2 * (block.polynomial.unit + np.abs(roots))
    # The distance to the far side of the disc that holds every true root.
    worst = block.radius + np.abs(roots)
    least = radii.copy()
    waiting, batch = np.arange(size), WIDTH * (1 + SLICE // (3 * WIDTH * size))
    while waiting.size:
        chosen, waiting = waiting[:batch], waiting[batch:]
        arms = radii[chosen] * directions(rng, len(chosen))
        failed = chosen[~_passes(block.polynomial, noises, roots, roots[chosen], arms)]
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
        nearly_double = min(1e4 * radii[j], 1e-6 * wide.length(roots[j]))
        for i in range(roots.size):
            if wide.length(roots[i] - roots[j]) <= max(3 * radii[i], nearly_double):
                errors[i] = max(errors[i], 2 * radii[j])


def is_noise(block: Block, roots: Complexes, points: Complexes, rng: np.random.Generator) -> bool:
    """Whether the entries' last digits decide p at any of the points."""
    noises = _noises(block, rng)[:2]
    first, second = (_quotients(block.polynomial, noise, roots, points) for noise in noises)
    with np.errstate(all="ignore"):
        return bool(np.any(np.abs(first / second - 1) > _NEAR_ONE))


def _noises(block: Block, rng: np.random.Generator) -> Complexes:
    return _SHAKE * directions(rng, 3 * (len(block.row_sizes) + 3)).reshape(3, -1)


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
            near_one[i] &= wide.square(found[i] - 1) < _NEAR_ONE**2
            near_constant[i] &= wide.square(wide.divide(found[i], first[i]) - 1) < _NEAR_CONSTANT**2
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
            out[first + lane] = wide.ratio(p, q)
    return out


@kernel
def _products(roots: Complexes, points: Complexes, values: Complexes, powers: Counts) -> None:
    """Π (point − root) for each lane, as a wide number."""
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
        values[lane], powers[lane] = wide.with_bits(read(state, lane), int(exponents[lane]))


@kernel
def _graded_products(
    roots: Complexes, points: Complexes, count: int, values: Complexes, powers: Counts
) -> None:
    for lane in range(count):
        product = wide.ONE
        for root in roots:
            product = wide.times(product, wide.widen(points[lane] - root, 0))
        values[lane], powers[lane] = product
