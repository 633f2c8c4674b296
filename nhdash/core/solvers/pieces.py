"""A continuous function as Chebyshev series on intervals made by halving, to nearly every digit.

A point is given as a base and an offset, so that a narrow piece far from 0 loses nothing to the
rounding of its nodes. `exact_sum` and `exact_quotient` do arithmetic on such pairs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray

from nhdash.computing.jit import kernel
from nhdash.computing.results import Counts, Floats, LongWork

TERMS = 16
GAUSS_NODES, GAUSS_WEIGHTS = (legendre.leggauss(TERMS) + np.array([[1], [0]])) / 2  # on [0, 1]
# The nodes include both ends, so that no jump can hide between two pieces.
_NODES = chebyshev.chebpts2(TERMS)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, TERMS - 1))
_AT_GAUSS = chebyshev.chebvander(2 * GAUSS_NODES - 1, TERMS - 1)
_MAX_PIECES = 12_000
_NARROWEST = 2.0**-48  # as a fraction of the distance from 0
_BATCH = 256

Function = Callable[[Floats, Floats], Floats]  # of bases and offsets
Weight = Callable[[Floats], Floats]
# How large each piece's last terms may be, from its low edge, its width and its mean.
Allowance = Callable[[Floats, Floats, Floats], Floats]
Pair = tuple[Floats, Floats]  # a rounded value, and what the rounding left out


@dataclass(frozen=True, eq=False)
class Pieces:
    """A row of Chebyshev coefficients for each interval between `edges`. It is 0 outside them."""

    edges: Floats
    series: Floats

    def __call__(self, base: Floats, offset: Floats | float = 0.0) -> Floats:
        base, offset = np.broadcast_arrays(base, offset)
        out = np.empty(base.size)
        _evaluate(self.edges, self.series, base.flatten(), offset.flatten(), out)
        return out.reshape(base.shape)

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @cached_property
    def last_terms(self) -> Floats:
        """The size of each piece's last terms, which measures its error."""
        return _last_terms(self.series)

    def index(self, x: Floats) -> Counts:
        return np.clip(np.searchsorted(self.edges, x, "right") - 1, 0, len(self.series) - 1)

    def masses(self, weight: Weight) -> Floats:
        """The terms of Gauss's rule for the integral against a weight, with a row for a piece."""
        widths = self.widths[:, None]
        x = self.edges[:-1, None] + widths * GAUSS_NODES
        return self.series @ _AT_GAUSS.T * weight(x) * widths * GAUSS_WEIGHTS

    def integral(self, x: Floats, weight: Weight, above: bool = False) -> Floats:
        """The integral against a weight below x, or above it, summed from that end."""
        x = np.clip(x, self.edges[0], self.edges[-1])
        piece, masses = self.index(x), self.masses(weight).sum(axis=1)
        if above:
            start, whole = self.edges[piece + 1], np.append(np.cumsum(masses[:0:-1])[::-1], 0)
        else:
            start, whole = self.edges[piece], np.append(0, np.cumsum(masses[:-1]))
        base, offset = start[..., None], (x - start)[..., None] * GAUSS_NODES
        part = (self(base, offset) * weight(base + offset)) @ GAUSS_WEIGHTS
        return whole[piece] + part * np.abs(x - start)


def _last_terms(series: Floats) -> Floats:
    # Near a weak singularity the terms oscillate, and two may well be small by chance.
    return np.abs(series[:, -4:]).sum(axis=1)


def can_halve(low: Floats, width: Floats) -> NDArray[np.bool_]:
    return width > np.maximum(_NARROWEST * np.abs(low), 1e-100)


def separate(edges: Floats, points: Floats) -> Floats:
    """Halve the intervals between `edges` until none holds two of the sorted `points`."""
    while True:
        low, width = edges[:-1], np.diff(edges)
        crowded = (np.diff(np.searchsorted(points, edges)) > 1) & can_halve(low, width)
        if not crowded.any():
            return edges
        edges = np.union1d(edges, (low + width / 2)[crowded])


def fit(function: Function, edges: Floats, tolerance: float, floor: float) -> LongWork[Pieces]:
    """Long work: halve until each piece is smooth to `tolerance` times (its mean + `floor`)."""
    return fit_within(function, edges, lambda _, __, mean: tolerance * (np.abs(mean) + floor))


def fit_within(function: Function, edges: Floats, allowance: Allowance) -> LongWork[Pieces]:
    """Long work: halve until no piece is rougher than its allowance."""
    low, width = edges[:-1], np.diff(edges)
    lows, rows, count = [], [], len(low)
    while len(low):
        series = np.empty((len(low), TERMS))
        for first in range(0, len(low), _BATCH):
            batch = slice(first, first + _BATCH)
            offset = width[batch, None] * (1 + _NODES) / 2
            values = function(np.repeat(low[batch], TERMS), offset.ravel()).reshape(offset.shape)
            # Taking a constant out first keeps its rounding out of the other terms.
            series[batch] = (values - values[:, :1]) @ _TO_SERIES.T
            series[batch, 0] += values[:, 0]
            yield None
        rough = _last_terms(series) > allowance(low, width, series[:, 0])
        rough &= can_halve(low, width) & (count < _MAX_PIECES)
        count += int(rough.sum())
        lows.append(low[~rough])
        rows.append(series[~rough])
        half = width[rough] / 2
        low, width = np.append(low[rough], low[rough] + half), np.tile(half, 2)
    order = np.argsort(low := np.concatenate(lows))
    yield Pieces(np.append(low[order], edges[-1]), np.concatenate(rows)[order])


@kernel
def _evaluate(edges: Floats, series: Floats, base: Floats, offset: Floats, out: Floats) -> None:
    for i in range(base.size):
        piece = int(np.searchsorted(edges, base[i] + offset[i])) - 1
        if piece + 2 < edges.size and (base[i] - edges[piece + 1]) + offset[i] >= 0:
            piece += 1  # the sum was rounded down to an edge
        if not 0 <= piece < len(series):
            out[i] = 0.0
            continue
        x = 2 * ((base[i] - edges[piece]) + offset[i]) / (edges[piece + 1] - edges[piece]) - 1
        last, before = 0.0, 0.0
        for term in range(TERMS - 1, 0, -1):
            last, before = 2 * x * last - before + series[piece, term], last
        out[i] = x * last - before + series[piece, 0]


def exact_sum(first: Floats, second: Floats | float, rest: Floats | float = 0.0) -> Pair:
    """first + second + rest, where `rest` is a rounding error (Knuth's two-sum)."""
    total = first + second
    part = total - first
    return total, (first - (total - part)) + (second - part) + rest


def exact_quotient(top: Pair, bottom: Pair) -> Pair:
    """top/bottom, with the remainder from Dekker's exact product."""
    quotient = top[0] / bottom[0]
    (a, b), (c, d) = _halves(quotient), _halves(bottom[0])
    product = quotient * bottom[0]
    lost = ((a * c - product) + a * d + b * c) + b * d
    return quotient, ((top[0] - product) - lost + top[1] - quotient * bottom[1]) / bottom[0]


def _halves(x: Floats) -> Pair:
    scaled = (2**27 + 1) * x
    high = scaled - (scaled - x)
    return high, x - high
