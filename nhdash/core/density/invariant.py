"""The invariant density P(r, E), and how it is solved at each energy."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, overload

import numpy as np

from nhdash.computing.results import Floats, LongWork, finish, result_of
from nhdash.core.density.distribution import Distribution
from nhdash.core.density.linear import LinearDensity, check_linear_energy, solve_linear
from nhdash.core.density.stepped import SteppedDensity, check_stepping, solve_stepped
from nhdash.core.solvers import adaptive, fine, spectral, tolerances
from nhdash.core.solvers.fine import FineForm
from nhdash.core.solvers.forms import ArcsineForm, PanelForm
from nhdash.core.solvers.panels import Panels, gauss_rule
from nhdash.inputs import InputError, check_energy, check_flag, check_reals, check_window
from nhdash.inputs.arguments import ComplexLike, RealLike, WindowLike

# Above this, the rounding of P's two peaks is finer than panels in double precision can hold.
ARCSINE_ABOVE = 100


@dataclass(frozen=True, eq=False, repr=False)
class Density(Distribution):
    """The invariant density P(r, E) at one energy. `nhdash.density` makes one.

    Its methods take a number or an array of r. Their errors are absolute, and are estimates
    rather than bounds. The first call of `derivatives` or `zoom` solves again, far more finely.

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
    _form: PanelForm | FineForm | ArcsineForm = field(repr=False)
    # The solution that derivatives need, once it has been asked for.
    _fine: list[FineForm] = field(default_factory=list, init=False, repr=False)

    def _points(self, r: object) -> Floats:
        # Beyond 1e30 P is below 1e-90, and the powers of r in the solver would overflow.
        return np.minimum(check_reals("r", r, 0, np.inf), 1e30)

    def _below(self, edges: Floats) -> Floats:
        return self.cdf(np.maximum(edges, 0))

    def _smooth(self) -> LongWork[FineForm | ArcsineForm]:
        if not isinstance(self._form, PanelForm):
            yield self._form
            return
        if not self._fine:
            if self.energy < spectral.DENSITY_BELOW:
                work = fine.from_moments(self.energy)
            else:
                work = fine.refine(self._form.panels, self.energy)
            self._fine[:] = [(yield from result_of(work))]
        yield self._fine[0]

    def zoom(self, window: WindowLike) -> Density:
        """Solve again, finely enough for a narrow window of r.

        Parameters
        ----------
        window : pair of float
            The low end and the high end of the range that needs more accuracy.

        Returns
        -------
        Density
            P as exact as `derivatives` gives it, in the window and at all other r too. Below
            E = 0.25 and above E = 100 there is nothing to refine, and this density itself is
            returned.
        """
        check_window(window)
        return self if self.energy < spectral.DENSITY_BELOW else finish(refine_density(self))


def solve_density(energy: float, draft: bool = False) -> LongWork[Density]:
    """Long work: `density`, or a `draft` of it that is only good enough to draw."""
    if energy > ARCSINE_ABOVE:
        yield Density(energy, ArcsineForm(energy))
        return
    if energy < spectral.DENSITY_BELOW:
        panels = _from_moments(energy)
    else:
        tolerance = tolerances.DRAFT if draft else tolerances.DENSITY
        panels = yield from result_of(_from_steps(energy, tolerance))
    yield Density(energy, PanelForm.measure(panels, energy))


def draft_edges(energy: float) -> LongWork[Floats]:
    """Long work: the edges of the panels of a draft, for an energy that has panels."""
    form = (yield from result_of(solve_density(energy, draft=True)))._form
    assert isinstance(form, PanelForm)
    yield form.panels.edges


def _from_moments(energy: float) -> Panels:
    edges = np.linspace(0, 1, 41)
    x, _ = gauss_rule(edges[:-1], edges[1:])
    return Panels(edges, spectral.sum_moments(energy)((2 * x - 1) / (x**2 + (1 - x) ** 2), 1))


def _from_steps(energy: float, tolerance: float) -> LongWork[Panels]:
    def allowance(now: Panels) -> Floats:
        return np.full(len(now.values), tolerance * now.values.max())

    return adaptive.resolve(adaptive.first_guess(energy), energy, allowance, 1e-10, 1)


def refine_density(whole: Density) -> LongWork[Density]:
    """Long work: the same density, with every method as exact as `derivatives`."""
    form = yield from result_of(whole._smooth())
    yield whole if form is whole._form else Density(whole.energy, form)


def is_stepped(linear: bool, start: object, after: object) -> bool:
    """Whether these options of `density` ask for Pₙ."""
    if (stepped := start is not None or after is not None) and linear:
        raise InputError("linear: the linearised map takes neither `start` nor `after`")
    return stepped


@overload
def density(energy: ComplexLike, *, linear: Literal[False] = False) -> Density: ...
@overload
def density(energy: ComplexLike, *, linear: Literal[True]) -> LinearDensity: ...
@overload
def density(energy: ComplexLike, *, linear: bool) -> Density | LinearDensity: ...
@overload
def density(
    energy: ComplexLike, *, start: RealLike | None = None, after: RealLike
) -> SteppedDensity: ...
def density(
    energy: ComplexLike,
    *,
    linear: bool = False,
    start: RealLike | None = None,
    after: RealLike | None = None,
) -> Density | LinearDensity | SteppedDensity:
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
    start : float, default 1
        With `after`, the ratio r₀ at which every chain starts, from 10⁻⁴ to 10⁴.
    after : int, optional
        Give Pₙ instead, the density after this many steps, from 1 to 1000. E must then be from
        0.001 to 100.

    Returns
    -------
    Density, LinearDensity or SteppedDensity
        The density, which can then be evaluated anywhere, with its integral and their errors. The
        first two have two derivatives as well.

    See Also
    --------
    sample : A histogram of the same density, by Monte Carlo.

    Notes
    -----
    P is held as Legendre moments below E = 0.25, as polynomials on adaptive panels up to
    E = 100, and as the arcsine distribution above that. The tolerances are in
    `nhdash/core/solvers/tolerances.py`.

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
    >>> round(float(nhdash.density(1.7, start=1, after=2).cdf(2.21)), 6)
    0.836867
    """
    if is_stepped(check_flag("linear", linear), start, after):
        return finish(solve_stepped(*check_stepping(energy, start, after)))
    if linear:
        return finish(solve_linear(check_linear_energy(energy)))
    return finish(solve_density(check_energy(energy)))
