"""Close-ups of P and its derivatives, with r measured from the chosen point, and all of P."""

from collections.abc import Sequence
from dataclasses import replace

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
    hrules,
    line,
    points,
    span,
    vrules,
)
from nhdash.computing.results import Floats
from nhdash.core import maps
from nhdash.core.density.closeup import CloseUp
from nhdash.core.density.comparison import FEWEST_EXPECTED, Comparison
from nhdash.core.density.distribution import distance_range
from nhdash.core.density.invariant import ARCSINE_ABOVE
from nhdash.core.density.linear import LinearCloseUp
from nhdash.core.drawing import DensityCurve
from nhdash.core.montecarlo.sample import Sample, default_window
from nhdash.core.roughness.measure import Roughness
from nhdash.tabs.microscope.lens import (
    Lens,
    bin_centres,
    derivative,
    image_rules,
    is_swamped,
    noise_margin,
    run_caption,
    run_layers,
)
from nhdash.tabs.pins import PinnedCurve, pin_layers, pin_name, pinned_curves
from nhdash.tabs.roughness import FLOOR, resolved_curve, roughness_chart

_MIRRORED = APPROXIMATION._replace(weight=0.6)
_BELOW = Look(Ink.VERMILION, "dashed")
# For the first and the second derivative: the title, the axis, the caption and the noun.
_DERIVATIVES = {
    1: (
        "Slope dP/dr",
        "dP/dr",
        "The slope jumps at a cusp, and turns smoothly at a round top. Zoom in to tell which.",
        "slope",
    ),
    2: (
        "Curvature d²P/dr²",
        "d²P/dr²",
        "Each dip or peak is a sharp bend of P. Zoom in to see how wide it is.",
        "curvature",
    ),
}


def _mirrored(lens: Lens, close: CloseUp | None, mirror: LinearCloseUp | None, order: int) -> Layer:
    """The linearised map's density about r₊, scaled to P's mean height."""
    if not (close and mirror and mirror.pdf.any()):
        return line("linear, scaled", _MIRRORED)
    scale = np.trapezoid(close.pdf, close.r) / np.trapezoid(mirror.pdf, mirror.s)
    x = maps.r_plus(lens.energy) - lens.centre - mirror.s
    return line(
        "linear, scaled", _MIRRORED, x, (-1) ** order * scale * derivative(mirror, order)[0]
    )


def _pinned(lens: Lens, shown: Floats, close: CloseUp, order: int) -> PinnedCurve:
    """A pin about its own point. One that would flatten both curves is moved up or down."""
    energy, y = close.density.energy, derivative(close, order)[0]
    x, ours, theirs = (
        close.r - maps.image(energy, lens.point),
        shown[~np.isnan(shown)],
        y[~np.isnan(y)],
    )
    shift = np.median(ours) - np.median(theirs) if ours.size and theirs.size else 0
    if not shift or abs(shift) <= 3 * max(np.ptp(ours), np.ptp(theirs)):
        return pin_name(energy), x, y
    return f"{pin_name(energy)}, moved by {shift:+.4g}".replace("-", "−"), x, y + shift


def _curves(
    lens: Lens, close: CloseUp | None, pinned: Sequence[CloseUp | None], order: int
) -> list[Layer]:
    """The pins, and then the solver's curve."""
    r, y = (close.r, derivative(close, order)[0]) if close else np.empty((2, 0))
    pins = pin_layers(
        [_pinned(lens, y, each, order) if close and each else None for each in pinned]
    )
    solver = line("solver", SOLVER, r - lens.centre, y)
    return [*pins, common.named_curve(lens.energy, lens.window, r, solver)]


