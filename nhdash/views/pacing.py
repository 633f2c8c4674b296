"""When each page gets its next frame."""

import time

# Seconds between one page's frames: short when it is alone, longer as a class shares the server.
_ALONE, _PER_PAGE, _CROWDED = 0.07, 0.002, 0.18


class Pacer:
    """Hands out evenly spaced moments.

    Frames that fell due together would stay together, and hold up every click while they ran.
    """

    def __init__(self) -> None:
        self._latest = 0.0
        self._frame_cost = 0.0

    def delay(self, began: float, crowd: int) -> float:
        """Seconds until a page's next frame. Its last one `began` then, and has just ended."""
        now = time.monotonic()
        self._frame_cost += (min(now - began, 0.01) - self._frame_cost) / 50
        period = min(_ALONE + _PER_PAGE * crowd, _CROWDED)
        gap = max(0.9 * period / crowd, self._frame_cost)
        self._latest = max(began + period, self._latest + gap, now + 0.005)
        return self._latest - now
