"""Eigenvalues of sampled chains of any model, and γ over the complex plane."""

from nhdash.tabs.refining import refining
from nhdash.tabs.spectrum import charts
from nhdash.tabs.spectrum.controls import controls
from nhdash.tabs.spectrum.model import SpectrumChoices, SpectrumModel
from nhdash.viewmodels import Card, Tab

__all__ = ["TAB", "SpectrumModel"]

TAB: Tab[SpectrumModel] = Tab(
    key="spectrum",
    label="Spectrum",
    model=SpectrumModel,
    choices=SpectrumChoices,
    controls=controls,
    columns=[1.6, 1, 1],
    cards=[
        Card(
            "plane",
            lambda tab: charts.plane_chart(
                tab.chain, tab.choices.ring, tab.choices.E, tab.cloud, tab.gamma_map, tab.state
            ),
            depends=["cloud", "gamma_map", "state"],
            on_click=SpectrumModel.choose_state,
            rows=2,
        ),
        refining(
            Card(
                "profile",
                lambda tab: charts.profile_chart(
                    tab.chain, tab.cloud, tab.refined("profile", tab.table), tab.choices.E
                ),
                depends=["cloud", "table"],
            )
        ),
        Card(
            "state",
            lambda tab: charts.state_chart(tab.state, tab.choices.size, tab.choices.bias),
            depends=["state"],
        ),
        Card(
            "gamma-map",
            lambda tab: charts.gamma_map_chart(tab.chain, tab.choices.ring, tab.gamma_map),
            depends=["gamma_map"],
        ),
        Card(
            "rho-map",
            lambda tab: charts.rho_map_chart(tab.chain, tab.gamma_map),
            depends=["gamma_map"],
        ),
    ],
)
