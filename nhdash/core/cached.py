"""What every page asks for, solved once and then read from disk."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
from flint import fmpq_poly
from numpy.typing import NDArray

from nhdash.computing.disk_cache import Arrays, Entry
from nhdash.computing.fingerprint import digest_with_imports
from nhdash.computing.results import Estimate, LongWork, result_of
from nhdash.core.curves.derivatives import CurvesWithDerivatives
from nhdash.core.curves.peak import Peak, locate_peak
from nhdash.core.curves.refine import solve_range
from nhdash.core.curves.solve import Curves, solve_overview, solve_row
from nhdash.core.density.closeup import CloseUp, close_up
from nhdash.core.density.invariant import Density, refine_density, solve_density
from nhdash.core.density.linear import LinearDensity, solve_linear
from nhdash.core.maps import BOUND_STATE_ENERGY
from nhdash.core.methods import Method, sweep_band
from nhdash.core.paper.series import DensitySeries, Order, Series, expand, tabulate_density
from nhdash.core.solvers.forms import PanelForm
from nhdash.core.solvers.iteration import Solution
from nhdash.core.solvers.fine import FineForm
from nhdash.core.solvers.linear import LinearForm
from nhdash.core.solvers.panels import Panels
from nhdash.core.solvers.pieces import Pieces
from nhdash.inputs import check_energy

# The preset 2/√3 is read as text, which rounds it differently from the constant.
_BETWEEN_STEPS = check_energy("2/√3"), BOUND_STATE_ENERGY
# The slider's, and the preset that lies between its steps.
CACHED_ENERGIES = (*(step / 100 for step in range(251)), *_BETWEEN_STEPS)
PRESET_ENERGIES = (0.7, 1.2, 1.5, 1.7, 2.2, *_BETWEEN_STEPS)
# What the Methods tab opens with, apart from the methods that draw random numbers.
USUAL_SWEEPS = Method("paper-grid"), Method("series", order=8)
_SOURCE = digest_with_imports(Path(__file__))


def _density_entry(energy: float) -> Entry:
    return Entry(f"density-{float(energy)!r}", _SOURCE if energy in CACHED_ENERGIES else None)


def kept_density(energy: float) -> Density | None:
    """P from disk, if it is there."""
    if not (kept := _density_entry(energy).load()):
        return None
    panels, residuals = (Panels(kept["edges"], kept[name]) for name in ("values", "residuals"))
    return Density(energy, PanelForm(panels, energy, residuals, float(kept["residual_mass"])))


def cached_density(energy: float) -> LongWork[Density]:
    """Long work: just what `solve_density` gives, but from disk if it is there."""
    if kept := kept_density(energy):
        yield kept
        return
    solved = yield from result_of(solve_density(energy))
    if isinstance(law := solved._form, PanelForm):
        arrays = {"edges": law.panels.edges, "values": law.panels.values}
        errors = {"residuals": law.residuals.values, "residual_mass": np.array(law.residual_mass)}
        _density_entry(energy).save(arrays | errors)
    yield solved


def _cached_table(
    name: str, solve: Callable[[], LongWork[Curves]], kind: type[Curves] = Curves
) -> LongWork[Curves]:
    return Entry(name, _SOURCE).load_or_solve(solve, kind.columns, lambda kept: kind(**kept))


def cached_overview() -> LongWork[Curves]:
    """Long work: `solve_overview`."""
    return _cached_table("overview", solve_overview)


def cached_row(energy: float) -> LongWork[Curves]:
    """Long work: `solve_row`. The overview's table has the slider's energies, but not 2/√3."""
    if energy in _BETWEEN_STEPS:
        yield from _cached_table(f"row-{energy!r}", lambda: solve_row(energy))
        return
    kept = Entry("overview", _SOURCE).load() if energy in CACHED_ENERGIES else None
    row = Curves(**kept)[kept["energy"] == energy] if kept else Curves.EMPTY
    yield from [row] if row else solve_row(energy)


def cached_range(low: float, high: float) -> LongWork[Curves]:
    """Long work: `solve_range` with derivatives."""
    return _cached_table(
        f"curves-{low!r}-{high!r}",
        lambda: solve_range(low, high, derivatives=True),
        CurvesWithDerivatives,
    )


def cached_sweep(method: Method) -> LongWork[Curves]:
    """Long work: `sweep_band`. Only the usual ones are kept."""
    if method not in USUAL_SWEEPS:
        return sweep_band(method)
    return _cached_table(f"sweep-{method.name}", lambda: sweep_band(method))


def cached_peak() -> LongWork[Peak]:
    """Long work: `locate_peak`."""

    def to_arrays(peak: Peak) -> Arrays:
        top = np.array([peak.energy, peak.rho])
        return {**peak.around.columns(), "top": top, "slope": peak.slope}

    def from_arrays(kept: Arrays) -> Peak:
        energy, rho = (Estimate(*pair) for pair in kept["top"].tolist())
        around = Curves(**{name: kept[name] for name in Curves.EMPTY.columns()})
        return Peak(energy, rho, around, kept["slope"])

    return Entry("peak", _SOURCE).load_or_solve(locate_peak, to_arrays, from_arrays)


# The fine solutions that the Microscope needs, kept on disk at the presets.
#
# Those of all the slider's energies would not fit in the cache.


_FINE_SOURCE = digest_with_imports(Path(__file__))
_STEPS = "last", "previous"
_NUMBERS = "slowness", "floor", "drift", "finest", "tolerance"


def _to_arrays(solution: Solution) -> Arrays:
    arrays = {name: np.array(getattr(solution, name)) for name in _NUMBERS}
    for step in _STEPS:
        pieces = getattr(solution, step)
        arrays |= {f"{step}_edges": pieces.edges, f"{step}_series": pieces.series}
    return arrays


def _to_solution(kept: Arrays) -> Solution:
    last, previous = (Pieces(kept[f"{step}_edges"], kept[f"{step}_series"]) for step in _STEPS)
    return Solution(last, previous, **{name: float(kept[name]) for name in _NUMBERS})


def cached_fine_density(whole: Density) -> LongWork[Density]:
    """Long work: `refine_density`, of a density that `cached_density` gave."""
    energy = whole.energy
    if energy not in PRESET_ENERGIES:
        return refine_density(whole)

    def to_arrays(fine: Density) -> Arrays:
        assert isinstance(fine._form, FineForm)
        return _to_arrays(fine._form.solution)

    return Entry(f"fine-{float(energy)!r}", _FINE_SOURCE).load_or_solve(
        lambda: refine_density(whole),
        to_arrays,
        lambda kept: Density(energy, FineForm(_to_solution(kept), energy)),
    )


def cached_close_up(whole: Density, window: tuple[float, float]) -> LongWork[CloseUp]:
    """Long work: `close_up`, of a density that `cached_density` gave."""
    fine = yield from result_of(cached_fine_density(whole))
    yield from close_up(fine, window)


def cached_linear(energy: float) -> LongWork[LinearDensity]:
    """Long work: `solve_linear`."""
    if energy not in PRESET_ENERGIES:
        return solve_linear(energy)

    def to_arrays(solved: LinearDensity) -> Arrays:
        law = solved._form
        assert isinstance(law, LinearForm)
        placing = np.array([law.origin, law.scale, *law.support])
        return {**_to_arrays(law.solution), "placing": placing}

    def from_arrays(kept: Arrays) -> LinearDensity:
        origin, scale, low, high = kept["placing"].tolist()
        return LinearDensity(energy, LinearForm(_to_solution(kept), origin, scale, (low, high)))

    entry = Entry(f"linear-{float(energy)!r}", _FINE_SOURCE)
    return entry.load_or_solve(lambda: solve_linear(energy), to_arrays, from_arrays)


# The series that the Series tab needs, kept on disk with their exact rationals.


_SERIES_SOURCE = digest_with_imports(Path(__file__))


def _to_text(polynomials: Iterable[fmpq_poly]) -> NDArray[np.uint8]:
    """A line for each polynomial: its common denominator, and then its numerators.

    They are hexadecimal, because Python refuses to read very long integers in decimal.
    """
    rows = ([each.denom(), *each.numer().coeffs()] for each in polynomials)
    text = "\n".join(" ".join(f"{int(number):x}" for number in row) for row in rows)
    return np.frombuffer(text.encode(), np.uint8)


def _to_polynomials(text: NDArray[np.uint8]) -> list[fmpq_poly]:
    rows = ([int(word, 16) for word in line.split()] for line in text.tobytes().splitlines())
    return [fmpq_poly(numerators, denominator) for denominator, *numerators in rows]


def _series_arrays(series: Series) -> Arrays:
    orders = series._orders
    return {
        "powers": series.powers,
        "coefficients": series.coefficients,
        "polynomials": _to_text(order.polynomial for order in orders),
        "integrals": _to_text(fmpq_poly([order.mass, order.log_moment]) for order in orders),
        "in_inverse_pi": _to_text(series._in_inverse_pi),
    }


def _to_series(kept: Arrays) -> Series:
    polynomials, integrals, in_inverse_pi = (
        _to_polynomials(kept[name]) for name in ("polynomials", "integrals", "in_inverse_pi")
    )
    orders = [
        Order(each, pair[0], pair[1]) for each, pair in zip(polynomials, integrals, strict=True)
    ]
    return Series(kept["powers"], kept["coefficients"], orders, in_inverse_pi)


def cached_series(order: int) -> LongWork[Series]:
    """Long work: `expand`."""
    entry = Entry(f"series-{order}", _SERIES_SOURCE)
    return entry.load_or_solve(lambda: expand(order), _series_arrays, _to_series)


def cached_density_series(series: Series) -> LongWork[DensitySeries]:
    """Long work: `tabulate_density`."""
    entry = Entry(f"density-series-{series.powers[-1]}", _SERIES_SOURCE)
    return entry.load_or_solve(
        lambda: tabulate_density(series), vars, lambda kept: DensitySeries(**kept)
    )
