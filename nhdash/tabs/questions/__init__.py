"""The paper's two open questions: the peak of ρ, and how ρ vanishes at the band edge."""

from nhdash.core.curves.solve import Curves
from nhdash.tabs.common import choose_energy
from nhdash.tabs.questions import charts
from nhdash.tabs.questions.model import Questions, QuestionsChoices
from nhdash.tabs.refining import refining
from nhdash.viewmodels import Card, Tab

__all__ = ["TAB", "Questions"]


_LAW = "A heuristic, not a theorem: it counts the bonds whose phases must agree for a state near 2."

_MEANINGS = {
    "The peak": "The maximum of the density of states ρ, as the solver finds it.",
    "at E": "The energy at which ρ is greatest, with its error.",
    "maximum": "The energy at which the solver finds the greatest ρ.",
    "height": "The greatest value of ρ.",
    "At E = *": "The solver's values at the chosen energy.",
    "dρ/dE": "The slope of the density of states. It crosses zero at the maximum.",
    "bound state": "The modulus of the bound state at each site.",
    "The edge's heuristic law": _LAW,
    "heuristic law": _LAW,
    "c": "The law's one constant, fitted to the solver's 1 − N near E = 2.",
    "fitted": "The one value of c that the law uses.",
    "its range": "The least and the greatest c that single energies in the fit would give.",
    "1/√(2 − E)": "It grows without limit as E nears the edge of the band, at 2.",
}


TAB: Tab[Questions] = Tab(
    key="questions",
    label="Peak & edge",
    model=Questions,
    choices=QuestionsChoices,
    columns=[1] * 6,
    meanings=_MEANINGS,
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
