"""The least singular value of H − E, by bisection, in O(N) for each energy.

With H − E = Q·R, a number σ lies below it just when RᴴR − σ² has a Cholesky factor. Bisection needs
no gap to the next singular value, so a cluster costs it nothing. RᴴR is never formed, since σ²
would be lost in its rounding. The elimination carries only the deficit: what σ² has taken from the
next few rows and columns. That is kept as σ²·Uᴴ·diag(weights)·U, with U triangular. Multiplied out,
it would lose half its digits where two distant states share one energy.

R comes from Givens rotations, for WIDTH energies at once. An open chain has one diagonal on each
side of the main one. A ring has two, once its sites are put in the order 0, N − 1, 1, N − 2, …,
which changes no singular value. R has twice as many above.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.plane.determinants import in_lanes, largest_part, safe_factor
from nhdash.chains.recurrence import WIDTH, read, scaled, write
from nhdash.computing.jit import inline, kernel
from nhdash.computing.lanes import aligned
from nhdash.computing.results import Complexes, Floats

# Relative to the largest entry. The square of a smaller value would come near to underflow.
FLOOR = 1e-140
TOLERANCE = 1e-10

# A complex number for each lane: a plane of real parts, then one of imaginary parts.
_ENTRY = 2 * WIDTH
# The squares of smaller entries are lost to underflow, so they count as zero.
_NEGLIGIBLE = 1e-150

# The planes of a trial: σ², whether all pivots were positive, Σ deficit/pivot, the deficit's
# weights and the upper triangle of its factor U, and the present row of R.
_SQUARE, _PASSED, _TAKEN, _WEIGHTS, _FACTOR = 0, WIDTH, 2 * WIDTH, 3 * WIDTH, 7 * WIDTH
_ROW = _FACTOR + 6 * _ENTRY
_PLANES = _ROW + 5 * _ENTRY


def pseudospectrum(
    matrix: Tridiagonal, energies: ArrayLike, tolerance: float = TOLERANCE
) -> Floats:
    """The least singular value of H − E, within a relative `tolerance`, or else `floor_of`."""
    points = np.asarray(energies, np.complex128)
    factor = safe_factor(matrix, points)
    band, lanes = factor * _band_of(matrix), factor * in_lanes(points, WIDTH)
    sizes = _sizes(band, lanes)
    halvings = math.log2(math.log(matrix.size + 1) / 2 / (2 * math.log1p(tolerance)))
    found = _bisect(band, lanes, 1 / sizes, max(math.ceil(halvings), 0)) * sizes / factor
    return found.ravel()[: points.size].reshape(points.shape)


def floor_of(matrix: Tridiagonal, energies: ArrayLike) -> Floats:
    """The least value that `pseudospectrum` gives at these energies."""
    return FLOOR * _sizes(_band_of(matrix), np.asarray(energies, np.complex128))


def _sizes(band: Complexes, energies: Complexes) -> Floats:
    parts = np.maximum(np.abs(energies.real), np.abs(energies.imag))
    return np.maximum(parts, max(largest_part(band), np.finfo(float).tiny))


def _band_of(matrix: Tridiagonal) -> Complexes:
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


@kernel
def _bisect(band: Complexes, energies: Complexes, scales: Floats, halvings: int) -> Floats:
    """The least singular values of (H − E)·scale, and no less than FLOOR."""
    size, found = len(band), np.empty(energies.shape)
    r = np.empty((size, band.shape[1] * _ENTRY))
    state, low = aligned(np.zeros(_PLANES)), np.empty(WIDTH)
    for row in range(len(energies)):
        _factorise(band, energies[row], scales[row], r)
        for lane in range(WIDTH):
            state[_SQUARE + lane] = FLOOR**2
        _try(state, r)
        # That trial measures Σ 1/σ² over all singular values, which gives the least within √N.
        for lane in range(WIDTH):
            bound = FLOOR / math.sqrt(-math.expm1(-state[_TAKEN + lane]))
            low[lane] = bound if state[_PASSED + lane] > 0 else 0.0
        factor = math.sqrt(size + 1.0)
        for _ in range(halvings):
            factor = math.sqrt(factor)
            for lane in range(WIDTH):
                state[_SQUARE + lane] = (low[lane] * factor) ** 2
            _try(state, r)
            for lane in range(WIDTH):
                low[lane] *= factor if state[_PASSED + lane] > 0 else 1.0
        for lane in range(WIDTH):
            found[row, lane] = max(low[lane] * math.sqrt(factor), FLOOR)
    return found


@inline
def _rotate(rows: Floats, other: int, length: int) -> None:
    """Rotate the first row with another, so that the other begins with 0 and the first is real."""
    for lane in range(WIDTH):
        x, y = read(rows, lane), read(rows, other * length * _ENTRY + lane)
        norm = math.sqrt(x.real**2 + x.imag**2 + y.real**2 + y.imag**2)
        inverse = 1 / norm if norm > _NEGLIGIBLE else 0.0
        cosine = complex(x.real * inverse if norm > _NEGLIGIBLE else 1.0, x.imag * inverse)
        sine = scaled(y, inverse)
        write(rows, lane, complex(norm, 0.0))
        for column in range(1, length):
            top, bottom = column * _ENTRY + lane, (other * length + column) * _ENTRY + lane
            x, y = read(rows, top), read(rows, bottom)
            write(rows, top, cosine.conjugate() * x + sine.conjugate() * y)
            write(rows, bottom, cosine * y - sine * x)


@kernel
def _copy(source: Floats, target: Floats, count: int) -> None:
    """Copy the first so many numbers. Assigning to a slice would not vectorise."""
    for at in range(count):
        target[at] = source[at]


@inline
def _factorise_band(
    band: Complexes, energies: Complexes, scales: Floats, r: Floats, side: int
) -> None:
    length = 2 * side + 1
    last, given = side * length * _ENTRY, (side + 1) * length * _ENTRY
    # The rows that reach the present column. At first they are those of a unit matrix.
    rows = aligned(np.zeros(given + _ENTRY + WIDTH))
    for lane in range(WIDTH):
        for row in range(side):
            rows[row * (length + 1) * _ENTRY + lane] = 1.0
        write(rows, given + lane, energies[lane])
        rows[given + _ENTRY + lane] = scales[lane]
    for site in range(len(band) + side):
        for column in range(length):
            entry = band[site, column] if site < len(band) else 0j
            shift = 1.0 if column == side and site < len(band) else 0.0
            for lane in range(WIDTH):
                shifted = entry - scaled(read(rows, given + lane), shift)
                scale = rows[given + _ENTRY + lane]
                write(rows, last + column * _ENTRY + lane, scaled(shifted, scale))
        _rotate(rows, 1, length)
        if side == 2:
            _rotate(rows, 2, length)
        for lane in range(WIDTH):
            inverse = 1 / max(rows[lane], _NEGLIGIBLE)
            rows[lane] *= rows[lane]
            for plane in range(2, 2 * length):
                rows[plane * WIDTH + lane] *= inverse
        _copy(rows, r[max(site - side, 0)], r.shape[1])
        for row in range(side):
            for at in range((length - 1) * _ENTRY):
                rows[row * length * _ENTRY + at] = rows[((row + 1) * length + 1) * _ENTRY + at]
            for at in range(_ENTRY):
                rows[((row + 1) * length - 1) * _ENTRY + at] = 0.0


@kernel
def _factorise(band: Complexes, energies: Complexes, scales: Floats, r: Floats) -> None:
    """Fill `r` with the factor R of (H − E)·scale in each lane.

    A row holds the square of its diagonal entry, and then the other entries divided by that entry.
    """
    # With a constant for `side` the compiler can unroll the rows, and vectorise the lanes.
    if band.shape[1] == 3:
        _factorise_band(band, energies, scales, r, 1)
    else:
        _factorise_band(band, energies, scales, r, 2)


@inline
def _at(row: int, column: int, lane: int) -> int:
    return _FACTOR + (column * (column - 1) // 2 + row) * _ENTRY + lane


@inline
def _weigh(
    state: Floats, lane: int, row: int, reach: int, weight: float, x: complex
) -> tuple[float, complex]:
    """Add weight·|x|² to a row's weight. Return the shares of the old row and of the added one."""
    old = state[_WEIGHTS + (row + 1) * WIDTH + lane] if row + 1 < reach else 1.0
    weighted = scaled(x.conjugate(), weight)
    new = old + weighted.real * x.real - weighted.imag * x.imag
    state[_WEIGHTS + row * WIDTH + lane] = new
    inverse = 1 / new
    return old * inverse, scaled(weighted, inverse)


