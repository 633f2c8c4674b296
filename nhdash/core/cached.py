"""What every page asks for, solved once and then read from disk."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from nhdash.core.curve_range import solve_range
from nhdash.core.curves import Curves, solve_overview, solve_row
from nhdash.core.density import Density, solve_density
from nhdash.core.disk_cache import Arrays, Entry
from nhdash.core.fingerprint import digest_with_imports
from nhdash.core.maps import BOUND_STATE_ENERGY
from nhdash.core.methods import Method, sweep_band
from nhdash.core.paper.peak import Peak, locate_peak
from nhdash.core.results import Estimate, LongWork, result_of
from nhdash.core.rho_derivatives import CurvesWithDerivatives
from nhdash.core.solvers.laws import PanelLaw
from nhdash.core.solvers.panels import Panels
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
    return Density(energy, PanelLaw(panels, energy, residuals, float(kept["residual_mass"])))


def cached_density(energy: float) -> LongWork[Density]:
    """Long work: just what `solve_density` gives, but from disk if it is there."""
    if kept := kept_density(energy):
        yield kept
        return
    solved = yield from result_of(solve_density(energy))
    if isinstance(law := solved._law, PanelLaw):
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
