"""The focused estimator: each step tries many evenly spaced angles, and counts those that hit.

Only the angles that land in the window are ever computed. They lie in one arc, since r′ grows as
φ goes from π to 0.

A run first needs rough sizes of a step, to choose its number of angles and to bound its errors.
Those use no solver, so that a run stays an independent check of one.
"""

import math
from typing import NamedTuple

import numpy as np

from nhdash.computing.jit import inline, kernel
from nhdash.computing.lanes import BANK_GROUPS, BANK_LANES, BANKS, sin_pi
from nhdash.computing.random import uniform_pair, word
from nhdash.computing.results import Counts, Floats
from nhdash.core.montecarlo.ratio_walk import advance_bank

_MOST_ANGLES = 2**50
# The chains walk so many rows, and then the angles of all those steps are tried together.
_BATCH_ROWS = 256
# A bank's offsets come from its own stretch of the random stream, far beyond the chains' angles.
_BANK_WORDS = 2**58


def step_density(energy: float, window: tuple[float, float]) -> float:
    """About the density of r′ in the window, after a step that can reach it.

    A step spreads r′ in an arcsine distribution, over min(E, 1/E) to either side. At a large E all
    steps have nearly the same ends, E ± 1/E, so its peaks survive down to a width of 1/E³.
    """
    if energy <= 1:
        return 1 / (math.pi * max(energy, 1e-100))
    reach, (low, high) = 1 / energy, window
    to_peak = min(max(low - peak, peak - high) for peak in (energy - reach, energy + reach))
    blur = min(max(to_peak, high - low, reach * reach * reach), reach)
    return 1 / (math.pi * math.sqrt(reach * blur))


def angles_per_step(energy: float, window: tuple[float, float]) -> int:
    """So many angles that a step which can reach the window has about one hit.

    More would take longer and add little, since the hits of one step rise and fall together.
    Saved runs depend on this number, so it uses only operations that round alike everywhere.
    """
    share = (window[1] - max(window[0], 0)) * step_density(energy, window)
    return math.ceil(min(1 / share, _MOST_ANGLES)) if share > 0 else 1


def steps_per_visit(energy: float, window: tuple[float, float], bins: int, rows: float) -> float:
    """About the steps that a chain of `rows` steps spends in a bin, once it is within reach.

    At a small E a chain diffuses, and so comes back until it has mixed, after 1/E² steps. In n
    steps it covers √n reaches, and half of them are near 1/r instead of r.
    """
    steps = max(min(rows, 1 / max(energy, 1e-100) ** 2), 1)
    share = (window[1] - window[0]) / bins * step_density(energy, window)
    return min(share * math.sqrt(steps), (steps + 1) / 2)


class Focus(NamedTuple):
    """What the kernels need of a run's settings."""

    energy: float
    low: float
    high: float
    scale: float  # bins per unit of r
    spacing: float  # of the angles, in turns


@kernel
def advance_focused(
    states: Floats,
    focus: Focus,
    key: np.uint64,
    rows: tuple[int, int],
    counts: Counts,
    hits: Counts,
) -> None:
    """Walk and count exactly as `RatioWalk.advance` does, and add each step's hits."""
    energy, low, _, scale, _ = focus
    trail = np.empty(_BATCH_ROWS * BANK_LANES)
    for bank in range(BANKS):
        for row in range(rows[0], rows[1], _BATCH_ROWS):
            batch = row, min(row + _BATCH_ROWS, rows[1])
            advance_bank(states[bank], energy, key, batch, bank, low, scale, counts[bank], trail)
            add_hits(trail[: (batch[1] - row) * BANK_LANES], focus, key, row, bank, hits[bank])


@kernel
def add_hits(
    ratios: Floats, focus: Focus, key: np.uint64, row: int, bank: int, hits: Counts
) -> None:
    """Add the hits of a bank's `ratios`, which begin at `row`, at slot·BANK_GROUPS + group.

    Slot 0 takes the misses, and the bins follow. Each pass tries one angle of every step, and
    keeps the steps that hit for the next pass. So the arithmetic has no branch, and vectorises.
    """
    left, bins = ratios.size, hits.size // BANK_GROUPS - 1
    inverses, turns = np.empty(left), np.empty(left)
    groups, slots = np.empty(left, np.uint32), np.empty(left, np.uint32)
    first = (BANKS + bank) * _BANK_WORDS + row * BANK_LANES
    for i in range(left):
        inverses[i] = 1 / ratios[i]
        turns[i] = (uniform_pair(word(key, first + i))[0] + 0.5) * focus.spacing
        groups[i] = i % BANK_GROUPS
    while left:
        for i in range(left):
            slots[i] = _slot(inverses[i], turns[i], focus, bins)
        kept = np.uint64(0)  # unsigned indices spare the check for negative ones
        for i in range(left):
            slot, group = slots[i], groups[i]
            hits[np.uint32(slot * BANK_GROUPS + group)] += 1
            inverses[kept], turns[kept], groups[kept] = inverses[i], turns[i] + focus.spacing, group
            kept += np.uint64(slot > 0)
        left = int(np.int64(kept))


@inline
def _slot(inverse: float, turn: float, focus: Focus, bins: int) -> np.int32:
    """The slot of the angle that lies `turn` beyond the start of the arc.

    With u = 1/r, r′² = (u − E)² + 4·E·u·sin²θ, where θ = (π − φ)/2. The arc starts at θ = α, and
    this angle is α + δ. Lengths are measured from the window's low end, so they keep their
    relative accuracy however narrow it is. No arcsine is needed, since α itself never is.
    """
    energy, low = focus.energy, max(focus.low, 0.0)
    span = 4 * energy * inverse
    plus, minus = (low - energy) + inverse, (low + energy) - inverse
    before = max(plus, 0.0) * max(minus, 0.0)  # span·sin²α
    after = span - before  # span·cos²α, or negative if the step cannot get as high as the window
    lead = max(-min(plus, minus), 0.0)  # from the window's low end up to the arc's first r′
    sine, cosine = sin_pi(turn), sin_pi(0.5 - turn)
    growth = sine * (
        2 * math.sqrt(abs(before * after)) * cosine + (after - before) * sine
    )  # of r′²
    start = low + lead
    rise = lead + growth / (start + math.sqrt(abs(start * start + growth)))
    on_arc = (turn < 0.5) & (before * sine * sine <= after * cosine * cosine)  # α + δ ≤ π/2
    hit = on_arc & (rise < focus.high - low)
    place = min((rise + (low - focus.low)) * focus.scale + 1.0, float(bins))
    return np.int32(place if hit else 0.0)
