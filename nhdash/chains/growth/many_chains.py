"""γ₀ from 32 chains side by side, for models of independent phases or a real potential.

Each chain's transfer matrix is kept. Where the chains are too short for their ends to be
forgotten, the matrices are multiplied, which makes one long chain of the same random numbers.
"""

import math

import numpy as np

from nhdash.chains.growth.measure import (
    BURN_IN,
    GammaLine,
    end_allowance,
    first_values,
    log_norm,
    power_law_growth,
    remembered,
    sines,
    with_rounding,
)
from nhdash.chains.models.chain import Chain
from nhdash.chains.models.table import phasors
from nhdash.chains.recurrence import RESCALE_SITES, SOLUTION, WIDTH, read, rescale, step
from nhdash.computing.jit import inline, kernel
from nhdash.computing.lanes import aligned
from nhdash.computing.random import generator
from nhdash.computing.results import Complexes, Floats, LongWork

_BATCH = 512
_STAGE_RATIO = 1.1
_ENERGIES_PER_YIELD = 512
# Ends that can add less than this share of the error do not matter.
_NEGLIGIBLE = 1 / 3
# A column of the 32 transfer matrices: a solution, and the doublings taken out of it.
_COLUMN = SOLUTION + WIDTH


def _identities(count: int) -> Floats:
    matrices = np.zeros((count, 2, _COLUMN))
    matrices[:, 0, :WIDTH] = matrices[:, 1, 2 * WIDTH : 3 * WIDTH] = 1
    return matrices


def _extend(
    matrices: Floats, energies: Complexes, chain: Chain, rng: np.random.Generator, sites: int
) -> LongWork[None]:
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
    return gamma, with_rounding(logs.std(axis=1, ddof=1) / sites / math.sqrt(WIDTH), gamma)


def walk_many_chains(
    chain: Chain, energies: Complexes, steps: int, seed: int
) -> LongWork[GammaLine]:
    """Long work: stages that sharpen. `steps` is rounded up to a whole row of the chains."""
    rng, total = generator(seed), -(-steps // WIDTH)
    starts = rng.normal(size=SOLUTION)
    start = np.array(first_values(energies, math.atan2(starts[0], starts[1])))
    burn_in, matrices = _identities(len(energies)), _identities(len(energies))
    yield from _extend(burn_in, energies, chain, rng, BURN_IN)
    shown = 0
    for first in range(0, total, _BATCH):
        sites = min(first + _BATCH, total)
        yield from _extend(matrices, energies, chain, rng, sites - first)
        if sites < min(_STAGE_RATIO * shown, total):
            continue
        shown = sites
        gamma, scatter = _mean_rate(_growth_apart(burn_in, matrices, starts), sites)
        ends = power_law_growth(sites) * remembered(gamma) / sites
        if (short := ends > _NEGLIGIBLE * scatter).any():
            logs = _growth_joined(burn_in, matrices, start, energies, sines(energies))
            gamma[short], scatter[short] = _mean_rate(logs[short], sites)
            ends[short] = end_allowance(energies, gamma, sites * WIDTH)[short]
        yield GammaLine(energies, gamma, np.hypot(scatter, ends), sites * WIDTH)
