"""What one view wants from the pool, restated every frame.

A result is only ever handed over for the request just made, so a stale one cannot reach the page.
"""

import time
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from nhdash.core.parallel import Work
from nhdash.core.results import T
from nhdash.runs.pool import Job, Kind, Pool
from nhdash.runs.stream import Pace, Stream


@dataclass
class _Entry:
    job: Job
    held: bool = True
    seen: Any = None
    done: bool = False
    shown: int = 0  # the number of the live result that is in view, or will be once it is ready

    @property
    def newest(self) -> int:
        """The number of the last live result that was seen."""
        return max(self.seen or [0])


def _numbered(
    work: Work[T], arguments: tuple[object, ...], keep_all: bool
) -> Iterator[dict[int, T]]:
    """Long work that gives its latest result, or all so far, by number."""
    results: dict[int, T] = {}
    for result in work(*arguments):
        if result is not None:
            results = (results if keep_all else {}) | {max(results, default=0) + 1: result}
        yield results


class Desk:
    """Call `begin`, then `need` and `stream` for all that is wanted now, then `end`."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._entries: dict[str, _Entry] = {}
        self._asked: set[str] = set()
        self._live: set[str] = set()
        self._owed: set[str] = set()  # a step
        self._goals: dict[str, int] = {}  # from a link: where paused work is to stand
        self._linked: set[str] = set()  # the work that a link has ever paused
        self._playing = True
        self._resets = 0  # part of live work's key, or the pool would hand the old job back
        self.streams: dict[str, Stream] = {}
        self.waiting_for: list[str] = []

    def begin(self, playing: bool) -> None:
        self._playing, self._asked, self.waiting_for = playing, set(), []
        if playing:
            self._goals.clear()

    def end(self) -> None:
        """Stop what was not asked for. It keeps its progress, in case it is asked for again."""
        for name in self._entries.keys() - self._asked:
            self._release(entry := self._entries[name])
            if entry.job.kind is Kind.ANSWER and not entry.done:
                del self._entries[name]  # it is soon redone, and its matrix is large

    @property
    def errors(self) -> dict[str, Exception]:
        return {name: error for name in self._asked if (error := self._entries[name].job.error)}

    def is_done(self, name: str) -> bool:
        return name in self._asked and self._entries[name].done

    def need(
        self, name: str, kind: Kind, work: Work[Any], *arguments: Any, live: bool = False
    ) -> Any:
        """The latest result of `work(*arguments)`, or None. Live work obeys pause and step."""
        if live:
            return self._need_live(name, kind, work, arguments)
        entry = self._entry(name, kind, work, arguments, (work, arguments))
        return self._follow(name, entry, wanted=True)

    def _need_live(self, name: str, kind: Kind, work: Work[T], arguments: tuple[Any, ...]) -> Any:
        """The newest result while playing. While paused, the one that a link or Step chose."""
        self._live.add(name)
        # Other pages may run a shared job past the result that a link names. So work that was
        # opened from a link keeps all its results, and other work keeps only the newest.
        arguments = work, arguments, name in self._linked
        entry = self._entry(name, kind, _numbered, arguments, (arguments, self._resets))
        entry.shown = self._goals.pop(name, entry.shown or 1) + (name in self._owed)
        self._owed.discard(name)
        results = self._follow(name, entry, self._playing or entry.newest < entry.shown) or {}
        missed = entry.shown not in results and (entry.done or entry.newest > entry.shown)
        if self._playing or missed:
            entry.shown = entry.newest
        return results.get(min(entry.shown, entry.newest))

    def stream(
        self,
        name: str,
        start: partial[Any],
        grow: Work[Any],
        budget: int,
        pace: Pace,
    ) -> Any:
        """The latest frame of the run that `start()` begins and `grow(run, total)` extends."""
        stream = self._stream(name, start)
        if name in self._owed:
            self._owed.discard(name)
            stream.aim(min(2 * stream.steps, stream.steps + 10**8, budget), forced=True)
        stream.keep_within(budget, self._playing)
        if name in self._goals:
            stream.go_to(self._goals.pop(name))
        # Twice, so that the next frame is under way as soon as this one is taken.
        for taken in (False, True):
            rested = time.monotonic() >= stream.began + pace.seconds
            if stream.steps >= stream.target and rested and (self._playing or not stream.latest):
                stream.aim(min(pace.after(stream.steps), budget), forced=not stream.latest)
            if stream.steps < stream.target:
                key = stream.identity, stream.source, stream.target
                entry = self._entry(name, Kind.FRAME, grow, (stream.base, stream.target), key)
                seen = self._follow(name, entry, self._playing or stream.forced)
                if not taken and seen and seen.steps > stream.steps:
                    stream.latest = seen
        failed = name in self.errors
        running = not failed and stream.steps < (
            budget if self._playing else stream.target * stream.forced
        )
        if running:
            self.waiting_for.append(name)
        stream.clock(running)
        return stream.latest

    def adopt(self, name: str, start: partial[Any], run: Any) -> None:
        """Let a stream go on from a run that came from elsewhere."""
        self.streams[name] = Stream((start.func, start.args), start(), latest=run, source=run)

    def reached(self, name: str) -> int:
        """How far the work in view has got: a stream's steps, or the number of a live result."""
        if name in self.streams:
            return self.streams[name].steps
        entry = self._entries[name] if name in self._asked else None
        return min(entry.shown, entry.newest) if entry else 0

    def stopping_point(self, name: str) -> int:
        """What paused work will have `reached` once it has caught up with a link or a step."""
        if name in self._goals:
            return self._goals[name]
        if stream := self.streams.get(name):
            return max(stream.steps, stream.target * stream.forced)
        return self._entries[name].shown if name in self._asked else 0

    def go_to(self, goals: Mapping[str, int]) -> None:
        """Bring paused work to where it once `reached`."""
        self._goals = dict(goals)
        self._linked |= goals.keys()

    def step(self) -> None:
        self._owed = self._live | self.streams.keys()

    def reset(self) -> None:
        """Forget all live work, and whatever failed, so that it starts afresh."""
        for name in (self._live | self.streams.keys() | self.errors.keys()) & self._entries.keys():
            self._release(self._entries.pop(name))
            self._asked.discard(name)
        self.streams.clear()
        self._goals.clear()
        self._resets += 1

    def rest(self) -> None:
        """Ask for nothing."""
        self.begin(self._playing)
        self.end()

    def _stream(self, name: str, start: partial[Any]) -> Stream:
        identity = start.func, start.args
        if name not in self.streams or self.streams[name].identity != identity:
            self.streams[name] = Stream(identity, start())
        return self.streams[name]

    def _entry(
        self, name: str, kind: Kind, work: Work[Any], arguments: tuple[Any, ...], key: Hashable
    ) -> _Entry:
        """The entry of this name, begun afresh if it was for another key."""
        self._asked.add(name)
        entry = self._entries.get(name)
        if entry is None or entry.job.key != key:
            if entry:
                self._release(entry)
            entry = self._entries[name] = _Entry(
                self._pool.request(kind, work, *arguments, key=key)
            )
        return entry

    def _follow(self, name: str, entry: _Entry, wanted: bool) -> Any:
        """Keep the job going if it is wanted, and return the last result taken from it."""
        if not wanted or entry.done:
            self._release(entry)
            return entry.seen
        if not entry.held:
            entry.job, entry.held = self._pool.hold(entry.job), True
        entry.done = entry.job.done
        entry.seen = entry.seen if entry.job.latest is None else entry.job.latest
        if entry.done:
            self._release(entry)
        elif name not in self.streams:
            self.waiting_for.append(name)
        return entry.seen

    def _release(self, entry: _Entry) -> None:
        if entry.held:
            self._pool.release(entry.job)
            entry.held = False