def close_up_chart(
    lens: Lens,
    run: Sample | None,
    close: CloseUp | None,
    mirror: LinearCloseUp | None = None,
    pinned: Sequence[CloseUp | None] = (),
) -> Chart:
    """P in the window. `mirror` is the linearised problem in the mirrored window."""
    # Chains that never mixed stay in a few bins, which would only hide the solver's curve.
    run = run if run and run.mixed else None
    curves, limits, top = _curves(lens, close, pinned, 0), None, close.maximum if close else None
    pdf = curves[-1].y
    if close:
        noise = noise_margin(run, pdf)
        pins = (layer.y for layer in curves)
        limits = span(np.maximum(close.pdf - noise, 0), close.pdf + noise, *pins, headroom=0.2)
    summit = (top.value - lens.centre, close.density.pdf(top.value)) if close and top else ()
    caption = "Drag, or press Zoom in. Point at a kink for its name, and click to go there."
    if is_swamped(run, pdf):
        caption = "P changes by less than Monte Carlo's error here, so many bins lie off the plot."
    if not lens.in_reach:
        caption = f"At this energy {lens.name} is too far out. Choose another point or energy."
    return Chart(
        common.with_energy("Close-up of P", lens.energy),
        caption,
        close.describe_maximum(lens.name, lens.centre) if close else "P is being solved.",
        lens.axis,
        Axis("P(r, E)", limits),
        (
            *lens.rules(),
            *run_layers(run, lens.centre, MONTE_CARLO, pdf),
            _mirrored(lens, close, mirror, 0),
            *curves,
            points("maximum", Look(Ink.TEXT, marker="triangle", weight=1.5), *summit),
        ),
        constants=lens.constants,
    )


def derivative_chart(
    lens: Lens,
    order: int,
    close: CloseUp | None,
    mirror: LinearCloseUp | None = None,
    pinned: Sequence[CloseUp | None] = (),
) -> Chart:
    """P′ or P″ in the window, in the band of the solver's error."""
    title, symbol, caption, noun = _DERIVATIVES[order]
    curves = _curves(lens, close, pinned, order)
    x, (y, error) = curves[-1].x, derivative(close, order) if close else np.empty((2, 0))
    known = ~np.isnan(y)
    summary = "P is being solved."
    if known.any():
        summary = f"The {noun} runs from {y[known][0]:.4g} to {y[known][-1]:.4g} across the window."
    elif close:
        summary = caption = f"P is too sharp here for the solver to resolve its {noun}."
    if known.any() and not known.all():
        caption = f"In the gaps, P is too sharp for the solver to resolve its {noun}."
    limits = span(*(layer.y for layer in curves), headroom=0.2)
    return Chart(
        common.with_energy(title, lens.energy),
        caption,
        summary,
        lens.axis,
        Axis(symbol, limits or ((-1, 1) if close else None)),
        (
            hrules("", REFERENCE, 0),
            *lens.rules(),
            area(
                "± error",
                SOLVER._replace(weight=0.6),
                x[known],
                (y - error)[known],
                (y + error)[known],
            ),
            _mirrored(lens, close, mirror, order),
            *curves,
        ),
        constants=lens.constants,
    )


def distance_chart(
    lens: Lens, target: float, order: int, close: CloseUp | None, pinned: Sequence[CloseUp | None]
) -> Chart:
    """P, P′ or P″ on both sides of `target`, against the distance from it on a logarithmic axis."""
    title, symbol, *_ = _DERIVATIVES.get(order, ("Close-up of P", "P(r, E)"))
    *pins, solver = _curves(lens, close, pinned, order)
    shift, name = target - lens.centre, lens.name_of(target)
    error = derivative(close, order)[1] if close else np.empty(0)
    x, y, sides = solver.x - shift, solver.y, []
    for side, sign, look in ("below", -1, _BELOW), ("above", 1, SOLVER):
        on_side = sign * x > 0
        known = on_side & ~np.isnan(y)
        band = sign * x[known], (y - error)[known], (y + error)[known]
        sides.append(area("", look._replace(weight=0.6), *band))
        sides.append(line(f"{side} the point", look, sign * x[on_side], y[on_side]))
    return Chart(
        common.with_energy(title, lens.energy),
        "Each decade of distance gets the same room. Click to set the width.",
        f"{symbol} on both sides of {name}, against the logarithm of the distance.",
        Axis(f"|r − {name}|", distance_range(lens.window, target) if lens.in_reach else None, True),
        Axis(
            symbol, span(y, *(pin.y for pin in pins), headroom=0.1) or ((-1, 1) if close else None)
        ),
        (*(_folded(pin, shift) for pin in pins), *sides),
        constants=lens.constants,
    )


