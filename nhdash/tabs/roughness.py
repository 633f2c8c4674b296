"""The plot of a roughness against the width, for the Microscope, Peak & edge and the command."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nhdash.charts import (
    APPROXIMATION,
    CHOSEN,
    REFERENCE,
    SOLVER,
    Axis,
    Chart,
    Ink,
    Layer,
    Look,
    area,
    line,
    points,
    span,
    vrules,
)
from nhdash.computing.results import Floats
from nhdash.core.roughness.measure import Roughness
from nhdash.viewmodels.texts import typeset

MEANINGS = {
    "roughness": "How strong a curve's detail is near one point, on the scale of one width. "
    "On these axes a true singularity gives a straight line, a smooth kink gives a parabola, "
    "and an analytic point falls faster than either.",
    "width w": "The scale on which the curve is examined. Finer scales lie on the left.",
    "error floor": "The solver cannot see a roughness below this. A point is drawn only if it is "
    "more than three times its own error.",
    "true cusp": "The straight line that a corner like |x| would give, through the first point.",
    "* parabola": "The law for a smooth kink. Its curvature follows from r₊, and only its height "
    "and its tilt are fitted.",
}
FLOOR = Look(Ink.MUTED, weight=0.7)
_PARABOLA = APPROXIMATION._replace(stroke="solid", weight=0.6)


def resolved_curve(found: Roughness | None) -> tuple[Floats, Floats]:
    """The widths at which R is resolved, and R there."""
    if found is None:
        return np.empty(0), np.empty(0)
    return found.width[found.resolved], found.roughness[found.resolved]


def roughness_chart(
    title: str,
    found: Roughness | None,
    others: Sequence[Layer] = (),
    width: float | None = None,
    caption: str = "",
    name: str = "solver",
) -> Chart:
    """R over some other curves, with the close-up's `width`. The usual caption is the verdict."""
    x, y = resolved_curve(found)
    tried, error = (found.width, found.roughness_error) if found else np.empty((2, 0))
    # At a coarse width most of the error is a share of R itself, and so no floor.
    floor = np.minimum.accumulate(error[::-1])[::-1]
    marked = {"close-up": width} if found and width else {}
    every = np.concatenate([tried, [*marked.values()], *(each.x for each in others)])
    low, high = (every.min() / 1.5, every.max() * 1.5) if len(every) else (1e-5, 0.15)
    heights = span(y, 10 * y, floor, floor / 10, *(each.y for each in others), log=True)
    across, parabola = np.geomspace(low, high, 81), found.fit.parabola() if found else None
    dots = points(name, SOLVER._replace(weight=0.8), x, y, error[np.isin(tried, x)])
    caption = caption or (typeset(found.verdict) if found else "The roughness is being measured.")
    return Chart(
        title,
        caption + (" Click to set the width." if marked else ""),
        f"The roughness at {len(x)} widths, on logarithmic axes. {caption}",
        Axis("width w", (low, high), log=True),
        Axis("roughness", heights or (1e-14, 1), log=True),
        (
            area("error floor", FLOOR, tried, 0 * floor, floor),
            vrules("width", CHOSEN, marked),
            line("true cusp", REFERENCE, *((across, y[0] * across / x[0]) if len(x) else ())),
            line(
                "conjectured parabola" if found and found.of == "rho" else "predicted parabola",
                _PARABOLA,
                *((across, np.exp(parabola(np.log(across)))) if parabola else ()),
            ),
            *others,
            replace(dots, barred=False),
        ),
    )
