"""The paper's random map r′ = |1/r + E·e^{iφ}|: the hot loop of nhdash.

A step needs one division and one square root. With AVX-512 these bound the loop, together with the
scalar load, add and store that count a step in the histogram. With AVX2 the generator, the
counting, the sums and the divider take about a quarter each. The loop's shape was measured:

- It is a pipeline, in which the angle, the kick, the step and the count each work on another row.
  One long chain of dependent operations fills the processor's scheduler, and costs a third more.
- The step comes first, so that the divider starts before the rest. The sine shares its loop, and
  runs while the divider works. One loop for every stage is slower, and so are shorter loops.
- Banks have 32 chains. Counting then alternates with arithmetic often enough to overlap with it,
  and the 8 groups of one bin share a cache line.
- All state is in one aligned array. A second array brings a check for overlap and spills
  registers, which costs a quarter more.
- One 64-bit random word gives two angles, which halves the work of the generator.
- Running products, with their exponents split off, replace logarithms. Their rounding does not
  depend on when a run pauses.
- The processor's own division and square root are used. Newton's method from a guess is slower,
  and so is sharing one division between two chains. AVX-512's reciprocal root gains nothing.
- Counts have 64 bits. Smaller ones that fit the first cache gain nothing, nor does reading ahead.

Nothing here needs any one kind of vector instruction: the tests also compile it for plain x86-64.
"""

import math

import numpy as np

from nhdash.computing.jit import inline, kernel
from nhdash.computing.lanes import (
    BANK_GROUPS,
    BANK_LANES,
    BANKS,
    PAIRS,
    aligned,
    by_group,
    count_row,
    counter,
    note_slot,
    sin_pi,
)
from nhdash.computing.random import uniform_pair, word
from nhdash.computing.results import Counts, Floats

# A bank's state is one array, so that the compiler can see that its parts do not overlap.
# These parts have a number for each lane:
_RATIO = 0
_KICK = _RATIO + BANK_LANES  # 4E·sin²(φ/2) for this step
_ANGLE = _KICK + BANK_LANES  # φ/2π for the next step
# And these for each pair of lanes. Two running products stand in for sums of logarithms.
_PRODUCTS = _ANGLE + BANK_LANES  # Π r, then Π min(r, 1/E)
_EXPONENTS = _PRODUCTS + 2 * PAIRS  # the powers of two taken out of them
_CROSSED = _EXPONENTS + 2 * PAIRS  # how often r·r̃ < 1
# Last comes scratch, again with a number for each lane.
_SLOTS = _CROSSED + PAIRS  # in the histogram, still to be counted
_LEFT = _SLOTS + BANK_LANES  # the ratios that the last step left, still to be recorded
_SIZE = _LEFT + BANK_LANES


