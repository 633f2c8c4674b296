"""One right eigenvector of a tridiagonal matrix, in O(N) time.

It is a column of the adjugate of E − H, whose entries are products of hoppings and of the
determinants of the chain's two ends. Nothing is divided and the numbers are wide, so any entry may
be zero, and the tails keep their digits far below underflow. The column is the one with the largest
diagonal entry, where the left and right eigenvectors overlap most.
"""

from typing import NamedTuple

import numpy as np

from nhdash.core.chains import wide
from nhdash.core.jit import inline, kernel
from nhdash.core.results import Complexes, Counts, Floats

# The rows of a table of wide numbers, which has a column for each site.
UPPER, LOWER, BONDS, GAPS, LEFT, RIGHT, INNER_LEFT, INNER_RIGHT, MINORS, STATE = range(10)
# A determinant that is exactly 0 is the one before with this added power, as if E were just off.
_TINY = -(2**20)


class Table(NamedTuple):
    values: Complexes
    powers: Counts


@inline
def _get(table: Table, row: int, site: int) -> wide.Wide:
    return table.values[row, site], table.powers[row, site]


@inline
def _put(table: Table, row: int, site: int, number: wide.Wide) -> None:
    table.values[row, site], table.powers[row, site] = number


@kernel
def make_table(upper: Complexes, lower: Complexes, ring: bool) -> Table:
    shape = (STATE + 1, upper.size)
    table = Table(np.zeros(shape, np.complex128), np.zeros(shape, np.int64))
    for n in range(upper.size):
        joined = ring or n < upper.size - 1
        up = wide.widen(upper[n], 0) if joined else wide.ZERO
        down = wide.widen(lower[n], 0) if joined else wide.ZERO
        _put(table, UPPER, n, up)
        _put(table, LOWER, n, down)
        _put(table, BONDS, n, wide.times(up, down))
    return table


@kernel
def set_energy(
    table: Table, diagonal: Complexes, energy: complex, offset: complex, ring: bool
) -> None:
    """Fill in the MINORS at `energy` + `offset`: the determinants of E − H without each site."""
    size = diagonal.size
    for n in range(size):
        _put(table, GAPS, n, wide.widen(energy - diagonal[n] + offset, 0))
    _determinants(table, np.int64(LEFT), np.int64(0), size)
    if ring:
        _determinants(table, np.int64(INNER_LEFT), np.int64(1), size - 2)
    closing = _get(table, BONDS, size - 1)
    for n in range(size):
        minor = wide.times(_get(table, LEFT, n), _get(table, RIGHT, n))
        if ring and 0 < n < size - 1:
            inner = wide.times(_get(table, INNER_LEFT, n), _get(table, INNER_RIGHT, n))
            minor = wide.minus(minor, wide.times(closing, inner))
        _put(table, MINORS, n, minor)


@kernel
def _determinants(table: Table, row: int, first: int, count: int) -> tuple[wide.Wide, wide.Wide]:
    """The determinant of `count` sites from `first` on, as found from the left and the right.

    For each of them, `row` gets that of those before it, and the next row that of those after it.
    """
    size = table.values.shape[1]
    left, right, left_before, right_before = wide.ONE, wide.ONE, wide.ZERO, wide.ZERO
    n, m = first % size, (first + count - 1) % size
    behind = n - 1 if n else size - 1
    for _ in range(count):
        _put(table, row, n, left)
        _put(table, row + 1, m, right)
        gap, bond = _get(table, GAPS, n), _get(table, BONDS, behind)
        left, left_before = _next(gap, left, bond, left_before), left
        gap, bond = _get(table, GAPS, m), _get(table, BONDS, m)
        right, right_before = _next(gap, right, bond, right_before), right
        behind, n, m = n, n + 1 if n < size - 1 else 0, m - 1 if m else size - 1
    return left, right


@inline
def _next(gap: wide.Wide, now: wide.Wide, bond: wide.Wide, before: wide.Wide) -> wide.Wide:
    following = wide.cross(gap, now, bond, before)
    return following if following[0] else (now[0], now[1] + _TINY)


@kernel
def fill_state(table: Table, centre: int, ring: bool) -> None:
    """Put the adjugate's column `centre` into STATE. On a ring this overwrites LEFT and RIGHT."""
    size = table.values.shape[1]
    if ring:
        # The two are equal but for rounding, which matters where they nearly vanish.
        ahead, behind = _determinants(table, np.int64(LEFT), centre + 1, size - 1)
        middle = wide.times(ahead, behind)
    else:
        middle = _get(table, MINORS, centre)
        ahead, behind = _get(table, LEFT, centre), _get(table, RIGHT, centre)
    _put(table, STATE, centre, middle)
    n = centre
    for _ in range(size - 1 if ring else size - 1 - centre):
        ahead = wide.times(ahead, _get(table, LOWER, n))
        n = n + 1 if n < size - 1 else 0
        _put(table, STATE, n, wide.times(ahead, _get(table, RIGHT, n)))
    n = centre
    for _ in range(size - 1 if ring else centre):
        n = n - 1 if n else size - 1
        behind = wide.times(behind, _get(table, UPPER, n))
        term = wide.times(behind, _get(table, LEFT, n))
        # On a ring each site is reached both ways round.
        _put(table, STATE, n, wide.plus(term, _get(table, STATE, n)) if ring else term)


@kernel
def unit_vector(table: Table, row: int, blocks: Counts, block: int) -> Complexes:
    """A row as plain numbers of norm 1. Unless `block` is −1, other blocks' sites count as 0."""
    values, powers = table.values[row], table.powers[row]
    top, norm, out = wide.ZERO[1], 0.0, np.zeros(values.size, np.complex128)
    for n in range(values.size):
        if block < 0 or blocks[n] == block:
            top = max(top, powers[n])
    for n in range(values.size):
        if (block < 0 or blocks[n] == block) and powers[n] >= top - 1:
            out[n] = wide.narrow(values[n], powers[n] - top)
            norm += wide.square(out[n])
    factor = 1 / np.sqrt(norm) if norm else 0.0
    for n in range(values.size):
        out[n] = wide.scaled(out[n], factor)
    return out


def log_moduli(table: Table) -> Floats:
    """log |STATE|, but for a constant."""
    powers = table.powers[STATE] - table.powers[STATE].max()
    with np.errstate(divide="ignore"):
        logs = np.log(np.abs(table.values[STATE])) + powers * (wide.BITS * np.log(2))
    return np.where(powers < _TINY // 2, -np.inf, logs)