@inline
def _mix(
    state: Floats,
    lane: int,
    place: tuple[int, int, int],
    shares: tuple[float, complex],
    leading: complex,
    x: complex,
) -> complex:
    """Mix x into the entry of U at (row, column, reach), and return what is left of x."""
    row, column, reach = place
    if column + 1 == reach:
        write(state, _at(row, column, lane), shares[1] * x)
        return x
    old = read(state, _at(row + 1, column + 1, lane))
    write(state, _at(row, column, lane), scaled(old, shares[0]) + shares[1] * x)
    return x - leading * old


@inline
def _added(state: Floats, lane: int, column: int, reach: int) -> complex:
    """An entry of the row that a site adds to the deficit: U's first row less R's."""
    entry = read(state, _ROW + (column + 1) * _ENTRY + lane)
    return read(state, _at(0, column + 1, lane)) - entry if column + 1 < reach else -entry


@inline
def _eliminate(state: Floats, reach: int) -> None:
    """Eliminate one site, whose row of R has `reach` entries beyond the diagonal.

    U loses its first row, and takes in one weighted row by rotations without square roots.
    """
    for lane in range(WIDTH):
        diagonal, first = state[_ROW + lane], state[_WEIGHTS + lane]
        deficit = first * state[_SQUARE + lane]
        inverse = 1 / (diagonal - deficit) if diagonal > deficit else 0.0
        state[_PASSED + lane] = state[_PASSED + lane] if diagonal > deficit else 0.0
        state[_TAKEN + lane] += deficit * inverse
        weight = first * (diagonal * inverse)
        x0, x1 = _added(state, lane, 0, reach), _added(state, lane, 1, reach)
        x2 = _added(state, lane, 2, reach) if reach > 2 else 0j
        x3 = _added(state, lane, 3, reach) if reach > 2 else 0j
        shares = _weigh(state, lane, 0, reach, weight, x0)
        x1 = _mix(state, lane, (0, 1, reach), shares, x0, x1)
        if reach > 2:
            x2 = _mix(state, lane, (0, 2, reach), shares, x0, x2)
            x3 = _mix(state, lane, (0, 3, reach), shares, x0, x3)
        weight *= shares[0]
        shares = _weigh(state, lane, 1, reach, weight, x1)
        if reach > 2:
            x2 = _mix(state, lane, (1, 2, reach), shares, x1, x2)
            x3 = _mix(state, lane, (1, 3, reach), shares, x1, x3)
            weight *= shares[0]
            shares = _weigh(state, lane, 2, reach, weight, x2)
            x3 = _mix(state, lane, (2, 3, reach), shares, x2, x3)
            _weigh(state, lane, 3, reach, weight * shares[0], x3)


@kernel
def _try(state: Floats, r: Floats) -> None:
    """Eliminate every site, to see in which lanes σ lies below all singular values."""
    for at in range(_PASSED, _ROW):
        state[at] = 1.0 if at < _TAKEN or _WEIGHTS <= at < _FACTOR else 0.0
    row = state[_ROW:]
    for site in range(len(r)):
        _copy(r[site], row, r.shape[1])  # read in order, a long R comes from memory far sooner
        if r.shape[1] == 3 * _ENTRY:
            _eliminate(state, 2)
        else:
            _eliminate(state, 4)
