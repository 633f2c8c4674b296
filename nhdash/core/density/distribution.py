"""What the solved densities share: their values, integral and derivatives, with errors.

`outline` chooses the points at which to draw those, so that no sharp feature is missed.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nhdash.computing.results import Counts, Floats, LongWork, finish, result_of, short_repr
from nhdash.core.solvers.forms import DensityForm, SmoothForm
from nhdash.inputs import InputError, check_reals
from nhdash.inputs.arguments import RealLike

# An outline has this many even points, and at most this many in all.
_EVEN, _MOST = 401, 2000
_NEAREST = 1e-4  # on a logarithmic axis of the distance, as a fraction of the farthest
_PER_PIECE = 8  # the points that it tries in each of the solver's pieces
_VISIBLE = 1e-3  # as a fraction of a curve's range
_BATCH = 1000


@dataclass(frozen=True, eq=False)
class Derivatives:
    """A density with its first two derivatives. The method `derivatives` of a density makes one.

    Every attribute has the shape of the points asked for. The errors are absolute, and are
    estimates rather than bounds. An infinite error marks a feature too fine for double precision,
    where the value means nothing. There is none below E = 9.

    Attributes
    ----------
    r : ndarray
        The points: values of r, or of s for the linearised map.
    pdf, slope, curvature : ndarray
        The density, its first derivative and its second derivative.
    pdf_error, slope_error, curvature_error : ndarray
        Their errors.

    Examples
    --------
    >>> import nhdash
    >>> found = nhdash.density(1.7, linear=True).derivatives([-0.1, 0, 0.1])
    >>> found.slope.round(4)
    array([ 3.0824, 12.3256, -4.2523])
    >>> bool(found.slope_error.max() < 1e-6)
    True
    """

    r: Floats
    pdf: Floats
    slope: Floats
    curvature: Floats
    pdf_error: Floats
    slope_error: Floats
    curvature_error: Floats

    def __repr__(self) -> str:
        return short_repr(self, points=self.r.size)


class Distribution(ABC):
    """The methods of `Density`, `LinearDensity` and `SteppedDensity`."""

    energy: float
    _form: DensityForm

    @abstractmethod
    def _points(self, r: object) -> Floats:
        """The argument of a method, checked."""

    @abstractmethod
    def _smooth(self) -> LongWork[SmoothForm]:
        """Long work: the same density, in a form that can be differentiated."""

    def _below(self, edges: Floats) -> Floats:
        """`cdf` at the edges of bins, which may lie where `cdf` would refuse them."""
        return self.cdf(edges)

    def __repr__(self) -> str:
        return short_repr(self, energy=self.energy)

    @overload
    def pdf(self, r: RealLike) -> np.float64: ...  # type: ignore[overload-overlap]
    @overload
    def pdf(self, r: ArrayLike) -> Floats: ...
    def pdf(self, r: RealLike | ArrayLike) -> np.float64 | Floats:
        """The density.

        Parameters
        ----------
        r : float, str or array_like
            Ratios, from 0 to infinity. For the linearised map, any values of s.

        Returns
        -------
        float or ndarray
            The density, which is never negative, in the shape of `r`.
        """
        return self._form.pdf(self._points(r))[()]

    @overload
    def cdf(self, r: RealLike) -> np.float64: ...  # type: ignore[overload-overlap]
    @overload
    def cdf(self, r: ArrayLike) -> Floats: ...
    def cdf(self, r: RealLike | ArrayLike) -> np.float64 | Floats:
        """The integral of the density up to r.

        Parameters
        ----------
        r : float, str or array_like
            Ratios, from 0 to infinity. For the linearised map, any values of s.

        Returns
        -------
        float or ndarray
            The probability of a value below r, in the shape of `r`.
        """
        return np.clip(self._form.cdf(self._points(r)), 0, 1)

    @overload
    def pdf_error(self, r: RealLike) -> np.float64: ...  # type: ignore[overload-overlap]
    @overload
    def pdf_error(self, r: ArrayLike) -> Floats: ...
    def pdf_error(self, r: RealLike | ArrayLike) -> np.float64 | Floats:
        """An estimate of the error of `pdf`.

        It is infinite at a peak too sharp to resolve, such as the two of P for E > 100.

        Parameters
        ----------
        r : float, str or array_like
            Ratios, from 0 to infinity. For the linearised map, any values of s.

        Returns
        -------
        float or ndarray
            The absolute error, in the shape of `r`.
        """
        return self._form.pdf_error(self._points(r))[()]

    @overload
    def cdf_error(self, r: RealLike) -> np.float64: ...  # type: ignore[overload-overlap]
    @overload
    def cdf_error(self, r: ArrayLike) -> Floats: ...
    def cdf_error(self, r: RealLike | ArrayLike) -> np.float64 | Floats:
        """An estimate of the error of `cdf`.

        Parameters
        ----------
        r : float, str or array_like
            Ratios, from 0 to infinity. For the linearised map, any values of s.

        Returns
        -------
        float or ndarray
            The absolute error, in the shape of `r`.
        """
        return self._form.cdf_error(self._points(r))[()]

    def bin_means(self, edges: ArrayLike) -> Floats:
        """The mean of the density over each bin: what a histogram converges to.

        Parameters
        ----------
        edges : array_like
            Two or more increasing values, such as `Sample.edges`. P is 0 below r = 0.

        Returns
        -------
        ndarray
            One mean for each pair of neighbouring edges.
        """
        edges = check_reals("edges", edges, -np.inf, np.inf)
        if edges.ndim != 1 or len(edges) < 2 or not np.all(np.diff(edges) > 0):
            raise InputError("edges: give two or more numbers, in increasing order")
        return np.diff(self._below(edges)) / np.diff(edges)

    def derivatives(self, r: RealLike | ArrayLike) -> Derivatives:
        """The density, its slope and its curvature, with their errors.

        Up to E = 3 they are good to 1e-6, 1e-3 and 1e-2 of their largest values, or better.

        Parameters
        ----------
        r : float, str or array_like
            Ratios, from 0 to infinity. For the linearised map, any values of s.

        Returns
        -------
        Derivatives
            `pdf`, `slope`, `curvature` and their errors, each in the shape of `r`.
        """
        points = self._points(r)
        values, errors = finish(self._smooth()).derivatives(points.ravel())
        return Derivatives(*np.vstack([points.ravel(), values, errors]).reshape(7, *points.shape))


def even_points(window: tuple[float, float]) -> Floats:
    """The points that every outline of the window has."""
    return np.linspace(*window, _EVEN)


def distance_range(window: tuple[float, float], around: float) -> tuple[float, float]:
    """The distances from a point in a window that a logarithmic axis shows."""
    farthest = max(around - window[0], window[1] - around)
    return _NEAREST * farthest, farthest


def outline(
    density: Distribution, window: tuple[float, float], around: float | None = None
) -> LongWork[Derivatives]:
    """Long work: even points, and more wherever straight lines between them would miss a curve.

    With `around`, there are also points that are even in the logarithm of the distance from it.
    """
    form = yield from result_of(density._smooth())
    even, breaks = even_points(window), form.breaks
    if around is not None:
        distances = np.geomspace(*distance_range(window, around), _EVEN)
        even = np.union1d(even, np.clip([around - distances, around + distances], *window))
    within = breaks[:-1, None] + np.diff(breaks)[:, None] * np.arange(_PER_PIECE) / _PER_PIECE
    further = np.setdiff1d(within[(within > window[0]) & (within < window[1])], even)
    r, parts = np.sort(np.append(even, further)), []
    for first in range(0, len(r), _BATCH):
        parts.append(np.vstack(form.derivatives(r[first : first + _BATCH])))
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
