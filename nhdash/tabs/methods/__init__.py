"""The paper's numerical methods, and our Monte Carlo, against the solver."""

from nhdash.tabs.methods import charts
from nhdash.tabs.methods.model import Methods, MethodsChoices
from nhdash.tabs.refining import refining
from nhdash.tabs.series.model import order_slider
from nhdash.viewmodels import Card, Control, Field, Row, Select, Tab

__all__ = ["TAB", "Methods"]


_MEANINGS = {
    "Error in ρ: median, worst": "How far each method's ρ lies from the solver's: the median "
    "over the energies, and the greatest.",
    "Spike-free *": "Monte Carlo that estimates N directly, so that ρ needs only one difference.",
    "Paper's M*": "The paper's Monte Carlo, which iterates r with its two derivatives in E.",
    "*aper's grid": "The paper's iteration of the integral equation on a fixed grid of points.",
    "Series": "The series in powers of E, summed up to the chosen order.",
    "Steps": "The Monte Carlo steps at each energy.",
}


def _controls(tab: Methods) -> list[Control]:
    options = Row([Field("delta"), Field("effort", "Steps")])
    return [Select("method"), options, Field("seed"), order_slider(tab.choices)]


TAB: Tab[Methods] = Tab(
    key="methods",
    label="Methods",
    model=Methods,
    choices=MethodsChoices,
    controls=_controls,
    meanings=_MEANINGS,
    cards=[
        refining(
            Card(
                "method",
                lambda tab: charts.method_chart(
                    tab.refined("method", tab.table), tab.choices.method, tab.chosen_sweep
                ),
                depends=["table", "sweeps"],
                needs=["transport", "method"],
            )
        ),
        Card(
            "rho-errors",
            lambda tab: charts.errors_chart("rho", tab.table, tab.sweeps),
            depends=["table", "sweeps"],
            needs=["transport", "order"],
        ),
        Card(
            "grid",
            lambda tab: charts.grid_density_chart(tab.choices.E, tab.trace, tab.on_grid),
            depends=["trace", "on_grid"],
            needs=["E"],
        ),
        Card(
            "gamma-errors",
            lambda tab: charts.errors_chart("gamma", tab.table, tab.sweeps),
            depends=["table", "sweeps"],
            needs=["transport", "order"],
        ),
    ],
)
