"""Close-ups of P and of the linearised problem. r is measured from the chosen point."""

from typing import NamedTuple

import numpy as np

from nhdash.charts import (
    APPROXIMATION,
    FAINT,
    MONTE_CARLO,
    REFERENCE,
    SOLVER,
    SPECIAL,
    Axis,
    Chart,
    Ink,
    Layer,
    Look,
    area,
    common,
    histogram,
    hrules,
    line,
    points,
    round_up,
    span,
    vrules,
)
from nhdash.core import maps
from nhdash.core.comparison import FEWEST_EXPECTED, Comparison
from nhdash.core.density import Trace
from nhdash.core.montecarlo.linear_walk import linearise
from nhdash.core.montecarlo.run import Run
from nhdash.core.montecarlo.sample import LinearSample, Sample, default_window
from nhdash.core.paper.closeup import CloseUp
from nhdash.core.results import Floats


class Lens(NamedTuple):
    """Where the microscope looks."""

    energy: float
    point: str
    centre: float
    window: tuple[float, float]
    depth: int = 2

    @property
    def axis(self) -> Axis:
        return Axis(
            f"r − {self.point}", (self.window[0] - self.centre, self.window[1] - self.centre)
        )

    @property
    def constants(self) -> dict[str, float]:
        """What turns the axis back into r."""
        return {"r₊": maps.r_plus(self.energy), self.point: self.centre}

    def markers(self) -> tuple[Layer, Layer]:
        others = {
            word: r - self.centre
            for word, r in maps.images(self.energy, self.depth).items()
            if word != self.point and self.window[0] <= r <= self.window[1]
        }
        return vrules("point", SPECIAL, {self.point: 0}), vrules("images", FAINT, others)


def bin_centres(run: Run) -> Floats:
    return (run.edges[1:] + run.edges[:-1]) / 2


def _caption(run: Run | None, usual: str) -> str:
    return "At this E the chains cannot forget their start." if run and not run.mixed else usual


def _band(run: Run | None, origin: float, look: Look) -> tuple[Layer, Layer]:
    """A histogram as a line through its bins, in a band of one error each way."""
    x, y, error = (
        (bin_centres(run) - origin, run.density, run.density_error) if run else np.empty((3, 0))
    )
    return area("± error", look, x, np.maximum(y - error, 0), y + error), line(
        "Monte Carlo", look._replace(weight=0.5), x, y
    )


def close_up_chart(
    lens: Lens, run: Sample | None, close: CloseUp | None, mirror: LinearSample | None = None
) -> Chart:
    """P in the window. `mirror` is the linearised problem in the mirrored window."""
    # Chains that never mixed stay in a few bins, which would only hide the solver's curve.
    run = run if run and run.mixed else None
    limits, top = None, close.maximum if close else None
    mirrored: tuple[Floats, ...] = ()
    if close:
        noise = 3 * round_up(float(np.median(run.density_error))) if run else 0
        limits = span(np.maximum(close.pdf - noise, 0), close.pdf + noise, headroom=0.2)
        if mirror and mirror.mixed and mirror.counts.any():
            scale = close.pdf.mean() / mirror.density.mean()
            mirrored = (
                maps.r_plus(lens.energy) - bin_centres(mirror) - lens.centre,
                scale * mirror.density,
            )
    summit = (top.value - lens.centre, close.density.pdf(top.value)) if close and top else ()
    return Chart(
        common.with_energy("Close-up of P", lens.energy),
        "Drag, or press Zoom in: both methods start afresh.",
        close.describe_maximum(lens.point, lens.centre) if close else "P is being solved.",
        lens.axis,
        Axis("P(r, E)", limits),
        (
            *lens.markers(),
            *_band(run, lens.centre, MONTE_CARLO),
            line("linear, scaled", APPROXIMATION._replace(weight=0.6), *mirrored),
            line("solver", SOLVER, *((close.r - lens.centre, close.pdf) if close else ())),
            points("maximum", Look(Ink.TEXT, marker="triangle", weight=1.5), *summit),
        ),
        constants=lens.constants,
    )


