"""The part of the plane that shows a whole spectrum."""

import numpy as np

from nhdash.chains.models.chain import Chain
from nhdash.chains.region import Region
from nhdash.chains.spectra.spectrum import solve_spectrum
from nhdash.charts import round_up
from nhdash.computing.results import Complexes, LongWork, result_of

# A model is judged by this many eigenvalues, of chains no longer than this.
_SAMPLE, _LONGEST = 600, 300


def fit_region(eigenvalues: Complexes) -> Region:
    """Round limits around them all. Both axes have one scale, unless that would waste the room."""
    parts = np.array([eigenvalues.real, eigenvalues.imag])
    lows, highs = parts.min(axis=1) / 2, parts.max(axis=1) / 2
    centres, halves = lows + highs, highs - lows
    longer = max(halves.max(), 1e-5 * np.abs(centres).max()) or 1.0
    sides: list[float] = []
    for centre, half in zip(centres, halves, strict=True):
        half = round_up(1.08 * float(longer if half > 0.7 * longer else max(half, longer / 5)))
        middle = round(centre / (half / 20)) * (half / 20)
        sides += [float(f"{middle + side * half:.12g}") for side in (-1, 1)]
    return Region(*sides)


def model_extent(chain: Chain, size: int) -> LongWork[Region]:
    """Long work: limits for a model's eigenvalues, open and as a ring, whatever the seed."""
    sites = min(size, _LONGEST)
    # The paper's model shows the circle of radius 2, within which its spectrum lies.
    found = [np.array([2, 2j])] if chain.model == "phase" else []
    for number in range(-(-_SAMPLE // sites)):
        work = solve_spectrum(chain, sites, 0, number % 2 == 1, number)
        found.append((yield from result_of(work)).eigenvalues)
    values = np.concatenate(found)
    values = np.append(values, -values)
    # A Cauchy potential throws a few eigenvalues very far.
    x, y = (np.clip(part, -chain.reach, chain.reach) for part in (values.real, values.imag))
    region = fit_region(x + 1j * y)
    yield Region(*np.clip(region, -chain.reach, chain.reach).tolist())
