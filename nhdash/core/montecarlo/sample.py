"""What a run of the paper's map, or of its linearisation, estimates."""

from __future__ import annotations

import math
from functools import cached_property

from nhdash.core import maps
from nhdash.core.arguments import ComplexLike, RealLike, WindowLike
from nhdash.core.montecarlo.blocks import Settings, Tally
from nhdash.core.montecarlo.linear_walk import linearise
from nhdash.core.montecarlo.run import Run
from nhdash.core.results import Estimate
from nhdash.inputs import InputError, check_count, check_energy, check_seed, check_window

MAX_BINS = 100_000


class Sample(Run):
    """A run of r′ = |1/r + E·e^{iφ}|.

    >>> sample(1.7, 1000).refine(500).gamma == sample(1.7, 1500).gamma
    True
    """

    _SHOWN = ("gamma",)

    @cached_property
    def gamma(self) -> Estimate:
        """γ = ⟨log r⟩."""
        value, error = self._mean(self._tally.sums[0])
        return Estimate(value, max(error, 2 * math.ulp(value)))

    @cached_property
    def gamma_excess(self) -> Estimate:
        """γ − log E = ⟨log⁺(1/(E·r))⟩: for E > 1.3 a sharper estimate than `gamma`."""
        if not self.settings.energy:
            return Estimate(math.inf, 0.0)
        mean, error = self._mean(self._tally.sums[1])
        return self._vanishing(-math.log(self.settings.energy) - mean, error, event=1)

    @property
    def integrated_dos(self) -> Estimate:
        """N = 1 − 2·Prob(r·r̃ < 1), the fraction of eigenvalues within radius E."""
        outside, error = self._vanishing(*self._mean(self._tally.sums[2]), event=8)
        return Estimate(1 - outside, error)

    def _vanishing(self, value: float, error: float, event: float) -> Estimate:
        """A mean of events that cannot happen for E ≥ 2.

        Below 2 a run may see few or none by chance, so its error allows for one more.
        """
        if self.settings.energy >= 2:
            return Estimate(0.0, 0.0)
        floor = event / self.steps
        error = error + floor if self.settings.energy > 1.5 else max(error, floor)
        return Estimate(value if value > 1e-14 else 0.0, error)


class LinearSample(Run):
    """A run of s′ = −a·s + c·φ², the map linearised at r₊."""

    _SHOWN = ("mean",)

    @property
    def mean(self) -> Estimate:
        """⟨s⟩."""
        return self._mean(self._tally.sums[0])

    @property
    def variance(self) -> Estimate:
        """⟨s²⟩ − ⟨s⟩²."""
        mean, (sums, squares) = self.mean.value, self._tally.sums
        value, error = self._mean(squares - 2 * mean * sums)
        return Estimate(value + mean**2, error)


def default_window(energy: float, linear: bool = False) -> tuple[float, float]:
    """The interval that holds the shape of P."""
    if energy < 2 and not linear:
        return 0.0, 4.0
    low, high = linearise(max(energy, 1e-6)).bulk if linear else maps.support(energy)
    margin = max(0.15 * (high - low), 1e-9 * high)
    return low - margin, high + margin


def choose_settings(
    energy: object, seed: object, window: object, bins: object, linear: bool
) -> Settings:
    """A run's settings, checked."""
    energy, bins = check_energy(energy), check_count("bins", bins, 1, MAX_BINS)
    low, high = default_window(energy, linear) if window is None else check_window(window)
    if (high - low) / bins < max(16 * math.ulp(max(abs(low), abs(high))), 1e-100):
        raise InputError(
            f"window: {low!r} to {high!r} is too narrow for {bins} bins in double precision"
        )
    return Settings(energy, check_seed(seed), (low, high), bins, linear)


def start(energy: object, seed: object = 0, window: object = None, bins: object = 1000) -> Sample:
    """A run of no steps."""
    settings = choose_settings(energy, seed, window, bins, linear=False)
    return Sample(settings, 0, Tally.empty(settings))


def start_linear(
    energy: object, seed: object = 0, window: object = None, bins: object = 1000
) -> LinearSample:
    """A run of no steps, of the linearised map."""
    settings = choose_settings(energy, seed, window, bins, linear=True)
    return LinearSample(settings, 0, Tally.empty(settings))


def sample(
    energy: ComplexLike,
    steps: RealLike,
    *,
    seed: RealLike = 0,
    window: WindowLike | None = None,
    bins: RealLike = 1000,
    threads: RealLike | None = None,
) -> Sample:
    """Iterate r′ = |1/r + E·e^{iφ}|, with φ uniform, and count `steps` values of r.

    One seed gives one result on a machine, whatever the number of threads.

    >>> run = sample(1.7, 10**6, seed=1)
    >>> round(run.gamma.value, 2), int(run.counts.sum()) + run.below + run.above
    (0.53, 1000000)
    """
    return start(energy, seed, window, bins).refine(steps, threads=threads)
