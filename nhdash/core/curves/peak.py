"""The maximum of the density of states."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.polynomial import Chebyshev

from nhdash.computing.results import Estimate, Floats, LongWork, finish, result_of, short_repr
from nhdash.core.curves.solve import Curves, solve_curves


@dataclass(frozen=True, eq=False)
class Peak:
    """The maximum of the density of states ρ(E). `nhdash.peak` makes one.

    The errors add the effect of the solver's error in ρ to the difference between fits of degree 5
    and 8. They are estimates, not bounds.

    Attributes
    ----------
    energy : Estimate
        The energy at which ρ is greatest.
    rho : Estimate
        ρ there.
    around : Curves
        The solver's table at 121 energies from 1.1 to 1.22.
    slope : ndarray
        dρ/dE at those energies, by finite differences.

    Examples
    --------
    >>> import nhdash
    >>> top = nhdash.peak()
    >>> round(top.rho.value, 6), len(top.around)
    (0.145679, 121)
    """

    energy: Estimate
    rho: Estimate
    around: Curves
    slope: Floats

    def __repr__(self) -> str:
        return short_repr(self, energy=self.energy, rho=self.rho)


def locate_peak() -> LongWork[Peak]:
    """Long work: `peak`."""
    around = yield from result_of(solve_curves(np.linspace(1.1, 1.22, 121)))

    def summit(degree: int) -> tuple[float, float]:
        near = around[np.argmax(around.rho) + np.arange(-10, 11)]
        fit = Chebyshev.fit(near.energy, near.rho, degree)
        energy = scipy.optimize.brentq(fit.deriv(), *fit.domain)
        return energy, float(fit(energy))

    (energy, rho), (rough_energy, rough_rho) = summit(8), summit(5)
    noise = around.rho_error.max()
    # An error in ρ that varied from point to point would move the maximum by about this much.
    curvature = np.abs(np.diff(around.rho, 2)[np.argmax(around.rho)]) / 1e-3**2
    shift = noise / 1e-3 / curvature
    yield Peak(
        Estimate(energy, float(abs(energy - rough_energy) + shift)),
        Estimate(rho, float(abs(rho - rough_rho) + noise)),
        around,
        np.gradient(around.rho, around.energy, edge_order=2),
    )


def peak() -> Peak:
    """Find where the density of states ρ(E) is greatest.

    The paper puts the maximum at the bound state's energy 2/√3 = 1.15470. It lies near there, but
    measurably above. The solver gives ρ in steps of 0.001, and the maximum is that of a polynomial
    through the values around the greatest.

    Returns
    -------
    Peak
        The energy and the height of the maximum, with their errors, and ρ around it.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 3.1.

    Examples
    --------
    >>> import nhdash
    >>> round(nhdash.peak().energy.value, 5)
    1.16975
    """
    return finish(locate_peak())
