"""The fine solutions that the Microscope needs, kept on disk at the presets.

Those of all the slider's energies would not fit in the cache.
"""

from pathlib import Path

import numpy as np

from nhdash.core.cached import PRESET_ENERGIES
from nhdash.core.density import Density, refine_density
from nhdash.core.disk_cache import Arrays, Entry
from nhdash.core.fingerprint import digest_with_imports
from nhdash.core.linear import LinearDensity, solve_linear
from nhdash.core.paper.closeup import CloseUp, close_up
from nhdash.core.results import LongWork, result_of
from nhdash.core.solvers.derivatives import Solution
from nhdash.core.solvers.fine import FineLaw
from nhdash.core.solvers.linear import LinearLaw
from nhdash.core.solvers.pieces import Pieces

_SOURCE = digest_with_imports(Path(__file__))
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
        assert isinstance(fine._law, FineLaw)
        return _to_arrays(fine._law.solution)

    return Entry(f"fine-{float(energy)!r}", _SOURCE).load_or_solve(
        lambda: refine_density(whole),
        to_arrays,
        lambda kept: Density(energy, FineLaw(_to_solution(kept), energy)),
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
        law = solved._law
        assert isinstance(law, LinearLaw)
        placing = np.array([law.origin, law.scale, *law.support])
        return {**_to_arrays(law.solution), "placing": placing}

    def from_arrays(kept: Arrays) -> LinearDensity:
        origin, scale, low, high = kept["placing"].tolist()
        return LinearDensity(energy, LinearLaw(_to_solution(kept), origin, scale, (low, high)))

    entry = Entry(f"linear-{float(energy)!r}", _SOURCE)
    return entry.load_or_solve(lambda: solve_linear(energy), to_arrays, from_arrays)
