"""Growing a page's Monte Carlo run on every idle thread of the pool.

The run's own job walks its blocks in order, so the page sees it grow. Threads with nothing else to
do walk the next few blocks, and the job takes each over in whatever state it has reached. A busy
server has no idle threads, and walks nothing ahead.
"""

import threading
from collections.abc import Iterator

from nhdash.computing.cores import usable_cores
from nhdash.computing.results import LongWork
from nhdash.core.montecarlo.blocks import Block, Settings
from nhdash.core.montecarlo.run import R, grow_here
from nhdash.jobs.pool import ask_for_help

# At least two blocks for each thread, or helpers would wait for the run to catch up.
_MOST_AHEAD = 2 * max(usable_cores(), 2)


class _EarlyBlock:
    """A block that one helper at a time walks, until the run takes it over."""

    def __init__(self, settings: Settings, index: int) -> None:
        self._block, self._lock = Block(settings, index), threading.Lock()
        self._slices: Iterator[int] | None = self._block.advance(settings.block_steps)

    def walk_slice(self) -> bool:
        """False if the block is finished, taken, or in another helper's hands."""
        if not self._lock.acquire(blocking=False):
            return False
        try:
            if self._slices and next(self._slices, None) is None:
                self._slices = None
            return self._slices is not None
        finally:
            self._lock.release()

    def take(self) -> Block:
        with self._lock:
            self._slices = None
        return self._block


class Lookahead:
    """The whole blocks that follow the one under way, up to `total` steps."""

    def __init__(self, settings: Settings, steps: int, total: int) -> None:
        self._settings, self._lock = settings, threading.Lock()
        self._next, self._end = steps // settings.block_steps + 1, total // settings.block_steps
        self._blocks: dict[int, _EarlyBlock] = {}

    def walk_slice(self) -> bool:
        """Walk a little of some later block, and say whether there was any to walk."""
        first = self._next
        for index in range(first, min(first + _MOST_AHEAD, self._end)):
            with self._lock:
                if index < self._next:  # the run has got there meanwhile
                    continue
                if index not in self._blocks:
                    self._blocks[index] = _EarlyBlock(self._settings, index)
                early = self._blocks[index]
            if early.walk_slice():
                return True
        return False

    def take(self, settings: Settings, index: int) -> Block:
        """The block for the run to go on with."""
        with self._lock:
            self._next, early = index + 1, self._blocks.pop(index, None)
        return early.take() if early else Block(settings, index)


def grow(run: R, total: int) -> LongWork[R]:
    """Long work: extend a run to `total` steps, with just the result that one thread would give."""
    lookahead = Lookahead(run.settings, run.steps, total)
    ask_for_help(lookahead.walk_slice)
    return grow_here(run, total, lookahead.take)
