"""Pₙ, the density after n steps from one start.

P₁ and P₂ are infinite in places, and have closed forms. From P₂ on, the density is held in pieces
and takes the step of `fine`. A step never adds to the mass that is misplaced, so the sum of what
each fit misplaces bounds the error of the integral.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy

from nhdash.computing.results import Floats, LongWork, result_of
from nhdash.core.solvers.fine import (
    OCTAVES,
    fit_by_mass,
    inverse,
    one_step,
    slowness,
    weight_between,
)
from nhdash.core.solvers.pieces import GAUSS_NODES, TERMS, Function, Pieces, separate
from nhdash.core.solvers.tree import sphere_weight

_QUANTILES = np.linspace(0.1, 0.9, 5)
# Once further steps would move less mass than this, in all, they are not taken.
_SETTLED = 3e-8


def step_range(r: float, energy: float) -> tuple[float, float]:
    """T₋r and T₊r. At r = 1/E the first is 0, whatever the rounding."""
    low = abs(energy - 1 / r)
    return 0.0 if low < 1e-15 * energy else low, energy + 1 / r


@dataclass(frozen=True)
class FirstForm:
    """P₁: r² follows the arcsine law from low² to high²."""

    low: float
    high: float

    def _sides(self, r: Floats) -> tuple[Floats, Floats]:
        squares = (r - self.low) * (r + self.low), (self.high - r) * (self.high + r)
        return np.sqrt(np.maximum(squares[0], 0)), np.sqrt(np.maximum(squares[1], 0))

    def pdf(self, r: Floats) -> Floats:
        r = np.maximum(r, 1e-100)  # so that there is a limit at 0 if `low` is 0
        room = np.multiply(*self._sides(r))
        return np.where(room > 0, 2 * r / np.pi / np.where(room > 0, room, 1), 0)

    def cdf(self, r: Floats) -> Floats:
        return np.arctan2(*self._sides(r)) * 2 / np.pi

    def pdf_error(self, r: Floats) -> Floats:
        return 1e-15 * self.pdf(r)

    def cdf_error(self, r: Floats) -> Floats:
        return np.full_like(r, 1e-15)

    @property
    def breaks(self) -> Floats:
        near = (self.high - self.low) * 2.0 ** np.arange(-30, 0)
        return np.unique([*(self.low + near), *(self.high - near)])


def _second_pdf(first: FirstForm, energy: float, r: Floats) -> Floats:
    """P₂, which is finite here even at a logarithmic peak. With t the square of the first ratio,

        P₂ = (2r/π²)·∫ t·dt / √((t − low²)(high² − t)(far²·t − 1)(1 − near²·t)),

    where far and near are |r ± E|. This is a complete elliptic integral, in Carlson's forms.
    """
    far, near = (r + energy) ** 2, np.maximum((r - energy) ** 2, 1e-100)
    below, low = np.minimum(first.low**2, 1 / far), np.maximum(first.low**2, 1 / far)
    high, above = np.minimum(first.high**2, 1 / near), np.maximum(first.high**2, 1 / near)
    length = np.maximum(high - low, 0)
    under, over = np.maximum(low - below, 1e-16 * low), np.maximum(above - high, 1e-16 * high)
    y, z = 1 + length / under, over / (over + length)
    total = low * scipy.special.elliprf(0, y, z) + length / 3 * scipy.special.elliprj(0, y, z, 1)
    scale = 4 * r / np.pi**2 / np.sqrt(far * near * under * (over + length))
    return np.where(high >= low, scale * total, 0)


@dataclass(frozen=True, eq=False)
class LaterForm:
    """Pₙ from n = 2 on. Its values are one step from the form `before`, and so are sharper than
    its own `pieces`, which give the integral."""

    energy: float
    pieces: Pieces
    before: FirstForm | Pieces
    misplaced: float  # the mass that all the fits so far may have put in the wrong place
    settled: bool = False  # whether it stands for every later n too

    def pdf(self, r: Floats) -> Floats:
        if isinstance(self.before, FirstForm):
            return _second_pdf(self.before, self.energy, r)
        return np.maximum(_stepped_pdf(self.before, self.energy, r), 0)

    def cdf(self, r: Floats) -> Floats:
        return self.pieces.integral(1 / np.maximum(r, 1e-100), sphere_weight, above=True)

    def pdf_error(self, r: Floats) -> Floats:
        if isinstance(self.before, FirstForm):
            return 1e-14 * self.pdf(r)
        # A piece may hold a singular point, of which its last terms show only a small part.
        flat = np.outer(TERMS * self.before.last_terms, np.eye(TERMS)[0])
        doubt = Pieces(self.before.edges, flat)
        carried = _stepped_pdf(doubt, self.energy, r) * doubt.masses(sphere_weight).sum()
        here = self.pdf(r)
        if self.settled:
            last_move = np.abs(here - self.before(*inverse(r)) * sphere_weight(r))
            carried += slowness(self.energy) * last_move
        return carried + self.misplaced * (1 + here)

    def cdf_error(self, r: Floats) -> Floats:
        return np.full_like(r, self.misplaced)

    @property
    def breaks(self) -> Floats:
        """The ends of the pieces, which crowd where the density bends sharply."""
        return 1 / self.pieces.edges[:0:-1]


def _stepped_pdf(pieces: Pieces, energy: float, r: Floats) -> Floats:
    return one_step(pieces, energy)(*inverse(r.ravel())).reshape(r.shape) * sphere_weight(r)


def _second_w(first: FirstForm, energy: float, base: Floats, offset: Floats) -> Floats:
    r = 1 / np.maximum(base + offset, 1 / OCTAVES[-1])
    return _second_pdf(first, energy, r) / sphere_weight(r)


def _nodes(pieces: Pieces) -> tuple[Floats, Floats]:
    """The bases and offsets of the terms of `Pieces.masses`."""
    return pieces.edges[:-1, None], pieces.widths[:, None] * GAUSS_NODES


def _fit(w: Function, landmarks: Floats, tolerance: float) -> LongWork[Pieces]:
    """Long work. The mesh starts with an edge between any two ratios in `landmarks`, so that it
    cannot overlook a narrow density."""
    edges = separate(OCTAVES, np.unique(1 / np.maximum(landmarks, 1 / OCTAVES[-1])))
    return fit_by_mass(w, edges, tolerance)


def advance(form: FirstForm | LaterForm, energy: float, tolerance: float) -> LongWork[LaterForm]:
    """Long work: the form after one more step."""
    w: Function
    if isinstance(form, FirstForm):
        w, misplaced = partial(_second_w, form, energy), 0.0
        typical = 1 / (form.low + _QUANTILES * (form.high - form.low))
    else:
        w, misplaced = one_step(form.pieces, energy), form.misplaced
        below = np.cumsum(form.pieces.masses(sphere_weight))
        typical = np.add(*_nodes(form.pieces)).ravel()[np.searchsorted(below, _QUANTILES)]
    landmarks = np.abs(np.append(typical - energy, typical + energy))
    pieces = yield from result_of(_fit(w, landmarks, tolerance))
    misplaced += float(pieces.last_terms @ weight_between(pieces.edges[:-1], pieces.widths))
    misplaced += abs(float(pieces.masses(sphere_weight).sum()) - 1)
    if isinstance(form, FirstForm):
        yield LaterForm(energy, pieces, form, misplaced)
        return
    to_go = slowness(energy) * _moved(form.pieces, pieces)
    settled = to_go < _SETTLED
    yield LaterForm(energy, pieces, form.pieces, misplaced + settled * to_go, settled)


def _moved(old: Pieces, new: Pieces) -> float:
    """The integral of the modulus of their difference."""
    base, offset = _nodes(new)
    change = np.abs(new(base, offset) - old(base, offset)).mean(axis=1)
    return float(change @ weight_between(new.edges[:-1], new.widths))
