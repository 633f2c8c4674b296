"""A Monte Carlo run that counts the ratios of any model, whatever the shape of its bins.

A run has GROUPS independent groups, which share its steps evenly. Each walks one block of new sites
in each round. A block depends only on the seed and its own number, so a run of a given length is
the same however it was reached, and walks the same chains whether it counts r or z.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from nhdash.chains.models.chain import Chain
from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.ratio_walk import BLOCK, LEAST_BURN_IN, ChainWalk, find_burn_in
from nhdash.computing import parallel
from nhdash.computing.lanes import GROUPS
from nhdash.computing.random import generator
from nhdash.computing.results import Counts, Estimate, Floats, LongWork, short_repr
from nhdash.core.montecarlo.histogram import Tally, group_mean, group_steps, with_bunches
from nhdash.inputs import InputError

NEVER_FORGETS = (
    "γ₀ is zero here, or too small for a chain to forget its start. The histogram then depends on "
    "how the chains began, so its errors are infinite."
)
_BLOCK_SITES = 2**14
# A chain that needs more than this stays near a bin for dozens of steps.
_SLOW_BURN_IN = 2**11
_SITES_BETWEEN_YIELDS = 2**18


@dataclass(frozen=True, eq=False, kw_only=True)
class RatioRun(ABC):
    """The part of `Ratios` and `ComplexRatios` that does not depend on their bins."""

    chain: Chain | None  # None along one given matrix
    energy: complex
    seed: int
    bins: int
    steps: int = 0
    burn_in: int = 0
    mixed: bool = True
    _whole: Tally | None = field(default=None, repr=False)  # of the finished rounds
    _rest: Tally | None = field(default=None, repr=False)  # of the round under way

    @abstractmethod
    def _no_counts(self) -> Counts:
        """The counts of a tally of no steps."""

    @abstractmethod
    def _count(self, walk: ChainWalk, steps: int, counts: Counts, group: int) -> float:
        """Walk on by so many steps, add them to the counts, and return Σ log r."""

    def _empty_tally(self) -> Tally:
        return Tally(self._no_counts(), np.zeros((1, GROUPS)))

    @cached_property
    def _tally(self) -> Tally:
        if self._whole and self._rest:
            return self._whole + self._rest
        return self._whole or self._rest or self._empty_tally()

    @property
    def _block_sites(self) -> int:
        return max(_BLOCK_SITES, 4 * self.burn_in)

    def _describe(self, **place: object) -> str:
        verdict = {"gamma": self.gamma} if self.steps else {}
        return short_repr(
            self,
            model=self.chain and self.chain.model,
            energy=self.energy if self.energy.imag else self.energy.real,
            steps=self.steps,
            bins=self.bins,
            **place,
            **(verdict if self.mixed else {"mixed": False}),
        )

    def _errors(self, counts: Counts, scatter: Floats) -> Floats:
        """Those of the counts, from their scatter, which misses what no chain has met."""
        if self.chain is None or not self.steps:
            return np.full(counts.shape, np.nan)
        if not self.mixed:
            return np.full(counts.shape, np.inf)
        if self.burn_in > _SLOW_BURN_IN and counts.any():
            scatter = with_bunches(scatter, counts, float(np.sum(scatter**2) / counts.sum()))
        return np.maximum(scatter, 1)

    @property
    def gamma(self) -> Estimate:
        total = float(self._tally.sums.sum())
        if self.chain is None or not (self.steps and math.isfinite(total)):
            return Estimate(total / self.steps if self.steps else math.nan, math.nan)
        value, error = map(float, group_mean(self._tally.sums[0], self.steps))
        rounding = math.sqrt(self._block_sites) * math.ulp(1 + abs(value))  # of one block's sum
        return Estimate(value, max(error, rounding, 0 if self.mixed else abs(value)))

    def _along(self, matrix: Tridiagonal) -> Self:
        """The N − 1 ratios along one matrix, from its open end, in this run's bins."""
        tally, steps = self._empty_tally(), matrix.size - 1
        tally.sums[0, 0] = self._count(ChainWalk.along(matrix, self.energy), steps, tally.counts, 0)
        return replace(self, steps=steps, _rest=tally)


R = TypeVar("R", bound=RatioRun)


def grow_ratios(run: R, total: int, spread: parallel.Spread | None = None) -> LongWork[R]:
    """Long work: extend a run to `total` steps. A spread shares out its rounds."""
    if (chain := run.chain) is None:
        raise InputError("the ratios along one matrix cannot grow: it has no more sites")
    if total <= run.steps:
        yield run
        return
    if not run.burn_in:
        burn_in = yield from find_burn_in(chain, run.energy)
        run = replace(run, burn_in=burn_in or LEAST_BURN_IN, mixed=burn_in is not None)
    size = GROUPS * run._block_sites
    starts = range(run.steps - run.steps % size, total, size)
    tasks = ((run, chain, first // size, min(size, total - first)) for first in starts)
    whole, done = run._whole, starts.start
    for tally in parallel.each(_walk_round, tasks, spread):
        if tally is None:
            yield None
        elif done + size <= total:
            whole, done = whole + tally if whole else tally, done + size
            yield replace(run, steps=done, _whole=whole, _rest=None)
        else:
            yield replace(run, steps=total, _whole=whole, _rest=tally)


def _walk_round(run: RatioRun, chain: Chain, number: int, steps: int) -> LongWork[Tally]:
    tally, sites = run._empty_tally(), run._block_sites
    for group, counted in enumerate(group_steps(steps)[:steps].tolist()):
        rng = generator(run.seed, BLOCK, number, group)
        walk = ChainWalk.drawn(chain, run.energy, rng, run.burn_in + sites)
        walk.advance(run.burn_in)
        tally.sums[0, group] = run._count(walk, counted, tally.counts, group)
        if (group + 1) * sites % _SITES_BETWEEN_YIELDS == 0:
            yield None
    yield tally
