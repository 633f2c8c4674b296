"""What the atlas shows, and where."""

import param

from nhdash.core.atlas import ENERGY_WIDTHS, RATIO_WIDTHS, AtlasWindow, check_side
from nhdash.tabs.microscope.choices import MicroscopeChoices
from nhdash.viewmodels.parsing import split_numbers

PAGE_MAX_ORDER = 6
_WHOLE = AtlasWindow()


class AtlasChoices(MicroscopeChoices):
    picture: param.Selector[str] = param.Selector(
        objects={"P": "density", "log P": "log", "Ridges": "curvature"},
        doc="What the atlas's colours show",
    )
    curve: param.Selector[str] = param.Selector(
        objects={"ρ": "rho", "ρ′": "slope", "ρ″": "curvature"}, doc="The curve below the atlas"
    )
    energies = param.Range(_WHOLE.energies, doc="The range of E in the atlas")
    ratios = param.Range(_WHOLE.ratios, doc="The range of r in the atlas")
    r = param.Number(
        None, bounds=(0, RATIO_WIDTHS[1]), doc="The ratio chosen in the atlas, or None for r₊"
    )
    resonances = param.Integer(
        4,
        bounds=(1, PAGE_MAX_ORDER),
        label="Resonance order",
        doc="The highest order of the resonances that are marked",
    )

    def check_energies(self, value: object) -> tuple[float, float]:
        return check_side("energies", split_numbers(value), ENERGY_WIDTHS)

    def check_ratios(self, value: object) -> tuple[float, float]:
        return check_side("ratios", split_numbers(value), RATIO_WIDTHS)
