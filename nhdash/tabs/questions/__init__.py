"""The paper's two open questions: whether ρ is singular at its peak, and how it vanishes at 2."""

from nhdash.core.curves.solve import Curves
from nhdash.tabs import roughness
from nhdash.tabs.common import PAPER_MENU, choose_energy
from nhdash.tabs.questions import charts
from nhdash.tabs.questions.model import Questions, QuestionsChoices
from nhdash.tabs.refining import refining
from nhdash.viewmodels import Card, Tab

__all__ = ["TAB", "Questions"]


_LAW = "A heuristic, not a theorem: it counts the bonds whose phases must agree for a state near 2."

_MEANINGS = {
    **roughness.MEANINGS,
    "resonance, E = *": "The roughness of ρ at an energy where a chain has a bound state.",
    "ordinary, E = *": "The roughness of ρ at an energy that is far from any strong resonance.",
    "The parabola's bend": "The curvature of the roughness on its plot, as a multiple of P's.",
    "measured": "The bend that a free fit gives, with its error.",
    "conjectured": "At a resonance ρ combines two kinks of P, which should double the bend.",
    "The peak": "The maximum of the density of states ρ, as the solver finds it.",
    "at E": "The energy at which ρ is greatest, with its error.",
    "maximum": "The energy at which the solver finds the greatest ρ.",
    "height": "The greatest value of ρ.",
    "At E = *": "The solver's values at the chosen energy.",
    "dρ/dE": "The slope of the density of states. It crosses zero at the maximum.",
    "The edge's heuristic law": _LAW,
    "heuristic law": _LAW,
    "c": "The law's one constant, fitted to the solver's 1 − N near E = 2.",
    "its range": "The least and the greatest c that single energies in the fit would give.",
    "1/√(2 − E)": "It grows without limit as E nears the edge of the band, at 2.",
}


TAB: Tab[Questions] = Tab(
    key="questions",
    label="Peak & edge",
    menu=PAPER_MENU,
    model=Questions,
    choices=QuestionsChoices,
    columns=[1.45, 1, 1],
    meanings=_MEANINGS,
    folded_readouts=["The edge's heuristic law", "c", "its range"],
    cards=[
        Card(
            "rho-roughness",
            lambda tab: charts.rho_roughness_chart(
                tab.resonance, tab.roughness, tab.ordinary, tab.measured
            ),
            needs=[],
            choice="leading",
            main=True,
            rows=2,
        ),
        refining(
            Card(
                "peak",
                lambda tab: charts.peak_chart(
                    tab.peak, tab.refined("peak", tab.peak.around if tab.peak else Curves.EMPTY)
                ),
                needs=[],
            )
        ),
        refining(
            Card(
                "peak-slope",
                lambda tab: charts.peak_slope_chart(tab.peak, tab.finer("peak-slope")),
                needs=[],
            ),
            derivatives=True,
        ),
        refining(
            Card(
                "edge",
                lambda tab: charts.edge_chart(tab.refined("edge", tab.table), tab.choices.E),
                needs=["E"],
                on_click=choose_energy,
            )
        ),
        Card(
            "lifshitz",
            lambda tab: charts.lifshitz_chart(tab.table, tab.law),
            needs=[],
        ),
    ],
)
