"""Round limits for axes."""

import math

import numpy as np
from numpy.typing import ArrayLike


def round_up(value: float) -> float:
    """The next of about twelve round numbers in a decade, so that limits do not twitch."""
    if not 0 < value < math.inf:
        return 1.0
    unit = 10.0 ** math.floor(math.log10(value))
    steps = (1, 1.2, 1.4, 1.7, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8.5, 10.01)
    return float(f"{next(step for step in steps if step * unit >= value) * unit:.2g}")


def span(*arrays: ArrayLike, headroom: float = 0.3) -> tuple[float, float]:
    """Round limits that hold all the values, with room for labels above."""
    values = np.concatenate([np.ravel(np.asarray(array, float)) for array in arrays])
    low, high = float(values.min()), float(values.max())
    step = round_up(max(high - low, 1e-9 * abs(high)) / 8)
    return (
        math.floor(low / step - 0.3) * step,
        math.ceil((high + headroom * (high - low)) / step + 0.3) * step,
    )
