"""P over the (E, r) plane, and the resonances that shape ρ."""

from nhdash.tabs.atlas import charts
from nhdash.tabs.atlas.choices import AtlasChoices
from nhdash.tabs.atlas.controls import controls
from nhdash.tabs.atlas.meanings import MEANINGS
from nhdash.tabs.atlas.model import AtlasModel
from nhdash.tabs.atlas.picture import atlas_chart
from nhdash.viewmodels import Card, Tab

__all__ = ["TAB", "AtlasModel"]

TAB: Tab[AtlasModel] = Tab(
    key="atlas",
    label="Atlas",
    model=AtlasModel,
    choices=AtlasChoices,
    controls=controls,
    columns=[2.7, 1],
    rows=[1.7, 1],
    meanings=MEANINGS,
    cards=[
        Card(
            "atlas",
            lambda tab: atlas_chart(
                tab.region,
                tab.atlas,
                tab.choices.picture,
                tab.choices.depth,
                tab.rows,
                (tab.choices.E, tab.r),
                tab.resonance,
            ),
            depends=["atlas", "rows", "resonance"],
            needs=["depth"],
            on_click=AtlasModel.choose_point,
            on_zoom=AtlasModel.zoom,
            sets_view=True,
            on_undo_zoom=AtlasModel.reset_zoom,
            on_resize=AtlasModel.fit_screen,
            choice="picture",
            main=True,
        ),
        Card(
            "slice",
            lambda tab: charts.slice_chart(tab.choices.E, tab.choices.ratios, tab.slice, tab.r),
            depends=["slice"],
            needs=["E"],
            on_click=AtlasModel.choose_ratio,
            on_zoom=lambda tab, _x, ratios: tab.zoom(tab.choices.energies, ratios),
            sets_view=True,
            on_undo_zoom=AtlasModel.reset_zoom,
        ),
        Card(
            "resonances",
            lambda tab: charts.curve_chart(
                tab.choices.curve, tab.choices.energies, tab.curve, tab.marked, tab.choices.E
            ),
            depends=["curve", "marked"],
            needs=["resonances"],
            on_click=AtlasModel.choose_resonance,
            reveals="resonance-state",
            on_resize=AtlasModel.note_curve_width,
            on_drag=AtlasModel.zoom_energies,
            on_undo_zoom=AtlasModel.reset_zoom,
            choice="curve",
            main=True,
        ),
        Card(
            "resonance-state",
            lambda tab: charts.resonance_chart(tab.resonance),
            depends=["resonance"],
            needs=["E"],
        ),
    ],
)
