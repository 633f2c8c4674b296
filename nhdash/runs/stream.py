"""A run that a page shows as it grows."""

import math
import time
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Pace:
    """A stream's frames: from `first` steps it grows slowly up to `settled`, then fast."""

    first: int
    settled: int
    seconds: float = 0  # the least time that a frame stays

    def after(self, steps: int) -> int:
        return max(math.ceil(steps * (1.15 if steps < self.settled else 1.4)), self.first)


@dataclass
class Stream:
    """A run that grows frame by frame. Frames end at fixed counts, so equal streams share them."""

    identity: Hashable
    empty: Any  # the run of no steps
    base: Any = None  # the run from which the present frame grows
    latest: Any = None
    source: object = None  # a run from elsewhere must share no frames with ours
    target: int = 0
    forced: bool = False  # the frame is wanted even while paused
    began: float = 0
    rate: float = 0
    _budget: int = 0
    _set_aside: Any = None  # a longer run, which a larger budget brings back
    _clocked: tuple[float, int] = field(default_factory=lambda: (time.monotonic(), 0))

    @property
    def steps(self) -> int:
        return self.latest.steps if self.latest else 0

    def aim(self, target: int, forced: bool) -> None:
        self.base, self.target, self.forced = self.latest or self.empty, target, forced
        self.began = time.monotonic()

    def go_to(self, steps: int) -> None:
        """Head for exactly so many steps. A run cannot shrink, so going back starts it again."""
        if steps < self.steps:
            if not self._set_aside or self._set_aside.steps < self.steps:
                self._set_aside = self.latest
            self.latest = None
        self.aim(steps, forced=True)

    def keep_within(self, budget: int, playing: bool) -> None:
        """Follow a change of the budget, so that the budget always describes a finished run.

        Only a run from a file, or one paused by a link, may start out longer than its budget.
        """
        lowered, raised, self._budget = budget < self._budget, budget > self._budget, budget
        if lowered or (playing and self.source is None):
            if self.steps > budget:
                self.go_to(budget)
            elif self.target > budget:
                self.aim(budget, self.forced)
        if raised and self._set_aside and self.steps < self._set_aside.steps <= budget:
            self.latest = self._set_aside
            self.aim(self.steps, forced=False)

    def clock(self, running: bool) -> None:
        """Keep `rate`, the steps a second, over about the last half second."""
        now, (then, steps) = time.monotonic(), self._clocked
        if not running or now - then > 0.5:
            self.rate = max(self.steps - steps, 0) / (now - then) if running else 0
            self._clocked = now, self.steps
