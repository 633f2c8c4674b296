"""The first screen: the paper's four pictures at one energy."""

from nhdash.tabs.common import choose_energy
from nhdash.tabs.overview import charts
from nhdash.tabs.overview.controls import controls
from nhdash.tabs.overview.meanings import MEANINGS
from nhdash.tabs.overview.model import Overview, OverviewChoices
from nhdash.tabs.refining import refining
from nhdash.viewmodels import Card, Tab

__all__ = ["TAB", "Overview"]

TAB: Tab[Overview] = Tab(
    key="overview",
    label="Overview",
    model=Overview,
    choices=OverviewChoices,
    controls=controls,
    meanings=MEANINGS,
    cards=[
        Card(
            "density",
            lambda tab: charts.density_chart(
                tab.choices.E, tab.run, tab.trace, tab.choices.log, tab.pinned
            ),
            depends=["run", "trace", "pinned"],
            needs=["E", "transport", "log"],
        ),
        refining(
            Card(
                "gamma",
                lambda tab: charts.gamma_chart(
                    tab.refined("gamma", tab.table),
                    tab.choices.E,
                    tab.marked,
                    tab.sweep,
                    row=tab.row,
                ),
                depends=["table", "marked", "sweep", "row"],
                needs=["E"],
                on_click=choose_energy,
            )
        ),
        Card("map", lambda tab: charts.map_chart(tab.choices.E, tab.orbit), depends=["orbit"]),
        refining(
            Card(
                "rho",
                lambda tab: charts.rho_chart(
                    tab.refined("rho", tab.table), tab.choices.E, tab.peak, tab.sweep
                ),
                depends=["table", "peak", "sweep"],
                needs=["E"],
                on_click=choose_energy,
            )
        ),
    ],
)
