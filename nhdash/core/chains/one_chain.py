"""γ₀ at many energies from one long chain, with errors from the scatter of its batches.

One chain has only two ends, so they matter far less than those of many short ones.
"""

import math

import numpy as np

from nhdash.core.chains.growth import (
    BURN_IN,
    GammaLine,
    end_allowance,
    power_law_growth,
    with_rounding,
)
from nhdash.core.chains.models import Chain
from nhdash.core.chains.solutions import Solutions
from nhdash.core.chains.stretches import draw_stretches
from nhdash.core.results import Complexes, Floats, LongWork

# A correlated chain must be drawn whole. This many sites take about 200 MB on the way.
LONGEST_DRAW = 2**20
# A batch is this share of the sites so far, which gives the error as many degrees of freedom.
_BATCHES = 32
_FIRST_STAGE = 1024
_STAGE_RATIO = 1.3
# Steps of the fast kernel between two yields, and the sites that one kernel call may take.
_WORK = 2**24
_MOST_SITES = 2**16


class _Batches:
    """The growth of log |ψ| in batches of unequal lengths, kept as a few sums."""

    def __init__(self, logs: Floats) -> None:
        self.sites, self._squared_lengths, self._last = 0, 0.0, logs
        # The sums are of the excess over the first batch's rate, so that they do not cancel.
        self._rate, self._sum, self._squares, self._products = np.zeros((4, len(logs)))

    def add(self, logs: Floats, length: int) -> None:
        if not self.sites:
            self._rate = (logs - self._last) / length
        excess, self._last = logs - self._last - self._rate * length, logs
        self._sum += excess
        self._squares += excess**2
        self._products += excess * length
        self.sites += length
        self._squared_lengths += length**2

    def estimate(self) -> tuple[Floats, Floats]:
        """The mean rate, and its standard error."""
        mean = self._sum / self.sites
        residuals = self._squares - 2 * mean * self._products + mean**2 * self._squared_lengths
        variance = np.maximum(residuals, 0) / (self.sites**2 - self._squared_lengths)
        return self._rate + mean, np.sqrt(variance)


def walk_one_chain(
    chain: Chain, energies: Complexes, sites: int, rng: np.random.Generator, longest: int
) -> LongWork[GammaLine]:
    """Long work: stages that sharpen, up to `sites` ≥ 2, which are drawn `longest` at a time."""

    def stage(batches: _Batches) -> GammaLine:
        (gamma, scatter), done = batches.estimate(), batches.sites
        if chain.is_correlated:
            # Any energy may be a band edge, and each joint between two draws is a defect.
            draws = -(-(done + BURN_IN) // longest)
            ends = np.full(len(gamma), draws * power_law_growth(done / draws) / done)
        else:
            ends = end_allowance(energies, gamma, done)
        return GammaLine(energies, gamma, with_rounding(np.hypot(scatter, ends), gamma), done)

    angle, shortest = rng.spawn(1)[0].uniform(0, math.pi), min(max(sites // _BATCHES, 1), _BATCHES)
    solutions, batches = None, None
    position, batch_end, next_stage, work = -BURN_IN, 0, _FIRST_STAGE, 0
    for stretch in draw_stretches(chain, rng, BURN_IN + sites, longest):
        typical = stretch if chain.function is not None else None
        solutions = solutions or Solutions(energies, angle, typical)
        solutions.prepare_for(stretch)
        first, size = 0, len(stretch.potential)
        yield None
        while first < size:
            most = min(max(_WORK // solutions.cost, 1), _MOST_SITES)
            count = min(size - first, batch_end - position, most)
            solutions.advance(stretch.part(first, first + count))
            first, position, work = first + count, position + count, work + count * solutions.cost
            if position == batch_end:
                if batches is None:
                    batches = _Batches(solutions.log_norms())
                else:
                    batches.add(solutions.log_norms(), position - batches.sites)
                batch_end = min(position + max(position // _BATCHES, shortest), sites)
                if position >= min(next_stage, sites):
                    next_stage = math.ceil(_STAGE_RATIO * position)
                    yield stage(batches)
            if work >= _WORK // 2:
                work = 0
                yield None
