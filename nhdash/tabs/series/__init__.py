"""The paper's series in powers of E: how well it does, and how its coefficients grow."""

import math

from nhdash.tabs.common import choose_energy
from nhdash.tabs.refining import refining
from nhdash.tabs.series import charts
from nhdash.tabs.series.controls import controls
from nhdash.tabs.series.meanings import MEANINGS
from nhdash.tabs.series.model import SeriesChoices, SeriesModel
from nhdash.viewmodels import Card, Tab

__all__ = ["TAB", "SeriesModel"]

TAB: Tab[SeriesModel] = Tab(
    key="series",
    label="Series",
    model=SeriesModel,
    choices=SeriesChoices,
    controls=controls,
    meanings=MEANINGS,
    cards=[
        refining(
            Card(
                "series-gamma",
                lambda tab: charts.truncated_chart(
                    "gamma",
                    tab.refined("series-gamma", tab.table),
                    tab.series,
                    tab.choices.order,
                    tab.choices.E,
                ),
                depends=["table", "series"],
                needs=["order"],
                on_click=choose_energy,
            )
        ),
        refining(
            Card(
                "series-rho",
                lambda tab: charts.truncated_chart(
                    "rho",
                    tab.refined("series-rho", tab.table),
                    tab.series,
                    tab.choices.order,
                    tab.choices.E,
                ),
                depends=["table", "series"],
                needs=["order"],
                on_click=choose_energy,
            )
        ),
        Card(
            "series-density",
            lambda tab: charts.truncated_density_chart(
                tab.trace, tab.terms, tab.choices.order, tab.choices.E
            ),
            depends=["trace", "terms"],
            needs=["E", "order"],
        ),
        Card(
            "series-error",
            lambda tab: charts.error_chart(tab.table, tab.row, tab.series, tab.choices.order),
            depends=["table", "row", "series"],
            needs=["E", "order"],
        ),
        Card(
            "coefficients",
            lambda tab: charts.root_test_chart(tab.series),
            depends=["series"],
            needs=["order"],
        ),
        refining(
            Card(
                "small-energy",
                lambda tab: charts.small_energy_chart(tab.table, tab.finer("small-energy")),
                depends=["table"],
                needs=[],
            ),
            energy_of=lambda square: math.sqrt(max(square, 0)),
        ),
    ],
)
