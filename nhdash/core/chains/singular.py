"""The least singular value of H − E, by bisection, in O(N) for each energy.

With H − E = Q·R, a number σ lies below it just when RᴴR − σ² has a Cholesky factor. Bisection needs
no gap to the next singular value, so a cluster costs it nothing. RᴴR is never formed, since σ² would
be lost in its rounding. The elimination carries only the deficit D: what σ² has taken from the next
few rows and columns. It starts at the size of σ², and so keeps its digits however small that is.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from nhdash.core.chains.band_qr import ENTRY, band_of, factorise, times
from nhdash.core.chains.determinants import in_lanes, largest_part, safe_factor
from nhdash.core.chains.recurrence import WIDTH, read, write
from nhdash.core.chains.tridiagonal import Tridiagonal
from nhdash.core.jit import inline, kernel
from nhdash.core.montecarlo.lanes import aligned
from nhdash.core.results import Complexes, Floats

# Relative to the largest entry. The square of a smaller value would come near to underflow.
FLOOR = 1e-140
TOLERANCE = 1e-10

# The planes of a trial: σ², the least pivot, Σ deficit/pivot, and then the upper triangle of D.
_SQUARE, _LEAST, _TAKEN, _DEFICIT = 0, WIDTH, 2 * WIDTH, 3 * WIDTH

Row = tuple[complex, complex, complex, complex]


@inline
def _at(row: int, column: int, lane: int) -> int:
    return _DEFICIT + (column * (column + 1) // 2 + row) * ENTRY + lane


@inline
def _eliminate(state: Floats, r: Floats, reach: int) -> None:
    """Eliminate one site, whose row of R has `reach` entries beyond the diagonal."""
    for lane in range(WIDTH):
        deficit = state[_at(0, 0, lane)] + state[_SQUARE + lane]
        pivot = r[lane] - deficit
        inverse = 1 / pivot if pivot > 0 else 0.0
        state[_LEAST + lane] = min(state[_LEAST + lane], pivot)
        state[_TAKEN + lane] += deficit * inverse
        wide = reach > 2
        v = (
            read(r, ENTRY + lane),
            read(r, 2 * ENTRY + lane),
            read(r, 3 * ENTRY + lane) if wide else 0j,
            read(r, 4 * ENTRY + lane) if wide else 0j,
        )
        d = (
            read(state, _at(0, 1, lane)),
            read(state, _at(0, 2, lane)) if wide else 0j,
            read(state, _at(0, 3, lane)) if wide else 0j,
            0j,
        )
        w = (
            times(deficit, v[0]) - d[0],
            times(deficit, v[1]) - d[1],
            times(deficit, v[2]) - d[2],
            times(deficit, v[3]),
        )
        _update(state, lane, 0, reach, v, d, w, inverse)
        _update(state, lane, 1, reach, v, d, w, inverse)
        if wide:
            _update(state, lane, 2, reach, v, d, w, inverse)
            _update(state, lane, 3, reach, v, d, w, inverse)


@inline
def _update(
    state: Floats, lane: int, column: int, reach: int, v: Row, d: Row, w: Row, inverse: float
) -> None:
    """One column of the next deficit, D + wᴴ·(v + w/pivot) − vᴴ·d, moved up by one site.

    Here v is R's row over its diagonal entry, d is D's first row, and w = D₀₀·v − d. Other
    arrangements of this Schur complement cancel when the pivot is small.
    """
    with_w, inner = v[column] + times(inverse, w[column]), column + 1 < reach
    _update_entry(state, lane, 0, column, inner, w[0], with_w, v[0], d[column])
    if column > 0:
        _update_entry(state, lane, 1, column, inner, w[1], with_w, v[1], d[column])
    if column > 1:
        _update_entry(state, lane, 2, column, inner, w[2], with_w, v[2], d[column])
    if column > 2:
        _update_entry(state, lane, 3, column, inner, w[3], with_w, v[3], d[column])


@inline
def _update_entry(
    state: Floats,
    lane: int,
    row: int,
    column: int,
    inner: bool,
    w: complex,
    with_w: complex,
    v: complex,
    d: complex,
) -> None:
    value = w.conjugate() * with_w
    if inner:  # D's last column is still empty
        value += read(state, _at(row + 1, column + 1, lane)) - v.conjugate() * d
    state[_at(row, column, lane)] = value.real
    if row != column:
        state[_at(row, column, lane) + WIDTH] = value.imag


@kernel
def _try(state: Floats, r: Floats) -> None:
    """Eliminate every site. A lane's σ was too great if its least pivot is not positive."""
    state[_LEAST:] = 0.0
    state[_LEAST:_TAKEN] = 1.0
    if r.shape[1] == 3 * ENTRY:
        for site in range(len(r)):
            _eliminate(state, r[site], 2)
    else:
        for site in range(len(r)):
            _eliminate(state, r[site], 4)


@kernel
def _bisect(band: Complexes, energies: Complexes, scales: Floats, halvings: int) -> Floats:
    """The least singular values of (H − E)·scale, and no less than FLOOR."""
    size, found = len(band), np.empty(energies.shape)
    length = band.shape[1] * ENTRY
    r = aligned(np.empty(size * length))[: size * length].reshape(size, length)
    state, low = aligned(np.zeros(_DEFICIT + 10 * ENTRY)), np.empty(WIDTH)
    for row in range(len(energies)):
        factorise(band, energies[row], scales[row], r)
        state[:_LEAST] = FLOOR**2
        _try(state, r)
        # That trial measures Σ 1/σ² over all singular values, which gives the least within √N.
        for lane in range(WIDTH):
            bound = FLOOR / math.sqrt(-math.expm1(-state[_TAKEN + lane]))
            low[lane] = bound if state[_LEAST + lane] > 0 else 0.0
        factor = math.sqrt(size + 1.0)
        for _ in range(halvings):
            factor = math.sqrt(factor)
            for lane in range(WIDTH):
                state[_SQUARE + lane] = (low[lane] * factor) ** 2
            _try(state, r)
            for lane in range(WIDTH):
                low[lane] *= factor if state[_LEAST + lane] > 0 else 1.0
        for lane in range(WIDTH):
            found[row, lane] = max(low[lane] * math.sqrt(factor), FLOOR)
    return found


def floor_of(matrix: Tridiagonal, energies: ArrayLike) -> Floats:
    """The least value that `pseudospectrum` gives at these energies."""
    return FLOOR * _sizes(band_of(matrix), np.asarray(energies, np.complex128))


def _sizes(band: Complexes, energies: Complexes) -> Floats:
    parts = np.maximum(np.abs(energies.real), np.abs(energies.imag))
    return np.maximum(parts, max(largest_part(band), np.finfo(float).tiny))


def pseudospectrum(
    matrix: Tridiagonal, energies: ArrayLike, tolerance: float = TOLERANCE
) -> Floats:
    """The least singular value of H − E, within a relative `tolerance`, or else `floor_of`."""
    points = np.asarray(energies, np.complex128)
    factor = safe_factor(matrix, points)
    band, lanes = factor * band_of(matrix), factor * in_lanes(points, WIDTH)
    sizes = _sizes(band, lanes)
    halvings = math.log2(math.log(matrix.size + 1) / 2 / (2 * math.log1p(tolerance)))
    found = _bisect(band, lanes, 1 / sizes, max(math.ceil(halvings), 0)) * sizes / factor
    return found.ravel()[: points.size].reshape(points.shape)
