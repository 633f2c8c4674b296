"""When each page gets its next frame."""

import time
from collections import deque
from collections.abc import Awaitable, Callable
from contextvars import Context

from tornado.ioloop import IOLoop

Frame = Callable[[], Awaitable[None]]

# Seconds between one page's frames: when it is alone, for each further page, and in a crowd.
_MOVING = 0.07, 0.002, 0.16
_STILL = 0.25, 0.01, 1.5
_CHECK_SECONDS = 0.003


def period(crowd: int, still: bool = False) -> float:
    """Seconds between a page's frames, when so many pages are streaming."""
    alone, per_page, crowded = _STILL if still else _MOVING
    return min(alone + per_page * crowd, crowded)


class FrameQueue:
    """Starts one frame in each round of the event loop, in the order in which they fell due.

    A click takes a dozen rounds to answer. Plain timers would put every late frame into each.
    """

    def __init__(self, loop: IOLoop) -> None:
        self._loop = loop
        self._due: deque[Frame] = deque()

    def schedule(
        self, seconds: float, frame: Frame, sooner: Callable[[], bool] | None = None
    ) -> None:
        """From any thread. A frame that a user is waiting for says when it could be `sooner`.

        Such a frame does not stand in line.
        """
        # The empty context keeps one page's document out of another's frame.
        if sooner:
            Context().run(
                self._loop.add_callback, self._await, time.monotonic() + seconds, frame, sooner
            )
        else:
            Context().run(
                self._loop.add_callback, self._loop.call_later, seconds, self._line_up, frame
            )

    def _await(self, deadline: float, frame: Frame, sooner: Callable[[], bool]) -> None:
        if sooner() or time.monotonic() >= deadline:
            self._loop.add_callback(frame)
        else:
            self._loop.call_later(_CHECK_SECONDS, self._await, deadline, frame, sooner)

    def _line_up(self, frame: Frame) -> None:
        self._due.append(frame)
        if len(self._due) == 1:
            self._loop.add_callback(self._start_next)

    def _start_next(self) -> None:
        # Not awaited: a page whose client has stalled must not hold up the line.
        self._loop.add_callback(self._due.popleft())
        if self._due:
            self._loop.add_callback(self._start_next)
