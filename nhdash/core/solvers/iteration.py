"""A density stepped until its second derivative has settled, and its derivatives with errors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from nhdash.computing.results import Floats, LongWork, result_of
from nhdash.core.solvers.pieces import TERMS, Function, Pieces, can_halve, fit

_SERIES_TOLERANCE = 1e-12  # a long series has more rounding than a step
_SETTLED = 1e-9
_MAX_STEPS = 200
_BATCH = 16_384

# A polynomial is differentiated far more accurately at its centre than at its ends. So each point
# gets a polynomial of its own, through these nodes around it.
_STENCIL = chebyshev.chebpts2(13)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_STENCIL, 12))
_WEIGHTS = np.array([chebyshev.chebval(0, chebyshev.chebder(_TO_SERIES, n)) for n in range(3)])
# What an error in the samples can do. Detail too fine for the pieces weighs most in the curvature,
# where comparison with finer solves shows up to three times as much.
_GAINS = np.abs(_WEIGHTS).sum(axis=1, keepdims=True) * np.array([[1], [1], [3]])


@dataclass(frozen=True, eq=False)
class Solution:
    """The last two steps of an iteration, which has `slowness` times their difference to go."""

    last: Pieces
    previous: Pieces
    slowness: float
    floor: float  # values well below this have only absolute accuracy
    drift: float  # the relative error that is spread over all pieces
    finest: float  # see `finest_scale`
    tolerance: float

    def derivatives(self, x: Floats, rest: Floats, even: bool = False) -> tuple[Floats, Floats]:
        """Rows of the function and two derivatives at x + rest, and rows of their errors."""
        pieces, piece = self.last, self.last.index(x)
        values, errors = np.zeros((3, len(x))), np.full((3, len(x)), np.inf)
        reach, todo = pieces.widths[piece] / 4, np.arange(len(x))
        # A wider stencil would smooth what the piece resolves. It shrinks until it is well within
        # every piece under it, and the one with the least error counts.
        while len(todo):
            now, later = todo[:_BATCH], todo[_BATCH:]
            value, error, narrowest = self._around(x[now], rest[now], reach[now], even)
            values[:, now] = np.where(error < errors[:, now], value, values[:, now])
            errors[:, now] = np.minimum(error, errors[:, now])
            reach[now] /= 2
            todo = np.append(now[reach[now] >= narrowest / 16], later)
        values[0] = pieces(x, rest)
        errors += self.drift * np.abs(values)
        errors[0] += self.drift * self.floor
        stuck = ~can_halve(pieces.edges[piece], pieces.widths[piece])
        # Such a piece may hold a jump, of which its last terms show only a small part.
        errors[0, stuck] *= TERMS
        errors[1:, stuck] = np.inf
        errors[2, pieces.widths[piece] < self.finest] = np.inf
        return values, errors

    def with_errors(self, base: Floats, offset: Floats) -> Floats:
        """Rows of the function, of a signed estimate of its error, and of the size of its noise."""
        pieces, piece = self.last, self.last.index(base + offset)
        values = pieces(base, offset)
        to_go = self.slowness * (values - self.previous(base, offset)) + self.drift * values
        noise = pieces.last_terms[piece] + self.tolerance * (np.abs(values) + self.floor)
        stuck = ~can_halve(pieces.edges[piece], pieces.widths[piece])
        return np.array([values, to_go, np.where(stuck, TERMS, 1) * noise])

    def _around(
        self, x: Floats, rest: Floats, reach: Floats, even: bool
    ) -> tuple[Floats, Floats, Floats]:
        """The derivatives and errors from one stencil, and the narrowest piece under it."""
        offset = rest[:, None] + reach[:, None] * _STENCIL
        sign = np.where(even & (x[:, None] + offset < 0), -1, 1)
        base, offset = sign * x[:, None], sign * offset
        samples, under = self.last(base, offset), self.last.index(base + offset)
        centred = samples - samples[:, [len(_STENCIL) // 2]]
        # A smooth piece still inherits errors from the rough ones that were stepped into it.
        noise = self.tolerance * (np.abs(samples).max(axis=1) + self.floor)
        noise += self.last.last_terms[under].max(axis=1)
        noise += np.abs(centred @ _TO_SERIES[-4:].T).sum(axis=1)
        change = np.abs(_WEIGHTS @ (samples - self.previous(base, offset)).T)
        scale = reach ** np.arange(3)[:, None]
        error = (_GAINS * noise + self.slowness * change) / scale
        return _WEIGHTS @ centred.T / scale, error, self.last.widths[under].min(axis=1)


def finest_scale(contraction: float, extent: float, tolerance: float) -> float:
    """The width of a piece below which the curvature is unknown, for features of this extent.

    Each step shrinks a feature by the contraction a, and makes it half an order smoother. The
    curvature is bounded only after six steps, and what they leave has about a⁴ of the height of
    the density. For a small a, that may pass for rounding.
    """
    return extent * contraction**4 if contraction**4 < 1e6 * tolerance else 0.0


def iterate(
    start: Pieces,
    step: Callable[[Pieces], Function],
    slowness: float,
    floor: float,
    finest: float,
    tolerance: float,
) -> LongWork[Solution]:
    """Long work: step and fit by turns, ever more finely, until nothing changes.

    A step smooths what the last fit got wrong. Fitting finely at once would only copy those flaws.
    """
    last, allowed, final_steps = start, 1e-5, 0
    for _ in range(_MAX_STEPS):
        previous = last
        last = yield from result_of(fit(step(last), last.edges, max(allowed, tolerance), floor))
        centres = last.edges[:-1] + last.widths / 2
        values = last(centres)
        changes = np.abs(values - previous(centres)) / (np.abs(values) + floor)
        # Narrow pieces may never settle in double precision, and have errors of their own.
        change = slowness * float(changes[last.widths > 1e-7 * np.abs(centres)].max())
        final_steps += allowed <= tolerance
        if final_steps >= 2 and change < _SETTLED:
            break
        if change < 1e5 * allowed:
            allowed /= 20
    yield Solution(last, previous, slowness, floor, change + 100 * tolerance, finest, tolerance)


def tabulate(
    function: Callable[[Floats], Floats], rougher: Callable[[Floats], Floats], edges: Floats
) -> LongWork[Solution]:
    """Long work: the solution for a series of height near 1, and the same with fewer terms."""
    last = yield from result_of(fit(lambda a, b: function(a + b), edges, _SERIES_TOLERANCE, 1))
    previous = yield from result_of(fit(lambda a, b: rougher(a + b), last.edges, np.inf, 1))
    yield Solution(
        last, previous, slowness=1, floor=1, drift=_SETTLED, finest=0, tolerance=_SERIES_TOLERANCE
    )