def _folded(curve: Layer, origin: float) -> Layer:
    """Both sides of a curve against the distance from an origin, with a gap between them."""
    x = curve.x - origin
    x, y = x[x != 0], curve.y[x != 0]
    gap = [np.searchsorted(x, 0)] if len(x) else []
    return line(curve.name, curve.look, np.insert(abs(x), gap, np.nan), np.insert(y, gap, np.nan))


def point_roughness_chart(
    lens: Lens, target: float, found: Roughness | None, pinned: Sequence[Roughness | None]
) -> Chart:
    """The roughness at `target`. Where the solver cannot measure it, the floor fills the plot."""
    obstacle = ""
    if lens.energy > ARCSINE_ABOVE:
        obstacle = f"The roughness is measured only up to E = {ARCSINE_ABOVE}."
    elif not lens.in_reach or target > maps.FARTHEST_CLOSE_UP:
        obstacle = "This point is too far out for its roughness to be measured."
    pins = pin_layers(
        [(pin_name(each.energy), *resolved_curve(each)) if each else None for each in pinned]
    )
    title = common.with_energy(f"Roughness of P({lens.name_of(target)})", lens.energy)
    chart = roughness_chart(title, found, pins, lens.window[1] - lens.window[0], obstacle)
    if obstacle and (ends := chart.x.limits) and (heights := chart.y.limits):
        floor = area("not measured", FLOOR, ends, [0, 0], [heights[1]] * 2)
        chart = replace(chart, layers=(floor, *chart.layers[1:]))
    return replace(chart, constants={"r": target} if lens.in_reach else {})


def residual_chart(
    lens: Lens, run: Sample | None, found: Comparison | None, hidden: bool = False
) -> Chart:
    dots: tuple[Floats, ...] = ()
    caption = "About 95 % of the bins should lie within two errors of the solver."
    if hidden:
        caption = "Monte Carlo is hidden, so there is nothing to compare."
    elif run and found:
        dots = bin_centres(run)[found.usable] - lens.centre, found.residuals[found.usable]
        if not found.usable.any():
            caption = "A bin is shown once it should hold " + (
                "enough hits." if run.settings.focused else f"{FEWEST_EXPECTED} steps."
            )
    return Chart(
        "Residuals",
        run_caption(run, caption),
        "Each bin's distance from the solver, in units of its error.",
        lens.axis,
        Axis("(MC − solver)/error", (-4.5, 4.5)),
        (
            area(
                "± 2 errors",
                Look(Ink.BLUE, weight=0.35),
                *((ends, [-2, -2], [2, 2]) if (ends := lens.axis.limits) else ()),
            ),
            hrules("", REFERENCE, 0),
            points("bins", MONTE_CARLO._replace(weight=0.75), *dots),
        ),
        constants=lens.constants,
    )


def context_chart(
    lens: Lens,
    solved: DensityCurve | None,
    linear: LinearCloseUp | None,
    pinned: Sequence[DensityCurve | None] = (),
) -> Chart:
    """All of P, with the window and the strongest images."""
    mirrored = (maps.r_plus(lens.energy) - linear.s, linear.pdf) if linear else ()
    y_axis, whole = common.density_axis(solved, pinned=pinned), default_window(lens.energy)
    shade = (lens.window, [0, 0], [y_axis.limits[1]] * 2) if y_axis.limits else ()
    return Chart(
        "All of P",
        "Click a kink, or drag to choose any window.",
        f"The window runs from r = {lens.window[0]:.8g} to {lens.window[1]:.8g}."
        if lens.in_reach
        else f"{lens.name} is too far out for a window.",
        Axis("r", common.density_window(lens.energy, pinned)),
        y_axis,
        (
            area("window", Look(Ink.GREEN, weight=0.6), *shade),
            vrules("point", SPECIAL, {lens.name: lens.centre}),
            *image_rules(FAINT, lens.strong_images(whole)),
            line("linear, mirrored", _MIRRORED, *mirrored),
            *pinned_curves(pinned),
            common.named_density(lens.energy, solved),
        ),
    )
