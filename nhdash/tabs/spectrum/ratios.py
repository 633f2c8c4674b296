"""The histograms of the ratio of neighbouring ψ: of its modulus r, and of z over the plane."""

from dataclasses import replace

import numpy as np

from nhdash.chains.ratios import ComplexRatios, Ratios
from nhdash.charts import (
    CHOSEN,
    MONTE_CARLO,
    SOLVER,
    Axis,
    Chart,
    histogram,
    line,
    picture,
    points,
    round_up,
)
from nhdash.charts.limits import BRIGHTEST, mass_limits
from nhdash.computing.results import Floats
from nhdash.core.atlas import Slice
from nhdash.tabs.spectrum.model import SpectrumModel, complex_text

_ROWS_OF_A_LINE = 5


def ratio_histogram(energy: complex, run: Ratios | None, solved: Slice | None = None) -> Chart:
    """The histogram of r, beside the paper's P if that is given."""
    bars = (run.edges, run.density, run.density_error) if run else ()
    # A singular measure has bins that grow without limit, and they must not flatten the rest.
    tall = min(run.density.max(), 3 * np.quantile(run.density, 0.97) or np.inf) if run else 0
    return Chart(
        f"r at E = {complex_text(energy)}",
        "The ratio of neighbouring |ψ|, with h = 0. Drag to zoom.",
        "A histogram of the ratio of the moduli of ψ on neighbouring sites, without bias.",
        Axis("r", run.window if run else None),
        Axis("density", (0, round_up(1.15 * float(tall))) if run else None),
        (
            histogram(
                "this matrix" if run and not run.chain else "Monte Carlo", MONTE_CARLO, *bars
            ),
            line(
                "P of uniform phases",
                SOLVER._replace(weight=0.7),
                *((solved.r, solved.pdf) if solved else ()),
            ),
        ),
    )


def ratios_chart(tab: SpectrumModel) -> Chart:
    chart = ratio_histogram(tab.energy, tab.ratios, tab.solver_density)
    caption = chart.caption
    if tab.own:
        caption = "|ψₙ₊₁/ψₙ| at each bond, once its two hoppings are made equal in modulus."
    elif tab.choices.model == "sign":
        caption = "Drag to zoom: at E = 1 it is singular at every scale."
    return replace(chart, caption=caption, x=Axis("r", chart.x.limits or tab.choices.r_range))


def _colour_limits(density: Floats) -> tuple[float, float]:
    """A fractal has most of its mass in a few bins, which must not make the others pale."""
    occupied = density[density > 0]
    common = round_up(4 * float(np.quantile(occupied, 0.9))) if occupied.size else 1
    return 0, min(mass_limits(density)[1], common)


def complex_ratio_picture(energy: complex, run: ComplexRatios | None) -> Chart:
    """The histogram of z, with a mark at E."""
    colours, caption = picture("density", MONTE_CARLO), "z = ψₙ₊₁/ψₙ, with h = 0."
    if run:
        heights, density, errors = run.region.y, run.density, run.density_error
        if len(rows := np.flatnonzero(density.any(axis=1))) == 1 and run.bins > _ROWS_OF_A_LINE:
            # One row is too thin to see, so it is joined with the empty ones beside it.
            middle, half = run.centres[rows[0], 0].imag, np.ptp(heights) / run.bins / 2
            heights = middle - _ROWS_OF_A_LINE * half, middle + _ROWS_OF_A_LINE * half
            density, errors = density[rows] / _ROWS_OF_A_LINE, errors[rows] / _ROWS_OF_A_LINE
            caption = "Here z lies on a line, so one row of bins holds it."
        density = np.minimum(density, BRIGHTEST)
        colours = picture(
            "density", MONTE_CARLO, run.region.x, heights, density, _colour_limits(density)
        )
        colours = replace(colours, errors=errors if run.chain else None)
    return Chart(
        f"z at E = {complex_text(energy)}",
        f"{caption} Drag a box to zoom.",
        "A histogram, over the complex plane, of the ratio of ψ on neighbouring sites.",
        Axis("Re z", run.region.x if run else None),
        Axis("Im z", run.region.y if run else None),
        (colours, points("E", CHOSEN._replace(weight=0.9), energy.real, energy.imag)),
        square=True,
    )


def complex_ratios_chart(tab: SpectrumModel) -> Chart:
    chart = complex_ratio_picture(tab.energy, tab.complex_ratios)
    if region := tab.choices.z_region:  # at once, and not only when its first counts come
        return replace(chart, x=Axis("Re z", region.x), y=Axis("Im z", region.y))
    return chart
