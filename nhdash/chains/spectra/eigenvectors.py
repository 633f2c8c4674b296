"""One right eigenvector of a tridiagonal matrix, in O(N) time.

It is a column of the adjugate of E − H, whose entries are products of hoppings and of the
determinants of the chain's two ends. Nothing is divided and the numbers are extended, so any entry
may be zero, and the tails keep their digits far below underflow. The column is the one with the
largest diagonal entry, where the left and right eigenvectors overlap most.
"""

from typing import NamedTuple

import numpy as np

from nhdash.chains.recurrence import scaled, square
from nhdash.chains.spectra import extended
from nhdash.computing.jit import inline, kernel
from nhdash.computing.results import Complexes, Counts, Floats

# The rows of a workspace, which has a column for each site.
UPPER, LOWER, BONDS, GAPS, LEFT, RIGHT, INNER_LEFT, INNER_RIGHT, MINORS, STATE = range(10)
# A determinant that is exactly 0 is the one before with this added power, as if E were just off.
_TINY = -(2**20)


class Workspace(NamedTuple):
    """Rows of extended numbers, which are used again for each eigenvector."""

    values: Complexes
    powers: Counts


@inline
def _get(workspace: Workspace, row: int, site: int) -> extended.Number:
    return workspace.values[row, site], workspace.powers[row, site]


@inline
def _put(workspace: Workspace, row: int, site: int, number: extended.Number) -> None:
    workspace.values[row, site], workspace.powers[row, site] = number


@kernel
def make_workspace(upper: Complexes, lower: Complexes, ring: bool) -> Workspace:
    shape = (STATE + 1, upper.size)
    workspace = Workspace(np.zeros(shape, np.complex128), np.zeros(shape, np.int64))
    for n in range(upper.size):
        joined = ring or n < upper.size - 1
        up = extended.number(upper[n], 0) if joined else extended.ZERO
        down = extended.number(lower[n], 0) if joined else extended.ZERO
        _put(workspace, UPPER, n, up)
        _put(workspace, LOWER, n, down)
        _put(workspace, BONDS, n, extended.times(up, down))
    return workspace


@kernel
def set_energy(
    workspace: Workspace, diagonal: Complexes, energy: complex, offset: complex, ring: bool
) -> None:
    """Fill in the MINORS at `energy` + `offset`: the determinants of E − H without each site."""
    size = diagonal.size
    for n in range(size):
        _put(workspace, GAPS, n, extended.number(energy - diagonal[n] + offset, 0))
    _determinants(workspace, np.int64(LEFT), np.int64(0), size)
    if ring:
        _determinants(workspace, np.int64(INNER_LEFT), np.int64(1), size - 2)
    closing = _get(workspace, BONDS, size - 1)
    for n in range(size):
        minor = extended.times(_get(workspace, LEFT, n), _get(workspace, RIGHT, n))
        if ring and 0 < n < size - 1:
            inner = extended.times(_get(workspace, INNER_LEFT, n), _get(workspace, INNER_RIGHT, n))
            minor = extended.minus(minor, extended.times(closing, inner))
        _put(workspace, MINORS, n, minor)


@kernel
def _determinants(
    workspace: Workspace, row: int, first: int, count: int
) -> tuple[extended.Number, extended.Number]:
    """The determinant of `count` sites from `first` on, as found from the left and the right.

    For each of them, `row` gets that of those before it, and the next row that of those after it.
    """
    size = workspace.values.shape[1]
    left = right = extended.ONE
    left_before = right_before = extended.ZERO
    n, m = first % size, (first + count - 1) % size
    behind = n - 1 if n else size - 1
    for _ in range(count):
        _put(workspace, row, n, left)
        _put(workspace, row + 1, m, right)
        gap, bond = _get(workspace, GAPS, n), _get(workspace, BONDS, behind)
        left, left_before = _next(gap, left, bond, left_before), left
        gap, bond = _get(workspace, GAPS, m), _get(workspace, BONDS, m)
        right, right_before = _next(gap, right, bond, right_before), right
        behind, n, m = n, n + 1 if n < size - 1 else 0, m - 1 if m else size - 1
    return left, right


@inline
def _next(
    gap: extended.Number, now: extended.Number, bond: extended.Number, before: extended.Number
) -> extended.Number:
    following = extended.cross(gap, now, bond, before)
    return following if following[0] else (now[0], now[1] + _TINY)


@kernel
def fill_state(workspace: Workspace, centre: int, ring: bool) -> None:
    """Put the adjugate's column `centre` into STATE. On a ring this overwrites LEFT and RIGHT."""
    size = workspace.values.shape[1]
    if ring:
        # The two are equal but for rounding, which matters where they nearly vanish.
        ahead, behind = _determinants(workspace, np.int64(LEFT), centre + 1, size - 1)
        middle = extended.times(ahead, behind)
    else:
        middle = _get(workspace, MINORS, centre)
        ahead, behind = _get(workspace, LEFT, centre), _get(workspace, RIGHT, centre)
    _put(workspace, STATE, centre, middle)
    n = centre
    for _ in range(size - 1 if ring else size - 1 - centre):
        ahead = extended.times(ahead, _get(workspace, LOWER, n))
        n = n + 1 if n < size - 1 else 0
        _put(workspace, STATE, n, extended.times(ahead, _get(workspace, RIGHT, n)))
    n = centre
    for _ in range(size - 1 if ring else centre):
        n = n - 1 if n else size - 1
        behind = extended.times(behind, _get(workspace, UPPER, n))
        term = extended.times(behind, _get(workspace, LEFT, n))
        # On a ring each site is reached both ways round.
        _put(workspace, STATE, n, extended.plus(term, _get(workspace, STATE, n)) if ring else term)


@kernel
def unit_vector(workspace: Workspace, row: int, owners: Counts, owner: int) -> Complexes:
    """A row as plain numbers of norm 1. Only this `owner`'s sites count, or all for −1."""
    values, powers = workspace.values[row], workspace.powers[row]
    top, norm, out = extended.ZERO[1], 0.0, np.zeros(values.size, np.complex128)
    for n in range(values.size):
        if owner < 0 or owners[n] == owner:
            top = max(top, powers[n])
    for n in range(values.size):
        if (owner < 0 or owners[n] == owner) and powers[n] >= top - 1:
            out[n] = extended.plain(values[n], powers[n] - top)
            norm += square(out[n])
    factor = 1 / np.sqrt(norm) if norm else 0.0
    for n in range(values.size):
        out[n] = scaled(out[n], factor)
    return out


def log_moduli(workspace: Workspace) -> Floats:
    """log |STATE|, but for a constant."""
    powers = workspace.powers[STATE] - workspace.powers[STATE].max()
    with np.errstate(divide="ignore"):
        logs = np.log(np.abs(workspace.values[STATE])) + powers * (extended.BITS * np.log(2))
    return np.where(powers < _TINY // 2, -np.inf, logs)
