"""The paper's series in powers of E: how well it does, and how its coefficients grow."""

from typing import Literal

from nhdash.charts.common import energy_text
from nhdash.tabs.common import PAPER_MENU, choose_energy
from nhdash.tabs.refining import refining
from nhdash.tabs.series import charts
from nhdash.tabs.series.model import SeriesModel, SeriesTabChoices, order_slider
from nhdash.viewmodels import Button, Card, Control, Note, Tab

__all__ = ["TAB", "SeriesModel"]

# The series work well at the first, and beyond the second that of P soon fails.
_SMALL_ENERGY, _LARGE_ENERGY = 0.4, 0.5

_MEANINGS = {
    "γ, truncated": "The sum of γ's series in powers of E, up to the chosen order.",
    "γ, solver": "γ from the integral equation, to compare the series with.",
    "last coefficient": "The coefficient of the highest power of E that is summed.",
    "Fits": "Numbers that are fitted to the coefficients, or to the solver's γ at small E.",
    "ν": "The paper fits the estimates 1 / ²ⁿ√|a₂ₙ| of the radius of convergence by 1/n to the "
    "power ν. If ν stays above 0 for ever, the series diverges at every E.",
    "ν, upper half": "The same fit to the higher coefficients alone, which shows how ν drifts.",
    "k₁": "The coefficient of E² in a fit to the solver's γ at small E, with its error.",
    "k₂": "The coefficient of E⁴ in the same fit, with its error.",
    "1/(2π)": "The exact coefficient of E², to compare with k₁.",
    "1/(6π²)": "The exact coefficient of E⁴, to compare with k₂.",
    "series to *": "The series in powers of E, summed up to this power.",
    "order": "The highest power of E that is summed.",
    "|series − solver|": "How far the truncated series of γ lies from the solver's γ.",
    "order p": "The power of E whose exact coefficient in the series of γ is aₚ.",
    "aₚ * 0": "The exact coefficients that have this sign.",
    "|aₚ|·|A|ᵖ/p!": "Each coefficient, with its growth like p!/Aᵖ taken out. What is left falls "
    "only like a power of p.",
    "|A|": "The coefficients grow like p!/Aᵖ, so the terms are smallest near the order |A|/E. The "
    "error is the spread between estimates from more and from fewer terms.",
    "arg A, degrees": "A is complex, and its angle sets how often the coefficients change sign.",
}


def _controls(tab: SeriesModel) -> list[Control]:
    choices = tab.choices
    why = (
        f"The series work only at small E, so this tab has opened at {choices.E:g}. The other tabs "
        f"keep E = {energy_text(choices.return_E or 0)}, unless you choose another here."
    )
    return [
        order_slider(choices),
        Note(why, visible=choices.return_E is not None),
        Button(
            f"Try E = {_SMALL_ENERGY}",
            lambda: choices.choose("E", _SMALL_ENERGY),
            visible=choices.E > _LARGE_ENERGY,
        ),
    ]


def _curve_card(column: Literal["gamma", "rho"]) -> Card[SeriesModel]:
    name = f"series-{column}"
    return refining(
        Card(
            name,
            lambda tab: charts.truncated_chart(
                column, tab.refined(name, tab.table), tab.series, tab.choices.order, tab.choices.E
            ),
            needs=["order"],
            on_click=choose_energy,
            choice="expanded",
            shown_for=column,
            main=True,
            rows=2,
        )
    )


TAB: Tab[SeriesModel] = Tab(
    key="series",
    label="Series",
    menu=PAPER_MENU,
    model=SeriesModel,
    choices=SeriesTabChoices,
    opening_energy=_SMALL_ENERGY,
    controls=_controls,
    meanings=_MEANINGS,
    folded_readouts=[
        "last coefficient",
        "Fits",
        "|A|",
        "arg A, degrees",
        "ν",
        "ν, upper half",
        "k₁",
        "1/(2π)",
        "k₂",
        "1/(6π²)",
    ],
    columns=[1.3, 1],
    cards=[
        _curve_card("gamma"),
        _curve_card("rho"),
        Card(
            "series-density",
            lambda tab: charts.truncated_density_chart(
                tab.trace, tab.terms, tab.choices.order, tab.choices.E
            ),
            needs=["E", "order"],
            choice="expanded",
            shown_for="density",
            main=True,
        ),
        Card(
            "series-error",
            lambda tab: charts.error_chart(
                tab.table, tab.row, tab.series, tab.choices.order, tab.growth
            ),
            needs=["E", "order"],
        ),
        Card(
            "coefficients",
            lambda tab: charts.growth_chart(tab.growth),
            needs=[],
        ),
    ],
)
