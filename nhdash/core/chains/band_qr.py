"""H − E = Q·R by Givens rotations, for WIDTH energies at once.

An open chain has one diagonal on each side of the main one. A ring has two, once its sites are put
in the order 0, N − 1, 1, N − 2, …, which changes no singular value. R has twice as many above.
"""

import math

import numpy as np

from nhdash.core.chains.recurrence import WIDTH, read, write
from nhdash.core.chains.tridiagonal import Tridiagonal
from nhdash.core.jit import inline, kernel
from nhdash.core.montecarlo.lanes import aligned
from nhdash.core.results import Complexes, Floats

# A complex number for each lane: a plane of real parts, then one of imaginary parts.
ENTRY = 2 * WIDTH
# The squares of smaller entries are lost to underflow, so they count as zero.
_NEGLIGIBLE = 1e-150


def band_of(matrix: Tridiagonal) -> Complexes:
    """Each row's entries around the diagonal: three for an open chain, and five for a ring."""
    size, side = matrix.size, 2 if matrix.ring else 1
    sites, bonds = np.arange(size), size if matrix.ring else size - 1
    place = np.minimum(2 * sites, 2 * (size - sites) - 1) if matrix.ring else sites
    here, there = place[:bonds], np.roll(place, -1)[:bonds]
    band = np.zeros((size, 2 * side + 1), np.complex128)
    band[place, side] = matrix.diagonal
    band[here, side + there - here] += matrix.upper[:bonds]
    band[there, side + here - there] += matrix.lower[:bonds]
    return band


@inline
def times(factor: float, value: complex) -> complex:
    """Half the work of `factor * value`, which would make the factor complex first."""
    return complex(factor * value.real, factor * value.imag)


@inline
def _rotate(rows: Floats, other: int, length: int) -> None:
    """Rotate the first row with another, so that the other begins with 0 and the first is real."""
    for lane in range(WIDTH):
        x, y = read(rows, lane), read(rows, other * length * ENTRY + lane)
        norm = math.sqrt(x.real**2 + x.imag**2 + y.real**2 + y.imag**2)
        inverse = 1 / norm if norm > _NEGLIGIBLE else 0.0
        cosine = complex(x.real * inverse if norm > _NEGLIGIBLE else 1.0, x.imag * inverse)
        sine = times(inverse, y)
        write(rows, lane, complex(norm, 0.0))
        for column in range(1, length):
            top, bottom = column * ENTRY + lane, (other * length + column) * ENTRY + lane
            x, y = read(rows, top), read(rows, bottom)
            write(rows, top, cosine.conjugate() * x + sine.conjugate() * y)
            write(rows, bottom, cosine * y - sine * x)


@kernel
def _copy(source: Floats, target: Floats) -> None:
    for at in range(target.size):
        target[at] = source[at]


@inline
def _factorise(band: Complexes, energies: Complexes, scales: Floats, r: Floats, side: int) -> None:
    length = 2 * side + 1
    last, given = side * length * ENTRY, (side + 1) * length * ENTRY
    # The rows that reach the present column. At first they are those of a unit matrix.
    rows = aligned(np.zeros(given + ENTRY + WIDTH))
    for lane in range(WIDTH):
        for row in range(side):
            rows[row * (length + 1) * ENTRY + lane] = 1.0
        write(rows, given + lane, energies[lane])
        rows[given + ENTRY + lane] = scales[lane]
    for site in range(len(band) + side):
        for column in range(length):
            entry = band[site, column] if site < len(band) else 0j
            shift = 1.0 if column == side and site < len(band) else 0.0
            for lane in range(WIDTH):
                shifted = entry - times(shift, read(rows, given + lane))
                scale = rows[given + ENTRY + lane]
                write(rows, last + column * ENTRY + lane, times(scale, shifted))
        _rotate(rows, 1, length)
        if side == 2:
            _rotate(rows, 2, length)
        for lane in range(WIDTH):
            inverse = 1 / max(rows[lane], _NEGLIGIBLE)
            rows[lane] *= rows[lane]
            for plane in range(2, 2 * length):
                rows[plane * WIDTH + lane] *= inverse
        _copy(rows, r[max(site - side, 0)])
        for row in range(side):
            for at in range((length - 1) * ENTRY):
                rows[row * length * ENTRY + at] = rows[((row + 1) * length + 1) * ENTRY + at]
            for at in range(ENTRY):
                rows[((row + 1) * length - 1) * ENTRY + at] = 0.0


@kernel
def factorise(band: Complexes, energies: Complexes, scales: Floats, r: Floats) -> None:
    """Fill `r` with the factor R of (H − E)·scale in each lane.

    A row holds the square of its diagonal entry, and then the other entries divided by that entry.
    """
    # With a constant for `side` the compiler can unroll the rows, and vectorise the lanes.
    if band.shape[1] == 3:
        _factorise(band, energies, scales, r, 1)
    else:
        _factorise(band, energies, scales, r, 2)
