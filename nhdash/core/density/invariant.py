"""The invariant density P(r, E), and how it is solved at each energy."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, overload

import numpy as np
from numpy.polynomial import legendre

from nhdash.computing.results import Floats, LongWork, finish, result_of
from nhdash.core.density.distribution import Distribution
from nhdash.core.density.linear import LinearDensity, check_linear_energy, solve_linear
from nhdash.core.solvers import adaptive, fine, spectral
from nhdash.core.solvers.densities import ArcsineForm, PanelForm, SmoothForm
from nhdash.core.solvers.fine import FineForm
from nhdash.core.solvers.panels import Panels, gauss_rule, to_x
from nhdash.inputs import check_energy, check_flag, check_reals, check_window
from nhdash.inputs.arguments import ComplexLike, WindowLike

# Below this, iteration mixes slowly, and P is smooth enough for a few Legendre moments.
_SPECTRAL_BELOW = 0.25
# Above this, the rounding of P's two peaks is finer than panels in double precision can hold.
_ARCSINE_ABOVE = 100
_TOLERANCE = 1e-6
_ZOOM_TOLERANCE = 1e-8
# The last rounds of splitting take most of the time, and move the drawn curve by less than a pixel.
_DRAFT_TOLERANCE = 1e-3
# The panels just outside a window around r₊ map into it, so they are refined too.
_ZOOM_MARGIN = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class Density(Distribution):
    """The invariant density P(r, E) at one energy. `nhdash.density` makes one.

    Its methods take a number or an array of r. Their errors are absolute, and are estimates
    rather than bounds. The first call of `derivatives` solves again, far more finely.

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
    >>> nhdash.density(0.7).derivatives(nhdash.r_plus(0.7)).slope.round(4)
    np.float64(-0.895)
    """

    energy: float
    _law: PanelForm | FineForm | ArcsineForm = field(repr=False)
    # The solution that derivatives need, once it has been asked for.
    _fine: list[FineForm] = field(default_factory=list, init=False, repr=False)

    def _points(self, r: object) -> Floats:
        # Beyond 1e30 P is below 1e-90, and the powers of r in the solver would overflow.
        return np.minimum(check_reals("r", r, 0, np.inf), 1e30)

    def _below(self, edges: Floats) -> Floats:
        return self.cdf(np.maximum(edges, 0))

    def _smooth(self) -> LongWork[SmoothForm]:
        if isinstance(self._law, FineForm | ArcsineForm):
            yield self._law
            return
        if not self._fine:
            small = self.energy < _SPECTRAL_BELOW
            work = (
                fine.from_moments(self.energy)
                if small
                else fine.refine(self._law.panels, self.energy)
            )
            self._fine[:] = [(yield from result_of(work))]
        yield self._fine[0]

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


def _from_moments(energy: float) -> Panels:
    moments, _ = spectral.solve_directly(max(energy, spectral.LEAST_ENERGY))
    series = np.append(1, moments * spectral.taper(len(moments))) * (
        2 * np.arange(len(moments) + 1) + 1
    )
    edges = np.linspace(0, 1, 41)
    x, _ = gauss_rule(edges[:-1], edges[1:])
    return Panels(edges, 2 * legendre.legval((2 * x - 1) / (x**2 + (1 - x) ** 2), series))


def _resolve(
    panels: Panels, energy: float, zoomed: tuple[float, float] = (0, 0), usual: float = _TOLERANCE
) -> LongWork[Density]:
    def allowance(now: Panels) -> Floats:
        inside = (now.edges[1:] > zoomed[0]) & (now.edges[:-1] < zoomed[1])
        return now.values.max() * np.where(inside, _ZOOM_TOLERANCE, usual)

    panels = yield from result_of(adaptive.resolve(panels, energy, allowance, 1e-10, 1))
    yield Density(energy, PanelForm.measure(panels, energy))


def solve_density(energy: float, draft: bool = False) -> LongWork[Density]:
    """Long work: `density`, or a `draft` of it that is only good enough to draw."""
    if energy < _SPECTRAL_BELOW:
        yield Density(energy, PanelForm.measure(_from_moments(energy), energy))
    elif energy > _ARCSINE_ABOVE:
        yield Density(energy, ArcsineForm(energy))
    else:
        tolerance = _DRAFT_TOLERANCE if draft else _TOLERANCE
        yield from _resolve(adaptive.first_guess(energy), energy, usual=tolerance)


def zoom_density(whole: Density, window: tuple[float, float]) -> LongWork[Density]:
    """Long work: `Density.zoom`."""
    if not isinstance(whole._law, PanelForm) or whole.energy < _SPECTRAL_BELOW:
        yield whole  # there is no fine structure within reach
        return
    cuts = to_x(np.maximum(np.linspace(*window, 5), 0))
    panels = adaptive.with_cuts(whole._law.panels, cuts)
    zoomed = cuts[0] - _ZOOM_MARGIN, cuts[-1] + _ZOOM_MARGIN
    yield (yield from result_of(_resolve(panels, whole.energy, zoomed)))


def refine_density(whole: Density) -> LongWork[Density]:
    """Long work: the same density, with every method as exact as `derivatives`."""
    law = yield from result_of(whole._smooth())
    yield Density(whole.energy, law) if isinstance(law, FineForm) else whole


@overload
def density(energy: ComplexLike, *, linear: Literal[False] = False) -> Density: ...
@overload
def density(energy: ComplexLike, *, linear: Literal[True]) -> LinearDensity: ...
@overload
def density(energy: ComplexLike, *, linear: bool) -> Density | LinearDensity: ...
def density(energy: ComplexLike, *, linear: bool = False) -> Density | LinearDensity:
    """Solve for the invariant density P(r, E) of the ratio r = |ψₙ/ψₙ₋₁|.

    P is the density that one step r′ = |1/r + E·e^{iφ}|, with φ uniform, leaves unchanged. No
    random numbers are used. At E = 0, P is not unique, and the result is the limit E → 0,
    P = (4/π)·r/(1 + r⁴).

    Parameters
    ----------
    energy : float, complex or str
        E, of modulus at most 10¹². Only the modulus matters. Text such as "2/√3" is read.
    linear : bool, default False
        Solve the map linearised at r₊ instead, s′ = −a·s + c·φ². It has no density at E = 0, so
        E must then be at least 10⁻¹⁰⁰.

    Returns
    -------
    Density or LinearDensity
        The density, which can then be evaluated anywhere, with its integral, its first two
        derivatives, and their errors.

    See Also
    --------
    sample : A histogram of the same density, by Monte Carlo.

    Notes
    -----
    P is held as Legendre moments below E = 0.25, as polynomials on adaptive panels up to
    E = 100, and as the arcsine law above that.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 2 and Appendix A.

    Examples
    --------
    >>> import nhdash
    >>> p = nhdash.density(1.7)
    >>> round(float(p.pdf(2)), 5), round(float(p.cdf(2)), 6)
    (0.76427, 0.632425)
    >>> round(float(nhdash.density(1.7, linear=True).pdf(0)), 6)
    1.43657
    """
    if check_flag("linear", linear):
        return finish(solve_linear(check_linear_energy(energy)))
    return finish(solve_density(check_energy(energy)))
