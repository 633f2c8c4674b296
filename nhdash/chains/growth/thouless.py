"""What γ₀ says about a long chain's eigenvalues, whose electrostatic potential it is.

Their density is ρ = Δγ₀/2π, and the share of them inside a circle is the flux of γ₀ through it.
Both are differences between energies that walk one chain, so most of γ₀'s noise cancels in them.
Their errors therefore come from the scatter of the differences themselves.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from nhdash.chains.growth.measure import GammaLine, longest_draw, walk_one_chain
from nhdash.chains.models.chain import Chain
from nhdash.chains.recurrence import phasors
from nhdash.chains.spectra.spectrum import solve_spectrum
from nhdash.computing.lanes import GROUPS
from nhdash.computing.random import generator
from nhdash.computing.results import Complexes, Estimate, Floats, LongWork, result_of, short_repr

DELTA = 0.05
ON_CURVES = "The eigenvalues lie on curves, so ρ is not a function"
ON_AXES = "A share of the eigenvalues lies on an axis, where ρ is not a function"

# The nine-point Laplacian. With five points, an eigenvalue at the distance d outside the square
# would still count as (δ/d)⁴. With nine it counts as (δ/d)⁸.
_OFFSETS = np.array([0, 1, -1, 1j, -1j, 1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
_WEIGHTS = np.array([-20, 4, 4, 4, 4, 1, 1, 1, 1]) / 6

_SAMPLE_SITES = 1000
# Where eigenvalues fill an area, none lies on an axis but for one at 0.
_SHARE_ON_AXIS = 0.01
# An eigenvalue is in line with its two nearest neighbours if the sine of their angle is below the
# first number. On curves nearly all are, and in an area few are.
_STRAIGHT, _SHARE_STRAIGHT = 0.05, 0.7

_CIRCLE_POINTS, _CIRCLE_SITES = 256, 10**4
_RADIUS_STEP = 0.01  # in log |E|


@dataclass(frozen=True, eq=False)
class Rho:
    """ρ and its standard error, as means over the squares E ± δ ± iδ.

    Both are nan where ρ is not a function, and the `remark` then says why.
    """

    value: Floats
    error: Floats
    delta: float
    remark: str = ""

    def __repr__(self) -> str:
        return short_repr(self, energies=self.value.size, delta=self.delta)

    def shaped(self, shape: tuple[int, ...]) -> "Rho":
        return replace(self, value=self.value.reshape(shape), error=self.error.reshape(shape))


class RhoStage(NamedTuple):
    """How far a walk for ρ has got."""

    line: GammaLine
    rho: Rho


def walk_with_rho(
    chain: Chain, energies: Complexes, delta: float, sites: int, rng: np.random.Generator, draw: int
) -> LongWork[RhoStage]:
    """Long work: `walk_one_chain` at these energies, and around them for ρ."""
    singular, remark = yield from result_of(_find_curves(chain, energies, delta))
    points, stencils = _stencils(energies, ~singular, delta)

    def laplacian(values: Floats) -> Floats:
        """Times δ², which keeps its squares within floats."""
        return values[stencils] @ _WEIGHTS

    for stage in walk_one_chain(chain, points, sites, rng, draw, laplacian):
        if stage is None or stage.combined is None:
            yield None
            continue
        (mean, scatter), own = stage.combined, slice(len(energies))
        value, error = np.full((2, len(energies)), np.nan)
        value[~singular] = mean / (2 * math.pi * delta**2)
        # The scatter cannot show eigenvalues too rare to have been met, so one is allowed for.
        error[~singular] = np.hypot(scatter / (2 * math.pi), 1 / stage.steps) / delta**2
        line = GammaLine(energies, stage.gamma[own], stage.error[own], stage.steps)
        yield RhoStage(line, Rho(value, error, delta, remark))


def estimate_rho(
    chain: Chain, energies: Complexes, delta: float, steps: int, seed: int
) -> LongWork[RhoStage]:
    """Long work: ρ at these energies, in stages that sharpen. Each gives what it would alone."""
    yield from walk_with_rho(
        chain, energies, delta, max(steps, 2), generator(seed), longest_draw(chain)
    )


def _stencils(
    energies: Complexes, wanted: NDArray[np.bool_], delta: float
) -> tuple[Complexes, NDArray[np.intp]]:
    """The energies followed by those around the wanted ones, and each wanted one's nine indices.

    On a grid whose step divides δ, neighbours share their points, and ρ costs only a border.
    """
    around = energies[wanted, None] + delta * _OFFSETS
    points, count = np.append(energies, around), len(energies)
    places = np.round(points / delta, 9)
    _, first, same_as = np.unique(places, return_index=True, return_inverse=True)
    used, at = np.unique(np.append(np.arange(count), first[same_as[count:]]), return_inverse=True)
    return points[used], at[count:].reshape(around.shape)


def _find_curves(
    chain: Chain, energies: Complexes, delta: float
) -> LongWork[tuple[NDArray[np.bool_], str]]:
    """Long work: where ρ is not a function, and why, as one chain's eigenvalues show."""
    solved = yield from result_of(solve_spectrum(chain, _SAMPLE_SITES, 0, False, 0, polish=False))
    centre = solved.eigenvalues.mean()  # a constant in V moves the axes with the spectrum
    values, offsets = solved.eigenvalues - centre, energies - centre
    on_real, on_imaginary = (
        np.abs(part) <= 1e-9 * np.abs(values) for part in (values.imag, values.real)
    )
    # A named model's only curve is the real axis, however thin its cloud may be.
    if on_real.all() or chain.is_real_when_open or (chain.function and _are_on_curves(values)):
        yield np.ones(len(energies), bool), ON_CURVES
        return
    singular = (on_real.mean() > _SHARE_ON_AXIS) & (np.abs(offsets.imag) < 2 * delta)
    singular |= (on_imaginary.mean() > _SHARE_ON_AXIS) & (np.abs(offsets.real) < 2 * delta)
    yield singular, ON_AXES if singular.any() else ""


