"""One page's hold on one job of the pool."""

import math
from collections.abc import Hashable
from typing import Generic, NamedTuple

from nhdash.computing.parallel import Work
from nhdash.computing.results import LongWork, T
from nhdash.jobs.pool import Pool, Priority, new_job, start_work


class Playback(NamedTuple):
    """What the user asks of work that can pause, at one update."""

    playing: bool
    step: bool = False  # Step was pressed since the last update
    goal: int | None = None  # a link says to stand at this count


class Subscription(Generic[T]):
    """The job runs while anybody holds it. A released job keeps its progress, and can go on."""

    def __init__(
        self,
        pool: Pool,
        priority: Priority,
        work: Work[T],
        arguments: tuple[object, ...],
        key: Hashable = None,
    ) -> None:
        self._pool, self._job = pool, new_job(priority, work, arguments, key)
        self.key = self._job.key
        self.latest: T | None = None
        self.done = False
        self._held_for: float = 0  # so many results

    @property
    def waiting(self) -> bool:
        """Whether the job is held for more results."""
        return self._held_for > 0

    @property
    def error(self) -> Exception | None:
        return self._job.error if self.done else None

    def is_ready(self) -> bool:
        """Whether the next `poll` will find a result, or a failure."""
        return self._job.done or self._job.latest is not None

    def poll(self, results: float = math.inf) -> T | None:
        """Keep the job going until it has yielded so many `results`, and take the newest."""
        if self.done:
            return self.latest
        if results != self._held_for:
            held = self._pool.hold(self._job, results)
            self.release()
            self._job, self._held_for = held, results
        self.done = self._job.done
        if self._job.latest is not None:
            self.latest = self._job.latest
        if self.done:
            self.release()
        return self.latest

    def release(self) -> None:
        """Let the job stop, until the next `poll`."""
        if self.waiting:
            self._pool.release(self._job, self._held_for)
            self._held_for = 0


def numbered(
    work: Work[T], arguments: tuple[object, ...], keep_all: bool
) -> LongWork[dict[int, T]]:
    """Long work: the newest result of other work, or all of them so far, by number from 1."""
    results: dict[int, T] = {}
    for result in start_work(work, arguments):
        if result is not None:
            results = (results if keep_all else {}) | {max(results, default=0) + 1: result}
        yield None if result is None else results


class PausableSubscription(Subscription[dict[int, T]]):
    """A subscription to `numbered` work, which Pause holds at one result and Step moves by one."""

    stopping_point = 0  # the number of the result that is in view, or will be once it is ready

    @property
    def _newest(self) -> int:
        return max(self.latest or [0])

    @property
    def reached(self) -> int:
        """The number of the result in view."""
        return min(self.stopping_point, self._newest)

    def follow(self, playback: Playback) -> T | None:
        """The newest result while playing. While paused, the one that a link or Step chose."""
        wanted = (playback.goal or self.stopping_point or 1) + playback.step
        if playback.playing or self._newest < wanted:
            self.poll(math.inf if playback.playing else wanted)
        if not playback.playing and self._newest >= wanted:
            self.release()
        results = self.latest or {}
        # The work may end before that result, or another page may have run it further.
        missed = wanted not in results and (self.done or self._newest > wanted)
        self.stopping_point = self._newest if playback.playing or missed else wanted
        return results.get(self.reached)
