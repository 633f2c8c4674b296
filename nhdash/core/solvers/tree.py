"""Integrals of `Pieces` against a kernel that is singular at the ends of its range.

Away from those ends the kernel is smooth, so a cell of many pieces acts as 16 point masses. The
cells form a binary tree, and one integral costs its depth rather than the number of pieces.

    on a circle:    ∫ f(u)·weight(u)·du / √((u² − near²)(far² − u²)),   weight = u/(1 + u²)²
    on a parabola:  ∫ f(u)·du / √(u − near),                            both from near to far
"""

import math

import numpy as np
from numpy.polynomial import legendre

from nhdash.computing.jit import inline, kernel
from nhdash.computing.results import Counts, Floats
from nhdash.core.solvers.pieces import GAUSS_NODES, GAUSS_WEIGHTS, TERMS, Pair, Pieces

# Row j shares a mass at node j of the left half, then of the right half, among the whole's nodes.
_MERGE = legendre.legvander(np.append(GAUSS_NODES - 1, GAUSS_NODES), TERMS - 1) @ np.linalg.inv(
    legendre.legvander(2 * GAUSS_NODES - 1, TERMS - 1)
)
_CLEARANCE = 1.5  # between a cell of point masses and a singularity, in widths of the cell


def sphere_weight(u: Floats) -> Floats:
    """P divided by w, as a function of r or of u = 1/r."""
    return u / (1 + u * u) ** 2


class Tree:
    """The cells of one function. The pieces come first, and each later cell joins two others."""

    def __init__(self, pieces: Pieces, circle: bool) -> None:
        count = len(pieces.series)
        self._series, self._circle = pieces.series, circle
        self._spans, self._masses = np.empty((2 * count, 2)), np.zeros((2 * count, TERMS))
        self._spans[:count] = np.column_stack([pieces.edges[:-1], pieces.edges[1:]])
        self._masses[:count] = pieces.masses(sphere_weight if circle else np.ones_like)
        self.mass = float(self._masses.sum())
        self._halves = np.empty((2 * count, 2), np.int64)
        self._roots = _join(self._spans, self._masses, self._halves)

    def integrate(self, near: Pair, far: Pair) -> Floats:
        """The integral for each pair of ends."""
        ends, out = np.column_stack([*near, *far]), np.empty(len(near[0]))
        cells = self._spans, self._masses, self._halves, self._roots
        _integrate(*cells, self._series, self._circle, ends, out)
        return out


