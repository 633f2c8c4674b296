"""The first screen: the paper's four pictures at one energy."""

from nhdash.tabs.common import RUN_FIELDS, choose_energy
from nhdash.tabs.overview import charts
from nhdash.tabs.overview.model import Overview, OverviewChoices
from nhdash.tabs.pins import pin_controls
from nhdash.tabs.refining import refining
from nhdash.viewmodels import Card, Checkbox, Control, Tab

__all__ = ["TAB", "Overview"]


_MEANINGS = {
    "γ ≈": "Monte Carlo's estimate of the growth rate γ, with one standard error.",
    "N ≈": "Monte Carlo's estimate of N, the fraction of the eigenvalues within the radius E, "
    "with one standard error.",
    "log E": "The natural logarithm of E, which is what γ equals beyond all eigenvalues.",
    "sweep": "A short Monte Carlo run at each of many energies, with one standard error.",
    "orbit": "The last few ratios of one chain. Each goes up or down to the next, and then across "
    "to the diagonal.",
    "next r": "The ratio one site further along the chain, which is also written r′.",
    "r₊ → T₋r₊": "One step with the phase φ = π, from the fixed point r₊.",
    "maximum at *": "The energy at which the solver finds the greatest ρ.",
    "1/π²": "The limit of ρ as E goes to 0.",
}


def _controls(tab: Overview) -> list[Control]:
    return [pin_controls(tab.choices), Checkbox("log"), Checkbox("sweep"), RUN_FIELDS]


TAB: Tab[Overview] = Tab(
    key="overview",
    label="Overview",
    model=Overview,
    choices=OverviewChoices,
    controls=_controls,
    meanings=_MEANINGS,
    folded_readouts=["steps/s"],
    cards=[
        Card(
            "density",
            lambda tab: charts.density_chart(
                tab.choices.E, tab.run, tab.trace, tab.choices.log, tab.pinned
            ),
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
                needs=["E"],
                on_click=choose_energy,
            )
        ),
        Card("map", lambda tab: charts.map_chart(tab.choices.E, tab.orbit)),
        refining(
            Card(
                "rho",
                lambda tab: charts.rho_chart(
                    tab.refined("rho", tab.table), tab.choices.E, tab.peak, tab.sweep
                ),
                needs=["E"],
                on_click=choose_energy,
            )
        ),
    ],
)
