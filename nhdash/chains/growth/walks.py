"""γ₀ at chosen energies, by the quickest of three walks. The benchmark `finite-chains` times them.

- The paper's model has its own Monte Carlo, in `core/montecarlo`.
- Other models of independent phases or a real potential walk 32 chains side by side, which fills
  the processor's lanes even at one energy. That is `walk_many_chains`, below.
- Any model can walk one chain, with an energy in each lane. That is `measure.walk_one_chain`.

The choice never depends on the other energies, so each gives what it would give alone. A bias h
only multiplies ψₙ by e^{−hn}, so the result is always γ₀, the exponent without it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from nhdash.chains.growth import measure
from nhdash.chains.growth.measure import GammaLine, log_norm
from nhdash.chains.models.chain import Chain
from nhdash.chains.recurrence import RESCALE_SITES, SOLUTION, WIDTH, phasors, read, rescale, step
from nhdash.computing import parallel
from nhdash.computing.jit import inline, kernel
from nhdash.computing.lanes import LANES, aligned
from nhdash.computing.random import generator
from nhdash.computing.results import Complexes, Estimate, Floats, LongWork, result_of
from nhdash.core.montecarlo.run import grow
from nhdash.core.montecarlo.sample import start

# Each thread draws the whole chain again, which pays only if it has this many energies.
_FEWEST_ENERGIES = 64
# Of all chains together. It takes less than a tenth of a second.
_QUICK_BURN_IN = 2**25

_SITES_PER_DRAW = 512  # of each of the 32 chains
_STAGE_RATIO = 1.1
_ENERGIES_PER_YIELD = 512
# Ends that can add less than this share of the error do not matter.
_NEGLIGIBLE = 1 / 3
# A column of the 32 transfer matrices: a solution, and the doublings taken out of it.
_COLUMN = SOLUTION + WIDTH


@dataclass(frozen=True)
class Growth:
    """γ after so many steps."""

    steps: int
    gamma: Estimate


def estimate_growth(
    chain: Chain, energy: complex, steps: int, seed: int, spread: parallel.Spread | None = None
) -> LongWork[Growth]:
    """Long work: γ so far. `steps` may be rounded up to a multiple of 32."""
    if _has_own_sampler(chain, energy, steps):
        for run in grow(start(energy, seed, bins=1), steps, spread):
            yield Growth(run.steps, run.gamma) if run else None
        return
    for stage in _walk(chain, np.array([energy], complex), steps, seed):
        yield (
            Growth(stage.steps, Estimate(stage.gamma.item(), stage.error.item())) if stage else None
        )


def estimate_growths(
    chain: Chain, energies: Complexes, steps: int, seed: int, spread: parallel.Spread | None = None
) -> LongWork[GammaLine]:
    """Long work: what `estimate_growth` gives at each energy. The paper's model has one stage."""
    if chain.model != "phase":
        # A correlated chain is too large to draw in every thread, and may be the user's function.
        worth_sharing = len(energies) >= 2 * _FEWEST_ENERGIES and not chain.is_correlated
        if worth_sharing and isinstance(spread, parallel.Threads):
            yield from _walk_in_threads(chain, energies, steps, seed, spread)
        else:
            yield from _walk(chain, energies, steps, seed)
        return
    ends = []
    for energy in energies.tolist():
        ends.append((yield from result_of(estimate_growth(chain, energy, steps, seed, spread))))
    gamma, error = np.transpose([end.gamma for end in ends])
    yield GammaLine(energies, gamma, error, min(end.steps for end in ends))


def _has_own_sampler(chain: Chain, energy: complex, steps: int) -> bool:
    """The paper's model has a far quicker one, unless a small energy makes its burn-in the work."""
    if chain.model != "phase":
        return False
    settings = start(energy, bins=1).settings
    return settings.mixes and settings.burn_in * LANES <= max(steps, _QUICK_BURN_IN)


