"""The paper's series in powers of E: how well it does, and how its coefficients grow."""

import math

from nhdash.tabs.common import choose_energy
from nhdash.tabs.refining import refining
from nhdash.tabs.series import charts
from nhdash.tabs.series.model import SeriesModel, SeriesTabChoices, order_slider
from nhdash.viewmodels import Button, Card, Control, Tab

__all__ = ["TAB", "SeriesModel"]


_MEANINGS = {
    "γ, truncated": "The sum of γ's series in powers of E, up to the chosen order.",
    "γ, solver": "γ from the integral equation, to compare the series with.",
    "last coefficient": "The coefficient of the highest power of E that is summed.",
    "Fits": "Numbers that are fitted to the coefficients, or to the solver's γ at small E.",
    "ν": "The estimates 1 / ²ⁿ√|a₂ₙ| of the radius of convergence are fitted by 1/n to the "
    "power ν. If ν stays above 0 for ever, the series diverges at every E.",
    "ν, upper half": "The same fit to the higher coefficients alone, which shows how ν drifts.",
    "k₁": "The coefficient of E² in a fit to the solver's γ at small E, with its error.",
    "k₂": "The coefficient of E⁴ in the same fit, with its error.",
    "1/(2π)": "The exact coefficient of E², to compare with k₁.",
    "1/(6π²)": "The exact coefficient of E⁴, to compare with k₂.",
    "series to *": "The series in powers of E, summed up to this power.",
    "order": "The highest power of E that is summed.",
    "|series − solver|": "How far the truncated series of γ lies from the solver's γ.",
    "coefficients": "One point for each exact coefficient a₂ₙ of the series of γ.",
    "1 / ²ⁿ√|a₂ₙ|": "a₂ₙ is the coefficient of E²ⁿ in γ. As n grows, this root tends to the "
    "radius within which the series converges.",
    "1/n": "The far terms of the series lie on the left, towards 0.",
    "fit, ν = *": "The power of 1/n that fits these points best.",
    "fit": "The line k₁ + k₂E², with the fitted k₁ and k₂.",
    "zoomed": "More points, solved for the range in view.",
}


def _controls(tab: SeriesModel) -> list[Control]:
    choices = tab.choices
    small = Button("Try E = 0.4", lambda: choices.choose("E", 0.4), visible=choices.E > 0.5)
    return [order_slider(choices), small]


TAB: Tab[SeriesModel] = Tab(
    key="series",
    label="Series",
    model=SeriesModel,
    choices=SeriesTabChoices,
    controls=_controls,
    meanings=_MEANINGS,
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
