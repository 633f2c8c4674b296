"""The paper's two open questions: the peak of ρ, and how ρ vanishes at the band edge."""

from nhdash.tabs.common import choose_energy
from nhdash.tabs.questions import charts
from nhdash.tabs.questions.model import Questions
from nhdash.viewmodels import Card, Tab

__all__ = ["TAB", "Questions"]

TAB: Tab[Questions] = Tab(
    key="questions",
    label="Peak & edge",
    model=Questions,
    columns=[1] * 6,
    cards=[
        Card("peak", lambda tab: charts.peak_chart(tab.peak), depends=["peak"], columns=2),
        Card(
            "peak-slope", lambda tab: charts.peak_slope_chart(tab.peak), depends=["peak"], columns=2
        ),
        Card("bound-state", lambda tab: charts.bound_state_chart(), depends=[], columns=2),
        Card(
            "edge",
            lambda tab: charts.edge_chart(tab.table, tab.choices.E),
            depends=["table"],
            on_click=choose_energy,
            columns=3,
        ),
        Card(
            "lifshitz",
            lambda tab: charts.lifshitz_chart(tab.table, tab.fit),
            depends=["table", "fit"],
            columns=3,
        ),
    ],
)
