"""What every page asks for, solved once and then read from disk."""

from dataclasses import replace
from pathlib import Path

from nhdash.computing.disk_cache import Entry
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
from nhdash.core.paper.borel import SeriesGrowth, locate_growth
from nhdash.core.paper.series import (
    MAX_ORDER,
    DensitySeries,
    Order,
    Series,
    expand,
    tabulate_density,
)
from nhdash.core.resonances import resonances
from nhdash.core.roughness.measure import Roughness
from nhdash.core.roughness.rho import ENERGY_DIGITS
from nhdash.core.roughness.solve import Measurement, density_roughness, solve_roughness
from nhdash.core.solvers.fine import FineForm
from nhdash.core.solvers.forms import PanelForm
from nhdash.core.solvers.iteration import Solution
from nhdash.core.solvers.linear import LinearForm
from nhdash.core.solvers.panels import Panels
from nhdash.core.solvers.pieces import Pieces
from nhdash.inputs import check_energy

# The preset 2/√3 is read as text, which rounds it differently from the constant.
_BETWEEN_STEPS = check_energy("2/√3"), BOUND_STATE_ENERGY
# The slider's, and the preset that lies between its steps.
CACHED_ENERGIES = (*(step / 100 for step in range(251)), *_BETWEEN_STEPS)
# Fine solutions are kept only at these. Those of all the slider's energies would not fit.
PRESET_ENERGIES = (0.7, 1.2, 1.5, 1.7, 2.2, *_BETWEEN_STEPS)
# What the Methods tab opens with, apart from the methods that draw random numbers.
USUAL_SWEEPS = Method("paper-grid"), Method("series", order=8)
# Where the page shows the roughness of ρ: the first leading resonances, and an energy far from any
# resonance of low order.
LEADING_ENERGIES = tuple(each.energy for each in resonances(3) if each.leading)
ORDINARY_ENERGY = 1.36

_SOURCE = digest_with_imports(Path(__file__))
# All that the results below are made of. To keep another result, add its classes.
_CLASSES = (
    *(Density, PanelForm, Panels, FineForm, LinearDensity, LinearForm, Solution, Pieces),
    *(Curves, CurvesWithDerivatives, Peak, Estimate, Series, Order, DensitySeries),
    *(Roughness, SeriesGrowth),
)


def _entry(name: str, keep: bool = True) -> Entry:
    return Entry(name, _SOURCE if keep else None, _CLASSES)


def _density_entry(energy: float) -> Entry[Density]:
    return _entry(f"density-{float(energy)!r}", energy in CACHED_ENERGIES)


def kept_density(energy: float) -> Density | None:
    """P from disk, if it is there."""
    return _density_entry(energy).load()


def cached_density(energy: float) -> LongWork[Density]:
    """Long work: `solve_density`."""
    return _density_entry(energy).load_or_solve(solve_density(energy))


def cached_fine_density(whole: Density) -> LongWork[Density]:
    """Long work: `refine_density`, of a density that `cached_density` gave."""
    entry = _entry(f"fine-{float(whole.energy)!r}", whole.energy in PRESET_ENERGIES)
    return entry.load_or_solve(refine_density(whole))


def cached_close_up(
    whole: Density, window: tuple[float, float], around: float | None = None
) -> LongWork[CloseUp]:
    """Long work: `close_up`, of a density that `cached_density` gave."""
    fine = yield from result_of(cached_fine_density(whole))
    yield from close_up(fine, window, around)


def cached_roughness(whole: Density, r: float) -> LongWork[Roughness]:
    """Long work: `density_roughness`, of a density that `cached_density` gave, in one stage."""
    fine = yield from result_of(cached_fine_density(whole))
    yield (yield from result_of(density_roughness(fine, r)))


def cached_rho_roughness(energy: float) -> LongWork[Roughness]:
    """Long work: `solve_roughness` of ρ at its usual widths. It is kept at any energy."""
    entry = _entry(f"roughness-{round(energy, ENERGY_DIGITS)!r}")
    for stage in entry.load_or_solve(solve_roughness(Measurement("rho", energy))):
        yield stage and replace(stage, energy=energy)


def cached_linear(energy: float) -> LongWork[LinearDensity]:
    """Long work: `solve_linear`."""
    entry = _entry(f"linear-{float(energy)!r}", energy in PRESET_ENERGIES)
    return entry.load_or_solve(solve_linear(energy))


def cached_overview() -> LongWork[Curves]:
    """Long work: `solve_overview`."""
    return _entry("overview").load_or_solve(solve_overview())


def cached_row(energy: float) -> LongWork[Curves]:
    """Long work: `solve_row`. The overview's table has the slider's energies, but not 2/√3."""
    table = _entry("overview", energy in CACHED_ENERGIES).load()
    if table and (row := table[table.energy == energy]):
        yield row
    else:
        entry = _entry(f"row-{float(energy)!r}", energy in _BETWEEN_STEPS)
        yield from entry.load_or_solve(solve_row(energy))


def cached_range(low: float, high: float) -> LongWork[Curves]:
    """Long work: `solve_range` with derivatives."""
    entry = _entry(f"curves-{low!r}-{high!r}")
    return entry.load_or_solve(solve_range(low, high, derivatives=True))


def cached_sweep(method: Method) -> LongWork[Curves]:
    """Long work: `sweep_band`."""
    return _entry(f"sweep-{method.name}", method in USUAL_SWEEPS).load_or_solve(sweep_band(method))


def cached_peak() -> LongWork[Peak]:
    """Long work: `locate_peak`."""
    return _entry("peak").load_or_solve(locate_peak())


def cached_series(order: int) -> LongWork[Series]:
    """Long work: `expand`."""
    return _entry(f"series-{order}").load_or_solve(expand(order))


def cached_growth() -> LongWork[SeriesGrowth]:
    """Long work: `locate_growth`, of the longest series."""

    def work() -> LongWork[SeriesGrowth]:
        yield from locate_growth((yield from result_of(cached_series(MAX_ORDER))))

    return _entry("growth").load_or_solve(work())


def cached_density_series(series: Series) -> LongWork[DensitySeries]:
    """Long work: `tabulate_density`."""
    return _entry(f"density-series-{series.powers[-1]}").load_or_solve(tabulate_density(series))
