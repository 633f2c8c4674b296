"""The plots that the commands write about the shape of ρ."""

from collections.abc import Sequence

from nhdash.charts import ESTIMATE, SOLVER, Axis, Chart, points
from nhdash.cli.charts import graph
from nhdash.core.curves.derivatives import CurvesWithDerivatives
from nhdash.core.curves.solve import Curves
from nhdash.core.resonances import Resonance


def derivative_charts(table: Curves) -> list[Chart]:
    """ρ′ and ρ″ if the table has them, without the energies at which there is only a bound."""
    if not isinstance(table, CurvesWithDerivatives):
        return []
    known = table[table.resolved]
    return [
        graph(f"{title} of the density of states", ("E", symbol), known.energy, *values)
        for title, symbol, values in (
            ("Slope", "dρ/dE", (known.rho_slope, known.rho_slope_error)),
            ("Curvature", "d²ρ/dE²", (known.rho_curvature, known.rho_curvature_error)),
        )
    ]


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
