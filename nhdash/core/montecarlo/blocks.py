"""A run is a fixed sequence of independent blocks.

Each block has its own chains, burn-in and stretch of the random stream. So the result depends on
the settings and the number of steps alone: not on threads, machines, pauses or resumptions.
"""

import copy
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from nhdash.computing.lanes import BANK_GROUPS, BANKS, GROUPS, LANES, by_group
from nhdash.computing.random import generator, stream_key
from nhdash.computing.results import Counts, Floats, LongWork
from nhdash.core.montecarlo.focused import Focus, add_hits, advance_focused, angles_per_step
from nhdash.core.montecarlo.histogram import NO_HITS, Tally
from nhdash.core.montecarlo.linear_walk import LinearWalk
from nhdash.core.montecarlo.ratio_walk import RatioWalk

MAX_BURN_IN = 2**24
# A slice is this much work on any processor. A longer one would keep a user's new request waiting,
# and a shorter one would take the GIL from the pages more often.
_SLICE_SECONDS = 0.003
_FEWEST_ROWS, _MOST_ROWS = 2**10, 3 * 2**12


@dataclass(frozen=True)
class Settings:
    """All that decides a run, but for its length.

    `linear` asks for the linearised map, and `focused` for the focused estimator of the density.
    """

    energy: float
    seed: int
    window: tuple[float, float]
    bins: int
    linear: bool = False
    focused: bool = False

    @property
    def walk(self) -> type[RatioWalk] | type[LinearWalk]:
        return LinearWalk if self.linear else RatioWalk

    @property
    def mixes(self) -> bool:
        """Whether the burn-in that this energy needs is within reach."""
        return self.walk.burn_in(self.energy) <= MAX_BURN_IN

    @property
    def burn_in(self) -> int:
        """Uncounted steps of each chain. A power of two, so nearby energies share their angles."""
        return 2 ** math.ceil(math.log2(self.walk.burn_in(self.energy))) if self.mixes else 64

    @property
    def block_rows(self) -> int:
        return max(2**18, 32 * self.burn_in)

    @property
    def block_steps(self) -> int:
        return self.block_rows * LANES

    @property
    def scale(self) -> float:
        """Bins per unit of r."""
        return self.bins / (self.window[1] - self.window[0])

    @property
    def angles(self) -> int:
        """How many angles each step tries. Counting tries only the one that the chain takes."""
        return angles_per_step(self.energy, self.window) if self.focused else 1

    def empty_tally(self) -> Tally:
        counts = np.zeros((self.bins + 2, GROUPS), np.int64)
        hits = np.zeros((self.bins if self.focused else 0, GROUPS), np.int64)
        return Tally(counts, np.zeros((self.walk.SUMS, GROUPS)), hits)


class Block:
    """One block under way."""

    def __init__(self, settings: Settings, index: int) -> None:
        self.settings = settings
        self._key = stream_key(settings.seed)
        self._origin = index * (settings.burn_in + settings.block_rows) + settings.burn_in
        self._row, self._slice_rows = -settings.burn_in, _MOST_ROWS
        starts = generator(settings.seed, index).uniform(1e-9, 1, LANES)
        self._walk = settings.walk(settings.energy, starts.reshape(BANKS, -1))
        self._counts = np.zeros((BANKS, (settings.bins + 2) * BANK_GROUPS), np.int64)
        self._focus = Focus(
            settings.energy, *settings.window, settings.scale, 0.5 / settings.angles
        )
        slots = settings.bins + 1 if settings.focused else 0
        self._hits = np.zeros((BANKS, slots * BANK_GROUPS), np.int64)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._counts, twin._walk = self._counts.copy(), copy.copy(self._walk)
        twin._walk.state, twin._hits = self._walk.state.copy(), self._hits.copy()
        return twin

    def advance(self, steps: int) -> Iterator[int]:
        """Walk on to the last whole row within `steps`, yielding the steps counted so far."""
        low, scale = self.settings.window[0], self.settings.scale
        while self._row < steps // LANES:
            stop = min(self._row + self._slice_rows, 0 if self._row < 0 else steps // LANES)
            rows = self._origin + self._row, self._origin + stop
            began = time.thread_time()
            if self.settings.focused and self._row >= 0:
                state = self._walk.state
                advance_focused(state, self._focus, self._key, rows, self._counts, self._hits)
            else:
                self._walk.advance(self._key, rows, low, scale, self._counts)
            fit = (stop - self._row) * _SLICE_SECONDS / max(time.thread_time() - began, 1e-6)
            self._slice_rows = min(max(round(fit), _FEWEST_ROWS), _MOST_ROWS)
            self._row = stop
            if stop == 0:
                self._walk.clear_sums()
                self._counts[:] = 0
            yield max(stop, 0) * LANES

    def tally(self, steps: int) -> Tally:
        """The totals after `advance(steps)`. Steps beyond a whole row come from the first lanes."""
        counts, sums = by_group(self._counts), self._walk.sums()
        if spare := steps % LANES:
            values = self._walk.values().ravel()[:spare]
            places = (values - self.settings.window[0]) * self.settings.scale
            slots = np.clip(places + 1, 0, self.settings.bins + 1).astype(int)
            np.add.at(counts, (slots, np.arange(spare) % GROUPS), 1)
            counted = np.arange(LANES).reshape(-1, GROUPS) < spare
            sums += (self._walk.terms() * counted).sum(axis=1)
        return Tally(counts, sums, self._hits_with(spare) if self.settings.focused else NO_HITS)

    def _hits_with(self, spare: int) -> Counts:
        """The hits of the whole rows, and of the first `spare` steps of the next."""
        hits, values, row = self._hits.copy(), self._walk.values(), self._origin + self._row
        counted = np.arange(LANES).reshape(-1, GROUPS) < spare
        for bank in range(BANKS):
            groups = np.s_[:, bank * BANK_GROUPS : (bank + 1) * BANK_GROUPS]
            add_hits(values[groups][counted[groups]], self._focus, self._key, row, bank, hits[bank])
        return by_group(hits)[1:]


class Walked(NamedTuple):
    """The counts of some whole blocks, each one's sums, the seconds that they took, and their hits.

    The sums stay apart because adding them in another order would round differently.
    """

    counts: Counts
    sums: list[Floats]
    seconds: float
    hits: Counts = NO_HITS


def walk_blocks(settings: Settings, indices: range) -> LongWork[Walked]:
    """Long work for a thread or a worker: walk whole blocks."""
    total, sums, began = settings.empty_tally(), [], time.monotonic()
    for index in indices:
        block = Block(settings, index)
        for _ in block.advance(settings.block_steps):
            yield None
        tally = block.tally(settings.block_steps)
        total += tally
        sums.append(tally.sums)
    yield Walked(total.counts, sums, time.monotonic() - began, total.hits)