def _walk(chain: Chain, energies: Complexes, steps: int, seed: int) -> LongWork[GammaLine]:
    """The random numbers do not depend on the energies, so all of them share one draw."""
    if chain.is_phases_and_potential and not chain.is_correlated:
        return walk_many_chains(chain, energies, steps, seed)
    sites, longest = -(-steps // WIDTH) * WIDTH, measure.longest_draw(chain)
    return measure.walk_one_chain(chain, energies, sites, generator(seed), longest)


def _next_stage(walk: LongWork[GammaLine]) -> LongWork[GammaLine]:
    for stage in walk:
        yield stage
        if stage is not None:
            return


def _walk_in_threads(
    chain: Chain, energies: Complexes, steps: int, seed: int, threads: parallel.Threads
) -> LongWork[GammaLine]:
    """`_walk`, with a share of the energies for each thread. All have their stages together."""
    shares = np.array_split(energies, min(threads.count, len(energies) // _FEWEST_ENERGIES))
    walks, done = [(_walk(chain, share, steps, seed),) for share in shares], 0
    while done < steps:
        stages = list(threads(_next_stage, walks))
        gamma, error = np.hstack([(stage.gamma, stage.error) for stage in stages])
        yield GammaLine(energies, gamma, error, done := stages[0].steps)


def walk_many_chains(
    chain: Chain, energies: Complexes, steps: int, seed: int
) -> LongWork[GammaLine]:
    """Long work: stages that sharpen. `steps` is rounded up to a whole row of the 32 chains.

    Each chain's transfer matrix is kept. Where the chains are too short for their ends to be
    forgotten, the matrices are multiplied, which makes one long chain of the same random numbers.
    """
    rng, total = generator(seed), -(-steps // WIDTH)
    starts = rng.normal(size=SOLUTION)
    start = np.array(measure.first_values(energies, math.atan2(starts[0], starts[1])))
    burn_in, matrices = _identities(len(energies)), _identities(len(energies))
    yield from _extend(burn_in, energies, chain, rng, measure.BURN_IN)
    shown = 0
    for first in range(0, total, _SITES_PER_DRAW):
        sites = min(first + _SITES_PER_DRAW, total)
        yield from _extend(matrices, energies, chain, rng, sites - first)
        if sites < min(_STAGE_RATIO * shown, total):
            continue
        shown = sites
        gamma, scatter = _mean_rate(_growth_apart(burn_in, matrices, starts), sites)
        ends = measure.power_law_growth(sites) * measure.remembered(gamma) / sites
        if (short := ends > _NEGLIGIBLE * scatter).any():
            logs = _growth_joined(burn_in, matrices, start, energies, measure.sines(energies))
            gamma[short], scatter[short] = _mean_rate(logs[short], sites)
            ends[short] = measure.end_allowance(energies, gamma, sites * WIDTH)[short]
        yield GammaLine(energies, gamma, np.hypot(scatter, ends), sites * WIDTH)


def _identities(count: int) -> Floats:
    """For each of so many energies, the transfer matrices of 32 chains of no sites."""
    matrices = np.zeros((count, 2, _COLUMN))
    matrices[:, 0, :WIDTH] = matrices[:, 1, 2 * WIDTH : 3 * WIDTH] = 1
    return matrices


def _extend(
    matrices: Floats, energies: Complexes, chain: Chain, rng: np.random.Generator, sites: int
) -> LongWork[None]:
    """Long work: draw so many more sites of each chain, and multiply them into `matrices`."""
    upper, lower, potential = chain.draw(rng, sites * WIDTH)
    bonds = phasors(upper + lower)
    disorder = np.hstack([part.reshape(sites, -1) for part in (bonds.real, bonds.imag, potential)])
    for first in range(0, len(energies), _ENERGIES_PER_YIELD):
        some = slice(first, first + _ENERGIES_PER_YIELD)
        _advance(matrices[some], energies[some], disorder)
        yield None


@kernel
def _advance(matrices: Floats, energies: Complexes, disorder: Floats) -> None:
    """Walk both columns at each energy along planes of b and V."""
    state, exponents = aligned(np.zeros(SOLUTION)), aligned(np.zeros(2 * WIDTH))
    for row in range(2 * len(energies)):
        column, energy = matrices[row // 2, row % 2], energies[row // 2]
        state[:SOLUTION], exponents[:WIDTH] = column[:SOLUTION], column[SOLUTION:]
        for site in range(len(disorder)):
            for lane in range(WIDTH):
                diagonal = energy - disorder[site, 2 * WIDTH + lane]
                bond = complex(disorder[site, lane], disorder[site, WIDTH + lane])
                step(state, lane, diagonal, bond, complex(-0.0, -0.0))
            if site % RESCALE_SITES == 0 or site == len(disorder) - 1:
                rescale(state, 4, exponents)
        column[:SOLUTION], column[SOLUTION:] = state[:SOLUTION], exponents[:WIDTH]


@inline
def _apply(
    matrix: Floats, lane: int, now: complex, before: complex, energy: complex, sine: float
) -> tuple[complex, complex, float]:
    """A solution after one chain, brought back to norm 1, and the logarithm of its norm there."""
    left, right = matrix[0], matrix[1]
    doublings = max(left[SOLUTION + lane], right[SOLUTION + lane])
    first = now * 2.0 ** (left[SOLUTION + lane] - doublings)
    second = before * 2.0 ** (right[SOLUTION + lane] - doublings)
    now = first * read(left, lane) + second * read(right, lane)
    before = first * read(left, lane + 2 * WIDTH) + second * read(right, lane + 2 * WIDTH)
    size = log_norm(now, before, energy, sine)
    return now * math.exp(-size), before * math.exp(-size), size + math.log(2) * doublings


@kernel
def _growth_apart(burn_in: Floats, matrices: Floats, starts: Floats) -> Floats:
    """The log growth along each chain from a start of its own, in the Euclidean norm."""
    logs = np.empty((len(matrices), WIDTH))
    for at in range(len(matrices)):
        for lane in range(WIDTH):
            now, before = read(starts, lane), read(starts, lane + 2 * WIDTH)
            now, before, _ = _apply(burn_in[at], lane, now, before, 0j, 1.0)
            logs[at, lane] = _apply(matrices[at], lane, now, before, 0j, 1.0)[2]
    return logs


@kernel
def _growth_joined(
    burn_in: Floats, matrices: Floats, starts: Complexes, energies: Complexes, sine: Floats
) -> Floats:
    """The same when each chain goes on from the last, in the norm of the clean chain."""
    logs = np.empty((len(matrices), WIDTH))
    for at in range(len(matrices)):
        now, before, _ = _apply(
            burn_in[at], 0, starts[0, at], starts[1, at], energies[at], sine[at]
        )
        for lane in range(WIDTH):
            now, before, logs[at, lane] = _apply(
                matrices[at], lane, now, before, energies[at], sine[at]
            )
    return logs


def _mean_rate(logs: Floats, sites: int) -> tuple[Floats, Floats]:
    gamma = logs.mean(axis=1) / sites
    return gamma, measure.with_rounding(logs.std(axis=1, ddof=1) / sites / math.sqrt(WIDTH), gamma)
