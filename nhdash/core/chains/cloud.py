"""The eigenvalues of many chains."""

from dataclasses import dataclass, replace

import numpy as np

from nhdash.core.chains.binning import BINS, count_by_chain, count_in_pixels, mean_density
from nhdash.core.chains.models import Chain
from nhdash.core.chains.region import Region
from nhdash.core.chains.spectrum import Spectrum, solve_spectrum
from nhdash.core.reprs import short_repr
from nhdash.core.results import Complexes, Counts, Floats, LongWork, result_of

# So many eigenvalues are kept with their chains. Of the rest, only the values are.
KEPT = 6000
_NEWS_EVERY = 20_000
_PIXELS = 161


def is_radial(chain: Chain) -> bool:
    """Whether a model's profile is against |E|, as suits random phases, or else against Re E."""
    return not (chain.has_potential or chain.is_real_when_open)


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
    batches: tuple[Complexes, ...]  # every eigenvalue, with a row for each chain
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
    def radial(self) -> bool:
        return is_radial(self.chain)

    @property
    def edges(self) -> Floats:
        """Of the profile's bins."""
        return np.linspace(0 if self.radial else -self.chain.reach, self.chain.reach, BINS + 1)

    @property
    def pixels(self) -> Counts:
        """The eigenvalues in each pixel of the square of the chain's reach, indexed [y, x]."""
        square, counts = Region.square(self.chain.reach), np.zeros((_PIXELS, _PIXELS), int)
        return sum((count_in_pixels(each, square, _PIXELS) for each in self.batches), counts)

    @property
    def density(self) -> Floats:
        """ρ in each pixel."""
        return self.pixels / (self.count * (2 * self.chain.reach / _PIXELS) ** 2)

    def profile(self) -> tuple[Floats, Floats]:
        """The density of eigenvalues in each bin, and its error from the chains' scatter."""
        return mean_density(self.moments, self.steps, self.size, self.edges, self.radial)

    def continues(self, other: "Cloud") -> bool:
        """Whether the other cloud is the start of this one."""
        same = all(
            getattr(self, key) == getattr(other, key) for key in ("chain", "size", "seed", "ring")
        )
        return same and self.steps >= other.steps

    def nearest(self, energy: complex, chains: int = KEPT) -> tuple[Spectrum, int]:
        """The spectrum and index of the eigenvalue nearest an energy, in the first `chains`."""
        number, index = divmod(
            int(np.argmin(np.abs(self.points[: chains * self.size] - energy))), self.size
        )
        return self.kept[number], index


def start_cloud(chain: Chain, size: int, seed: int, ring: bool) -> Cloud:
    """A cloud of no chains."""
    return Cloud(chain, size, seed, ring, 0, 0, (), (), np.zeros((2, BINS)))


def grow_cloud(cloud: Cloud, total: int) -> LongWork[Cloud]:
    """Long work: add chains until there are `total`."""
    batch: list[Complexes] = []
    for number in range(cloud.steps, total):
        work = solve_spectrum(cloud.chain, cloud.size, cloud.seed, cloud.ring, number, polish=False)
        spectrum = yield from result_of(work)
        batch.append(spectrum.eigenvalues)
        counts = count_by_chain(spectrum.eigenvalues[None], cloud.edges, cloud.radial)[0]
        cloud = replace(
            cloud,
            steps=number + 1,
            failures=cloud.failures + (not spectrum.converged),
            kept=(*cloud.kept, spectrum) if cloud.count < KEPT else cloud.kept,
            moments=cloud.moments + np.array([counts, counts**2]),
        )
        if cloud.count % _NEWS_EVERY < cloud.size or cloud.steps == total:
            cloud, batch = replace(cloud, batches=(*cloud.batches, np.array(batch))), []
            yield cloud
    yield cloud
