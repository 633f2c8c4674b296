"""The paper's Monte Carlo: iterate r with its first two derivatives in E.

A rare tiny r adds about 1/r² to the second derivative, so ρ has spikes however long the run.
"""

import math

import numpy as np

from nhdash.computing.jit import inline, kernel
from nhdash.computing.lanes import GROUPS, sin_pi
from nhdash.computing.random import generator, stream_key, uniform_pair, word
from nhdash.computing.results import Floats, LongWork
from nhdash.core.montecarlo.ratio_walk import RatioWalk
from nhdash.core.montecarlo.run import group_mean

# Parts of the state, each with a number for each chain: r, and (log r)′ and (log r)″, then
# a running product of r and the sums of log r and of its two derivatives.
_RATIO, _FIRST, _SECOND, _PRODUCT, _SUMS = range(0, 5 * GROUPS, GROUPS)
_SLICE_ROWS = 2**15


def estimate(energy: float, steps: int, seed: int) -> LongWork[Floats]:
    """Long work: γ, N and ρ, then their errors. `steps` is rounded up to a whole row."""
    state = np.zeros(_SUMS + 3 * GROUPS)
    state[:_FIRST] = generator(seed).uniform(0.5, 2, GROUPS)
    # Derivatives forget their start more slowly than r does.
    burn_in, rows = 4 * math.ceil(RatioWalk.burn_in(energy)), -(-steps // GROUPS)
    for start, stop in (0, burn_in), (burn_in, burn_in + rows):
        state[_SUMS:] = 0
        for row in range(start, stop, _SLICE_ROWS):
            _advance(state, energy, stream_key(seed), row, min(row + _SLICE_ROWS, stop))
            yield None
    logs, first, second = state[_SUMS:].reshape(3, GROUPS)
    totals = np.array([logs, energy * first, (second + first / energy) / (2 * math.pi)])
    yield np.concatenate(group_mean(totals, rows * GROUPS))


@kernel
def _advance(state: Floats, energy: float, key: np.uint64, start: int, stop: int) -> None:
    for first_row in range(start, stop, 16):
        state[_PRODUCT:_SUMS] = 1.0
        for row in range(first_row, min(first_row + 16, stop)):
            for chain in range(GROUPS):
                angle, _ = uniform_pair(word(key, row * GROUPS + chain))
                _step(state, chain, energy, sin_pi(angle) ** 2)
        for chain in range(GROUPS):
            state[_SUMS + chain] += math.log(state[_PRODUCT + chain])


@inline
def _step(state: Floats, chain: int, energy: float, haversine: float) -> None:
    """Differentiate x = r′² = (u − E)² + 4·E·u·sin²(φ/2) twice, where u = 1/r."""
    first, second = state[_FIRST + chain], state[_SECOND + chain]
    u = 1 / state[_RATIO + chain]
    du, ddu = -first * u, (first * first - second) * u
    x = (u - energy) ** 2 + 4 * haversine * energy * u
    dx = 2 * (u - energy) * (du - 1) + 4 * haversine * (u + energy * du)
    ddx = 2 * (du - 1) ** 2 + 2 * (u - energy) * ddu + 4 * haversine * (2 * du + energy * ddu)
    half_inverse = 0.5 / x
    first = dx * half_inverse
    second = ddx * half_inverse - 2 * first * first
    r = math.sqrt(x)
    state[_RATIO + chain], state[_FIRST + chain], state[_SECOND + chain] = r, first, second
    state[_PRODUCT + chain] *= r
    state[_SUMS + GROUPS + chain] += first
    state[_SUMS + 2 * GROUPS + chain] += second