class RatioWalk:
    """Chains of r. The sums are of log r, of log min(r, 1/E), and of 2·[r·r̃ < 1]."""

    SUMS = 3

    def __init__(self, energy: float, uniforms: Floats) -> None:
        self._energy = energy
        self._cap = 1 / energy if energy else math.inf
        self.state = np.full((BANKS, _SIZE), 0.25)
        # Start from P at E → 0, where mixing is slowest: its integral is (2/π)·arctan r².
        self.state[:, :_KICK] = np.sqrt(np.tan(np.pi / 2 * uniforms))
        self.state[:, _KICK:_ANGLE] = energy
        self.clear_sums()

    @staticmethod
    def burn_in(energy: float) -> float:
        """Rows that shrink the slowest transient, whose rate is about 0.77·E², by e⁻¹² or more."""
        return 64 + 16 / max(energy, 1e-100) ** 2

    def clear_sums(self) -> None:
        self.state[:, _PRODUCTS:_EXPONENTS] = 1
        self.state[:, _EXPONENTS:] = 0

    def advance(
        self, key: np.uint64, rows: tuple[int, int], low: float, scale: float, counts: Counts
    ) -> None:
        _advance_banks(self.state, self._energy, key, rows, low, scale, counts)

    def sums(self) -> Floats:
        """Each group's sums since they were cleared."""
        # Split first, so that the result does not depend on when the kernel last rescaled.
        mantissas, exponents = np.frexp(self.state[:, _PRODUCTS:_EXPONENTS])
        logs = np.log(mantissas) + math.log(2) * (exponents + self.state[:, _EXPONENTS:_CROSSED])
        parts = logs[:, :PAIRS], logs[:, PAIRS:], 4 * self.state[:, _CROSSED:_SLOTS]
        return np.stack([by_group(part).sum(axis=0) for part in parts])

    def values(self) -> Floats:
        """The present r of each group's chains."""
        return by_group(self.state[:, :_KICK])

    def terms(self) -> Floats:
        """What `values` would add to the sums."""
        r = self.values()
        partners = np.roll(r, len(r) // 2, axis=0)
        return np.stack([np.log(r), np.log(np.minimum(r, self._cap)), 2 * (r * partners < 1)])


@kernel
def _advance_banks(
    states: Floats,
    energy: float,
    key: np.uint64,
    rows: tuple[int, int],
    low: float,
    scale: float,
    counts: Counts,
) -> None:
    """A kernel of its own: every return to Python waits for the GIL on a busy server."""
    for bank in range(BANKS):
        advance_bank(states[bank], energy, key, rows, bank, low, scale, counts[bank], None)


@kernel
def advance_bank(
    saved: Floats,
    energy: float,
    key: np.uint64,
    rows: tuple[int, int],
    bank: int,
    low: float,
    scale: float,
    counts: Counts,
    trail: Floats | None,
) -> None:
    """For each of `rows` (start, stop; at least one), record the present ratios and step.

    The loop is a pipeline: the kicks are for the next row, the angles for the one after, and the
    counting is of the row before. So all of that goes on while the step waits for the divider.
    A `trail` receives the recorded ratios, row after row. None compiles to a loop without it.
    """
    state = aligned(saved)
    state[_SLOTS:_LEFT] = 0.0
    bins, cap = counts.size // BANK_GROUPS - 2, 1 / energy
    # A row multiplies a product by up to E², so large energies are rescaled more often.
    rescale_mask = 31 if energy < 1000 else 7
    for row in range(rows[0], rows[1]):
        _step(state, energy)
        count_row(counts, state, _SLOTS)
        _draw_angles(state, key, row, bank)
        _record(state, low, scale, bins, cap)
        if trail is not None:
            for lane in range(BANK_LANES):
                trail[np.uint64((row - rows[0]) * BANK_LANES + lane)] = state[_LEFT + lane]
        if row & rescale_mask == 0:
            _rescale(state)
    count_row(counts, state, _SLOTS)
    counts[:BANK_GROUPS] -= BANK_LANES // BANK_GROUPS  # the first pass counted a row of zeros
    for i in range(_SIZE):
        saved[i] = state[i]


@inline
def _step(state: Floats, energy: float) -> None:
    """Step each chain, and turn its next angle into its next kick."""
    for lane in range(BANK_LANES):
        r = state[_RATIO + lane]
        inverse = 1 / r
        # The law of cosines as a sum of two positive terms: no cancellation where r′ is tiny.
        gap = inverse - energy
        state[_RATIO + lane] = math.sqrt(gap * gap + inverse * state[_KICK + lane])
        state[_LEFT + lane] = r
        sine = sin_pi(state[_ANGLE + lane])
        state[_KICK + lane] = 4 * energy * sine * sine


@inline
def _draw_angles(state: Floats, key: np.uint64, row: int, bank: int) -> None:
    for i in range(PAIRS):
        angles = uniform_pair(word(key, counter(row, bank, i)))
        state[_ANGLE + i], state[_ANGLE + PAIRS + i] = angles


@inline
def _record(state: Floats, low: float, scale: float, bins: int, cap: float) -> None:
    for i in range(PAIRS):
        r, other = state[_LEFT + i], state[_LEFT + PAIRS + i]
        note_slot(state, _SLOTS + i, r, low, scale, bins)
        note_slot(state, _SLOTS + PAIRS + i, other, low, scale, bins)
        state[_PRODUCTS + i] *= r * other
        state[_PRODUCTS + PAIRS + i] *= min(r, cap) * min(other, cap)
        state[_CROSSED + i] += 1.0 if r * other < 1 else 0.0


@inline
def _rescale(state: Floats) -> None:
    """Move the products' binary exponents aside. That is exact, and far cheaper than a log."""
    for i in range(2 * PAIRS):
        bits = np.float64(state[_PRODUCTS + i]).view(np.int64)
        exponent = (bits >> 52) - 1023
        state[_EXPONENTS + i] += np.int32(exponent)
        state[_PRODUCTS + i] = np.int64(bits - (exponent << 52)).view(np.float64)
