"""The atlas's side panel."""

from nhdash.charts.common import energy_text
from nhdash.core.maps import same_energy
from nhdash.tabs.atlas.choices import PAGE_MAX_ORDER
from nhdash.tabs.atlas.model import AtlasModel
from nhdash.tabs.microscope.choices import DEPTHS
from nhdash.viewmodels import Button, Control, Row, Select

_ORDERS = {str(order): order for order in range(1, PAGE_MAX_ORDER + 1)}


def controls(tab: AtlasModel) -> list[Control]:
    chosen = tab.choices.E
    energies = {
        f"{energy_text(each.energy)} (order {each.order})": chosen
        if same_energy(each.energy, chosen)
        else each.energy
        for each in tab.marked
    }
    between = {} if chosen in energies.values() else {"Choose one": chosen}
    opened = "this point" if tab.point_is_in_view else "this view"
    return [
        Button(f"Open {opened} in the microscope", tab.open_in_microscope, role="primary"),
        Row(
            [
                Select("depth", "Image depth", options=DEPTHS),
                Select("resonances", options=_ORDERS, width=1.2),
            ]
        ),
        Select("E", "Resonance", options=between | energies),
    ]
