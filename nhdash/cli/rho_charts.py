"""The plots that the commands write about the shape of ρ."""

from collections.abc import Sequence

from nhdash.charts import ESTIMATE, SOLVER, Axis, Chart, points
from nhdash.core.resonances import Resonance


def resonances_chart(found: Sequence[Resonance]) -> Chart:
    """Each resonance's order against its energy."""
    layers = tuple(
        points(name, look, [each.energy for each in group], [each.order for each in group])
        for name, look, group in (
            ("leading", ESTIMATE, [each for each in found if each.leading]),
            ("others", SOLVER, [each for each in found if not each.leading]),
        )
    )
    orders = Axis("order", (0, found[-1].order + 1))
    return Chart("Resonances", "", "", Axis("E", (0, 2)), orders, layers)
