"""How much sooner the focused estimator reaches a given error than counting does."""

from functools import partial

import numpy as np

import nhdash
from benchmarks.report import ratios, show, timings
from nhdash.core.density.closeup import window_around
from nhdash.core.montecarlo.sample import Sample, prefers_focused

_BINS = 100
_FOCUSED_STEPS = 2**25


def _gains(energy: float, window: tuple[float, float], counted_steps: int) -> list[float]:
    """Errors fall as 1/√time, so the gain is the ratio of time × the squared error.

    The error is the real distance from the solver. A biased estimator would gain nothing.
    """
    runs: dict[bool, list[Sample]] = {False: [], True: []}

    def walk(focused: bool, steps: int) -> None:
        seed = len(runs[focused])
        runs[focused].append(
            nhdash.sample(
                energy, steps, seed=seed, window=window, bins=_BINS, threads=1, focused=focused
            )
        )

    nhdash.sample(energy, 1, focused=True)  # loads the kernels
    work = {
        "counting": partial(walk, False, counted_steps),
        "focused": partial(walk, True, _FOCUSED_STEPS),
    }
    seconds = timings(work, 5)
    truth = nhdash.density(energy).zoom(window).bin_means(runs[True][0].edges)
    counting, focused = (
        [
            time * float(np.mean((found.density - truth) ** 2))
            for time, found in zip(seconds[name], runs[name == "focused"], strict=True)
        ]
        for name in work
    )
    return ratios(counting, focused)


def _widest_preferred(energy: float, centre: float) -> tuple[float, float]:
    windows = (window_around(centre, width) for width in np.geomspace(10, 1e-6, 400).tolist())
    return next(window for window in windows if prefers_focused(energy, window))


def run() -> None:
    centre = nhdash.r_plus(1.7)
    gains = _gains(1.7, window_around(centre, 1e-5), 10**9)
    show("Focused against counting at r₊, E = 1.7, width 1e-5", gains, "×", least=1000)
    for width in 1e-3, 0.02, 1:
        show(f"  width {width:g}", _gains(1.7, window_around(centre, width), 2**27), "×")
    # Where the choice changes, the two should be about level.
    for energy, point in (0.02, 1), (0.3, 1), (1, 8), (1.7, centre), (1.7, 0.5), (10, 10.099):
        low, high = window = _widest_preferred(energy, point)
        name = f"  at the switch for E = {energy:g}, r = {point:.3g}: width {high - low:.2g}"
        show(name, _gains(energy, window, 2**26), "×")
