"""The invariant density of the map linearised at r₊, solved without sampling."""

import math
from dataclasses import dataclass, field

import numpy as np

from nhdash.computing.results import Floats, LongWork, extent, result_of, short_repr
from nhdash.core.density.distribution import Derivatives, Distribution, outline
from nhdash.core.montecarlo.linear_walk import linearise
from nhdash.core.solvers import linear
from nhdash.core.solvers.forms import SmoothForm
from nhdash.inputs import InputError, check_energy, check_reals

# The density's width is about √E. Far below this energy its curvature would overflow.
LEAST_ENERGY = 1e-100


@dataclass(frozen=True, eq=False, repr=False)
class LinearDensity(Distribution):
    """The invariant density of s′ = −a·s + c·φ². `nhdash.density(E, linear=True)` makes one.

    This is the map linearised at r₊, with s ≈ r₊ − r, a = 1/r₊², c = E/(2(E·r₊ + 1)) and φ uniform
    on (−π, π]. Its methods are those of `Density`, and their argument `r` is s, of either sign.

    Attributes
    ----------
    energy : float
        The modulus of E.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, Appendix A.

    Examples
    --------
    >>> import nhdash
    >>> nhdash.density(1.7, linear=True).pdf([-1, -0.1, 0, 0.5]).round(6)
    array([0.      , 0.712067, 1.43657 , 0.48623 ])
    """

    energy: float
    _form: SmoothForm = field(repr=False)

    def _points(self, r: object) -> Floats:
        return np.clip(check_reals("s", r, -np.inf, np.inf), -1e30, 1e30)

    def _smooth(self) -> LongWork[SmoothForm]:
        yield self._form


@dataclass(frozen=True, eq=False)
class LinearCloseUp(Derivatives):
    """The density of s and two derivatives across a window, at the points of `outline`."""

    density: LinearDensity

    @property
    def s(self) -> Floats:
        return self.r

    def __repr__(self) -> str:
        return short_repr(self, energy=self.density.energy, s=extent(self.s))


def check_linear_energy(value: object) -> float:
    """The modulus of an energy at which the linearised map has a density."""
    if (energy := check_energy(value)) < LEAST_ENERGY:
        raise InputError(
            f"energy: the linearised map needs at least {LEAST_ENERGY:g}, not {energy:g}. "
            "As E → 0, all of its mass gathers at s = 0, and it has no density"
        )
    return energy


def solve_linear(energy: float) -> LongWork[LinearDensity]:
    """Long work: the density. Below `LEAST_ENERGY` it is 0 everywhere, with infinite errors."""
    if energy < LEAST_ENERGY:
        yield LinearDensity(energy, linear.PointMass())
        return
    work = linear.solve(2 * math.asinh(energy / 2), linearise(energy).curvature)
    yield LinearDensity(energy, (yield from result_of(work)))


def linear_close_up(whole: LinearDensity, window: tuple[float, float]) -> LongWork[LinearCloseUp]:
    """Long work: measure the density in a window of s."""
    found = yield from result_of(outline(whole, window))
    yield LinearCloseUp(**vars(found), density=whole)
