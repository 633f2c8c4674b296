"""A chain's characteristic polynomial, and its value at many points.

Both ways of evaluating it follow the three-term recurrence. One vectorises, and needs entries of
like size. The other takes any entries, and is slower.
"""

import math
from typing import NamedTuple

import numpy as np

from nhdash.chains.recurrence import (
    RESCALE_SITES,
    SOLUTION,
    WIDTH,
    phasors,
    read,
    rescale,
    step,
    write,
)
from nhdash.chains.spectra import extended
from nhdash.computing.jit import inline, kernel
from nhdash.computing.lanes import aligned
from nhdash.computing.results import Complexes, Counts, Floats

# Points times sites in one call of a kernel: a few milliseconds, or some tens if it is graded.
SLICE = 1_000_000


class Polynomial(NamedTuple):
    """det(E − H). Bond n joins sites n and n + 1; the last one closes a ring.

    A bond is the product of its two hoppings, and a loop that of all the hoppings one way round a
    ring. Their powers are as in `extended`, and the bonds' are 0 unless the polynomial is graded.
    """

    potential: Complexes
    bonds: Complexes
    bond_powers: Counts
    loops: Complexes
    loop_powers: Counts
    ring: bool
    graded: bool  # whether its rows differ so much in size that it needs extended numbers
    unit: float  # the size of its smallest row. A root z is sought relative to |z| + unit


def directions(rng: np.random.Generator, count: int) -> Complexes:
    return phasors(rng.random(count))


@kernel
def shaken(polynomial: Polynomial, noise: Complexes) -> Polynomial:
    """The polynomial with each entry changed by a relative `noise`, which has N + 3 entries.

    The bonds also share one change, because equal entries have equal rounding errors.
    """
    potential, bonds, bond_powers, loops, loop_powers, ring, graded, unit = polynomial
    potential, bonds, loops, size = potential.copy(), bonds.copy(), loops.copy(), potential.size
    for site in range(size):
        potential[site] += potential[site] * noise[size - site]
        bonds[site] += bonds[site] * (noise[site] + noise[size] / 2)
    for way in range(2):
        loops[way] += loops[way] * noise[size + 1 + way] * math.sqrt(size)
    return Polynomial(potential, bonds, bond_powers, loops, loop_powers, ring, graded, unit)


@kernel
def evaluate(
    polynomial: Polynomial, points: Complexes, count: int, with_slope: bool
) -> tuple[Complexes, Counts]:
    """p and p′ as two rows of extended numbers, at the first `count` of WIDTH points.

    A ring's p is the transfer matrix's trace, less the two loops.
    """
    values, powers = np.zeros((2, WIDTH), np.complex128), np.zeros((2, WIDTH), np.int64)
    if polynomial.graded:
        for lane in range(count):
            value, slope = _graded_trace(polynomial, points[lane], with_slope)
            values[0, lane], powers[0, lane] = value
            values[1, lane], powers[1, lane] = slope
    else:
        _traces(polynomial, points, with_slope, values, powers)
    for way in range(2 if polynomial.ring else 0):
        loop = extended.number(polynomial.loops[way], polynomial.loop_powers[way])
        for lane in range(count):
            values[0, lane], powers[0, lane] = extended.minus(
                (values[0, lane], powers[0, lane]), loop
            )
    return values, powers


@kernel
def _traces(
    polynomial: Polynomial, points: Complexes, with_slope: bool, values: Complexes, powers: Counts
) -> None:
    potential, bonds, ring = polynomial.potential, polynomial.bonds, polynomial.ring
    # Two solutions, each followed by its derivative in E, and then E itself.
    state, exponents = aligned(np.zeros(4 * SOLUTION + 2 * WIDTH)), aligned(np.zeros(2 * WIDTH))
    for lane in range(WIDTH):
        state[lane] = state[2 * SOLUTION + 2 * WIDTH + lane] = 1.0
        write(state, 4 * SOLUTION + lane, points[lane])
    for site in range(potential.size):
        _advance(state, 0, potential[site], bonds[site - 1], with_slope)
        if ring:
            _advance(state, 2 * SOLUTION, potential[site], bonds[site - 1], with_slope)
        if site % RESCALE_SITES == 0:
            rescale(state, 16 if ring else 8, exponents)
    for lane in range(WIDTH):
        for row in range(2):
            value = read(state, row * SOLUTION + lane)
            if ring:
                value += read(state, (2 + row) * SOLUTION + 2 * WIDTH + lane)
            values[row, lane], powers[row, lane] = extended.with_bits(value, int(exponents[lane]))


@inline
def _advance(state: Floats, at: int, potential: complex, bond: complex, with_slope: bool) -> None:
    if with_slope:
        for lane in range(WIDTH):
            diagonal = read(state, 4 * SOLUTION + lane) - potential
            before = step(state, at + lane, diagonal, bond, complex(-0.0, -0.0))
            step(state, at + SOLUTION + lane, diagonal, bond, before)
    else:
        for lane in range(WIDTH):
            diagonal = read(state, 4 * SOLUTION + lane) - potential
            step(state, at + lane, diagonal, bond, complex(-0.0, -0.0))


@kernel
def _graded_trace(
    polynomial: Polynomial, point: complex, with_slope: bool
) -> tuple[extended.Number, extended.Number]:
    potential, bonds, powers = polynomial.potential, polynomial.bonds, polynomial.bond_powers
    trace = trace_slope = extended.ZERO
    for second in range(2 if polynomial.ring else 1):
        now, before = (extended.ZERO, extended.ONE) if second else (extended.ONE, extended.ZERO)
        slope = slope_before = extended.ZERO
        for site in range(potential.size):
            diagonal = extended.number(point - potential[site], 0)
            bond = extended.number(bonds[site - 1], powers[site - 1])
            if with_slope:
                moved = extended.cross(diagonal, slope, bond, slope_before)
                slope, slope_before = extended.plus(moved, now), slope
            now, before = extended.cross(diagonal, now, bond, before), now
        trace = extended.plus(trace, before if second else now)
        trace_slope = extended.plus(trace_slope, slope_before if second else slope)
    return trace, trace_slope
