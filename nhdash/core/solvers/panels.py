"""A distribution of r as a piecewise polynomial, and one step of the random map acting on it.

The coordinate is x = r/(1 + r), on [0, 1]. The unknown is w = P·(1 + r²)²/r, the density of the
complex ratio on the Riemann sphere, which is smooth at both ends. One step averages over a circle:

    w′(r) = (1 + r²)² · mean over θ of w(1/u)/(1 + u²)²,   u = |E + r·e^{iθ}|.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import legendre

from nhdash.computing.jit import inline, kernel
from nhdash.computing.lanes import sin_pi
from nhdash.computing.results import Counts, Floats, LongWork

ORDER = 8
_NODES, _WEIGHTS = legendre.leggauss(ORDER)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, ORDER - 1))
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))
_ARC_POINTS = 8
_ARC_NODES, _ARC_WEIGHTS = legendre.leggauss(_ARC_POINTS)
_SLICE_ROWS = 512


def to_x(r: Floats) -> Floats:
    """x = r/(1 + r), and 1 at infinity."""
    r = np.minimum(r, 1e17)
    return r / (1 + r)


def to_r(x: Floats) -> Floats:
    return x / (1 - x)


def gauss_rule(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Gauss's nodes and weights on many intervals, along a new last axis."""
    half = (high - low)[..., None] / 2
    return low[..., None] + half * (1 + _NODES), half * _WEIGHTS


def mass_factor(x: Floats) -> Floats:
    """P·dr/dx divided by w."""
    return x * (1 - x) / (x**2 + (1 - x) ** 2) ** 2


@dataclass(frozen=True, eq=False)
class Panels:
    """w at the Gauss nodes of each panel between `edges`."""

    edges: Floats
    values: Floats

    @cached_property
    def _powers(self) -> Floats:
        return self.values @ _TO_POWERS.T

    @cached_property
    def _masses_before(self) -> Floats:
        x, weights = gauss_rule(self.edges[:-1], self.edges[1:])
        return np.append(0, np.cumsum((self.values * mass_factor(x) * weights).sum(axis=1)))

    def _panel(self, x: Floats) -> Counts:
        return np.clip(np.searchsorted(self.edges, x) - 1, 0, len(self.values) - 1)

    def __call__(self, x: Floats) -> Floats:
        panel = self._panel(x)
        low, high = self.edges[panel], self.edges[panel + 1]
        local, total = (2 * x - low - high) / (high - low), np.zeros_like(x)
        for power in reversed(range(ORDER)):
            total = total * local + self._powers[panel, power]
        return total

    def cdf(self, x: Floats) -> Floats:
        """The mass below x, summed from 0, so that a tiny tail keeps its relative accuracy."""
        panel = self._panel(x)
        nodes, weights = gauss_rule(self.edges[panel], x)
        return self._masses_before[panel] + (self(nodes) * mass_factor(nodes) * weights).sum(-1)

    def split(self, cuts: Floats) -> Self:
        """The same function on panels that also end at `cuts`."""
        edges = np.union1d(self.edges, cuts)
        return type(self)(edges, np.abs(self(gauss_rule(edges[:-1], edges[1:])[0])))

    def last_terms(self) -> Floats:
        """The size of each panel's last two Legendre terms: a measure of its error in w."""
        return np.abs(self.values @ _TO_LEGENDRE[-2:].T).sum(axis=1)

    def stepped(self, energy: float, r: Floats) -> Floats:
        """w after one more step, at any r. The averaging makes it more exact than w itself."""
        out, row = np.empty(r.size), np.empty(self.values.size)
        _step_values(self.edges, self._powers.ravel(), energy, r.ravel(), row, out)
        return out.reshape(r.shape)

    def stepped_pdf(self, energy: float, r: Floats) -> Floats:
        """The same for P."""
        return np.maximum(self.stepped(energy, r), 0) * r / (1 + r**2) ** 2


def step_matrix(edges: Floats, energy: float) -> LongWork[Floats]:
    """Long work: the matrix that takes w at the nodes to w′ at the nodes."""
    r = to_r(gauss_rule(edges[:-1], edges[1:])[0]).ravel()
    matrix = np.empty((r.size, r.size))
    for first in range(0, r.size, _SLICE_ROWS):
        rows = matrix[first : first + _SLICE_ROWS]
        _step_rows(edges, energy, r[first : first + _SLICE_ROWS], rows)
        rows[:] = (rows.reshape(-1, ORDER) @ _TO_POWERS).reshape(rows.shape)
        yield None
    yield matrix


@kernel
def _step_rows(edges: Floats, energy: float, r: Floats, rows: Floats) -> None:
    for i in range(r.size):
        _step_row(edges, energy, r[i], rows[i])


@kernel
def _step_values(
    edges: Floats, powers: Floats, energy: float, r: Floats, row: Floats, out: Floats
) -> None:
    for i in range(r.size):
        _step_row(edges, energy, r[i], row)
        total = 0.0
        for j in range(row.size):
            total += row[j] * powers[j]
        out[i] = total


@kernel
def _step_row(edges: Floats, energy: float, r: float, row: Floats) -> None:
    """Fill `row` with w′(r) for w = each power of each panel's local coordinate.

    The circle is cut where it crosses from panel to panel, so every arc's integrand is smooth.
    """
    row[:] = 0.0
    near, far = abs(r - energy), r + energy
    first = max(int(np.searchsorted(edges, 1 / (1 + far))) - 1, 0)
    last = max(int(np.searchsorted(edges, 1 / (1 + near))) - 1, first)
    local, term = np.empty(_ARC_POINTS), np.empty(_ARC_POINTS)
    high = 0.5
    for panel in range(first, last + 1):
        low = 0.0 if panel == last else _turns(1 / edges[panel + 1] - 1, near, far)
        centre = (edges[panel] + edges[panel + 1]) / 2
        stretch = 2 / (edges[panel + 1] - edges[panel])
        for k in range(_ARC_POINTS):
            sine = sin_pi(low + (high - low) * (1 + _ARC_NODES[k]) / 2)
            square = near * near + 4 * energy * r * sine * sine
            local[k] = (1 / (1 + math.sqrt(square)) - centre) * stretch
            term[k] = (high - low) * _ARC_WEIGHTS[k] * ((1 + r * r) / (1 + square)) ** 2
        for power in range(ORDER):
            total = 0.0
            for k in range(_ARC_POINTS):
                total += term[k]
                term[k] *= local[k]
            row[panel * ORDER + power] = total
        high = low


@inline
def _turns(u: float, near: float, far: float) -> float:
    """The angle from the circle's nearest point to where it is at distance u, in turns."""
    rise, fall = max((u - near) * (u + near), 0.0), max((far - u) * (far + u), 0.0)
    return math.atan2(math.sqrt(rise), math.sqrt(fall)) / math.pi
