"""P over the (E, r) plane, and the resonances that shape ρ."""

from nhdash.charts.common import energy_text
from nhdash.core.maps import same_energy
from nhdash.tabs.atlas import charts
from nhdash.tabs.atlas.model import PAGE_MAX_ORDER, AtlasChoices, AtlasModel
from nhdash.tabs.atlas.picture import atlas_chart
from nhdash.tabs.microscope.window import DEPTHS
from nhdash.viewmodels import Button, Card, Control, Row, Select, Tab

__all__ = ["TAB", "AtlasModel"]


_RESONANCE = (
    "A resonance is an energy at which two images of r₊ have the product 1. "
    "A chain of signs has a bound state there."
)
_IMAGE = "One of the two images of r₊ whose product is 1 at this resonance."

_MEANINGS = {
    "The chosen point": "The place that you last clicked in the atlas, or else r₊ at the chosen E.",
    "chosen point": "The place whose numbers the readouts give. Click in the atlas to move it.",
    "near the image": "The image of r₊ whose curve or ridge passes through the chosen point.",
    "The nearest resonance": _RESONANCE,
    "This resonance": _RESONANCE,
    "resonances": _RESONANCE,
    "Resonance": _RESONANCE,
    "at E": "The energy of this resonance.",
    "order": "The number of maps in the resonance's two images together.",
    "one image": _IMAGE,
    "the other": _IMAGE,
    "resonance's two images": "The two images of r₊ whose product is 1 at the nearest resonance.",
    "bond signs": "The signs of the stretch of bonds that holds the bound state.",
    "r₊ and its images": "Where r₊ lies at each E, and where a few steps of T₊ and T₋ take it.",
    "log₁₀ P": "The logarithm of the density P, which shows its tails.",
    "log₁₀ |∂²log P/∂r²|": "How sharply log P bends along r, on a logarithmic scale.",
    "dρ/dE": "The slope of the density of states, written ρ′ on its button.",
    "d²ρ/dE²": "The curvature of the density of states, written ρ″ on its button.",
    "state": "The modulus of the bound state at each site.",
    "bond +1": "A bond whose two hoppings have the product +1.",
    "bond −1": "A bond whose two hoppings have the product −1.",
    "Image depth": "The most maps in an image of r₊ whose curve is drawn.",
}


_ORDERS = {str(order): order for order in range(1, PAGE_MAX_ORDER + 1)}


def _controls(tab: AtlasModel) -> list[Control]:
    chosen = tab.choices.E
    energies = {
        f"{energy_text(each.energy)} (order {each.order})": chosen
        if same_energy(each.energy, chosen)
        else each.energy
        for each in tab.resonances_to_mark()
    }
    between = {} if chosen in energies.values() else {"Choose one": chosen}
    opened = "this point" if tab.point_is_in_view else "this view"
    marks = [
        Select("depth", "Image depth", options=DEPTHS),
        Select("resonances", options=_ORDERS, width=1.2),
    ]
    return [
        Button(f"Open {opened} in the microscope", tab.open_in_microscope, role="primary"),
        Select("E", "Resonance", options=between | energies),
        Row(marks, folded=True),
    ]


TAB: Tab[AtlasModel] = Tab(
    key="atlas",
    label="Atlas",
    model=AtlasModel,
    choices=AtlasChoices,
    controls=_controls,
    columns=[2.7, 1],
    rows=[1.7, 1],
    meanings=_MEANINGS,
    folded_readouts=["one image", "the other", "bond signs"],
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
            needs=["E"],
        ),
    ],
)
