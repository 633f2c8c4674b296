"""The eigenvalues of many chains, gathered at a cost that does not grow with their number."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nhdash.core.chains.lyapunov import estimate_growth
from nhdash.core.chains.models import Chain
from nhdash.core.chains.spectrum import Spectrum, solve_spectrum
from nhdash.core.reprs import short_repr
from nhdash.core.results import Complexes, Counts, Estimate, Floats, LongWork, result_of

# So many eigenvalues are kept one by one. The rest are only counted.
KEPT = 6000
_NEWS_EVERY = 20_000
_PIXELS = 161
_BINS = 70


@dataclass(frozen=True, eq=False)
class Cloud:
    """The first chains of a seed. A step of this run is a whole chain."""

    chain: Chain
    size: int
    seed: int
    ring: bool
    steps: int
    failures: int
    kept: tuple[Spectrum, ...]
    pixels: Counts  # indexed [y, x], over the square of the chain's reach
    moments: Floats  # for each bin of the profile, the sums over chains of its count and its square

    def __repr__(self) -> str:
        return short_repr(
            self,
            model=self.chain.model,
            size=self.size,
            ring=self.ring,
            seed=self.seed,
            chains=self.steps,
            failures=self.failures,
        )

    @property
    def count(self) -> int:
        return self.steps * self.size

    @property
    def points(self) -> Complexes:
        return np.concatenate([spectrum.eigenvalues for spectrum in self.kept])

    @property
    def edges(self) -> Floats:
        """Of the profile's bins: of |E|, or of Re E for a chain with a potential."""
        return np.linspace(
            -self.chain.reach * self.chain.has_potential, self.chain.reach, _BINS + 1
        )

    @property
    def density(self) -> Floats:
        """ρ in each pixel."""
        return self.pixels / (self.count * (2 * self.chain.reach / _PIXELS) ** 2)

    def profile(self) -> tuple[Floats, Floats]:
        """The density of eigenvalues in each bin, and its error from the chains' scatter."""
        mean, square = self.moments / self.steps
        variance = (square - mean**2) / (self.steps - 1) if self.steps > 1 else mean
        measure = self.edges if self.chain.has_potential else math.pi * self.edges**2
        weight = 1 / (self.size * np.diff(measure))
        return mean * weight, np.sqrt(np.maximum(variance, self.steps**-2.0)) * weight

    def nearest(self, energy: complex, chains: int = KEPT) -> tuple[Spectrum, int]:
        """The spectrum and index of the eigenvalue nearest an energy, in the first `chains`."""
        number, index = divmod(
            int(np.argmin(np.abs(self.points[: chains * self.size] - energy))), self.size
        )
        return self.kept[number], index


def start_cloud(chain: Chain, size: int, seed: int, ring: bool) -> Cloud:
    """A cloud of no chains."""
    return Cloud(
        chain, size, seed, ring, 0, 0, (), np.zeros((_PIXELS, _PIXELS), int), np.zeros((2, _BINS))
    )


def grow_cloud(cloud: Cloud, total: int) -> LongWork[Cloud]:
    """Long work: add chains until there are `total`."""
    square = [(-cloud.chain.reach, cloud.chain.reach)] * 2
    for number in range(cloud.steps, total):
        work = solve_spectrum(cloud.chain, cloud.size, cloud.seed, cloud.ring, number)
        spectrum = yield from result_of(work)
        values = spectrum.eigenvalues
        counts = np.histogram(
            values.real if cloud.chain.has_potential else np.abs(values), cloud.edges
        )[0]
        cloud = replace(
            cloud,
            steps=number + 1,
            failures=cloud.failures + (not spectrum.converged),
            kept=(*cloud.kept, spectrum) if cloud.count < KEPT else cloud.kept,
            pixels=cloud.pixels
            + np.histogram2d(values.imag, values.real, _PIXELS, square)[0].astype(int),
            moments=cloud.moments + np.array([counts, counts**2]),
        )
        if cloud.count % _NEWS_EVERY < cloud.size:
            yield cloud
    yield cloud


@dataclass(frozen=True, eq=False)
class State:
    """One eigenstate: log |ψₙ|, and the same as γ predicts it."""

    energy: complex
    gamma: Estimate
    logs: Floats
    predicted: Floats

    def __repr__(self) -> str:
        return short_repr(self, energy=self.energy, sites=len(self.logs), gamma=self.gamma)


def describe_state(chain: Chain, spectrum: Spectrum, index: int, ring: bool) -> LongWork[State]:
    """Long work. From its centre a state decays at the rate γ + h forward, and γ − h backward.

    The `spectrum` of an open chain is the one without bias, which multiplies ψₙ by e^{−hn}.
    """
    energy, logs = complex(spectrum.eigenvalues[index]), spectrum.log_profile(index)
    gamma = (yield from result_of(estimate_growth(chain, energy, 10**6, seed=0))).gamma
    sites, centre = np.arange(len(logs)), np.argmax(logs)
    if ring:
        ahead, behind = (sites - centre) % len(logs), (centre - sites) % len(logs)
        rate = max(gamma.value, abs(chain.bias))
        fall = np.minimum((rate + chain.bias) * ahead, (rate - chain.bias) * behind)
    else:
        tilt = chain.bias * (sites - centre)
        fall, logs = gamma.value * np.abs(sites - centre) + tilt, logs - tilt
        logs -= logs.max()
    yield State(energy, gamma, logs, logs[centre] - fall)
