"""What every page asks for, solved once and then read from disk: P, and ρ with its derivatives."""

from pathlib import Path

import numpy as np

from nhdash.core.curve_range import solve_range
from nhdash.core.curves import Curves
from nhdash.core.density import Density, solve_density
from nhdash.core.disk_cache import Entry
from nhdash.core.fingerprint import digest_with_imports
from nhdash.core.maps import BOUND_STATE_ENERGY
from nhdash.core.results import LongWork, result_of
from nhdash.core.rho_derivatives import CurvesWithDerivatives
from nhdash.core.solvers.laws import PanelLaw
from nhdash.core.solvers.panels import Panels

# The slider's, and the one preset that lies between its steps.
CACHED_ENERGIES = (*(step / 100 for step in range(251)), BOUND_STATE_ENERGY)
_SOURCE = digest_with_imports(Path(__file__))


def cached_density(energy: float) -> LongWork[Density]:
    """Long work: just what `solve_density` gives, but from disk if it is there."""
    if energy not in CACHED_ENERGIES:
        yield from solve_density(energy)
        return
    entry = Entry(f"density-{float(energy)!r}", _SOURCE)
    if kept := entry.load():
        panels, residuals = (Panels(kept["edges"], kept[name]) for name in ("values", "residuals"))
        yield Density(energy, PanelLaw(panels, energy, residuals, float(kept["residual_mass"])))
        return
    solved = yield from result_of(solve_density(energy))
    if isinstance(law := solved._law, PanelLaw):
        arrays = {"edges": law.panels.edges, "values": law.panels.values}
        entry.save(
            arrays
            | {"residuals": law.residuals.values, "residual_mass": np.array(law.residual_mass)}
        )
    yield solved


def cached_range(low: float, high: float) -> LongWork[Curves]:
    """Long work: `solve_range` with derivatives, or only its last table if that is on disk."""
    entry = Entry(f"curves-{low!r}-{high!r}", _SOURCE)
    if kept := entry.load():
        yield CurvesWithDerivatives(**kept)
        return
    table = Curves.EMPTY
    for stage in solve_range(low, high, derivatives=True):
        table = stage or table
        yield stage
    entry.save(table.columns())
