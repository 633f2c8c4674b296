"""The paper's numerical methods, and our Monte Carlo, against the solver."""

from nhdash.tabs.methods import charts
from nhdash.tabs.methods.controls import controls
from nhdash.tabs.methods.meanings import MEANINGS
from nhdash.tabs.methods.model import Methods, MethodsChoices
from nhdash.tabs.refining import refining
from nhdash.viewmodels import Card, Tab

__all__ = ["TAB", "Methods"]

TAB: Tab[Methods] = Tab(
    key="methods",
    label="Methods",
    model=Methods,
    choices=MethodsChoices,
    controls=controls,
    meanings=MEANINGS,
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
