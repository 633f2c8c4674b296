"""When a page gets its frames, and whose work comes first.

A frame is one update of a page. One event loop makes the frames of every page, at a few
milliseconds each, and a class can ask for more than it can make. So:

1. Work gets turns on the pool's threads in proportion to its `Priority`, and a crowd of jobs of one
   priority gets no more than a few would.
2. A run is shown at the lengths of its `Schedule`, one to a frame. A page whose frames are slow
   skips lengths, so that its noise settles in the same time.
3. A page that moves gets a frame every `FRAME_SECONDS`. One that looks still gets fewer, and fewer
   again in a crowd (`Pacer`).
4. After a user's action, the first frame waits a moment for all the new results (`Pacer`).
5. Frames that are due start one at a time, and pages that move go first (`FrameQueue`).
6. A chart that would lose a result keeps its old picture for up to `HOLD_SECONDS`.
7. A room sends its frames less often as it fills (`room_seconds`), and after each one only a few of
   its pages renew their controls.

server/visit.py asks for the waits, and page/feed.py holds the charts. Each tab's view model picks
its own `Schedule`, and viewmodels/dashboard.py sets the speed of Animate. The benchmarks
`classroom` and `lone-page` show what a change here does.
"""

import math
import time
from asyncio import AbstractEventLoop
from collections import deque
from collections.abc import Callable, Sequence
from contextvars import Context
from dataclasses import dataclass
from enum import Enum
from functools import partial
from typing import NamedTuple

# Between the frames of a page that moves. A run's noise settles in a fixed number of them.
FRAME_SECONDS = 0.07
# Between those of a page that looks still, and what each page of a crowd adds to that. A loop that
# never rests holds the GIL, and slows the solvers.
_STILL_SECONDS, _SECONDS_PER_PAGE = 0.25, 0.012
# How long such a frame may then stand in line. Most pages of a class look still, and at one frame
# in 4 s their counters would take a fifth of a busy loop from the few pages that move.
_OVERDUE_SECONDS = 12
# After an action, the first frame waits this long for all results, so that one paint will do.
_GATHERING_SECONDS = 0.05
# For this long after an action, no page counts as still, since its user is waiting for results.
_ATTENTIVE_SECONDS = 1
# Without this, a chart would flash empty at each change of E.
HOLD_SECONDS = 0.7
# Between the frames of a notebook, which has one page and needs none of the rules for a crowd.
NOTEBOOK_SECONDS = 0.1
# Writing a frame to a follower takes a small part of this. 300 of them get seven frames a second.
_SECONDS_PER_FOLLOWER = 0.00045
CONTROLS_PER_FRAME = 15
# After a long gap, such as a visit to another tab, there is still some settling to see.
_MOST_SKIPPED = 15
# All the jobs of one priority together get at most this many times its share. Otherwise a class's
# long runs would starve the lecturer's.
_MOST_SHARES = 4
_LEAST_REST = 0.005
_CHECK_SECONDS = 0.002


class Priority(Enum):
    """A job's share of the threads beside other jobs, and how many finished ones are kept.

    Choose INTERACTIVE for work that ends within a second or so, STREAM for work that is drawn while
    it grows, BACKGROUND for long work with a large result, and SHARED if it depends on no choice.
    QUICK is for a draft. A `Schedule` with `still` chooses SETTLING and STILL by itself.
    """

    QUICK = (512, 300)  # a first answer, within a tenth of a second
    SETTLING = (128, 160)  # a segment of the first few million steps of a run
    INTERACTIVE = (16, 192)  # short, and somebody is waiting for it
    SHARED = (8, 16)  # one of the few results that depend on no choice, and so are never dropped
    STREAM = (1, 160)  # shown while it grows, such as a segment of a Monte Carlo run
    STILL = (0.25, 160)  # the rest of a run, once its picture no longer moves visibly
    BACKGROUND = (1, 12)  # long, with a large result

    def __init__(self, share: float, kept: int) -> None:
        self.share, self.kept = share, kept

    def share_among(self, jobs: int) -> float:
        """The share of each of so many jobs."""
        return self.share * min(_MOST_SHARES / jobs, 1)

    @property
    def is_short_solve(self) -> bool:
        """Whether it is a short solve, which shows nothing until it ends."""
        return self in (Priority.QUICK, Priority.INTERACTIVE)


