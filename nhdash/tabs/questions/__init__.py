"""The paper's two open questions: the peak of ρ, and how ρ vanishes at the band edge."""

from nhdash.core.curves.solve import Curves
from nhdash.tabs.common import choose_energy
from nhdash.tabs.questions import charts
from nhdash.tabs.questions.meanings import MEANINGS
from nhdash.tabs.questions.model import Questions, QuestionsChoices
from nhdash.tabs.refining import refining
from nhdash.viewmodels import Card, Tab

__all__ = ["TAB", "Questions"]

TAB: Tab[Questions] = Tab(
    key="questions",
    label="Peak & edge",
    model=Questions,
    choices=QuestionsChoices,
    columns=[1] * 6,
    meanings=MEANINGS,
    cards=[
        refining(
            Card(
                "peak",
                lambda tab: charts.peak_chart(
                    tab.peak, tab.refined("peak", tab.peak.around if tab.peak else Curves.EMPTY)
                ),
                depends=["peak"],
                needs=[],
                choice="peak",
                shown_for="rho",
                columns=3,
            )
        ),
        refining(
            Card(
                "peak-slope",
                lambda tab: charts.peak_slope_chart(tab.peak, tab.finer("peak-slope")),
                depends=["peak"],
                needs=[],
                columns=3,
            ),
            derivatives=True,
        ),
        Card(
            "bound-state",
            lambda tab: charts.bound_state_chart(),
            depends=[],
            needs=[],
            choice="peak",
            shown_for="state",
        ),
        refining(
            Card(
                "edge",
                lambda tab: charts.edge_chart(tab.refined("edge", tab.table), tab.choices.E),
                depends=["table"],
                needs=["E"],
                on_click=choose_energy,
                columns=2,
            )
        ),
        Card(
            "lifshitz",
            lambda tab: charts.lifshitz_chart(tab.table, tab.law),
            depends=["table", "law"],
            needs=[],
            columns=2,
        ),
        Card(
            "edge-constant",
            lambda tab: charts.constant_chart(tab.law),
            depends=["law"],
            needs=[],
            columns=2,
        ),
    ],
)