@kernel
def _join(spans: Floats, masses: Floats, halves: Counts) -> Counts:
    """Fill in the cells above the pieces, and return those that are part of no other."""
    count = len(spans) // 2
    waiting, size, cell = np.empty(count, np.int64), 0, count
    for piece in range(count):
        waiting[size] = piece
        size += 1
        while size > 1:
            left, right = waiting[size - 2], waiting[size - 1]
            width = spans[left, 1] - spans[left, 0]
            if spans[right, 1] - spans[right, 0] != width or spans[left, 0] % (2 * width):
                break
            spans[cell, 0], spans[cell, 1] = spans[left, 0], spans[right, 1]
            halves[cell, 0], halves[cell, 1] = left, right
            for j in range(2 * TERMS):
                mass = masses[halves[cell, j // TERMS], j % TERMS]
                for k in range(TERMS):
                    masses[cell, k] += mass * _MERGE[j, k]
            waiting[size - 2] = cell
            size, cell = size - 1, cell + 1
    return waiting[:size]


@kernel
def _integrate(
    spans: Floats,
    masses: Floats,
    halves: Counts,
    roots: Counts,
    series: Floats,
    circle: bool,
    ends: Floats,
    out: Floats,
) -> None:
    stack = np.empty(len(spans), np.int64)
    sums, scratch = np.empty(TERMS), np.empty((2, TERMS))
    for i in range(len(ends)):
        near, far = ends[i, 0] + ends[i, 1], ends[i, 2] + ends[i, 3]
        sums[:] = 0.0
        for size in range(len(roots)):
            stack[size] = roots[size]
        size = len(roots)
        while size:
            size -= 1
            cell = stack[size]
            low, high = spans[cell, 0], spans[cell, 1]
            width = high - low
            # How far each end of the cell lies above `near`, and below `far`.
            rise = (low - ends[i, 0]) - ends[i, 1], (high - ends[i, 0]) - ends[i, 1]
            fall = (ends[i, 2] - low) + ends[i, 3], (ends[i, 2] - high) + ends[i, 3]
            if rise[1] <= 0 or fall[0] <= 0:
                continue
            if circle and min(rise[0], fall[1]) >= _CLEARANCE * width:
                for k in range(TERMS):
                    x = width * GAUSS_NODES[k]
                    square = (rise[0] + x) * (low + x + near) * (fall[0] - x) * (low + x + far)
                    sums[k] += masses[cell, k] / math.sqrt(square)
            elif not circle and rise[0] >= _CLEARANCE * width and fall[1] >= 0:
                for k in range(TERMS):
                    sums[k] += masses[cell, k] / math.sqrt(rise[0] + width * GAUSS_NODES[k])
            elif cell >= len(series):
                stack[size], stack[size + 1] = halves[cell, 0], halves[cell, 1]
                size += 2
            elif circle:
                length = (ends[i, 2] - ends[i, 0]) + (ends[i, 3] - ends[i, 1])
                total = length * (far + near)
                if _arc(near, 1.0, rise[0], low, rise[1], high, total, scratch):
                    _add(series, cell, scratch, sums)
                if _arc(far, -1.0, fall[1], high, fall[0], low, total, scratch):
                    _add(series, cell, scratch, sums)
            else:
                _parabola(rise[0], rise[1], min(fall[0], width), width, scratch)
                _add(series, cell, scratch, sums)
        out[i] = sums.sum()


@inline
def _arc(
    end: float,
    sign: float,
    gap: float,
    edge: float,
    other_gap: float,
    other_edge: float,
    total: float,
    scratch: Floats,
) -> bool:
    """Nodes and weights for a piece's share of the half circle at `end`, if it has a share.

    With t² = |u² − end²| the singularity is gone. `edge` is the piece's edge on the side of `end`.
    """
    first = math.sqrt(max(gap * (edge + end), 0.0))
    last = math.sqrt(min(other_gap * (other_edge + end), total / 2))
    if last <= first:
        return False
    stretch = 2 / abs(other_edge - edge)
    for k in range(TERMS):
        t = first + (last - first) * GAUSS_NODES[k]
        square = end * end + sign * t * t
        scratch[0, k] = sign * ((t * t / (math.sqrt(square) + end) - gap) * stretch - 1)
        size = (1 + square) ** 2 * math.sqrt(total - t * t)
        scratch[1, k] = (last - first) * GAUSS_WEIGHTS[k] / size
    return True


@inline
def _parabola(gap: float, other_gap: float, reach: float, width: float, scratch: Floats) -> None:
    """The same with t² = u − near, for the part of a piece within `reach` of its low edge."""
    start, first = max(-gap, 0.0), math.sqrt(max(gap, 0.0))
    # Neither form subtracts. The range is longer than a piece, so only one end can cut it.
    length = math.sqrt(other_gap) if gap < 0 else reach / (first + math.sqrt(gap + reach))
    for k in range(TERMS):
        t = length * GAUSS_NODES[k]
        scratch[0, k] = 2 * (start + t * (t + 2 * first)) / width - 1
        scratch[1, k] = 2 * length * GAUSS_WEIGHTS[k]


@inline
def _add(series: Floats, piece: int, scratch: Floats, sums: Floats) -> None:
    """Add a piece's values at the nodes in `scratch`, times their weights."""
    for k in range(TERMS):
        x, last, before = scratch[0, k], 0.0, 0.0
        for term in range(TERMS - 1, 0, -1):
            last, before = 2 * x * last - before + series[piece, term], last
        sums[k] += scratch[1, k] * (x * last - before + series[piece, 0])