def _are_on_curves(eigenvalues: Complexes) -> bool:
    """Whether most are in line with their two nearest neighbours."""
    places = np.column_stack([eigenvalues.real, eigenvalues.imag])
    _, nearest = scipy.spatial.KDTree(places).query(places, [2, 3])
    first, second = (eigenvalues[nearest] - eigenvalues[:, None]).T
    turn = first * second.conj()
    return bool(np.mean(np.abs(turn.imag) <= _STRAIGHT * np.abs(turn)) > _SHARE_STRAIGHT)


def share_inside(chain: Chain, radius: float, seed: int) -> LongWork[Estimate]:
    """Long work: E·γ′ around the circle |E| = radius, which is the share of eigenvalues inside it.

    The slope is taken between the radii 1 % to either side. A chain with a bias is taken for a
    ring, whose potential is max(γ₀, |h|).
    """
    radii = radius * np.exp([[-_RADIUS_STEP], [_RADIUS_STEP]])
    least, slopes = abs(chain.bias) or -math.inf, []
    for group in range(GROUPS):
        rng = generator(seed, group)
        # Turned at random, the points give the circle's mean without bias, even across a curve.
        turns = (np.arange(_CIRCLE_POINTS) + rng.random()) / _CIRCLE_POINTS
        energies = (radii * phasors(turns)).ravel()
        walk = walk_one_chain(chain, energies, _CIRCLE_SITES, rng, longest_draw(chain))
        gamma = (yield from result_of(walk)).gamma
        inner, outer = np.maximum(gamma, least).reshape(2, -1).mean(axis=1)
        slopes.append((outer - inner) / (2 * _RADIUS_STEP))
    scatter = np.std(slopes, ddof=1) / math.sqrt(GROUPS)
    # The two ends of every chain may move an eigenvalue across the circle.
    yield Estimate(float(np.mean(slopes)), math.hypot(scatter, 1 / _CIRCLE_SITES))
