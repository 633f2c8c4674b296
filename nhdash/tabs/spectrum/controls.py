"""The Spectrum tab's side panel."""

from nhdash.core.chains.models import MODELS
from nhdash.tabs.spectrum.model import SpectrumModel
from nhdash.viewmodels import Checkbox, Control, Field, Row, Select, Slider


def _parameter_slider(tab: SpectrumModel) -> Slider:
    if (wanted := MODELS[tab.choices.model].parameter) is None:
        return Slider("parameter", bounds=(0, 1), value=0, visible=False)
    return Slider(
        "parameter",
        wanted.label[0].upper() + wanted.label[1:],
        bounds=(wanted.low, wanted.high),
        step=1 if isinstance(wanted.default, int) else wanted.high / 100,
        value=tab.chain.parameter,
    )


def controls(tab: SpectrumModel) -> list[Control]:
    return [
        Select("model"),
        _parameter_slider(tab),
        Slider("bias", bounds=(0, 1)),
        Checkbox("ring"),
        Row([Field("size"), Field("seed")]),
        Field("state", "State nearest to (or click one)"),
    ]
