"""The error of each computed root, however it was found.

Let q be the polynomial that has the computed roots. By Rouché's theorem, p has as many roots as q
inside a circle on which |p/q − 1| < 1. Each root's circle grows until that holds, with room to
spare, at three points. At each point p has its entries changed in their last digits, by more than
rounding changes them. Three points are not the whole circle, so this is an estimate, not a proof.
"""

import numpy as np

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
_AGREEMENT = 0.4
_GROWTH = 2.5


def root_errors(block: Block, roots: Complexes, rng: np.random.Generator) -> LongWork[Floats]:
    """Long work: for each root, twice the radius of the first circle that passes."""
    size, polynomial = len(roots), block.polynomial
    trials = [shaken(polynomial, _SHAKE * directions(rng, size + 3)) for _ in range(3)]
    radii = LEAST_ERROR / 2 * (polynomial.unit + np.abs(roots))
    # The distance to the far side of the disc that holds every true root.
    worst = block.radius + np.abs(roots)
    waiting, batch = np.arange(size), WIDTH * (1 + SLICE // (WIDTH * size))
    while waiting.size:
        passing = waiting
        turn = directions(rng, 1)[0]
        for third, trial in enumerate(trials):
            points = roots[passing] + radii[passing] * (turn * np.exp(2j * np.pi * third / 3))
            mismatches = np.empty(len(points))
            for at in range(0, len(points), batch):
                mismatches[at : at + batch] = _mismatches(trial, roots, points[at : at + batch])
                yield None
            passing = passing[mismatches < _AGREEMENT]
        waiting = np.setdiff1d(waiting, passing, assume_unique=True)
        radii[waiting] *= _GROWTH
        waiting = waiting[2 * radii[waiting] < worst[waiting]]
    yield np.minimum(2 * radii, worst)


@kernel
def _mismatches(polynomial: Polynomial, roots: Complexes, points: Complexes) -> Floats:
    """|p/q − 1| at each point."""
    out, lanes = np.empty(points.size), np.zeros(WIDTH, np.complex128)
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
            out[first + lane] = abs(wide.ratio(p, q) - 1)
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
