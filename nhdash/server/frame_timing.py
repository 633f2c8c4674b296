"""When one page's next frame is due."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from nhdash.jobs.stream import FRAME_SECONDS

# For each result that a page still lacks, whether it has arrived.
Arrivals = Callable[[], Sequence[bool]]

# Seconds between one page's frames: when it is alone, for each further page, and in a crowd.
_MOVING = FRAME_SECONDS, 0.002, 2 * FRAME_SECONDS
_STILL = 0.25, 0.012, 2
# After a user's action, the first frame waits this long for all results, so that one paint will do.
_LONGEST_DELAY = 0.05
# And for this long, each result that was missing is sent as soon as it arrives.
_EAGER_SECONDS = 1
_LEAST_REST = 0.005


class Wait(NamedTuple):
    """The time until a frame, what would bring it `sooner`, and whether its page looks `still`."""

    seconds: float
    sooner: Callable[[], bool] | None = None
    still: bool = False


def period(crowd: int, still: bool = False) -> float:
    """Seconds between a page's frames, when so many pages are streaming."""
    alone, per_page, crowded = _STILL if still else _MOVING
    return min(alone + per_page * crowd, crowded)


def until_complete(arrivals: Arrivals) -> Wait:
    """The wait of the first frame after an action."""
    return Wait(_LONGEST_DELAY, lambda: all(arrivals()))


class FrameTiming:
    """Spaces the frames of a page that is streaming. All times are in seconds, on one clock."""

    def __init__(self, now: float) -> None:
        self._acted = self._due = now

    def note_action(self, now: float) -> None:
        self._acted = self._due = now

    def after_frame(
        self, began: float, ended: float, crowd: int, still: bool, arrivals: Arrivals
    ) -> Wait:
        seconds = period(crowd, still)
        # Counted from when this frame was due, so that its wait in line costs no frames.
        self._due = min(max(self._due, began - seconds / 2), began) + seconds
        eager = arrivals() and began < self._acted + _EAGER_SECONDS
        sooner = (lambda: any(arrivals())) if eager else None
        return Wait(max(self._due - ended, _LEAST_REST), sooner, still)
