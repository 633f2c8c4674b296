"""The range of r that a histogram of ratios shows unless another is chosen."""

import math

import numpy as np

from nhdash.core.chains import ratio_walk
from nhdash.core.chains.models import Chain
from nhdash.core.chains.ratio_walk import LEAST_BURN_IN, PILOT
from nhdash.core.chains.tridiagonal import Tridiagonal
from nhdash.core.random import generator
from nhdash.inputs import MAX_ENERGY

_WINDOW_SITES = 2**13


def bulk_window(source: Chain | Tridiagonal, energy: complex) -> tuple[float, float]:
    """A range of r with round ends, which holds about nine tenths of the finite ratios or more.

    It may hold fewer where γ₀ = 0, and like any window it ends by 2·10¹².
    """
    if isinstance(source, Tridiagonal):
        squares, _ = ratio_walk.walk_matrix(source, energy)
    else:
        rng, sites = generator(0, PILOT, 0), _WINDOW_SITES
        squares, _ = ratio_walk.walk_afresh(source, energy, rng, LEAST_BURN_IN, sites, sites)
    found = np.minimum(np.sqrt(squares[np.isfinite(squares)]), 1.9 * MAX_ENERGY)
    low, high = np.quantile(found, [0.01, 0.92]).tolist() if found.size else (0.0, 0.0)
    if high < 1e-60:  # no bins could be so narrow
        return 0.0, 4.0
    margin = max(0.3 * (high - low), 1e-3 * high)
    digits = math.ceil(-math.log10(high - low + 2 * margin) + 0.5)
    unit = 10.0**-digits
    low = 0.0 if low < 0.25 * high else round(math.floor((low - margin) / unit) * unit, digits)
    high = round(math.ceil((high + margin) / unit) * unit, digits)
    return max(low, 0.0), min(high, 2 * MAX_ENERGY)
