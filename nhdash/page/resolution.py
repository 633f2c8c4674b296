"""How finely a plot can show values, so that a stream need not send what nobody could see."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from nhdash.charts import Axis
from nhdash.computing.results import Floats

# The longer side of a 4K screen, for both axes, since a card can fill a screen that stands upright.
MOST_PIXELS = 3840


class Resolution(NamedTuple):
    """The least size of a pixel along an axis: in its values, or in their logarithm."""

    pixel: float
    log: bool

    def hides(self, old: Floats, new: Floats) -> bool:
        """Whether no point would move by as much as a pixel."""
        with np.errstate(all="ignore"):
            moves = np.abs(np.log(new / old) if self.log else new - old)
        if not math.isnan(farthest := moves.max(initial=0)):
            return bool(farthest < self.pixel)
        still = (old == new) | (np.isnan(old) & np.isnan(new))
        return bool((still | (moves < self.pixel)).all())

    def rounded(self, values: Floats) -> Floats:
        """Within a quarter of a pixel. Most of their bits are then zero, which compresses well."""
        step = 2.0 ** math.floor(math.log2(self.pixel / 4))
        with np.errstate(all="ignore"):
            fractions, powers = np.frexp(values) if self.log else (values, 0)
            near = np.ldexp(np.round(fractions / step) * step, powers)
        return np.where(np.isfinite(near), near, values)


def resolution(axis: Axis, zoom: tuple[float, float] | None = None) -> Resolution | None:
    """For the narrower of the axis's limits and its zoom, or None if that is not known."""
    if axis.limits is None:
        return None
    return _of_narrowest((*axis.limits, *(zoom or ())), axis.log)


@lru_cache(maxsize=1024)
def _of_narrowest(pairs_of_ends: tuple[float, ...], log: bool) -> Resolution | None:
    ends = np.array(pairs_of_ends, float).reshape(-1, 2)
    with np.errstate(all="ignore"):
        pixel = float(np.abs(np.diff(np.log(ends) if log else ends)).min()) / MOST_PIXELS
    return Resolution(pixel, log) if 1e-300 < pixel < math.inf else None
