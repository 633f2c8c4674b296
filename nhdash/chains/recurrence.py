"""What the kernels of all chains share: quick complex arithmetic, and the three-term recurrence.

That is ψₙ₊₁ = (E − V)·ψₙ − b·ψₙ₋₁, where b is the product of a bond's hoppings. It divides by
nothing, so an exact zero of ψ is harmless. It runs in WIDTH lanes at once. Their state is one flat
array of planes, real and imaginary parts apart, which is the layout that vectorises.
"""

import numpy as np

from nhdash.computing.jit import inline, kernel
from nhdash.computing.lanes import sin_pi
from nhdash.computing.results import Complexes, Floats

WIDTH = 32
# A solution is ψₙ and ψₙ₋₁: four planes.
SOLUTION = 4 * WIDTH
# |E − V| stays below 1e30, so this many sites cannot overflow.
RESCALE_SITES = 8


@kernel
def phasors(turns: Floats) -> Complexes:
    """e^{2πi·turns}, exact at quarter turns, so that a real chain stays real."""
    out = np.empty(turns.size, np.complex128)
    for i in range(turns.size):
        turn = turns[i] - np.rint(turns[i])
        from_axis = min(abs(turn), 0.5 - abs(turn))
        cosine = sin_pi(0.5 - 2 * from_axis) if from_axis else 1.0
        sine = sin_pi(2 * from_axis) if from_axis != 0.25 else 1.0
        out[i] = complex(cosine if abs(turn) < 0.25 else -cosine, sine if turn >= 0 else -sine)
    return out


@inline
def scaled(value: complex, factor: float) -> complex:
    """Half the work of `value * factor`, which would make the factor complex first."""
    return complex(value.real * factor, value.imag * factor)


@inline
def square(value: complex) -> float:
    """|value|²."""
    return value.real * value.real + value.imag * value.imag


@inline
def read(state: Floats, at: int) -> complex:
    return complex(state[at], state[at + WIDTH])


@inline
def write(state: Floats, at: int, value: complex) -> None:
    state[at], state[at + WIDTH] = value.real, value.imag


@inline
def step(state: Floats, at: int, diagonal: complex, bond: complex, source: complex) -> complex:
    """Move the solution at `at` on by one site, adding `source`, and return the old ψₙ."""
    now, before = read(state, at), read(state, at + 2 * WIDTH)
    real = source.real + diagonal.real * now.real - diagonal.imag * now.imag
    imag = source.imag + diagonal.real * now.imag + diagonal.imag * now.real
    state[at] = real - bond.real * before.real + bond.imag * before.imag
    state[at + WIDTH] = imag - bond.real * before.imag - bond.imag * before.real
    write(state, at + 2 * WIDTH, now)
    return now


@inline
def rescale(state: Floats, planes: int, exponents: Floats) -> None:
    """Divide each lane's first `planes` by the power of two that brings its ψ near 1."""
    for lane in range(WIDTH):
        size = 0.0
        for plane in range(4):
            size += abs(state[plane * WIDTH + lane])
        exponent = (np.float64(size).view(np.int64) >> 52) - 1023
        exponents[lane] += np.int32(exponent)
        exponents[WIDTH + lane] = np.int64((1023 - exponent) << 52).view(np.float64)
    for plane in range(planes):
        for lane in range(WIDTH):
            state[plane * WIDTH + lane] *= exponents[WIDTH + lane]
