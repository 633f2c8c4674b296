"""The invariant density P(r, E): its values, integral, slope and maxima."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import overload

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from nhdash.core import maps
from nhdash.core.arguments import ComplexLike, RealLike, WindowLike
from nhdash.core.montecarlo.sample import default_window
from nhdash.core.reprs import extent, short_repr
from nhdash.core.results import Floats, LongWork, finish, result_of
from nhdash.core.solvers import adaptive, spectral
from nhdash.core.solvers.laws import ArcsineLaw, PanelLaw
from nhdash.core.solvers.panels import Panels, gauss_rule, to_x
from nhdash.inputs import InputError, check_energy, check_reals, check_window

# Below this, iteration mixes slowly, and P is smooth enough for a few Legendre moments.
_SPECTRAL_BELOW = 0.25
# Above this, the rounding of P's two peaks is finer than panels in double precision can hold.
_ARCSINE_ABOVE = 100
_TOLERANCE = 1e-6
_ZOOM_TOLERANCE = 1e-8
# The panels just outside a window around r₊ map into it, so they are refined too.
_ZOOM_MARGIN = 1e-4


@dataclass(frozen=True, eq=False)
class Density:
    """The invariant density P(r, E) at one energy. `nhdash.density` makes one.

    Its methods take a number or an array of r. Their errors are absolute, and are estimates
    rather than bounds.

    Attributes
    ----------
    energy : float
        The modulus of E.

    Examples
    --------
    >>> import nhdash
    >>> p = nhdash.density(1.7)
    >>> p.cdf([0, 2, 1e6]).round(4)
    array([0.    , 0.6324, 1.    ])
    >>> bool(p.pdf_error(2) < 1e-4)
    True
    """

    energy: float
    _law: PanelLaw | ArcsineLaw = field(repr=False)

    def __repr__(self) -> str:
        return short_repr(self, energy=self.energy)

    @overload
    def pdf(self, r: RealLike) -> np.float64: ...  # type: ignore[overload-overlap]
    @overload
    def pdf(self, r: ArrayLike) -> Floats: ...
    def pdf(self, r: RealLike | ArrayLike) -> np.float64 | Floats:
        """The density P(r, E).

        Parameters
        ----------
        r : float, str or array_like
            Ratios, from 0 to infinity.

        Returns
        -------
        float or ndarray
            P, which is never negative, in the shape of `r`.
        """
        return self._law.pdf(_radii(r))[()]

    @overload
    def cdf(self, r: RealLike) -> np.float64: ...  # type: ignore[overload-overlap]
    @overload
    def cdf(self, r: ArrayLike) -> Floats: ...
    def cdf(self, r: RealLike | ArrayLike) -> np.float64 | Floats:
        """The integral of P from 0 to r.

        Parameters
        ----------
        r : float, str or array_like
            Ratios, from 0 to infinity.

        Returns
        -------
        float or ndarray
            The probability of a ratio below r, in the shape of `r`.
        """
        return np.clip(self._law.cdf(_radii(r)), 0, 1)

    @overload
    def pdf_error(self, r: RealLike) -> np.float64: ...  # type: ignore[overload-overlap]
    @overload
    def pdf_error(self, r: ArrayLike) -> Floats: ...
    def pdf_error(self, r: RealLike | ArrayLike) -> np.float64 | Floats:
        """An estimate of the error of `pdf`.

        It is infinite at the two peaks of P for E > 100, where the arcsine law fails.

        Parameters
        ----------
        r : float, str or array_like
            Ratios, from 0 to infinity.

        Returns
        -------
        float or ndarray
            The absolute error, in the shape of `r`.
        """
        return self._law.pdf_error(_radii(r))[()]

    @overload
    def cdf_error(self, r: RealLike) -> np.float64: ...  # type: ignore[overload-overlap]
    @overload
    def cdf_error(self, r: ArrayLike) -> Floats: ...
    def cdf_error(self, r: RealLike | ArrayLike) -> np.float64 | Floats:
        """An estimate of the error of `cdf`.

        Parameters
        ----------
        r : float, str or array_like
            Ratios, from 0 to infinity.

        Returns
        -------
        float or ndarray
            The absolute error, in the shape of `r`.
        """
        return self._law.cdf_error(_radii(r))[()]

    def bin_means(self, edges: ArrayLike) -> Floats:
        """The mean of P over each bin: what a histogram converges to.

        Parameters
        ----------
        edges : array_like
            Two or more increasing values of r, such as `Sample.edges`. P is 0 below r = 0.

        Returns
        -------
        ndarray
            One mean for each pair of neighbouring edges.
        """
        edges = check_reals("edges", edges, -np.inf, np.inf)
        if edges.ndim != 1 or len(edges) < 2 or not np.all(np.diff(edges) > 0):
            raise InputError("edges: give two or more numbers, in increasing order")
        return np.diff(self.cdf(np.maximum(edges, 0))) / np.diff(edges)

    def zoom(self, window: WindowLike) -> Density:
        """Solve again, with finer panels in a window of r.

        Parameters
        ----------
        window : pair of float
            The low end and the high end of the range that needs more accuracy.

        Returns
        -------
        Density
            P for all r, with a hundredth of the usual tolerance in the window. Below E = 0.25
            and above E = 100 there is nothing to refine, and this density itself is returned.
        """
        return finish(zoom_density(self, check_window(window)))


def _radii(r: object) -> Floats:
    # Beyond 1e30 P is below 1e-90, and the powers of r in the solver would overflow.
    return np.minimum(check_reals("r", r, 0, np.inf), 1e30)


def _from_moments(energy: float) -> Panels:
    moments, _ = spectral.solve_directly(max(energy, spectral.LEAST_ENERGY))
    series = np.append(1, moments * spectral.taper(len(moments))) * (
        2 * np.arange(len(moments) + 1) + 1
    )
    edges = np.linspace(0, 1, 41)
    x, _ = gauss_rule(edges[:-1], edges[1:])
    return Panels(edges, 2 * legendre.legval((2 * x - 1) / (x**2 + (1 - x) ** 2), series))


def _resolve(
    panels: Panels, energy: float, fine: tuple[float, float] = (0, 0)
) -> LongWork[Density]:
    def allowance(now: Panels) -> Floats:
        inside = (now.edges[1:] > fine[0]) & (now.edges[:-1] < fine[1])
        return now.values.max() * np.where(inside, _ZOOM_TOLERANCE, _TOLERANCE)

    panels = yield from result_of(adaptive.resolve(panels, energy, allowance, 1e-10, 1))
    yield Density(energy, PanelLaw.measure(panels, energy))


def solve_density(energy: float) -> LongWork[Density]:
    """Long work: `density`."""
    if energy < _SPECTRAL_BELOW:
        yield Density(energy, PanelLaw.measure(_from_moments(energy), energy))
    elif energy > _ARCSINE_ABOVE:
        yield Density(energy, ArcsineLaw(energy))
    else:
        yield (yield from result_of(_resolve(adaptive.first_guess(energy), energy)))


def zoom_density(whole: Density, window: tuple[float, float]) -> LongWork[Density]:
    """Long work: `Density.zoom`."""
    if isinstance(whole._law, ArcsineLaw) or whole.energy < _SPECTRAL_BELOW:
        yield whole  # there is no fine structure within reach
        return
    cuts = to_x(np.maximum(np.linspace(*window, 5), 0))
    panels = adaptive.with_cuts(whole._law.panels, cuts)
    fine = cuts[0] - _ZOOM_MARGIN, cuts[-1] + _ZOOM_MARGIN
    yield (yield from result_of(_resolve(panels, whole.energy, fine)))


@dataclass(frozen=True, eq=False)
class Trace:
    """P as a curve to draw, with more points where it bends sharply."""

    density: Density
    r: Floats
    pdf: Floats
    height: float  # of the tallest bar of a histogram
    cusps: tuple[str, ...]  # those of r₊ and T₋r₊ at which the drawn curve has a corner

    def __repr__(self) -> str:
        return short_repr(self, energy=self.density.energy, points=len(self.r), r=extent(self.r))


def _looks_like_cusp(solved: Density, point: float, bar: float) -> bool:
    """Whether P bends at `point` over four times as sharply as a few bars to either side."""
    edges = point + bar * (np.arange(12) - 5.5)
    bends = np.abs(np.diff(solved.bin_means(edges), 2))
    return bool(edges[0] > 0 and bends[4] > 4 * max(bends[0], bends[-1]))


def trace_density(energy: float) -> LongWork[Trace]:
    """Long work: solve for P, and evaluate it across its shape."""
    solved = yield from result_of(solve_density(energy))
    low, high = default_window(energy)
    near = (high - low) * np.outer([-1, 1], np.geomspace(1e-5, 5e-3, 16)).ravel()
    images = maps.images(energy)
    sharp = np.add.outer(list(images.values()), near).ravel()
    r = np.union1d(np.linspace(low, high, 501), sharp[(sharp > low) & (sharp < high)])
    bars, bar = np.linspace(low, high, 201, retstep=True)
    cusps = [name for name in ("r₊", "T₋r₊") if _looks_like_cusp(solved, images[name], bar)]
    yield Trace(solved, r, solved.pdf(r), float(solved.bin_means(bars).max()), tuple(cusps))


def density(energy: ComplexLike) -> Density:
    """Solve for the invariant density P(r, E) of the ratio r = |ψₙ/ψₙ₋₁|.

    P is the density that one step r′ = |1/r + E·e^{iφ}|, with φ uniform, leaves unchanged. No
    random numbers are used. At E = 0, P is not unique, and the result is the limit E → 0,
    P = (4/π)·r/(1 + r⁴).

    Parameters
    ----------
    energy : float, complex or str
        E, of modulus at most 10¹². Only the modulus matters. Text such as "2/√3" is read.

    Returns
    -------
    Density
        P, which can then be evaluated at any r, with its integral and their errors.

    See Also
    --------
    sample : A histogram of the same density, by Monte Carlo.

    Notes
    -----
    P is held as Legendre moments below E = 0.25, as polynomials on adaptive panels up to
    E = 100, and as the arcsine law above that.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 2.

    Examples
    --------
    >>> import nhdash
    >>> p = nhdash.density(1.7)
    >>> round(float(p.pdf(2)), 5), round(float(p.cdf(2)), 6)
    (0.76427, 0.632425)
    """
    return finish(solve_density(check_energy(energy)))
