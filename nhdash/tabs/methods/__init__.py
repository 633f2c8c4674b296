"""The paper's numerical methods, and our Monte Carlo, against the solver."""

from dataclasses import replace

from nhdash.tabs.common import PAPER_MENU
from nhdash.tabs.methods import charts
from nhdash.tabs.methods.model import Methods, MethodsChoices, verdict
from nhdash.tabs.refining import refining
from nhdash.tabs.series.model import order_slider
from nhdash.viewmodels import Card, Control, Field, Note, Row, Select, Tab

__all__ = ["TAB", "Methods"]


_MEANINGS = {
    "Error in ρ: median, worst": "How far each method's ρ lies from the solver's, or its own "
    "error if that is greater: the median over the energies below 2, and the greatest.",
    "Solver": "The integral equation for P, solved with no random numbers. The error is its own "
    "estimate.",
    "Spike-free *": "Monte Carlo that estimates N directly, so that ρ needs only one difference.",
    "Paper's M*": "The paper's Monte Carlo, which iterates r with its two derivatives in E.",
    "*aper's grid": "The paper's iteration of the integral equation on a fixed grid of points.",
    "Series": "The series in powers of E, summed up to the chosen order.",
    "Steps": "The Monte Carlo steps at each energy.",
}


def _controls(tab: Methods) -> list[Control]:
    return [
        Note(verdict("rho", tab.errors_of("rho"))),
        Note(verdict("gamma", tab.errors_of("gamma"))),
        Select("method"),
        Row([Field("delta"), Field("effort", "Steps")], folded=True),
        Field("seed", folded=True),
        replace(order_slider(tab.choices), folded=True),
    ]


TAB: Tab[Methods] = Tab(
    key="methods",
    label="Methods",
    menu=PAPER_MENU,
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
                needs=["transport", "method"],
                main=True,
                rows=2,
            )
        ),
        Card(
            "rho-errors",
            lambda tab: charts.errors_chart("rho", tab.errors_of("rho")),
            needs=["transport", "order"],
        ),
        Card(
            "gamma-errors",
            lambda tab: charts.errors_chart("gamma", tab.errors_of("gamma")),
            needs=["transport", "order"],
        ),
    ],
)