@dataclass(frozen=True)
class Schedule:
    """The lengths at which a run is shown: `first` steps, slowly more up to `settled`, then fast.

    Beyond `still` steps the picture no longer moves visibly. The run then heads straight for its
    budget, and the page needs fewer frames.
    """

    first: int
    settled: int
    seconds: float = 0  # the least time for which each length is shown
    still: float = math.inf

    def after(self, steps: int) -> int:
        return max(math.ceil(steps * (1.15 if steps < self.settled else 1.4)), self.first)

    def priority(self, steps: int) -> Priority:
        """The priority of a segment that begins at `steps`. It is high while the picture moves."""
        if self.still == math.inf:
            return Priority.STREAM
        return Priority.SETTLING if steps < self.still else Priority.STILL

    def target(self, steps: int, budget: int, last_seconds: float) -> int:
        """The next length to show, if the last one was on the screen for `last_seconds`.

        Without skipping, a busy server would owe as many frames as an idle one, fall further behind
        with each change of E, and never catch up.
        """
        if steps >= self.still:
            return budget
        # A frame that is up to a quarter late still counts as one.
        frames = 1 if self.seconds else math.ceil(last_seconds / FRAME_SECONDS - 0.25)
        for _ in range(min(max(frames, 1), _MOST_SKIPPED + 1)):
            steps = self.after(steps)
        return int(min(steps, self.still, budget))


class Wait(NamedTuple):
    """The time until a frame, what would bring it `sooner`, and whether its page looks `still`."""

    seconds: float
    sooner: Callable[[], bool] | None = None
    still: bool = False


AT_ONCE = Wait(0, lambda: True)
# For a page that cannot take a frame: while it loads or has stalled, and after it has left.
NOT_READY, ABSENT = Wait(0.25), Wait(1)
# For a page that has news of its room, once no page that moves is due.
IN_TURN = Wait(0, still=True)


def room_seconds(followers: int) -> float:
    """The least time between two frames of a room."""
    return max(FRAME_SECONDS, _SECONDS_PER_FOLLOWER * followers)


class Pacer:
    """Says how long one page waits for its next frame."""

    def __init__(self) -> None:
        self._acted, self._is_gathering = -math.inf, False

    def note_action(self, now: float) -> bool:
        """Say whether this action's frame may wait for its results.

        Not if the last one is still waiting, or a drag would put off its frames for ever.
        """
        self._acted = now
        return not self._is_gathering

    def gather(self, arrivals: Callable[[], Sequence[bool]]) -> Wait:
        """The wait of a frame that lacks results. `arrivals` says which of them have come since."""
        self._is_gathering = True
        return Wait(_GATHERING_SECONDS, lambda: all(arrivals()))

    def after_frame(self, began: float, ended: float, still: bool, crowd: int) -> Wait:
        """The wait after a frame that was sent, beside a `crowd` of busy pages."""
        self._is_gathering = False
        still = still and began > self._acted + _ATTENTIVE_SECONDS
        period = _STILL_SECONDS + _SECONDS_PER_PAGE * crowd if still else FRAME_SECONDS
        return Wait(max(began + period - ended, _LEAST_REST), still=still)


class FrameQueue:
    """Starts one frame in each round of the event loop, in the order in which they fell due.

    A click takes a dozen rounds to answer. Plain timers would put every late frame into each.
    """

    def __init__(self, loop: AbstractEventLoop) -> None:
        self._loop = loop
        self._due: deque[Callable[[], None]] = deque()
        self._still: deque[tuple[float, Callable[[], None]]] = deque()  # with when each fell due

    def schedule(self, wait: Wait, start: Callable[[], None]) -> None:
        """From any thread. `start` must not block: a stalled client would hold up the line."""
        # The empty context keeps one page's document out of another's frame.
        soon, context = self._loop.call_soon_threadsafe, Context()
        if wait.sooner:
            soon(self._watch, wait.sooner, wait.seconds, start, time.monotonic(), context=context)
        else:
            line_up = partial(self._line_up, start, wait.still)
            soon(self._loop.call_later, wait.seconds, line_up, context=context)

    def _watch(
        self, is_ready: Callable[[], bool], seconds: float, start: Callable[[], None], began: float
    ) -> None:
        """For a user who is waiting: start once `is_ready` or out of time, and not in line."""
        waited = time.monotonic() - began
        if is_ready() or waited >= seconds:
            start()
        else:  # ever less often, since a whole class may be waiting
            later = _CHECK_SECONDS + waited / 8
            self._loop.call_later(later, self._watch, is_ready, seconds, start, began)

    def _line_up(self, start: Callable[[], None], still: bool) -> None:
        if not (self._due or self._still):
            self._loop.call_soon(self._start_next)
        if still:
            self._still.append((time.monotonic(), start))
        else:
            self._due.append(start)

    def _start_next(self) -> None:
        overdue = self._still and time.monotonic() > self._still[0][0] + _OVERDUE_SECONDS
        start = self._still.popleft()[1] if overdue or not self._due else self._due.popleft()
        start()
        if self._due or self._still:
            self._loop.call_soon(self._start_next)
