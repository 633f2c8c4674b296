"""When each page gets its next frame."""

from collections import deque
from collections.abc import Awaitable, Callable
from contextvars import Context

from tornado.ioloop import IOLoop

Frame = Callable[[], Awaitable[None]]

# Seconds between one page's frames: short when it is alone, longer as a class shares the server.
_ALONE, _PER_PAGE, _CROWDED = 0.07, 0.002, 0.18


def period(crowd: int) -> float:
    """Seconds between a page's frames, when so many pages are streaming."""
    return min(_ALONE + _PER_PAGE * crowd, _CROWDED)


class FrameQueue:
    """Starts one frame in each round of the event loop, in the order in which they fell due.

    A click takes a dozen rounds to answer. Plain timers would put every late frame into each.
    """

    def __init__(self, loop: IOLoop) -> None:
        self._loop = loop
        self._due: deque[Frame] = deque()

    def schedule(self, seconds: float, frame: Frame) -> None:
        """From any thread. The empty context keeps one page's document out of another's frame."""
        Context().run(self._loop.add_callback, self._loop.call_later, seconds, self._line_up, frame)

    def _line_up(self, frame: Frame) -> None:
        self._due.append(frame)
        if len(self._due) == 1:
            self._loop.add_callback(self._start_next)

    def _start_next(self) -> None:
        # Not awaited: a page whose client has stalled must not hold up the line.
        self._loop.add_callback(self._due.popleft())
        if self._due:
            self._loop.add_callback(self._start_next)