def slope_chart(lens: Lens, close: CloseUp | None) -> Chart:
    return Chart(
        "Slope dP/dr",
        "At a true cusp the slope would jump, however far you zoom in.",
        f"The slope runs from {close.slope[0]:.4g} to {close.slope[-1]:.4g} across the window."
        if close
        else "P is being solved.",
        lens.axis,
        Axis("dP/dr", span(close.slope, headroom=0.2) if close else None),
        (
            hrules("", REFERENCE, 0),
            *lens.markers(),
            line("solver", SOLVER, *((close.r - lens.centre, close.slope) if close else ())),
        ),
        constants=lens.constants,
    )


def residual_chart(lens: Lens, run: Sample | None, found: Comparison | None) -> Chart:
    dots: tuple[Floats, ...] = ()
    caption = "About 95 % of the bins should lie within two errors of the solver."
    if run and found:
        dots = bin_centres(run)[found.usable] - lens.centre, found.residuals[found.usable]
        if not found.usable.any():
            caption = f"A bin is shown once it should hold {FEWEST_EXPECTED} steps."
    return Chart(
        "Residuals",
        _caption(run, caption),
        "Each bin's distance from the solver, in units of its error.",
        lens.axis,
        Axis("(MC − solver)/error", (-4.5, 4.5)),
        (
            area(
                "± 2 errors",
                Look(Ink.BLUE, weight=0.35),
                np.subtract(lens.window, lens.centre),
                [-2, -2],
                [2, 2],
            ),
            hrules("", REFERENCE, 0),
            points("bins", MONTE_CARLO._replace(weight=0.75), *dots),
        ),
        constants=lens.constants,
    )


def context_chart(lens: Lens, trace: Trace | None, linear: LinearSample | None) -> Chart:
    mirrored = (maps.r_plus(lens.energy) - bin_centres(linear), linear.density) if linear else ()
    y_axis = common.density_axis(trace)
    shade = (lens.window, [0, 0], [y_axis.limits[1]] * 2) if y_axis.limits else ()
    return Chart(
        "All of P",
        "Drag here to choose any window. The linear map is mirrored about r₊.",
        f"The window runs from r = {lens.window[0]:.8g} to {lens.window[1]:.8g}.",
        Axis("r", default_window(lens.energy)),
        y_axis,
        (
            area("window", Look(Ink.GREEN, weight=0.6), *shade),
            vrules("point", SPECIAL, {lens.point: lens.centre}),
            line("linear, mirrored", APPROXIMATION._replace(weight=0.6), *mirrored),
            common.solver_trace(trace),
        ),
    )


def linear_chart(energy: float, run: LinearSample | None) -> Chart:
    problem = linearise(energy)
    bars = (run.edges, run.density, run.density_error) if run else ()
    return Chart(
        "Linearised map s′ = −a·s + t",
        _caption(run, "The map near r₊, to first order in s ≈ r₊ − r."),
        f"The density of s, whose exact mean is {problem.mean:.4g}, for a = {problem.slope:.6f}.",
        Axis("s", default_window(energy, linear=True)),
        Axis("density of s", (0, round_up(1.2 * float(run.density.max()))) if run else None),
        (
            histogram("Monte Carlo", Look(Ink.PURPLE), *bars),
            vrules("fixed point", SPECIAL, {"s = 0": 0}),
        ),
        constants={"steps of the linear map": run.steps} if run else {},
    )


def linear_close_up_chart(run: LinearSample | None) -> Chart:
    limits = (
        span(run.density - run.density_error, run.density + run.density_error, headroom=0.2)
        if run
        else None
    )
    return Chart(
        "Linearised map near s = 0",
        _caption(run, "The paper's Appendix A argues that it is smooth."),
        "The density of the linearised map around s = 0.",
        Axis("s", run.settings.window if run else None),
        Axis("density of s", limits),
        (vrules("fixed point", SPECIAL, {"s = 0": 0}), *_band(run, 0, Look(Ink.PURPLE))),
        constants={"steps of the linear map's close-up": run.steps} if run else {},
    )
