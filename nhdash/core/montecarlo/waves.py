"""A few short chains from one start, kept site by site so that they can be drawn."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import numpy as np

from nhdash.computing.random import generator
from nhdash.computing.results import Counts, Floats, LongWork, short_repr

FAN, CROWD = 30, 40_000
_FAN_POINTS = 100
# Each has random numbers of its own.
_WAVE, _FAN, _CROWD = 1, 2, 3
# Pairs of a site and the phase, in degrees, that takes the place of the random one after it.
ChosenPhases = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class Wave:
    """One chain from ψ₀ = 1. Each array has a value for each site, from 0.

    The phases of ψ depend on the gauge. Here θ = −φ, so that ψₙ₊₁/ψₙ = 1/rₙ + E·e^{iφₙ} itself.
    """

    phases: Floats  # φ of the step that leaves the site, in degrees
    ratios: Floats
    log_modulus: Floats
    argument: Floats  # of ψ, in radians

    def __repr__(self) -> str:
        return short_repr(self, sites=self.sites)

    @property
    def sites(self) -> int:
        """The number of the last site, which is that of the steps."""
        return len(self.ratios) - 1

    def up_to(self, site: int) -> "Wave":
        return Wave(*(column[: site + 1] for column in vars(self).values()))


@lru_cache(maxsize=64)
def grow_wave(energy: float, start: float, seed: int, chosen: ChosenPhases, sites: int) -> Wave:
    """The chain of a seed. A longer one begins with the same sites."""
    phases = generator(seed, _WAVE).uniform(0, 360, sites + 1)
    for site, degrees in chosen:
        phases[site : site + 1] = degrees
    quotients = [complex(start)]
    for kick in (energy * np.exp(1j * np.radians(phases[:-1]))).tolist():
        quotients.append(1 / abs(quotients[-1]) + kick)
    log_psi = np.append(0, np.cumsum(np.log(quotients[1:])))
    return Wave(phases, np.abs(quotients), log_psi.real, np.angle(np.exp(1j * log_psi.imag)))


def _side_by_side(
    energy: float, start: float, chains: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """The ratios of many chains, after each step in turn."""
    ratios = np.full(chains, start)
    while True:
        # With half the phase, nothing cancels where the circle passes near 0.
        cosine = np.cos(rng.uniform(0, np.pi / 2, chains))
        ratios = np.sqrt((1 / ratios - energy) ** 2 + 4 * energy / ratios * cosine**2)
        yield ratios


@dataclass(frozen=True, eq=False)
class Fan:
    """log|ψ| of many chains, with a row for each, at some evenly spaced sites."""

    sites: Counts
    log_modulus: Floats

    def __repr__(self) -> str:
        return short_repr(self, chains=len(self.log_modulus), sites=self.sites[-1])


def grow_fan(energy: float, start: float, seed: int, sites: int) -> LongWork[Fan]:
    """Long work: `FAN` chains up to this site. Longer ones begin alike."""
    steps = _side_by_side(energy, start, FAN, generator(seed, _FAN))
    kept = np.unique(np.linspace(0, sites, _FAN_POINTS + 1).astype(int))
    sums = [np.zeros(FAN)]
    for count in np.diff(kept).tolist():
        sums.append(sums[-1] + np.log(list(islice(steps, count))).sum(axis=0))
        yield None
    yield Fan(kept, np.transpose(sums))


def last_ratios(energy: float, start: float, seed: int, after: int) -> LongWork[Floats]:
    """Long work: a sample of Pₙ, from `CROWD` chains."""
    steps = _side_by_side(energy, start, CROWD, generator(seed, _CROWD))
    for _ in islice(steps, after - 1):
        yield None
    yield next(steps)
