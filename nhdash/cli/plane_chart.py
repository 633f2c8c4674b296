"""The plot that `nhdash plane` writes."""

import math

import numpy as np

from nhdash.charts import Axis, Chart, Ink, Look, picture
from nhdash.core.chains.matrix_maps import MatrixMap


def plane_chart(label: str, found: MatrixMap) -> Chart:
    """The winding number, or the digits by which the least singular value σ lies below 1."""
    x, y = found.region.x, found.region.y
    if found.kind == "winding":
        # One ring winds only one way, so its loops can always be the dark part.
        name = "−(winding number)" if found.values.min() < 0 else "winding number"
        title, values, limits = "Winding number", np.abs(found.values), (0, 1)
    else:
        title, name = "Pseudospectrum", "−log₁₀ σ, the least singular value of H − E"
        values = -np.log10(np.maximum(found.values, math.ulp(0)))
        limits = math.floor(values.min()), math.floor(values.max()) + 1
    return Chart(
        f"{title}: {label}",
        "",
        "",
        Axis("Re E", x),
        Axis("Im E", y),
        (picture(name, Look(Ink.TEXT), x, y, values, limits),),
        square=0.99 < (x[1] - x[0]) / (y[1] - y[0]) < 1.01,
    )
