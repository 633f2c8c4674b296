"""The roughness of P, of the linearised map and of ρ, from coarse widths to fine ones."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nhdash.computing.results import Floats, LongWork, finish, result_of
from nhdash.core import maps
from nhdash.core.density.invariant import ARCSINE_ABOVE, Density, solve_density
from nhdash.core.density.linear import LinearDensity, check_linear_energy, solve_linear
from nhdash.core.roughness.measure import REACH, Roughness, Subject, measure
from nhdash.core.roughness.rho import RhoAround
from nhdash.core.solvers.fine import FineForm
from nhdash.core.solvers.linear import LinearForm
from nhdash.inputs import (
    InputError,
    check_choice,
    check_energy,
    check_flag,
    check_real,
    check_reals,
)
from nhdash.inputs.arguments import ComplexLike, RealLike

MAX_WIDTHS = 200
# Eight to a decade. Below the last, the rounding of the point itself would begin to show.
_WIDTHS = np.array([float(f"{10 ** (-step / 8):.3g}") for step in range(8, 97)])
_RHO_ENERGIES, _RHO_NARROWEST = (0.01, 2), 1e-5


class Measurement(NamedTuple):
    """The arguments of `roughness`, checked. With no `widths`, the usual ones are used."""

    of: Subject
    energy: float
    r: float = math.nan
    widths: tuple[float, ...] = ()

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest width. For ρ, the integral must stay above E = 0."""
        if self.of == "rho":
            return _RHO_NARROWEST, float(f"{self.energy / REACH:.3g}")
        return float(f"{_WIDTHS[-1] * max(abs(self.r), 1):.3g}"), 1


def check_measurement(
    energy: object, at: object, widths: object, of: object, linear: object
) -> Measurement:
    is_linear = check_flag("linear", linear)
    if check_choice("of", of, ("density", "rho")) == "rho":
        if is_linear or at is not None:
            raise InputError(
                "of: ρ is measured at the energy, so it takes neither `at` nor `linear`"
            )
        wanted = Measurement("rho", check_real("energy", check_energy(energy), *_RHO_ENERGIES))
    else:
        modulus = check_linear_energy(energy) if is_linear else check_energy(energy)
        if modulus > ARCSINE_ABOVE:
            raise InputError(
                f"energy: the roughness needs at most {ARCSINE_ABOVE}, not {modulus:g}"
            )
        point = _check_point("r+" if at is None else at, modulus, is_linear)
        wanted = Measurement("linear" if is_linear else "density", modulus, point)
    if widths is None:
        return wanted
    chosen = np.unique(check_reals("width", widths, *wanted.limits))[::-1]
    if not 0 < len(chosen) <= MAX_WIDTHS:
        raise InputError(f"width: give 1 to {MAX_WIDTHS} widths, not {len(chosen)}")
    return wanted._replace(widths=tuple(chosen.tolist()))


def _check_point(at: object, energy: float, linear: bool) -> float:
    farthest = maps.FARTHEST_CLOSE_UP
    if not (isinstance(at, str) and at.strip().startswith(("r", "R", "T", "t"))):
        return check_real("at", at, -farthest if linear else 0, farthest)
    word = maps.check_word(at)
    if linear and word != "r₊":
        raise InputError(f"at: the linearised map has no {word}. Give a value of s, or r+ for 0")
    if (image := maps.image(energy, word)) > farthest:
        raise InputError(f"at: at this energy {word} is {image:.3g}, which is too far out")
    return 0.0 if linear else image


def _descend(wanted: Measurement, row: Callable[[float], LongWork[Floats]]) -> LongWork[Roughness]:
    """Long work: the table so far. It ends at two unresolved widths, since R may dip at one."""
    least, greatest = wanted.limits
    rows: list[Floats] = []
    for width in wanted.widths or _WIDTHS[(least <= _WIDTHS) & (greatest >= _WIDTHS)]:
        rows.append((yield from result_of(row(width))))
        yield (table := Roughness(*wanted[:3], *np.array(rows).T))
        if not wanted.widths and len(rows) > 1 and not table.resolved[-2:].any():
            return


def density_roughness(
    solved: Density | LinearDensity, point: float, widths: tuple[float, ...] = ()
) -> LongWork[Roughness]:
    """Long work: the roughness of a density, up to `ARCSINE_ABOVE`. P is first solved finely."""
    form = yield from result_of(solved._smooth())
    assert isinstance(form, FineForm | LinearForm)
    of: Subject = "linear" if isinstance(form, LinearForm) else "density"
    breaks = form.breaks if of == "linear" else np.append(-form.breaks, form.breaks)

    def row(width: float) -> LongWork[Floats]:
        yield measure(lambda offsets: form.with_errors(point, offsets), breaks - point, width)

    yield from _descend(Measurement(of, solved.energy, point, widths), row)


def solve_roughness(wanted: Measurement) -> LongWork[Roughness]:
    """Long work: `roughness`, with one more width at each stage."""
    if wanted.of == "rho":
        yield from _descend(wanted, RhoAround(wanted.energy).measure)
        return
    solved: Density | LinearDensity
    if wanted.of == "linear":
        solved = yield from result_of(solve_linear(wanted.energy))
    else:
        solved = yield from result_of(solve_density(wanted.energy))
    yield from density_roughness(solved, wanted.r, wanted.widths)


def roughness(
    energy: ComplexLike,
    at: RealLike | None = None,
    widths: RealLike | ArrayLike | None = None,
    *,
    of: str = "density",
    linear: bool = False,
) -> Roughness:
    """Measure whether P is singular at a point, or ρ at an energy.

    The roughness of f at x₀ on the scale w is R(w) = |∫ f(x₀ + w·x)·exp(8ix − x²/2) dx|/√(2π). On
    log–log axes, R is a straight line of slope α where f is singular like |x|^α, and falls like
    exp(−c/w) where f is analytic. At r₊ and its images it follows a parabola, which is numerical
    evidence that P is smooth there but not analytic. P is continued to r < 0 as an odd function.

    Parameters
    ----------
    energy : float, complex or str
        E, of modulus at most 100, or from 0.01 to 2 for ρ. Text such as "2/√3" is read.
    at : float or str, default "r+"
        The name of an image of r₊, such as "T-r+", or any r up to 10⁷. For the linearised map it
        is a value of s, and "r+" means 0. ρ takes none.
    widths : float or array_like, optional
        Up to 200 widths, from 10⁻¹²·max(r, 1) to 1, or for ρ from 10⁻⁵ to E/9. By default there
        are eight to a decade, from 0.1 down to where the error takes over.
    of : str, default "density"
        "density" for P against r, or "rho" for ρ against E. That solves P at some hundreds of
        energies, and takes up to a minute.
    linear : bool, default False
        Measure the density of the map linearised at r₊ instead of P.

    Returns
    -------
    Roughness
        R and its local slope at each distinct width, from coarse to fine, with their errors.

    Examples
    --------
    >>> import nhdash
    >>> print(f"{nhdash.roughness(1.2, 'T-r+', 0.05).roughness[0]:.4e}")
    3.5989e-04
    """
    return finish(solve_roughness(check_measurement(energy, at, widths, of, linear)))
