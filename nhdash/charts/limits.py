"""Round limits for axes and for colours."""

import math

import numpy as np
from numpy.typing import ArrayLike

from nhdash.computing.results import Floats

# Colours are single floats.
BRIGHTEST = 1e30


def round_up(value: float) -> float:
    """The next of about twelve round numbers in a decade, so that limits do not twitch."""
    if not 0 < value < math.inf:
        return 1.0
    unit = 10.0 ** math.floor(math.log10(value))
    steps = (1, 1.2, 1.4, 1.7, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8.5, 10.01)
    return float(f"{next(step for step in steps if step * unit >= value) * unit:.2g}")


def span(
    *arrays: ArrayLike, headroom: float = 0.3, log: bool = False
) -> tuple[float, float] | None:
    """Round limits that hold all the finite values, with room for labels above, or None if none is.

    For a `log` axis they are powers of ten, around the positive values.
    """
    values = np.concatenate([np.ravel(np.asarray(array, float)) for array in arrays])
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not values.size:
        return None
    if log:
        powers = np.log10(values)
        return 10.0 ** math.floor(powers.min()), 10.0 ** (math.floor(powers.max()) + 1)
    low, high = float(values.min()), float(values.max())
    step = round_up(max(high - low, 1e-9 * abs(high)) / 8)
    return (
        math.floor(low / step - 0.3) * step,
        math.ceil((high + headroom * (high - low)) / step + 0.3) * step,
    )


def density_limits(values: Floats) -> tuple[float, float]:
    """Limits for colours, which the very full pixels on a line of eigenvalues do not set."""
    values = values[np.isfinite(values)]
    occupied = values[values > max(0.05 * float(values.mean()), 0)] if values.size else values
    top = min(np.quantile(occupied, 0.995), 3 * np.median(occupied)) if occupied.size else 1
    return 0, round_up(float(top))


def value_limits(values: Floats) -> tuple[float, float]:
    """Limits for colours, from 0 unless the values are far from it or below it."""
    finite = values[np.isfinite(values)]
    low, high = np.quantile(finite, [0.002, 0.998]).tolist() if finite.size else (0, 1)
    if -0.05 * high <= low <= 0.3 * high:
        return 0, round_up(high)
    unit = round_up(max(high - low, 1e-9) / 10)
    return math.floor(low / unit) * unit, (math.floor(high / unit) + 1) * unit


def mass_limits(values: Floats) -> tuple[float, float]:
    """Limits for the colours of a density with high peaks: a tenth of its mass is above them."""
    positive = values[values > 0]
    if not positive.size:
        return 0, 1
    return 0, round_up(float(np.quantile(positive, 0.9, weights=positive, method="inverted_cdf")))


def round_values(low: float, high: float) -> list[float]:
    """Two to five evenly spaced round numbers from low to high, for the ticks of a colour bar."""
    unit = 10.0 ** math.floor(math.log10((high - low) / 4))
    step = next(step * unit for step in (1, 2, 2.5, 5, 10) if step * unit * 4.5 > high - low)
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [float(f"{count * step:.12g}") for count in counts]
