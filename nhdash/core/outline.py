"""The points at which to draw a density and its derivatives, so that no sharp feature is missed."""

import numpy as np
from numpy.typing import NDArray

from nhdash.core.distribution import Derivatives, Distribution
from nhdash.core.results import Counts, Floats, LongWork, result_of

_EVEN = 401
_MOST = 2000
_PER_PIECE = 8
_VISIBLE = 1e-3  # as a fraction of a curve's range
_BATCH = 1000


def even_points(window: tuple[float, float]) -> Floats:
    """The points that every outline of the window has."""
    return np.linspace(*window, _EVEN)


def outline(density: Distribution, window: tuple[float, float]) -> LongWork[Derivatives]:
    """Long work: even points, and more wherever straight lines between them would miss a curve."""
    law = yield from result_of(density._smooth())
    even, breaks = even_points(window), law.breaks
    within = breaks[:-1, None] + np.diff(breaks)[:, None] * np.arange(_PER_PIECE) / _PER_PIECE
    further = np.setdiff1d(within[(within > window[0]) & (within < window[1])], even)
    r, parts = np.sort(np.append(even, further)), []
    for first in range(0, len(r), _BATCH):
        parts.append(np.vstack(law.derivatives(r[first : first + _BATCH])))
        yield None
    table = np.hstack(parts)
    kept = np.isin(r, even)
    while kept.sum() < _MOST and len(worst := _worst_missed(r, table[:3], table[3:], kept)):
        kept[worst[: _MOST - kept.sum()]] = True
        yield None
    yield Derivatives(r[kept], *table[:, kept])


def _worst_missed(r: Floats, values: Floats, errors: Floats, kept: NDArray[np.bool_]) -> Counts:
    """In each gap between kept points, the one furthest from the line, if that would show."""
    miss = np.zeros(len(r))
    for value, error in zip(values, errors, strict=True):
        known = np.isfinite(error)
        if (known & kept).any() and (span := np.ptp(value[known])):
            line = np.interp(r, r[known & kept], value[known & kept])
            miss = np.maximum(miss, (np.abs(value - line) - 2 * error) / span)
    order = np.argsort(-miss)
    order = order[(miss[order] > _VISIBLE) & ~kept[order]]
    return order[np.sort(np.unique(np.cumsum(kept)[order], return_index=True)[1])]
