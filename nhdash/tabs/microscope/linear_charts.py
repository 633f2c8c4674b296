"""The map linearised at r₊: all of its density, and a close-up around s = 0."""

import numpy as np

from nhdash.charts import (
    SOLVER,
    SPECIAL,
    Axis,
    Chart,
    Ink,
    Look,
    histogram,
    line,
    round_up,
    span,
    vrules,
)
from nhdash.core.density.linear import LinearCloseUp
from nhdash.core.montecarlo.linear_walk import linearise
from nhdash.core.montecarlo.run import Run
from nhdash.core.montecarlo.sample import default_window
from nhdash.tabs.microscope.lens import derivative, noise_margin, run_caption, run_layers

_SAMPLED = Look(Ink.PURPLE)
_FIXED_POINT = vrules("fixed point", SPECIAL, {"s = 0": 0})
_AXES = ("density of s", "slope of the density", "curvature of the density")


def linear_chart(energy: float, run: Run | None, solved: LinearCloseUp | None) -> Chart:
    problem, window = linearise(energy), default_window(energy, linear=True)
    bars = (run.edges, run.density, run.density_error) if run else ()
    # By the bars that the solver expects, since its own peak may be far too narrow to see.
    expected = solved.density.bin_means(np.linspace(*window, 201)) if solved else ()
    heights = [float(np.max(each)) for each in (expected, *bars[1:2]) if len(each)]
    return Chart(
        "Linearised map s′ = −a·s + t",
        run_caption(run, "The map near r₊, to first order in s ≈ r₊ − r."),
        f"The density of s, whose exact mean is {problem.mean:.4g}, for a = {problem.slope:.6f}.",
        Axis("s", window),
        Axis(_AXES[0], (0, round_up(1.25 * max(heights))) if heights else None),
        (
            histogram("Monte Carlo", _SAMPLED, *bars),
            _FIXED_POINT,
            line(
                "solver", SOLVER._replace(weight=0.7), *((solved.s, solved.pdf) if solved else ())
            ),
        ),
        constants={"steps of the linear map": run.steps} if run else {},
    )


def linear_close_up_chart(
    window: tuple[float, float],
    run: Run | None,
    solved: LinearCloseUp | None,
    order: int = 0,
) -> Chart:
    """The density around s = 0, or a derivative of it, which only the solver gives."""
    run = None if order else run
    s, y = (solved.s, derivative(solved, order)[0]) if solved else np.empty((2, 0))
    noise = noise_margin(run, y)
    return Chart(
        "Linearised map near s = 0",
        run_caption(run, "The paper's Appendix A argues that it is smooth."),
        f"The linearised map's {_AXES[order]}, around s = 0.",
        Axis("s", window),
        Axis(
            _AXES[order], span(y - noise, y + noise, headroom=0.2) or ((-1, 1) if solved else None)
        ),
        (_FIXED_POINT, *run_layers(run, 0, _SAMPLED, y), line("solver", SOLVER, s, y)),
        constants={"steps of the linear map's close-up": run.steps} if run else {},
    )
