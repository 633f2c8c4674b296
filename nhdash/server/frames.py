"""The order in which pages get the frames that have fallen due."""

import time
from collections import deque
from collections.abc import Awaitable, Callable
from contextvars import Context

from tornado.ioloop import IOLoop

Frame = Callable[[], Awaitable[None]]

_CHECK_SECONDS = 0.002
# Most pages of a class look still. At one frame in 4 s, their counters would take a fifth of a
# busy loop from the few pages that move.
_OVERDUE_SECONDS = 12


class FrameQueue:
    """Starts one frame in each round of the event loop, in the order in which they fell due.

    A click takes a dozen rounds to answer. Plain timers would put every late frame into each.
    Frames of pages that look still wait for all others, unless they are long overdue.
    """

    def __init__(self, loop: IOLoop) -> None:
        self._loop = loop
        self._due: deque[Frame] = deque()
        self._still: deque[tuple[float, Frame]] = deque()  # each with the time at which it fell due

    def schedule(self, seconds: float, frame: Frame, still: bool = False) -> None:
        """From any thread."""

        def start_timer() -> None:  # Tornado would try to await anything that this returned
            self._loop.call_later(seconds, self._line_up, frame, still)

        self._on_loop(start_timer)

    def schedule_when(self, is_ready: Callable[[], bool], seconds: float, frame: Frame) -> None:
        """For a user who is waiting: once `is_ready`, or else after so long, and not in line."""
        began = time.monotonic()

        def check() -> None:
            waited = time.monotonic() - began
            if is_ready() or waited >= seconds:
                self._loop.add_callback(frame)
            else:  # ever less often, since a whole class may be waiting
                self._loop.call_later(_CHECK_SECONDS + waited / 8, check)

        self._on_loop(check)

    def _on_loop(self, action: Callable[[], None]) -> None:
        """The empty context keeps one page's document out of another's frame."""
        Context().run(self._loop.add_callback, action)

    def _line_up(self, frame: Frame, still: bool) -> None:
        if not (self._due or self._still):
            self._loop.add_callback(self._start_next)
        if still:
            self._still.append((time.monotonic(), frame))
        else:
            self._due.append(frame)

    def _start_next(self) -> None:
        overdue = self._still and time.monotonic() > self._still[0][0] + _OVERDUE_SECONDS
        frame = self._still.popleft()[1] if overdue or not self._due else self._due.popleft()
        # Not awaited: a page whose client has stalled must not hold up the line.
        self._loop.add_callback(frame)
        if self._due or self._still:
            self._loop.add_callback(self._start_next)
