"""Rough sizes of a step, which set up a focused run and say when it pays. No solver is used."""

import math

_MOST_ANGLES = 2**50


def step_density(energy: float, window: tuple[float, float]) -> float:
    """About the density of r′ in the window, after a step that can reach it.

    A step spreads r′ by the arcsine law, over min(E, 1/E) to either side. At a large E all steps
    have nearly the same ends, E ± 1/E, so the law's peaks survive down to a width of 1/E³.
    """
    if energy <= 1:
        return 1 / (math.pi * max(energy, 1e-100))
    reach, (low, high) = 1 / energy, window
    to_peak = min(max(low - peak, peak - high) for peak in (energy - reach, energy + reach))
    blur = min(max(to_peak, high - low, reach * reach * reach), reach)
    return 1 / (math.pi * math.sqrt(reach * blur))


def angles_per_step(energy: float, window: tuple[float, float]) -> int:
    """So many angles that a step which can reach the window has about one hit.

    More would take longer and add little, since the hits of one step rise and fall together.
    Saved runs depend on this number, so it uses only operations that round alike everywhere.
    """
    share = (window[1] - max(window[0], 0)) * step_density(energy, window)
    return math.ceil(min(1 / share, _MOST_ANGLES)) if share > 0 else 1


def visit(energy: float, window: tuple[float, float], bins: int, rows: float) -> float:
    """About the steps that a chain of `rows` steps spends in a bin, once it is within reach.

    At a small E a chain diffuses, and so comes back until it has mixed, after 1/E² steps. In n
    steps it covers √n reaches, and half of them are near 1/r instead of r.
    """
    steps = max(min(rows, 1 / max(energy, 1e-100) ** 2), 1)
    share = (window[1] - window[0]) / bins * step_density(energy, window)
    return min(share * math.sqrt(steps), (steps + 1) / 2)
