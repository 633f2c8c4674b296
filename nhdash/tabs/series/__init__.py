"""The paper's series in powers of E: how well it does, and how its coefficients grow."""

import math

from nhdash.tabs.common import choose_energy
from nhdash.tabs.refining import refining
from nhdash.tabs.series import charts
from nhdash.tabs.series.controls import controls
from nhdash.tabs.series.meanings import MEANINGS
from nhdash.tabs.series.model import SeriesModel, SeriesTabChoices
from nhdash.viewmodels import Card, Tab

__all__ = ["TAB", "SeriesModel"]

TAB: Tab[SeriesModel] = Tab(
    key="series",
    label="Series",
    model=SeriesModel,
    choices=SeriesTabChoices,
    controls=controls,
    meanings=MEANINGS,
    columns=[1] * 6,
    rows=[1, 1.3],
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
                columns=2,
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
                columns=2,
            )
        ),
        Card(
            "series-density",
            lambda tab: charts.truncated_density_chart(
                tab.trace, tab.terms, tab.choices.order, tab.choices.E
            ),
            depends=["trace", "terms"],
            needs=["E", "order"],
            columns=2,
        ),
        Card(
            "series-error",
            lambda tab: charts.error_chart(tab.table, tab.row, tab.series, tab.choices.order),
            depends=["table", "row", "series"],
            needs=["E", "order"],
            main=True,
            columns=3,
        ),
        Card(
            "coefficients",
            lambda tab: charts.root_test_chart(tab.series),
            depends=["series"],
            needs=["order"],
            choice="coefficients",
            shown_for="all",
            columns=3,
        ),
        refining(
            Card(
                "small-energy",
                lambda tab: charts.small_energy_chart(tab.table, tab.finer("small-energy")),
                depends=["table"],
                needs=[],
                choice="coefficients",
                shown_for="first",
            ),
            energy_of=lambda square: math.sqrt(max(square, 0)),
        ),
    ],
)
