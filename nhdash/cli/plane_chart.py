"""The plot that `nhdash plane` writes."""

import math

import numpy as np

from nhdash.chains.plane.matrix_maps import MatrixMap
from nhdash.charts import Axis, Chart, Ink, Look, common, picture, span


def plane_chart(label: str, found: MatrixMap) -> Chart:
    """The winding number, γ₀, or the digits by which the least singular value σ lies below 1."""
    x, y = found.region.x, found.region.y
    if found.kind == "winding":
        title, layer = "Winding number", common.winding_picture("winding number", found)
    elif found.kind == "gamma":
        limits = span(found.values, headroom=0) or (0, 1)
        title, layer = "γ₀ of one chain", picture("γ₀", Look(Ink.TEXT), x, y, found.values, limits)
    else:
        name = "−log₁₀ σ, the least singular value of H − E"
        values = -np.log10(np.maximum(found.values, math.ulp(0)))
        limits = math.floor(values.min()), math.floor(values.max()) + 1
        title, layer = "Pseudospectrum", picture(name, Look(Ink.TEXT), x, y, values, limits)
    return Chart(
        f"{title}: {label}",
        "",
        "",
        Axis("Re E", x),
        Axis("Im E", y),
        (layer,),
        square=0.99 < (x[1] - x[0]) / (y[1] - y[0]) < 1.01,
    )
