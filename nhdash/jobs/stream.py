"""A run that a page shows as it grows.

A stream grows its run one segment at a time. A segment is a job of the pool that takes the run
from its present length to a target. The targets come from a fixed `Schedule`, so pages with equal
settings ask for equal jobs, and the pool computes each only once.

Pausing releases the segment under way. A few targets must be reached even while paused: the first,
so that there is something to show, and those that Step, a link or a lowered budget ask for.
"""

import copy
import time
from collections.abc import Callable, Hashable
from functools import partial
from typing import Generic, Protocol, Self, TypeVar

from nhdash.computing.results import LongWork
from nhdash.jobs.pacing import Priority, Schedule
from nhdash.jobs.pool import Pool
from nhdash.jobs.subscription import Playback, Subscription

_LONGEST_STEP = 10**8
_RATE_SECONDS = 0.5


class Growing(Hashable, Protocol):
    """A result that has a length: a Monte Carlo run, or a cloud of eigenvalues."""

    @property
    def steps(self) -> int: ...


G = TypeVar("G", bound=Growing)
# Long work that extends a run to a total number of steps.
Grow = Callable[[G, int], LongWork[G]]


def identity(start: partial[G]) -> Hashable:
    """What is equal for two streams of the same run."""
    return start.func, start.args, *start.keywords.items()


class Stream(Generic[G]):
    """The run that `start()` begins and `grow` extends. It may go on from an `opened` file's."""

    def __init__(self, pool: Pool, start: partial[G], grow: Grow[G], opened: G | None = None):
        self._pool, self._grow, self._empty, self._opened = pool, grow, start(), opened
        self.identity, self.latest = identity(start), opened
        self.waiting = False  # for more steps
        self.looks_still = False
        self.rate = 0.0  # steps a second
        self._segment: Subscription[G] | None = None
        self._target, self._even_if_paused, self._began = 0, False, 0.0
        self._budget = 0
        self._longer: G | None = None  # from before the budget was lowered
        self._clocked = time.monotonic(), 0

    @property
    def reached(self) -> int:
        """The steps of the run in view."""
        return self.latest.steps if self.latest else 0

    @property
    def stopping_point(self) -> int:
        """The steps at which the run will stand if it is paused."""
        return max(self.reached, self._target if self._even_if_paused else 0)

    @property
    def error(self) -> Exception | None:
        return self._segment.error if self._segment else None

    def is_ready(self) -> bool:
        """Whether the segment under way has anything to show."""
        segment = self._segment  # read once, since another thread may replace it
        return segment is None or segment.is_ready()

    def follow(self, playback: Playback, budget: int, schedule: Schedule) -> G | None:
        """Obey the user, take in what has been computed, and begin the next segment when due."""
        if playback.step:
            doubled = self.reached + min(self.reached, _LONGEST_STEP)
            self._grow_to(min(doubled, budget), even_if_paused=True)
        self._keep_within(budget, playback.playing)
        if playback.goal:
            self._go_to(playback.goal)
        if not (self.latest or self._target):
            self._grow_to(
                min(schedule.first, budget), even_if_paused=True, priority=schedule.priority(0)
            )

        self._take_result(playback.playing)

        if not playback.playing:
            self._began = time.monotonic()  # a pause is no slow frame
        seconds = time.monotonic() - self._began
        due = self._target <= self.reached and seconds >= schedule.seconds
        self.looks_still = playback.playing and self.reached >= schedule.still
        if playback.playing and due and self.reached < budget:
            target = schedule.target(self.reached, budget, seconds)
            self._grow_to(target, even_if_paused=False, priority=schedule.priority(self.reached))
        end = budget if playback.playing else self.stopping_point
        self.waiting = self.reached < end and not self.error
        self._measure_rate()
        return self.latest

    def release(self) -> None:
        """Let the segment stop, until the next `follow`."""
        if self._segment:
            self._segment.release()

    def resumed(self, pool: Pool) -> Self:
        """A copy for another page, with the same run and no work under way."""
        twin = copy.copy(self)
        twin._pool, twin._segment, twin._target = pool, None, 0
        return twin

    def _grow_to(
        self, target: int, even_if_paused: bool, priority: Priority = Priority.STREAM
    ) -> None:
        """Replace the segment under way."""
        self.release()
        self._target, self._even_if_paused, self._began = target, even_if_paused, time.monotonic()
        self._segment = None
        if target > self.reached:
            # A run from a file may hold any numbers, so it shares no segment with ours.
            key, arguments = (
                (self.identity, self._opened, target),
                (self.latest or self._empty, target),
            )
            self._segment = Subscription(self._pool, priority, self._grow, arguments, key)
            self._segment.poll()  # so that it runs while the page draws

    def _go_to(self, steps: int) -> None:
        """Head for exactly so many steps. A run cannot shrink, so going back starts it again."""
        if steps < self.reached:
            if not self._longer or self._longer.steps < self.reached:
                self._longer = self.latest
            self.latest = None
        self._grow_to(steps, even_if_paused=True)

    def _keep_within(self, budget: int, playing: bool) -> None:
        """Follow a change of the budget, so that the budget always describes a finished run.

        Only a run from a file, or one paused by a link, may start out longer than its budget.
        """
        lowered, raised, self._budget = budget < self._budget, budget > self._budget, budget
        if lowered or (playing and self._opened is None):
            if self.reached > budget:
                self._go_to(budget)
            elif self._target > budget:
                self._grow_to(budget, self._even_if_paused)
        if raised and self._longer and self.reached < self._longer.steps <= budget:
            self.latest = self._longer
            self._grow_to(self.reached, even_if_paused=False)

    def _take_result(self, playing: bool) -> None:
        if not (playing or self._even_if_paused):
            self.release()
        elif self._segment and (run := self._segment.poll()) and run.steps > self.reached:
            self.latest = run

    def _measure_rate(self) -> None:
        now, (then, steps) = time.monotonic(), self._clocked
        if not self.waiting or now - then > _RATE_SECONDS:
            self.rate = max(self.reached - steps, 0) / (now - then) if self.waiting else 0
            self._clocked = now, self.reached
