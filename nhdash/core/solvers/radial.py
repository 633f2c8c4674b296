"""The derivatives of ρ from those of N."""

import numpy as np

from nhdash.core.results import Floats


def slope_and_curvature(
    energy: Floats | float, first: Floats, second: Floats, third: Floats
) -> Floats:
    """ρ′ and ρ″ from N′, N″ and N‴, by differentiating N′ = 2πE·ρ."""
    slope = (second - first / energy) / energy
    return np.array([slope, (third - 2 * slope) / energy]) / (2 * np.pi)
