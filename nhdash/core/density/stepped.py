"""Pₙ, the density of r after n steps from one start, and the points at which it is singular."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from nhdash.computing.results import Floats, LongWork, finish, short_repr, superscript
from nhdash.core.density.distribution import Distribution
from nhdash.core.montecarlo.sample import default_window
from nhdash.core.solvers import tolerances
from nhdash.core.solvers.first_steps import FirstForm, LaterForm, advance, step_range
from nhdash.core.solvers.forms import SmoothForm
from nhdash.inputs import InputError, check_count, check_energy, check_real, check_reals

MAX_AFTER = 1000
# Beyond these, the first densities are too narrow for double precision.
ENERGIES, STARTS = (1e-3, 100.0), (1e-4, 1e4)
SPIKE, LOG_PEAK, JUMP, CUSP = "1/√x spike", "logarithmic peak", "jump", "√x cusp"
# Of the maps in the name of a singular point, only so many of the last may be T₋.
_FREE_MAPS = 8
# Up to this energy, windows begin at r = 0. Beyond it, P would be a needle in them.
WHOLE_AXIS_UP_TO = 2.5
_ROUNDING = 4 * np.finfo(float).eps


class Singularity(NamedTuple):
    """Where n phases, each 0 or π, take the start.

    Near those phases, the last ratio is `r` + Σ cₖ·θₖ², with the `curvatures` cₖ. Their number sets
    the power of the singularity, and their signs say whether it has a logarithm.
    """

    word: str
    r: float
    curvatures: tuple[float, ...] = ()

    @property
    def kind(self) -> str:
        count = len(self.curvatures)
        has_log = count % 2 == 0 and sum(each > 0 for each in self.curvatures) % 2 == 1
        if count <= 3:
            return (SPIKE, LOG_PEAK if has_log else JUMP, CUSP)[count - 1]
        power = "" if count // 2 == 2 else superscript(count // 2 - 1)
        return f"x{power}{'√x' if count % 2 else ' log x' if has_log else ''} kink"

    @property
    def is_infinite(self) -> bool:
        return self.kind in (SPIKE, LOG_PEAK)

    def strength(self, scale: float) -> float:
        """Roughly, the chance that the phases come near enough for r to land within `scale`."""
        arcs = (math.sqrt(scale / max(abs(each), 1e-300)) / math.pi for each in self.curvatures)
        return math.prod(min(arc, 1) for arc in arcs)

    def mapped(self, letter: str, energy: float) -> Singularity:
        """Its image under T₊ or T₋."""
        word, sign = letter + self.word, 1 if letter == "T₊" else -1
        # On the way from 0 through ∞ to E one phase has no effect, so the power gains a half less.
        if self.r == 0:
            return Singularity(word, math.inf, self.curvatures)
        if self.r == math.inf:
            return Singularity(word, energy, (*self.curvatures, -1))
        image = step_range(self.r, energy)[sign > 0]
        slope = math.copysign(self.r**-2, -1 if sign > 0 else energy - 1 / self.r)
        own = -sign * energy / (2 * self.r * (image or 1))
        return Singularity(word, image, (*(slope * each for each in self.curvatures), own))


def singularities(energy: float, start: float, after: int) -> list[Singularity]:
    """The singular points of Pₙ, apart from 0 and ∞. Beyond 8 steps, those that begin with T₊."""
    points = [Singularity("r₀", start)]
    for to_go in range(after, 0, -1):
        letters = ("T₊", "T₋") if to_go <= _FREE_MAPS else ("T₊",)
        points = [each.mapped(letter, energy) for letter in letters for each in points]
    # Two words can give one point, if one passes through r = 0. The sharper singularity is kept.
    sharpest: dict[str, Singularity] = {}
    for each in sorted(points, key=lambda each: len(each.curvatures)):
        sharpest.setdefault(f"{each.r:.13g}", each)
    return [each for each in sharpest.values() if 0 < each.r < math.inf]


@dataclass(frozen=True, eq=False, repr=False)
class SteppedDensity(Distribution):
    """The density Pₙ of r after n steps from one ratio. `nhdash.density(..., after=n)` makes one.

    Its methods take a number or an array of r, and their errors are absolute. At a spike of P₁ or
    a logarithmic peak of P₂, the density and its error are inf. It has no `derivatives`.

    Attributes
    ----------
    energy : float
        The modulus of E.
    start : float
        The ratio r₀ at which every chain starts.
    after : int
        The number of steps, n.

    Examples
    --------
    >>> import nhdash
    >>> p = nhdash.density(1.7, start=1, after=1)
    >>> p.pdf([0.5, 0.7, 1.5]).round(4)
    array([0.    ,    inf, 0.3206])
    >>> nhdash.density(1.7, start=1, after=3).cdf(2.21).round(6)
    np.float64(0.841332)
    """

    energy: float
    start: float
    after: int
    _form: _RoundedForm = field(repr=False)

    def __repr__(self) -> str:
        return short_repr(self, energy=self.energy, start=self.start, after=self.after)

    def _points(self, r: object) -> Floats:
        return np.minimum(check_reals("r", r, 0, np.inf), 1e30)

    def _below(self, edges: Floats) -> Floats:
        return self.cdf(np.maximum(edges, 0))

    def _smooth(self) -> LongWork[SmoothForm]:
        raise InputError("derivatives: only the invariant density has them, so leave out `after`")


@dataclass(frozen=True, eq=False)
class _RoundedForm:
    """A form that allows for the rounding of r, which matters beside a singular point."""

    exact: FirstForm | LaterForm
    energy: float
    infinite_at: tuple[float, ...]

    def _blur(self, r: Floats) -> Floats:
        """T₋ subtracts, so even a small r has the rounding of E."""
        return _ROUNDING * (r + self.energy)

    def _beside(self, r: Floats) -> tuple[Floats, Floats]:
        return np.maximum(r - self._blur(r), 0), r + self._blur(r)

    def _is_infinite(self, r: Floats) -> NDArray[np.bool_]:
        distances = np.abs(np.subtract.outer(r, self.infinite_at))
        return distances.min(axis=-1, initial=np.inf) <= self._blur(r)

    def pdf(self, r: Floats) -> Floats:
        return np.where(self._is_infinite(r), np.inf, self.exact.pdf(r))

    def cdf(self, r: Floats) -> Floats:
        return self.exact.cdf(r)

    def pdf_error(self, r: Floats) -> Floats:
        here = self.exact.pdf(r)
        moves = sum(np.abs(self.exact.pdf(side) - here) for side in self._beside(r))
        return np.where(self._is_infinite(r), np.inf, self.exact.pdf_error(r) + moves)

    def cdf_error(self, r: Floats) -> Floats:
        low, high = map(self.exact.cdf, self._beside(r))
        return self.exact.cdf_error(r) + np.abs(high - low)


def check_start(start: object) -> float:
    """The ratio at which chains start."""
    return check_real("start", start, *STARTS)


def check_stepping(energy: object, start: object, after: object) -> tuple[float, float, int]:
    """The arguments of `solve_stepped`. With no `start`, chains start at 1."""
    if after is None:
        raise InputError("start: P forgets where it starts, so give the number of steps, `after`")
    if not ENERGIES[0] <= (modulus := check_energy(energy)) <= ENERGIES[1]:
        raise InputError(
            f"energy: P after n steps is solved for E from {ENERGIES[0]:g} to {ENERGIES[1]:g}, "
            f"and not at {modulus:g}"
        )
    count = check_count("after", after, 1, MAX_AFTER)
    return modulus, 1.0 if start is None else check_start(start), count


# So that the slider of n takes no step twice. A form has about 30 kB.
@lru_cache(maxsize=600)
def _form_after(energy: float, start: float, after: int) -> FirstForm | LaterForm:
    if after == 1:
        return FirstForm(*step_range(start, energy))
    return finish(advance(_form_after(energy, start, after - 1), energy, tolerances.FIRST_STEPS))


def solve_stepped(energy: float, start: float, after: int) -> LongWork[SteppedDensity]:
    """Long work: `density` with `after`."""
    for steps in range(1, after + 1):
        if isinstance(form := _form_after(energy, start, steps), LaterForm) and form.settled:
            break
        yield None
    # P₃ is infinite only if a step can land on 0, and no later one is.
    points = singularities(energy, start, after) if after <= 3 else []
    infinite_at = tuple(each.r for each in points if each.is_infinite)
    yield SteppedDensity(energy, start, after, _RoundedForm(form, energy, infinite_at))


def _quantile(density: SteppedDensity, fraction: float) -> float:
    def excess(log_r: float) -> float:
        return float(density.cdf(math.exp(log_r))) - fraction

    return math.exp(scipy.optimize.brentq(excess, -30, 30, xtol=1e-9))


def stepped_window(density: SteppedDensity) -> tuple[float, float]:
    """An interval that holds the shapes of Pₙ and P. For most starts it is the same for every n."""
    if density.energy <= WHOLE_AXIS_UP_TO:
        # P₁ is shown with its far spike. The later ones may have long tails.
        bulk = _quantile(density, 0.9 if density.after == 1 else 0.75)
        return 0.0, max(4.0, float(f"{1.15 * bulk:.2g}"))
    low, high = default_window(density.energy)
    first, last = (_quantile(density, fraction) for fraction in (0.05, 0.95))
    margin = 0.15 * (last - first)
    return max(min(low, first - margin), 0), max(high, last + margin)
